"""Why the kernel refuses an infinite family. Other refusals load none of `kernel/families/`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..kernel.base.balls import brief
from ..kernel.formulas import exact
from ..kernel.formulas.cover import Uncovered, along
from ..kernel.formulas.evaluation import constant
from ..kernel.formulas.expr import ZERO
from ..kernel.formulas.typed import named

if TYPE_CHECKING:
    from ..kernel.families.asymptotics import Summand
    from ..kernel.families.infinite import InfiniteFamily


def divergent_sum(family: InfiniteFamily, term: Summand, continues: bool) -> str:
    from ..kernel.families.asymptotics import at_infinity

    size = family.name if family.direction == 1 else f"|{family.name}|"
    if exact.is_zero(at_infinity(term.regular)):
        return (
            "the sum of the weights is not proved to converge, as their leading terms cancel: "
            f"what makes them fall must stand as a factor, such as {size}^-2 or 2^-{size}"
        )
    if term.rate is not ZERO:
        growth = f"({brief(constant(term.rate).exp())})^{size}"
        reason = (
            "a ratio of modulus 1 or more is outside the class (write an alternating family as two)"
        )
    else:
        growth = f"{size}^({brief(constant(term.exponent))})"
        reason = "the exponent's real part must be less than -1"
        if continues:
            reason = "its analytic continuation may have a pole at each whole exponent from -1 up"
    return (
        "the sum of the weights diverges, or is not proved to converge absolutely: they behave "
        f"like {growth}, and {reason}"
    )


def singular_tail(family: InfiniteFamily, failure: Uncovered) -> str:
    from ..kernel.families.tail_members import UncoveredCondition

    place, name, first = along(*family.interval, failure.point[0]), family.name, family.first
    cause = f"{named(failure.condition)}: " if isinstance(failure, UncoveredCondition) else ""
    split = f"{first}..N-1, N..inf" if family.direction == 1 else f"-inf..N, N+1..{-first}"
    return (
        f"{family.label}: {cause}the family is outside the class whose tail can be enclosed: "
        f"near x = {brief(place)}, its map or weight is not defined and analytic in x and "
        f"1/{name} for {family.indices_from(family.starts()[-1])}. If it is from some later N "
        f'on, write the index as "{name} = {split}"'
    )
