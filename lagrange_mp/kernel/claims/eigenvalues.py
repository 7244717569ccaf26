"""Eigenvalues in order of modulus, with a bound for all the others (docs/proofs.md, 5.3)."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple, Protocol, runtime_checkable

from flint import arb

from ..base.balls import Disc, fraction, magnitude, precision, rational
from ..base.errors import NotProved, TooCoarse, located
from ..formulas.parser import parse
from ..operators.term import Operator
from ..systems.dynamics import DynamicalSystem
from .continuation import with_continuation
from .decimals import DecimalDisc, exact_decimal, rounded_up
from .evidence import Evidence, by_positivity, spectrum_of
from .findings import Finding, SpectralClaims, opening
from .requests import Request


class NotSeparated(TooCoarse):
    """Discs that are apart run together when written with these digits."""


@runtime_checkable
class Isolated(Protocol):
    """Discs of eigenvalues, outside the circle of `rest_radius` that holds all the others."""

    @property
    def discs(self) -> Sequence[Disc]: ...

    @property
    def rest_radius(self) -> arb: ...


class Ranking(NamedTuple):
    positions: list[int]
    rest: str


def _moduli(disc: DecimalDisc) -> tuple[Fraction, Fraction]:
    """Bounds for the modulus over the disc."""
    real, imaginary, radius = disc.as_fractions()
    centre = rational(real**2 + imaginary**2).sqrt()
    return fraction(centre.lower()) - radius, fraction(centre.upper()) + radius


def _unlisted_bound(spectrum: Isolated, positions: Sequence[int]) -> Fraction:
    others = [disc for j, disc in enumerate(spectrum.discs) if j not in positions]
    reaches = [magnitude(abs(disc.centre) + disc.radius) for disc in others]
    return fraction(max([spectrum.rest_radius, *reaches]))


def listing_bits(digits: int) -> int:
    return 4 * digits + 128


def check_alone(spectrum: Isolated, position: int, written: DecimalDisc) -> None:
    """Prove that a written disc holds no eigenvalue but those of the disc at this position."""
    if not _moduli(written)[0] > fraction(spectrum.rest_radius):
        raise NotSeparated("an eigenvalue is not told apart from the smaller ones")
    real, imaginary, radius = written.as_fractions()
    centre = rational(real), rational(imaginary)
    for j, disc in enumerate(spectrum.discs):
        across, up = disc.centre.real - centre[0], disc.centre.imag - centre[1]
        gap = (across * across + up * up).nonnegative_part().sqrt() - disc.radius
        if j != position and not gap > rational(radius):
            raise NotSeparated("two eigenvalues are not told apart")


def check_listing(
    spectrum: Isolated, positions: Sequence[int], listed: Sequence[DecimalDisc], rest: str
) -> None:
    """Prove that each written disc holds exactly its eigenvalues, and `rest` bounds all others."""
    if _unlisted_bound(spectrum, positions) > exact_decimal(rest):
        raise NotProved(f"the other eigenvalues are not proved to be at most {rest}")
    for position, written in zip(positions, listed):
        if not _moduli(written)[0] > exact_decimal(rest):
            raise NotSeparated(f"a listed eigenvalue is not proved larger than {rest}")
        check_alone(spectrum, position, written)


def check_place(spectrum: Isolated, position: int, written: DecimalDisc, place: int) -> None:
    """Prove that a written disc has this place by modulus, and ties with no other."""
    low, high = map(rational, _moduli(written))
    others = [disc for j, disc in enumerate(spectrum.discs) if j != position]
    larger = [disc.multiplicity for disc in others if abs(disc.centre) - disc.radius > high]
    smaller = [disc for disc in others if disc.radius + abs(disc.centre) < low]
    if len(larger) + len(smaller) < len(others) or not (
        sum(larger) < place <= sum(larger) + written.multiplicity
    ):
        raise NotProved(f"the eigenvalue is not proved to be at place {place} by modulus")


def check_order(listed: Sequence[DecimalDisc], ties: bool) -> None:
    """Prove that the moduli decrease: over the whole discs, or with `ties` at their centres."""
    for first, second in pairwise(listed):
        apart = _moduli(first)[0] > _moduli(second)[1]
        if not (apart or ties and _square(first) >= _square(second)):
            raise NotProved("the eigenvalues are not proved to be in order of modulus")


def _square(disc: DecimalDisc) -> Fraction:
    return exact_decimal(disc.re) ** 2 + exact_decimal(disc.im) ** 2


def _written(disc: Disc, digits: int) -> DecimalDisc:
    return DecimalDisc.around(disc.centre, disc.radius, digits, disc.multiplicity)


def rank(spectrum: Isolated, count: int, digits: int) -> Ranking:
    with precision(listing_bits(digits)):
        return _rank(spectrum, count, digits)


def _rank(spectrum: Isolated, count: int, digits: int) -> Ranking:
    written = [_written(disc, digits) for disc in spectrum.discs]

    def order(position: int) -> tuple[Fraction, ...]:
        real, imaginary, _ = written[position].as_fractions()
        return -_square(written[position]), -real, -imaginary

    pending = sorted(range(len(written)), key=order)
    moduli = list(map(_moduli, written))
    positions: list[int] = []
    while pending and (
        sum(written[j].multiplicity for j in positions) < count
        or max(moduli[j][1] for j in pending) >= min(moduli[j][0] for j in positions)
    ):
        positions.append(pending.pop(0))
    bound, least = _unlisted_bound(spectrum, positions), min(moduli[j][0] for j in positions)
    # The shortest decimal between the two, if there is one.
    places = bisect_left(
        range(2 * digits + 99), True, 2, key=lambda n: exact_decimal(rounded_up(bound, n)) < least
    )
    rest = rounded_up(bound, places)
    check_listing(spectrum, positions, [written[j] for j in positions], rest)
    return Ranking(positions, rest)


def has_ties(discs: Sequence[Disc], digits: int, among: Disc | None = None) -> bool:
    """Whether the moduli of two discs (one of them `among`) are not proved to differ."""
    with precision(listing_bits(digits)):
        moduli = [(disc, *_moduli(_written(disc, digits))) for disc in discs]
    return any(
        low <= other_high
        and other_low <= high
        and (among is None or among is disc or among is other)
        for (disc, low, high), (other, other_low, other_high) in combinations(moduli, 2)
    )


def too_few(spectrum: Isolated, request: Request) -> str | None:
    found = sum(disc.multiplicity for disc in spectrum.discs)
    if found >= request.count:
        return None
    return (
        f"only {found} non-zero eigenvalue{'s were' if found > 1 else ' was'} found, not "
        f"{request.count}: there seem to be no more (any other has modulus at most "
        f"{rounded_up(fraction(spectrum.rest_radius), 2)}). Ask for at most {found}"
    )


def operator_of(request: Request, dynamics: DynamicalSystem) -> Operator:
    if request.exponent is None:
        return dynamics.transfer
    with located("s"):
        return dynamics.geometric(parse(request.exponent, dynamics.names))


@with_continuation
def eigenvalues(
    request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int
) -> Finding:
    asked = request, dynamics, evidence, operator_of(request, dynamics)
    spectrum = by_positivity(*asked) or spectrum_of(*asked)
    positions, rest = rank(spectrum, request.count, digits)
    discs = [spectrum.discs[j] for j in positions]
    labels, total = [], 0
    for disc in discs:
        first, total = total + 1, total + disc.multiplicity
        labels.append(f"λ{first}" if first == total else f"λ{first}..λ{total}")
    wording = (
        f"{opening(request, spectrum)}: each disc holds exactly as many eigenvalues as its "
        "multiplicity, and every other eigenvalue has modulus at most {rest}.{ties}"
    )
    claims = SpectralClaims(rest, ties=has_ties(discs, digits))
    shortcoming = too_few(spectrum, request)
    return Finding(spectrum, discs, labels, wording, "eigenvalues", claims, shortcoming=shortcoming)
