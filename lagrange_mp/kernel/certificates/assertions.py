"""Checks of each thing that a certificate asserts, against its replay (docs/certificates.md)."""

import json
from dataclasses import replace
from fractions import Fraction

from ..base.balls import Disc
from ..base.errors import NotProved
from ..claims.decimals import DecimalDisc, decimal_parts, exact_decimal
from ..claims.findings import Finding, SpectralClaims, Theorem, described, one_line
from ..claims.requests import Request
from .shapes import Table


def read_disc(entry: Table) -> DecimalDisc:
    return DecimalDisc(entry["re"], entry["im"], entry["rad"], entry["multiplicity"])


def check_disc(claimed: DecimalDisc, disc: Disc, label: str) -> None:
    if claimed.multiplicity != disc.multiplicity:
        raise NotProved(
            f"the multiplicity of {label} is {disc.multiplicity}, not {claimed.multiplicity}"
        )
    if not claimed.holds(disc.centre, disc.radius):
        raise NotProved(
            f"the stored disc for {label} does not hold the value that is proved: a digit, "
            "the radius or the system is not as it was"
        )


def check_shown_digits(disc: DecimalDisc) -> None:
    for part in {disc.re, disc.im} - {"0"}:
        if exact_decimal(disc.rad) > Fraction(10) ** decimal_parts(part)[1]:
            raise NotProved(f"the radius {disc.rad:.40} leaves digits of {part:.40} unproved")


def check_discs(document: Table, finding: Finding) -> None:
    stored = list(map(read_disc, document["results"]))
    if len(stored) != len(finding.discs):
        raise NotProved(f"it lists {len(stored)} results, but {len(finding.discs)} are proved")
    for claimed, disc, label in zip(stored, finding.discs, finding.labels):
        check_disc(claimed, disc, label)
    if finding.clearances:
        from ..claims.zeros import require_alone

        require_alone(finding, stored)


def checked_theorem(document: Table, own: Theorem, request: Request, finding: Finding) -> Theorem:
    """Prove the other stored claims. The theorem has the stored numbers, in the kernel's words."""
    for key in ("quantity", "subject", "route"):
        if document.get(key, own.route) != getattr(own, key):
            raise NotProved(f"the {key} that is proved is '{getattr(own, key)}'")
    stored, claims = tuple(map(read_disc, document["results"])), SpectralClaims()
    if own.spectral != claims:
        from .spectral_claims import checked_claims

        claims = checked_claims(document, own, request, finding)
    return replace(own, discs=stored, spectral=claims, statement=finding.statement(claims))


def check_words(document: Table, theorem: Theorem) -> None:
    """Check that the file's labels, notes and statement are those of the theorem."""
    for disc in theorem.discs:
        check_shown_digits(disc)
    labels = [one_line(entry["label"]) for entry in document["results"]]
    stored = {"notes": theorem.notes} | document | {"labels": labels}
    found = {"labels": theorem.labels, "notes": theorem.notes, "domain": described(theorem.domains)}
    for key, value in found.items():
        # As text, since True == 1.0.
        ours = json.dumps(value, sort_keys=True, allow_nan=False)
        if json.dumps(stored[key], sort_keys=True) != ours:
            raise NotProved(f"the {key} should be {ours:.300}")
    if one_line(document.get("statement", theorem.statement)) != one_line(theorem.statement):
        raise NotProved("the stored statement is not the one that is proved")


def shortfall(theorem: Theorem, request: Request, finding: Finding) -> str | None:
    """How the theorem falls short of the request, if it does."""
    met = all(disc.has_digits(request.digits) for disc in theorem.discs)
    if theorem.functions and theorem.spectral.eigenvalue:
        met &= theorem.spectral.eigenvalue.has_digits(request.digits)
        met &= exact_decimal(theorem.uniform_error) * 10**request.digits <= 1
    reasons = [finding.shortcoming, not met and f"fewer than {request.digits} digits were proved"]
    return "; ".join(reason for reason in reasons if reason) or None
