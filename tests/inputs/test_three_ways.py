"""A system typed as strings, as functions and in SymPy is the same system.

The reference is typed as strings, with an index q that is the name of nothing else.
"""

import os
import random
from fractions import Fraction

import numpy as np
import pytest

import lagrange_mp as lm
from lagrange_mp.inputs.system import dynamics_of
from lagrange_mp.kernel.formulas.evaluation import approximate

sp = pytest.importorskip("sympy")
SEEDS = range(20 if os.environ.get("LAGRANGE_MP_LONG") else 1)
INDICES = ["i", "e", "k", "n"]
_FUNCTIONS = ("sin", "cos", "exp", "abs", "indicator")
_PYTHON = {name: getattr(lm, name, abs) for name in _FUNCTIONS} | {"R": Fraction, "lm": lm}
_SYMPY = {name: getattr(sp, name, abs) for name in _FUNCTIONS} | {"R": sp.Rational, "sp": sp}


class Typist:
    """Types a template in the point X, the index K, the parameter T and the derivative D."""

    def __init__(self, way, index, parameter, chance):
        self.way, self.index, self.parameter, self.chance = way, index, parameter, chance

    def __call__(self, template, point="x", index=None, observable=False):
        names = {"X": point, "K": index or self.index, "T": self.parameter, "D": "dmap"}
        return getattr(self, self.way)(template, names, observable)

    def number(self, template):
        """Constants, and the ends of a piece, have no point."""
        if self.way == "function" and "{T}" in template:
            return self.string(template, {"K": self.index, "T": self.parameter}, False)
        return self(template, point=None)

    def string(self, template, names, observable):
        own = names["K"]
        constants = {"I": "sqrt(-1)" if own == "i" else "i", "E": "exp(1)" if own == "e" else "e"}
        if observable and own in "ie":
            names = names | {"K": f"index_{own}"}
        text = template.format(**names, **constants, PI="pi", SMALL="0.0000003", MOD="mod")
        return text.replace("R(1, ", "(1/")

    def function(self, template, names, observable):
        used = [name for key, name in names.items() if name and f"{{{key}}}" in template]
        if names["X"]:
            # A parameter may not stand in the place of a variable that is missing.
            used += [names["X"]] * (names["X"] not in used)
            used.sort(key=lambda name: (name == names["T"], self.chance.random()))
        body = template.format(**names, I="1j", E="lm.e", PI="lm.pi", SMALL="3e-7", MOD="%")
        return eval(f"lambda {', '.join(used)}: {body}" if used else body, _PYTHON)

    def sympy(self, template, names, observable):
        symbols = {key: sp.Symbol(name) for key, name in names.items() if name}
        keys = {key: key for key in names}
        body = template.format(**keys, I="sp.I", E="sp.E", PI="sp.pi", SMALL="SMALL", MOD="%")
        expr = eval(body, _SYMPY | symbols | {"SMALL": sp.Rational(3, 10**7)})
        if names["X"] and self.chance.random() < 0.3:
            free = sorted(sp.sympify(expr).free_symbols | {symbols["X"]}, key=str)
            return sp.Lambda(tuple(sorted(free, key=lambda s: s.name == names["T"])), expr)
        return expr


def entire(chance, leaves, depth=2):
    if not depth:
        return chance.choice(leaves)
    form = chance.choice(["({} + {})", "({} - {})", "{}*{}", "sin({})*{}", "({})**2*{}", "-{}*{}"])
    return f"({form.format(*(entire(chance, leaves, depth - 1) for _ in range(2)))})"


def formula(chance, point="{X}", more=("{K}", "{D}")):
    """Each constant and each of `more` is in it, so none can be taken for another unseen."""
    leaves = [point, "{T}", "{E}", "{PI}", "R(1, 3)", *more]
    each = "".join(f" + {name}*{point}*R(1, {7 + j})" for j, name in enumerate(more))
    return f"9 + {{I}}*{point} + {{E}} + {{SMALL}}*{point} + sin({entire(chance, leaves)}){each}"


def family(t, w):
    map_ = t("({X} + {K})/(3 + {T}/{E})")
    return lm.branches, {"branches": [lm.Branch(map_, t(w), f"{t.index} = 0..2")]}


def graph(t, w):
    map_, index = t("({X} + 1 + {K})/(2*{E})"), f"{t.index} = 0, 1"
    ways = [lm.Branch(map_, t(w), index, source=a, target=b) for a, b in ("AB", "BA")]
    ends = {"A": (0, 1), "B": (t.number("-1/{PI}"), t.number("{E}"))}
    return lm.branches, {"branches": ways, "intervals": ends}


def words(t, w):
    branch = (t("({X} + {K})/{E}"), t(w), f"{t.index} = 0, 1")
    keys = {"interval": (0, t.number("2/{E}")), "forbidden": [[t.number("R(1, 1)"), 1]]}
    return lm.branches, {"branches": [branch], **keys}


def _piece(t):
    return (t.number("{K}/2"), t.number("({K} + 1)/2")), t("2*{X} - {K}")


