"""What a certificate claims of eigenvalues and eigenfunctions besides its discs, proved again."""

from ..base.balls import BOUND_BITS, Disc, precision, rational
from ..base.errors import NotProved
from ..claims import eigenvalues
from ..claims.decimals import DecimalDisc, decimal_parts, exact_decimal
from ..claims.eigenvalues import Isolated
from ..claims.findings import Finding, SpectralClaims, Theorem
from ..claims.requests import Request
from .assertions import check_disc, check_shown_digits, read_disc
from .shapes import Table


def _position(spectrum: Isolated, disc: Disc) -> int:
    return next(j for j, other in enumerate(spectrum.discs) if other is disc)


def _check_functions(document: Table, own: Theorem, finding: Finding) -> None:
    if document["normalisation"] != own.normalisation:
        raise NotProved(f"the normalisation that is proved is {own.normalisation}")
    with precision(BOUND_BITS):
        stated = rational(exact_decimal(document["uniform_error"]))
    if not all(error <= stated for _, error in finding.functions):
        raise NotProved(f"the uniform error that is proved is {own.uniform_error}")


def _check_eigenvalue(claimed: DecimalDisc, proved: Disc, digits: int) -> None:
    """The one that an eigenfunction or an eigenfunctional belongs to."""
    check_disc(claimed, proved, "the eigenvalue")
    check_shown_digits(claimed)
    # Ties are judged at these digits, so more would suggest a finer order than is proved.
    if any(abs(decimal_parts(part)[0]) > 10 ** (digits + 2) for part in (claimed.re, claimed.im)):
        raise NotProved("the eigenvalue has more digits than it is ranked by")


def checked_claims(
    document: Table, own: Theorem, request: Request, finding: Finding
) -> SpectralClaims:
    spectrum, digits, ties = finding.proved, document["data"]["digits"], document["ties"]
    assert isinstance(spectrum, Isolated)
    if own.functions:
        _check_functions(document, own, finding)
    with precision(eigenvalues.listing_bits(digits)):
        if finding.eigenvalue is None:
            stored = list(map(read_disc, document["results"]))
            positions = [_position(spectrum, disc) for disc in finding.discs]
            eigenvalues.check_listing(spectrum, positions, stored, document["rest"])
            eigenvalues.check_order(stored, ties)
            return SpectralClaims(rest=document["rest"], ties=ties)
        claimed = read_disc(document["eigenvalue"])
        _check_eigenvalue(claimed, finding.eigenvalue, digits)
        position = _position(spectrum, finding.eigenvalue)
        eigenvalues.check_alone(spectrum, position, claimed)
        if not ties:
            eigenvalues.check_place(spectrum, position, claimed, request.count)
        return SpectralClaims(eigenvalue=claimed, ties=ties)
