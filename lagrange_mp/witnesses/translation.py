"""A system's tables as a witness has them: the user's own, in one plain spelling."""

import graphlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any

from ..inputs.system import System, dynamics_of
from ..kernel.formulas import exact
from ..kernel.formulas.evaluation import approximate, is_real
from ..kernel.formulas.expr import ONE, ZERO, Expr, Interval, X, as_integer, nodes
from ..kernel.formulas.parser import names_in, parse, parse_formula
from ..kernel.formulas.rewriting import substitute
from ..kernel.formulas.typography import plain_name
from ..kernel.systems import fields
from ..kernel.systems.indices import Index, index_name, read_index
from ..kernel.systems.laps import Lap
from ..kernel.systems.modulo import without_modulo
from .spelling import constant_text, spelled, uncovered

Table = dict[str, Any]
_POLES = "a map with infinitely many laps, other than c/x on [0, b]: give its inverse branches"


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    else:
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _index_text(name: str, index: Index) -> str:
    items = [] if index.infinite_to is None else [f"-inf..{index.infinite_to}"]
    shifts = [None if k is None else k - j for j, k in enumerate(map(as_integer, index.values))]
    for shift, run in groupby(zip(shifts, index.values), lambda pair: pair[0]):
        texts = [constant_text(value) for _, value in run]
        items += texts if shift is None or len(texts) < 3 else [f"{texts[0]}..{texts[-1]}"]
    items += [] if index.infinite_from is None else [f"{index.infinite_from}..inf"]
    return f"{name} = {', '.join(items)}"


def _own_name(index: str) -> str:
    """In a witness, e is always the constant."""
    return "index_e" if index == "e" else index


