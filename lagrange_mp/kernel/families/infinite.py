"""An infinite family of branches: its first members, and its tail (docs/proofs.md, 1.4, 8.2)."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain

from ..base import limits
from ..base.errors import NotProved, located
from ..base.outside import advice
from ..formulas import exact
from ..formulas.cover import Uncovered
from ..formulas.evaluation import constant
from ..formulas.expr import ZERO, Expr, Interval, K, X, call, number
from ..formulas.functions import derivative, flat_parts
from ..formulas.rewriting import substitute
from ..formulas.signs import has_abs
from ..formulas.typed import Typed
from ..operators.term import Term
from ..systems.branches import DMAP, Image, TypedBranch
from . import asymptotics
from .family import Family
from .interleaving import TailImages
from .tail import Tail
from .tail_members import TailMembers


def _has_negative_real_part(value: Expr) -> bool:
    return bool(constant(value).real < 0) or exact.sign(value + call("conj", value)) == -1


def _is_summable(term: asymptotics.Summand, continues: bool) -> bool:
    """Whether its sum converges absolutely or, if it `continues`, is at no pole."""
    if term.rate is not ZERO:
        return _has_negative_real_part(term.rate)
    converges = _has_negative_real_part(term.exponent + 1)
    return converges or (continues and exact.exact_integer(term.exponent) is None)


@dataclass(frozen=True)
class InfiniteFamily(Family):
    """The branches k = first, first + 1, ..."""

    # Whether a sum of powers that diverges stands for its analytic continuation.
    continues: bool = False
    attempts = 3

    def indices_from(self, start: int) -> str:
        return f"{self.name} >= {start}" if self.direction == 1 else f"{self.name} <= {-start}"

    def _tail_label(self, start: int) -> str:
        return f"{self.label} ({self.indices_from(start)})"

    def _map_on(self, start: int) -> tuple[TailMembers, Expr]:
        """The members from `start` on, and their map, proved analytic in x and k."""
        members = TailMembers(self.interval, start)
        return members, members.analytic_map(members.without_abs(self.map.rewritten))

    def continued(self) -> TypedBranch:
        return replace(self, continues=True)

    def split(self, count: int) -> list[TypedBranch]:
        members = map(self.member, range(self.first, self.first + count))
        return [replace(self, first=self.first + count), *members]

    def needs_invariance(self, weight: Typed) -> tuple[bool, bool]:
        signs, conditions = super().needs_invariance(weight)
        if has_abs(self.map.rewritten):
            return signs, conditions
        # A member may make a base 0. Then the exponent has side conditions, with branch cuts.
        pending = self.map.pending + weight.at({DMAP: derivative(self.map.rewritten)}).pending
        powers = [operation.args for operation in pending if operation.op == "power"]
        exponents = [c for base, c in powers if "k" in base.symbols and "x" in c.symbols]
        return signs or has_abs(*exponents), conditions or bool(exponents)

    def starts(self) -> list[int]:
        """Where the tail may begin, earliest first. A certificate's words count the real branches,
        and so depend on this."""
        starts = sorted({max(self.first, start) for start in (4, 32, 256, 2048)})
        return [start for start in starts if start - self.first <= limits.BRANCHES + 4]

    def keeps_interval(self) -> bool:
        for start in self.starts():
            try:
                members, map_ = self._map_on(start)
                low, high = self.target_ends or self.interval
                margins = (map_ - low, high - map_)
                if all(members.sign(margin) == 1 for margin in margins):
                    return all(self.member(k).keeps_interval() for k in range(self.first, start))
            except (Uncovered, NotProved):
                continue
        return False

    def require_analytic(self, weight: Typed) -> None:
        for start in self.starts():
            with suppress(Uncovered), located(self.label):
                members, map_ = self._map_on(start)
                whole = members.without_abs(weight.at({DMAP: derivative(map_)}).rewritten)
                for part in asymptotics.expansion(whole):
                    members.require_analytic(part.regular)
                break
        else:
            raise NotProved(f"not analytic in x and 1/{self.name} on the images of {self.label}")
        for k in range(self.first, start):
            self.member(k).require_analytic(self._at(weight, k))

    def _tails(self, weight: Typed, start: int) -> list[Tail]:
        members, map_ = self._map_on(start)
        weight = weight.at({DMAP: derivative(map_)})
        expansion = asymptotics.expansion(members.without_abs(weight.rewritten))
        regular_map = members.in_reciprocal(map_)
        regular_map += members.guard([*self.map.conditions, *weight.conditions], self.guarded)
        tails = []
        label = self._tail_label(start)
        for term in expansion:
            if term.regular is ZERO:
                continue
            members.require_analytic(term.regular)
            continues = self.continues and not flat_parts(regular_map, term.regular)
            if not _is_summable(term, continues):
                raise NotProved(advice().divergent_sum(self, term, continues))
            factors = -term.exponent, term.logs, start, term.rate
            tails.append(Tail(regular_map, term.regular, *factors, label=label))
        return tails or [Tail(regular_map, ZERO, number(2), 0, start, label=label)]

    def terms(self, weight: Typed) -> list[Term]:
        failures = []
        for start in self.starts():
            try:
                with located(self.label):
                    tails = self._tails(weight, start)
            except Uncovered as failure:
                failures.append(failure)
                continue
            head = (self.member(k).terms(self._at(weight, k)) for k in range(self.first, start))
            return [*chain.from_iterable(head), *tails]
        raise NotProved(advice().singular_tail(self, failures[-1]))

    def _tail_image(self, interval: Interval, start: int) -> Image:
        """An interval that holds the images for k >= start, which are proved not to overlap."""
        members = TailMembers(interval, start)
        # Signs of derivatives say nothing across a jump, so the map is proved analytic in x and k.
        map_ = members.analytic_map(
            TailMembers(self.interval, start).without_abs(self.map.rewritten)
        )
        limit = asymptotics.at_infinity(members.in_reciprocal(map_))
        slope, k_slope = derivative(map_), derivative(map_, K)
        slope_sign, k_sign = members.sign(slope), members.sign(k_slope)
        # The images move with k: the image of `back` trails, and that of `front` leads.
        back, front = interval[:: slope_sign * k_sign]
        gap = substitute(map_, {X: back, K: K + 1}) - substitute(map_, {X: front})
        if not (solid := asymptotics.vanishes(gap)):
            try:
                apart = members.sign(gap) == k_sign
            except Uncovered:
                # The leading terms cancelled: compare the speeds along a path between the points.
                apart = members.sign(k_slope + slope * (back - front)) == k_sign
            if not apart:
                raise NotProved(f"the images of successive branches of {self.label} overlap")
        ends = substitute(map_, {X: back}), substitute(map_, {X: front})
        images = TailImages(*ends, substitute(limit, {X: front}), k_sign, start)
        return Image(self._tail_label(start), *images.hull, solid, images)

    def images(self, interval: Interval, attempt: int) -> list[Image]:
        start = self.starts()[min(attempt, len(self.starts()) - 1)]
        head = [i for k in range(self.first, start) for i in self.member(k).images(interval, 0)]
        return [*head, self._tail_image(interval, start)]
