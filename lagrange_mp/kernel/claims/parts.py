"""Quantities of a reducible graph, from those of its irreducible parts (docs/proofs.md, 10.1)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ..base.balls import brief, precision
from ..base.errors import NotProved, located
from ..formulas.cover import singular_point
from ..systems.dynamics import DynamicalSystem
from ..systems.graphs import graph_of, irreducible_parts
from .evidence import Combined, Evidence, Proved
from .findings import Finding
from .requests import Request

if TYPE_CHECKING:
    from ..systems.subshifts import Part

Quantity = Callable[[Request, DynamicalSystem, Evidence, int], Finding]


def proper_parts(dynamics: DynamicalSystem) -> list[Part]:
    """The irreducible parts of the graph; an empty list if it is irreducible itself."""
    if len(dynamics.components) == 1:
        return []
    from ..systems.subshifts import Part

    parts = irreducible_parts(graph_of(dynamics.maps))
    return [Part(dynamics, names) for names in parts if names != set(dynamics.components)]


def combined(proofs: Iterable[Proved]) -> Combined:
    return Combined(
        " and ".join(sorted({route for proved in proofs for route in proved.route.split(" and ")}))
    )


def _name(part: Part) -> str:
    names = list(part.components)
    return f"({', '.join(names[:4])}{', ...' * (len(names) > 4)})"


def _require_analytic_weights(dynamics: DynamicalSystem) -> None:
    """No part's proof sees the terms between parts. Families and laps were proved when read."""
    for term in dynamics.transfer.terms:
        if term.written_map[1] is None and not term.is_family:
            point = singular_point([term.weight], *dynamics.intervals[term.source])
            if point is not None:
                raise NotProved(f"{term.label}: its weight is not analytic near x = {brief(point)}")


def _on_part(request: Request, found: Mapping[Part, Finding], best: Part) -> Finding:
    own, where = found[best], f"the irreducible part {_name(best)} of the graph"
    other = next((p for p in found if found[p].proved.route != own.proved.route), None)
    if other is None:
        wording = (
            f"{own.wording} This is on {where}, whose leading eigenvalue is proved to exceed "
            "that of any other."
        )
    else:
        # A part with signed weights may have a larger spectral radius on Lipschitz functions.
        space = "Lipschitz" if found[other].proved.route == "positivity" else "holomorphic"
        wording = own.wording.replace(request.subject, "one part of the operator", 1) + (
            f" This is on {where} alone. Its leading eigenvalue exceeds that of any other part in "
            f"that part's own space, which for {_name(other)} is one of {space} functions. No "
            "dominance is claimed for the whole operator."
        )
    return replace(own, proved=combined(each.proved for each in found.values()), wording=wording)


def on_dominant_part(average: Quantity) -> Quantity:
    """The equilibrium measure lives on the part whose leading eigenvalue is the largest."""

    def quantity(
        request: Request, dynamics: DynamicalSystem, evidence: Evidence, digits: int
    ) -> Finding:
        parts = proper_parts(dynamics)
        if request.size is not None or not (parts and dynamics.keeps_components):
            return average(request, dynamics, evidence, digits)
        _require_analytic_weights(dynamics)
        found = {}
        for part, own in zip(parts, evidence.of_parts(parts)):
            with located(f"on the part {_name(part)} of the graph"):
                found[part] = average(request, part, own, digits)
        with precision(evidence.bits):
            best = max(parts, key=lambda part: found[part].spectral_radius.mid())
            for other in parts:
                if not (
                    other is best or found[best].spectral_radius > found[other].spectral_radius
                ):
                    first, second = sorted(map(_name, (best, other)))
                    raise NotProved(
                        "the mean is not unique, or not proved so: the graph is reducible, and its "
                        f"parts {first} and {second} seem to have leading eigenvalues "
                        "of one modulus"
                    )
        return _on_part(request, found, best)

    return quantity