def pieces(t, w):
    return lm.interval_map, {"pieces": [(*_piece(t), t(w), f"{t.index} = 0..1")]}


def shared_weight(t, w):
    return lm.interval_map, {"pieces": [(*_piece(t), None, f"{t.index} = 0..1")], "weight": t(w)}


def lift(t, w):
    return lm.interval_map, {"lift": t("2*{X} + {X}*(1 - {X})/{E}"), "weight": t(w, index="k")}


def wrapped_map(t, w):
    keys = {"interval": (0, 2), "weight": t(w, index="k")}
    return lm.interval_map, {"map": t("(4*{X}) {MOD} 2"), **keys}


def wrapped_piece(t, w):
    return lm.interval_map, {"pieces": [((0, 1), t("(2*{X}) {MOD} 1"), t(w, index="k"))]}


def open_map(t, w):
    weight = t(w.replace("{K}", "{T}"))
    return lm.interval_map, {"map": t("{E}*(1 - abs(2*{X} - 1))"), "weight": weight}


def _periodic(w):
    return w.replace("{K}", "{T}").replace("{X}", "cos(2*{PI}*{X})")


def circle_lift(t, w):
    map_ = t("(2*{X} + {T}*sin(2*{PI}*{X})/20) {MOD} 1")
    return lm.circle_map, {"lift": map_, "weight": t(_periodic(w))}


def circle(t, w):
    weight = t(w.replace("{K}", "{T}"), "z")
    return lm.circle_map, {"map": t("{I}*{X}**2*exp({T}*({X} - 1/{X})/20)", "z"), "weight": weight}


def _matrices(t):
    return [[[t.number("{E}"), 1], [1, t.number("{T}")]], [[2, t.number("{PI}")], [1, 3]]]


def matrices(t, w):
    chances = [t.number("1/{E}"), t.number("1 - 1/{E}")]
    return lm.matrices, {"matrices": _matrices(t), "probabilities": chances}


def chain(t, w):
    rows = [[t.number("{T}"), t.number("1 - {T}")], [t.number("R(1, 2)"), 0.5]]
    return lm.matrices, {"matrices": _matrices(t), "transitions": rows}


def funnels(t, w):
    return lm.schottky, {"funnels": [t.number("3*{E}"), t.number("9 + {T}"), 10]}


def generators(t, w):
    first = [[t.number("{E}**3"), 0], [0, t.number("{E}**(-3)")]]
    second = [[t.number("R(1, 1)*9"), t.number("R(1, 1)*10")], [8, 9]]
    return lm.schottky, {"generators": [first, second]}


INDEXED = [family, graph, words, pieces, shared_weight]
OTHERS = [lift, wrapped_map, wrapped_piece, open_map, circle_lift, circle]
OTHERS += [matrices, chain, funnels, generators]
CASES = [(make, index) for make in INDEXED for index in INDICES] + [(make, "q") for make in OTHERS]


def typed(make, way, index, seed):
    """The system, and its typist."""
    chance = random.Random(f"{make.__name__} {index} {seed}")
    weight, parameter = formula(chance), chance.choice(["t", "s", "E", "I", "z0", "u"])
    typist = Typist(way or "string", index if way else "q", parameter, chance)
    constructor, keys = make(typist, weight)
    key = sp.Symbol(parameter) if way == "sympy" else parameter
    return constructor(**keys, parameters={key: typist.number("1/{E}")}), typist


def matrix(system):
    size = 2 * len(dynamics_of(system).components)
    return np.array([complex(z) for z in lm.collocation_matrix(system, size, 15).entries()])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("make, index", CASES)
def test_systems(make, index, seed):
    reference, typist = typed(make, None, index, seed)
    change = {typist.parameter: 1 / 3}
    expected = matrix(reference.with_parameters(**change))
    for way in ("string", "function", "sympy"):
        system, _ = typed(make, way, index, seed)
        value = dynamics_of(system).names[typist.parameter]
        assert approximate(value) == pytest.approx(1 / np.e)
        again = lm.System(system.description, change)
        assert matrix(again) == pytest.approx(expected, abs=1e-12), system


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("index", INDICES)
def test_observables(index, seed, verified):
    chance = random.Random(f"{index} {seed}")
    template = formula(chance)
    make = chance.choice([family, pieces, shared_weight])
    ask = chance.choice(
        [
            lm.integrate,
            lm.variance,
            lambda system, g, digits: lm.correlation(system, g, g, 1, digits),
        ]
    )
    values = []
    for way, name in [("string", "q"), ("string", index), ("function", index), ("sympy", index)]:
        typist = Typist(way, name, "t", chance)
        constructor, keys = make(typist, "1 + {K}")
        result = ask(
            constructor(**keys, parameters={"t": 0.5}), typist(template, observable=True), 8
        )
        values.append(complex((verified(result) if way == "function" else result)[-1]))
    assert values == pytest.approx(values[:1] * 4, rel=1e-7)
