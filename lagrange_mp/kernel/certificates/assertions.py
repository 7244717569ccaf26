"""Each thing that a stored result asserts, against what was proved again (docs/certificates.md)."""

import json
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..base.balls import BOUND_BITS, precision, rational
from ..base.errors import NotProved
from ..claims import eigenvalues
from ..claims.decimals import DecimalDisc, decimal_parts, exact_decimal
from ..claims.eigenvalues import Isolated
from ..claims.findings import Finding, Theorem, described
from ..claims.requests import Request
from ..claims.wording import Blanks, filled, one_line, read_blanks
from ..claims.zeros import require_alone
from ..contraction.spectrum import Disc
from ..systems.dynamics import Dynamics

Document = dict[str, Any]


def _enclosure(entry: Document) -> DecimalDisc:
    return DecimalDisc(entry["re"], entry["im"], entry["rad"], entry["multiplicity"])


def _check_disc(claimed: DecimalDisc, disc: Disc, label: str) -> None:
    if claimed.multiplicity != disc.multiplicity:
        raise NotProved(
            f"the multiplicity of {label} is {disc.multiplicity}, not {claimed.multiplicity}"
        )
    if not claimed.holds(disc.centre, disc.radius):
        raise NotProved(
            f"the stored disc for {label} does not hold the value that is proved: a digit, "
            "the radius or the system is not as it was"
        )


def _position(spectrum: Isolated, disc: Disc) -> int:
    return next(j for j, other in enumerate(spectrum.discs) if other is disc)


def check_discs(document: Document, finding: Finding) -> None:
    stored = list(map(_enclosure, document["results"]))
    if len(stored) != len(finding.discs):
        raise NotProved(f"it lists {len(stored)} results, but {len(finding.discs)} are proved")
    for claimed, disc, label in zip(stored, finding.discs, finding.labels):
        _check_disc(claimed, disc, label)
    require_alone(finding, stored)


def check_bounds(document: Document, own: Theorem, finding: Finding, digits: int) -> None:
    """Prove the stored bounds, and what they are about."""
    for key in ("quantity", "subject", "route"):
        if document.get(key, own.route) != getattr(own, key):
            raise NotProved(f"the {key} that is proved is '{getattr(own, key)}'")
    if own.blanks.rest is not None:
        assert isinstance(finding.proved, Isolated)
        stored = list(map(_enclosure, document["results"]))
        positions = [_position(finding.proved, disc) for disc in finding.discs]
        with precision(eigenvalues.listing_bits(digits)):
            eigenvalues.check_listing(finding.proved, positions, stored, document["rest"])
    if own.functions:
        if document["normalisation"] != own.normalisation:
            raise NotProved(f"the normalisation that is proved is {own.normalisation}")
        with precision(BOUND_BITS):
            stated = rational(exact_decimal(document["uniform_error"]))
        if not all(error <= stated for _, error in finding.functions):
            raise NotProved(f"the uniform error that is proved is {own.uniform_error}")


def _check_shown_digits(disc: DecimalDisc) -> None:
    for part in {disc.re, disc.im} - {"0"}:
        if exact_decimal(disc.rad) > Fraction(10) ** decimal_parts(part)[1]:
            raise NotProved(f"the radius {disc.rad:.40} leaves digits of {part:.40} unproved")


def _check_eigenvalue(blanks: Blanks, request: Request, finding: Finding, digits: int) -> None:
    """The one that an eigenfunction or an eigenfunctional belongs to."""
    claimed, spectrum = blanks.eigenvalue, finding.proved
    assert claimed and finding.eigenvalue and isinstance(spectrum, Isolated)
    _check_disc(claimed, finding.eigenvalue, "the eigenvalue")
    _check_shown_digits(claimed)
    # Ties are judged at these digits, so more would suggest a finer order than is proved.
    if any(abs(decimal_parts(part)[0]) > 10 ** (digits + 2) for part in (claimed.re, claimed.im)):
        raise NotProved("the eigenvalue has more digits than it is ranked by")
    with precision(eigenvalues.listing_bits(digits)):
        position = _position(spectrum, finding.eigenvalue)
        eigenvalues.check_alone(spectrum, position, claimed)
        if not blanks.ties:
            eigenvalues.check_place(spectrum, position, claimed, request.count)


def shortfall(theorem: Theorem, request: Request, finding: Finding) -> str | None:
    """How the theorem falls short of the request, if it does."""
    met = all(disc.has_digits(request.digits) for disc in theorem.discs)
    if theorem.functions and theorem.blanks.eigenvalue:
        met &= theorem.blanks.eigenvalue.has_digits(request.digits)
        met &= exact_decimal(theorem.uniform_error) * 10**request.digits <= 1
    reasons = [finding.shortcoming, not met and f"fewer than {request.digits} digits were proved"]
    return "; ".join(reason for reason in reasons if reason) or None


def checked_theorem(
    document: Document, own: Theorem, request: Request, finding: Finding, dynamics: Dynamics
) -> Theorem:
    """Prove all else that is stored. The theorem has the stored numbers, in its own words."""
    digits = document["data"]["digits"]
    stored = tuple(map(_enclosure, document["results"]))
    for disc in stored:
        _check_shown_digits(disc)
    labels = [one_line(entry["label"]) for entry in document["results"]]
    found = {"labels": own.labels, "notes": own.notes, "domain": described(own.domains)}
    if tuple(document["notes"]) == dynamics.notes + dynamics.void_notes:
        del found["notes"]
    for key, value in found.items():
        # As text, since True == 1.0.
        ours = json.dumps(value, sort_keys=True, allow_nan=False)
        if json.dumps((document | {"labels": labels})[key], sort_keys=True) != ours:
            raise NotProved(f"the {key} should be {ours:.300}")

    blanks = read_blanks(document["statement"], [finding.wording, *finding.earlier_wordings])
    eigenvalue = _enclosure(document["eigenvalue"]) if "eigenvalue" in document else None
    if blanks.rest != document.get("rest") or eigenvalue not in (None, blanks.eigenvalue):
        raise NotProved("the statement does not have the stored rest or eigenvalue")
    if blanks.rest is not None:
        with precision(eigenvalues.listing_bits(digits)):
            eigenvalues.check_order(stored, blanks.ties)
    if blanks.eigenvalue is not None:
        _check_eigenvalue(blanks, request, finding, digits)

    return replace(own, discs=stored, blanks=blanks, statement=filled(finding.wording, blanks))