class Translation:
    """`tables` has the keys of a witness that describe the system and the observable.

    With an `exponent` s, the weights are |Φ′|^s.
    """

    def __init__(
        self, system: System, observable: str | None, exponent: str | None, with_weights: bool
    ) -> None:
        self._source, self._dynamics = system.description, dynamics_of(system)
        self._names, self._with_weights = self._dynamics.names, with_weights
        self._exponent = exponent
        self.tables: Table = {}
        # For each tail, the least N at which it may start.
        self.least_starts: list[int] = []
        match system.kind:
            case "branches":
                own = self._branches()
            case "interval-map":
                own = self._interval_map()
            case "circle-map" if "lift" in self._source:
                lift, _ = without_modulo(self._source["lift"], ONE, self._names, "lift")
                own = {"lift": self._formula(lift)} | self._weight(self._source)
            case "circle-map":
                raise uncovered("a circle map that is given in z: give its lift")
            case "matrices":
                own = self._matrices()
            case _:
                raise uncovered("Schottky surfaces")
        if observable is not None:
            self.tables["observable"] = self._observable(observable)
        used = self._parameters([own, self.tables])
        own = {"kind": system.kind} | own | ({"parameters": used} if used else {})
        self.tables = {"system": own} | self.tables

    def _formula(self, text: str, index: str = "", **options: Any) -> str:
        renamed = {name: name for name in self._names} | {index: _own_name(index)}
        return spelled(text, renamed, **options)

    def _formulas(self, value: Any, index: str = "") -> Any:
        if isinstance(value, str):
            return self._formula(value, index)
        return [self._formulas(item, index) for item in value]

    def _weight(self, table: Mapping[str, Any], index: str = "") -> Table:
        if self._exponent is not None:
            power = self._formula(self._exponent)
            power = power if self._source["kind"].strip() == "branches" else f"1 - ({power})"
            return {"weight": f"abs(dmap)^({power})"}
        if "weight" not in table or not self._with_weights:
            return {}
        return {"weight": self._formula(table["weight"], index)}

    def _observable(self, text: str) -> str:
        """Beside x, the names e and i are the constants even if an index is called so."""
        tables = self._source.get("branch", self._source.get("piece", []))
        renamed = {name: name for name in self._names}
        for index in {index_name(table["index"]) for table in tables if "index" in table}:
            if index in ("e", "i"):
                renamed.setdefault(f"index_{index}", _own_name(index))
            if index not in ("e", "i") or "x" not in names_in(text):
                renamed[index] = _own_name(index)
        return spelled(text, renamed)

    def _parameters(self, tables: Any) -> dict[str, str]:
        """Those that are used, each after those that it uses."""
        given = {
            plain_name(name): text for name, text in self._source.get("parameters", {}).items()
        }
        uses: dict[str, list[str]] = {}
        waiting = [name for text in _texts(tables) for name in names_in(text) if name in given]
        for name in waiting:
            if name not in uses:
                uses[name] = [other for other in names_in(given[name]) if other in given]
                waiting += uses[name]
        order = graphlib.TopologicalSorter({name: uses[name] for name in given if name in uses})
        return {name: self._formula(given[name]) for name in order.static_order()}

    def _letter(self, text: str, names: Mapping[str, Expr]) -> str:
        word = plain_name(text.strip())
        return (
            word if word.isidentifier() and word not in names else constant_text(parse(text, names))
        )

    def _branches(self) -> Table:
        source, own = self._source, Table()
        if "interval" in source:
            own["interval"] = self._formulas(source["interval"])
        else:
            given = source["intervals"].items()
            own["intervals"] = {fields.word(name, name): self._formulas(on) for name, on in given}
        if words := source.get("forbidden"):
            own["forbidden"] = [
                [self._letter(text, self._names) for text in word] for word in words
            ]
        named = [int(k) for k in _texts(own.get("forbidden", [])) if k.lstrip("-").isdigit()]
        own["branch"] = []
        for table in source["branch"]:
            index = index_name(table.get("index", ""))
            branch = {"map": self._formula(table["map"], index)} | self._weight(table, index)
            branch |= {key: fields.word(table[key], key) for key in ("from", "to") if key in table}
            if "name" in table:
                branch["name"] = self._letter(table["name"], {})
            if index:
                values = read_index(table["index"], self._names)
                branch["index"] = _index_text(_own_name(index), values)
                for sign, end in ((-1, values.infinite_to), (1, values.infinite_from)):
                    if end is not None:
                        self.least_starts.append(max([sign * end, *(sign * k + 1 for k in named)]))
            own["branch"].append(branch)
        return own

    def _matrices(self) -> Table:
        if self._exponent is not None:
            raise uncovered("matrices with an exponent s")
        if "cones" in self._source:
            raise uncovered("matrices with cones of their own")
        entries = (parse(text, self._names) for text in _texts(self._source["matrices"]))
        if any(exact.sign(entry) == -1 for entry in entries):
            raise uncovered("matrices with a negative entry")
        keys = ("matrices", "probabilities", "transitions")
        return {key: self._formulas(self._source[key]) for key in keys if key in self._source}

    def _interval_map(self) -> Table:
        source = self._source
        interval = fields.interval(source["interval"], self._names, "interval")
        own: Table = {"interval": self._formulas(source["interval"])}
        if points := [start for start, _ in self._dynamics.intervals.values()][1:]:
            self.tables["partition"] = list(map(constant_text, points))
        has_pole = not all(isinstance(branch, Lap) for branch in self._dynamics.branches)
        if "piece" in source:
            if has_pole:
                raise uncovered(_POLES)
            own["piece"] = [
                new for table in source["piece"] for new in self._piece(table, interval)
            ]
            return own
        key = "lift" if "lift" in source else "map"
        text, wraps = without_modulo(source[key], interval[1] - interval[0], self._names, key)
        wraps |= key == "lift"
        whole = {"on": own["interval"], "map": self._formula(text)}
        if has_pole:
            factor = self._in_x(text) * X
            if interval[0] is not ZERO or factor.symbols or exact.sign(factor) != 1:
                raise uncovered(_POLES)
            first = next(iter(self._dynamics.intervals.values()))[1]
            self.least_starts.append(int(approximate(factor / interval[1] / first).real) + 2)
        if pieces := self._between_kinks(whole, None if wraps else interval):
            return own | {"piece": pieces} | self._weight(source)
        if not wraps:
            shares = [parse(text, {}) for text in _texts(self._dynamics.form.table["staying"])]
            cuts = (interval[0] + (interval[1] - interval[0]) * share for share in shares)
            if texts := [constant_text(cut) for cut in cuts if cut not in interval]:
                self.tables["cuts"] = texts
        return own | {"lift" if wraps else "map": whole["map"]} | self._weight(source)

    def _piece(self, table: Mapping[str, Any], interval: Interval) -> list[Table]:
        index = index_name(table.get("index", ""))
        text, _ = without_modulo(table["map"], interval[1] - interval[0], self._names, "map", index)
        piece = {"on": self._formulas(table["on"], index), "map": self._formula(text, index)}
        piece |= self._weight({**self._source, **table}, index)
        if not index:
            return self._between_kinks(piece, None) or [piece]
        values = read_index(table["index"], self._names)
        return [piece | {"index": _index_text(_own_name(index), values)}]

    def _in_x(self, text: str) -> Expr:
        return parse_formula(text, {**self._names, "x": X}).rewritten

    def _between_kinks(self, piece: Table, kept: Interval | None) -> list[Table]:
        """The checker's abs has no value at 0, so a piece on which it meets 0 is divided there and
        written without it. Points that the map takes out of `kept` are left out."""
        start, end = fields.interval(piece["on"], self._names, "on")
        kinks = set()
        for node in nodes(self._in_x(piece["map"])):
            if node.value == "abs" and node.symbols and is_real(node.args[0]):
                a, b, *_ = exact.linear_fraction(node.args[0]) or (ZERO, ZERO)
                if exact.sign(a) and exact.at_most(start, -b / a) and exact.at_most(-b / a, end):
                    kinks.add(-b / a)
        pieces = []
        for on in pairwise(sorted({start, end, *kinks}, key=exact.likely_order) if kinks else []):

            def resolve(argument: str, middle: Expr = (on[0] + on[1]) / 2) -> str:
                negative = exact.sign(substitute(self._in_x(argument), {X: middle})) == -1
                return f"(-({argument}))" if negative else f"({argument})"

            map_ = self._formula(piece["map"], resolve=resolve)
            ends = on if kept is None else _staying(self._in_x(map_), on, kept)
            if exact.sign(ends[1] - ends[0]) == 1:
                pieces.append(piece | {"on": list(map(constant_text, ends)), "map": map_})
        return pieces


def _staying(map_: Expr, on: Interval, kept: Interval) -> Sequence[Expr]:
    """The ends of the part that a monotone map takes into `kept`."""
    ends = []
    for end in on:
        value = substitute(map_, {X: end})
        bound = sorted([value, *kept], key=exact.likely_order)[1]
        if not exact.is_zero(value - bound):
            if not (coefficients := exact.linear_fraction(map_)):
                raise uncovered(
                    "a non-linear map with both a kink and lost points: give its pieces"
                )
            a, b, c, d = coefficients
            end = (d * bound - b) / (a - c * bound)
        ends.append(end)
    return ends
