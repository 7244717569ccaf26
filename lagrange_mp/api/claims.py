"""Are these published digits right? Digits hold if they are within one unit of their last place,
and a disc or an interval if the true value lies in it."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from numbers import Integral
from typing import Any, NamedTuple

from ..kernel.base import limits
from ..kernel.base.balls import BOUND_BITS, precision
from ..kernel.base.errors import InputError, NotProved
from ..kernel.formulas import exact
from ..kernel.formulas.expr import number
from ..kernel.formulas.parser import decimal
from ..kernel.formulas.typography import plain_text
from .claimed_sets import UNSIGNED, ClaimedSet, claimed_set
from .enclosures import Enclosure
from .plain_letters import printable
from .results import Result

_ELLIPSIS = r"\\[lc]?dots|\.{2,}|(?:\. ){2,}\."
_NOISE = re.compile(rf"{_ELLIPSIS}|\\[,;:! ]|\\\\|[~$&{{}}\\]")
_GAP = re.compile(rf"\d[ ]*(?:{_ELLIPSIS})(?:[ ~{{}}]|\\[,;:! ])*\d")
_POWER_OF_TEN = re.compile(r"(?:\*|x|times|cdot)10\^(?:\(([-+]?\d+)\)|([-+]?\d+))")
_PLUS_MINUS = re.compile(r"±|\+/-|\+/−|\\pm|\+-")
_DELIMITER_SIZES = re.compile(r"\\(?:left|right|mathrm)")
_LEAST_DIGITS = 30
_EXTRA_DIGITS = (0, 30, 150)
_OUTSIDE = (
    "no zero that was found fits it, but one may lie where it reaches: ask for a box round it"
)


def _within(offsets: Sequence[tuple[Fraction, Fraction]], radius: Fraction) -> bool | None:
    """Whether all of a disc (True) or none of it (False) is within one unit of a point.

    For each coordinate, `offsets` has the difference from the disc's centre, and the unit.
    """
    square = sum((offset / unit) ** 2 for offset, unit in offsets)
    slack = radius / min(unit for _, unit in offsets)
    if slack <= 1 and square <= (1 - slack) ** 2:
        return True
    return False if square > (1 + slack) ** 2 else None


class _Part(NamedTuple):
    """A real number as it was printed."""

    text: str

    @property
    def places(self) -> list[int]:
        """Where the significant digits stand in the text."""
        mantissa = self.text.partition("e")[0]
        digits = [j for j, character in enumerate(mantissa) if character.isdigit()]
        return [j for j in digits if mantissa[: j + 1].strip("+-0.")] or digits[-1:]

    @property
    def unit(self) -> Fraction:
        mantissa, _, exponent = self.text.partition("e")
        return decimal(f"1e{int(exponent or 0) - len(mantissa.partition('.')[2])}")

    def right_digits(self, centre: Fraction, aside: Fraction, radius: Fraction) -> tuple[int, bool]:
        """How many leading digits are proved right, and whether that is proved to be all of them.

        The disc's centre is `centre` along this part's axis, and `aside` away from it.
        """
        value, total = decimal(self.text), len(self.places)

        def holds(kept: int) -> bool | None:
            unit: Fraction = self.unit * 10 ** (total - kept)
            return _within([(int(value / unit) * unit - centre, unit), (aside, unit)], radius)

        # Cutting digits off a claim that holds leaves one that holds, so bisection applies.
        low, high = 0, total + 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if holds(middle) else (low, middle)
        return low, low == total or holds(low + 1) is False


def _cleaned(claim: str) -> str:
    if not isinstance(claim, str):
        raise InputError("a claim must be a string, since its last place matters")
    if len(claim) > 10 * limits.DIGITS:
        raise InputError(f"the claim is past the limit of {limits.DIGITS:,} digits")
    text = "±".join(map(plain_text, _PLUS_MINUS.split(_DELIMITER_SIZES.sub("", claim))))
    if _GAP.search(text):
        raise InputError("the claim leaves digits out: give only those before the ellipsis")
    if re.search(_ELLIPSIS, text) and re.search(r"[±\[]", text):
        raise InputError("a disc or an interval must be exact: leave out the ellipsis")
    text = "".join(_NOISE.sub("", text).lower().split()).rstrip(".,;")
    return _POWER_OF_TEN.sub(r"e\1\2", text.replace("±10^", "±1*10^"))


def _parts(text: str) -> list[_Part]:
    if "," in text:
        raise InputError("the claim has a comma: write a decimal point, not a decimal comma")
    match = re.fullmatch(rf"([-+]?{UNSIGNED})(?:([-+]{UNSIGNED})\*?[ij])?", text)
    if not match:
        raise InputError(
            f"the claim {text!r:.60} is not a decimal, such as 0.25 or 0.25 - 0.5i, a disc, "
            "such as 0.25 ± 1e-3, or an interval, such as [0.24, 0.26]"
        )
    for part in filter(None, match.groups()):
        decimal(part)
    return [_Part(part) for part in match.groups() if part]


@dataclass(frozen=True, repr=False)
class Verdict:
    """`holds` is None if the true value is too near to one unit away for either to be proved.

    `right` of the claim's `total` significant digits are proved right. `first_wrong` is the
    position, in the cleaned `claim`, of the first that is not. For a disc or an interval no digits
    are counted, and `holds` is None if the value is too near to its edge.
    """

    claim: str
    holds: bool | None
    right: int
    total: int
    first_wrong: int | None
    result: Result
    # Whether the index falls among eigenvalues whose moduli are not told apart.
    tied: bool = False
    # Whether it is proved that no more than `right` digits are right.
    _settled: bool = True
    # What was found of a disc or an interval.
    _wording: str = ""

    def __bool__(self) -> bool:
        return self.holds is True

    def to_json(self) -> dict[str, Any]:
        return {
            key: value for key, value in vars(self).items() if key != "result" and key[0] != "_"
        }

    def __str__(self) -> str:
        tie = (
            "The moduli at that index are not told apart by these digits. They may tie, so the "
            "nearest of those eigenvalues is taken.\n"
        )
        return printable(tie * self.tied + (self._wording or self._finding()))

    def _finding(self) -> str:
        if self.first_wrong is None:
            return f"The claim holds: its digits are right, {self.total} of {self.total}."
        place = self.first_wrong
        marked = f"{self.claim[:place]}[{self.claim[place]}]{self.claim[place + 1 :]}"
        count = f"{self.right} of its {self.total} significant digits are right"
        if self.holds is None:
            return (
                f"The claim is undecided: {count}, and the true value is, as far as can be seen, "
                f"exactly one unit away at the digit marked:\n{marked}"
            )
        if not self._settled:
            return (
                f"The claim is false: at least {count}. The first digit that is not proved right "
                f"is marked:\n{marked}"
            )
        return f"The claim is false: {count}. The first wrong digit is marked:\n{marked}"

    __repr__ = __str__


def _judge(parts: Sequence[_Part], disc: Enclosure, result: Result) -> Verdict:
    *centres, radius = disc.as_fractions()
    offsets = [(decimal(part.text) - centre, part.unit) for part, centre in zip(parts, centres)]
    # A real claim says that the imaginary part is 0, in the same unit.
    aside = centres[1] if len(parts) == 1 else Fraction(0)
    holds = _within([*offsets, (aside, parts[0].unit)], radius)
    counts = [part.right_digits(centre, aside, radius) for part, centre in zip(parts, centres)]
    right, places = [count for count, _ in counts], [part.places for part in parts]
    if not holds and right == list(map(len, places)):
        # Each part is near enough, but not both together: the further loses its last digit.
        errors = [abs(offset / unit) for offset, unit in offsets]
        right[errors.index(max(errors))] -= 1
    starts = (0, len(parts[0].text))
    faults = [start + own[n] for start, own, n in zip(starts, places, right) if n < len(own)]
    text = "".join(part.text for part in parts) + "i" * (len(parts) - 1)
    total, settled = sum(map(len, places)), holds is not None and all(sure for _, sure in counts)
    return Verdict(
        text, holds, sum(right), total, min(faults, default=None), result, False, settled
    )


def _judge_set(claimed: ClaimedSet, disc: Enclosure, result: Result) -> Verdict:
    from .real_values import is_proved_real

    holds, text = claimed.holds(disc), claimed.text
    wording = {
        True: f"The claim holds: the true value lies in {text}.",
        False: f"The claim is false: the true value lies outside {text}.",
        None: f"The claim is undecided: the true value is, as far as can be seen, on "
        f"the edge of {text}.",
    }[holds]
    if holds and claimed.flat and not is_proved_real(result, disc):
        holds, wording = (
            None,
            (
                f"The claim is undecided: the real part lies in {text}, but the value is not "
                "proved to be exactly real. The form value ± radius needs no such proof."
            ),
        )
    return Verdict(text, holds, 0, 0, None, result, False, holds is not None, wording)


class _Claim(NamedTuple):
    judge: Callable[[Enclosure, Result], Verdict]
    # Its size in units of its tolerance.
    ratio: Fraction
    # Its real and its imaginary part, and by how much each may differ from the true one.
    centre: Sequence[Fraction]
    tolerances: Sequence[Fraction]


def _read(claim: str) -> _Claim:
    text = _cleaned(claim)
    if claimed := claimed_set(text):
        span = max(map(abs, centre := [claimed.real, claimed.imaginary]))
        span = span if span > claimed.radius else Fraction(1)
        radii = claimed.radius, claimed.radius * (not claimed.flat)
        return _Claim(partial(_judge_set, claimed), span / (claimed.radius or span), centre, radii)
    parts = _parts(text)
    centre = [*(decimal(part.text) for part in parts), Fraction(0)][:2]
    span, units = max(map(abs, centre)) or Fraction(1), (parts[0].unit, parts[-1].unit)
    return _Claim(partial(_judge, parts), span / min(units), centre, units)


def _moduli(disc: Enclosure) -> tuple[Fraction, Fraction]:
    """Bounds for the modulus over the disc."""
    real, imaginary, radius = disc.as_fractions()
    step = (radius or Fraction(1)) / 1000
    centre = math.isqrt(math.floor((real**2 + imaginary**2) / step**2)) * step
    return centre - radius, centre + step + radius


def _best(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=lambda v: (v.holds is True, v.holds is None, v.right))


def _is_searched(claim: _Claim, result: Result) -> bool:
    """Whether every zero that could fit is listed."""
    from ..kernel.claims.zeros import read_box

    if not (box := result._request.get("box")):
        (*centre, radius), (clearance,) = result.value.as_fractions(), result._clearances
        reach = sum(abs(a - b) + t for a, b, t in zip(claim.centre, centre, claim.tolerances))
        return bool(reach + radius < clearance)
    ends = [c + way * t for c, t in zip(claim.centre, claim.tolerances) for way in (-1, 1)]
    for left, right, bottom, top in (map(Fraction, gap) for gap in result._uncovered):
        if left <= ends[1] and ends[0] <= right and bottom <= ends[3] and ends[2] <= top:
            return False
    with precision(BOUND_BITS):
        sides = zip(read_box(box), ends, (1, -1, 1, -1))
        return all(exact.at_most(side * way, number(end * way)) for side, end, way in sides)


def _of_zeros(claim: _Claim, result: Result) -> Verdict:
    """It holds if any listed zero fits. Nothing is known of zeros that were not sought."""
    if not result:
        if not _is_searched(claim, result):
            raise NotProved(f"the claim is undecided: {_OUTSIDE}", result)
        raise NotProved("the claim is false: the box holds no zero", result)

    def distance(disc: Enclosure) -> Fraction:
        return sum(((a - b) ** 2 for a, b in zip(claim.centre, disc.as_fractions())), Fraction(0))

    verdicts = [claim.judge(disc, result) for disc in sorted(result, key=distance)]
    best = _best(verdicts) if any(v.holds is not False for v in verdicts) else verdicts[0]
    if best.holds is not False or _is_searched(claim, result):
        return best
    return replace(best, holds=None, _wording=f"The claim is undecided: {_OUTSIDE}.")


def _candidates(result: Result, index: int) -> Sequence[Enclosure]:
    """The discs that may hold the value of that index."""
    counted = [disc for disc in result for _ in range(disc.multiplicity)]
    if not isinstance(index, Integral) or not 1 <= index <= len(counted):
        raise InputError(f"the result has {len(counted)} values, so none has the index {index}")
    if result.quantity != "eigenvalues":
        return [counted[index - 1]]
    # The modulus of that rank lies between the lower and the upper bound of that rank.
    low, high = (sorted(bounds)[-index] for bounds in zip(*map(_moduli, counted)))
    return [disc for disc in result if _moduli(disc)[0] <= high and low <= _moduli(disc)[1]]


def check_claim(
    claim: str, compute: Callable[[int], Result], index: int = 1, digits: int = 1
) -> Verdict:
    """Judge a claim about value number `index` of `compute(digits)`, with the digits it needs.

    >>> import lagrange_mp as lm
    >>> system = lm.load("jurga-morris-2")
    >>> check_claim("1.666 102 355…", lambda digits: lm.lyapunov(system, digits))
    The claim is false: 8 of its 10 significant digits are right. The first wrong digit is marked:
    1.6661023[5]5
    >>> check_claim("1.666 ± 2e-4", lambda digits: lm.lyapunov(system, digits))
    The claim holds: the true value lies in 1.666 ± 2e-4.
    """
    claimed = _read(claim)
    ratio = claimed.ratio
    needed = max(
        1, int((ratio.numerator.bit_length() - ratio.denominator.bit_length()) * 0.302) + 1
    )
    limits.whole_number("the number of digits in the claim", needed, limits.DIGITS)
    first, verdict = max(digits, min(max(needed + 4, _LEAST_DIGITS), limits.DIGITS)), None
    for level in sorted({max(first, min(first + extra, limits.DIGITS)) for extra in _EXTRA_DIGITS}):
        try:
            result = compute(level)
        except NotProved:
            # What fewer digits proved still stands, but a tie is called only after a rise.
            if (
                verdict is None
                or level <= first + _EXTRA_DIGITS[1]
                and verdict.tied
                and verdict.holds
            ):
                raise
            break
        if result.quantity == "zeros":
            verdicts = [_of_zeros(claimed, result)]
        else:
            verdicts = [claimed.judge(disc, result) for disc in _candidates(result, index)]
        best = _best(verdicts)
        verdict = replace(best, tied=len(verdicts) > 1)
        if best._settled and all(v.holds is best.holds for v in verdicts):
            break
    assert verdict is not None
    return verdict
