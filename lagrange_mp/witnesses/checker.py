"""Check a witness for an eigenvalue, a dimension, a mean or a Lyapunov exponent.

`python checker.py FILE` prints the system and the theorem, and exits with 0 if that is proved, 1 if
it is not, and 2 if the file is malformed. Read it beside the pages on the format and the proof."""

from __future__ import annotations

import json
import re
import sys
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict, namedtuple
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial, reduce
from itertools import cycle, islice, pairwise, product
from typing import Any, TypeVar

import gmpy2
from gmpy2 import mpq

Real = Any  # an mpfr, which meets no operator but comparisons, as the others would round
Rational = Any  # an mpq or a whole number
Json = Any
Tail = namedtuple("Tail", "place sign start radius")  # start is N, and radius is R
MAX_EDGES, MAX_STATES, MAX_EXACT_BITS = 20_000, 1_000, 100_000


class NotProved(Exception):
    """A hypothesis is false, or the balls do not decide it."""


class Malformed(Exception):
    """The witness breaks a rule of the format."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise NotProved(message)


def expect(condition: object, message: str) -> None:
    if not condition:
        raise Malformed(message)


# ---- Arithmetic: balls ----
NEAR = gmpy2.context()  # for centres
RADIUS = gmpy2.context(precision=64, round=gmpy2.RoundUp)  # for radii and other upper bounds
UP, DOWN = gmpy2.context(round=gmpy2.RoundUp), gmpy2.context(round=gmpy2.RoundDown)
TINY, HUGE = RADIUS.exp2(-(2**20)), RADIUS.exp2(2**19)  # far inside MPFR's range


def set_precision(bits: int) -> None:
    NEAR.precision = UP.precision = DOWN.precision = bits
    Ball.epsilon = RADIUS.exp2(1 - bits)


class Ball:
    """A complex disc with a real centre. The radius grows by one rounding or underflow of that."""

    epsilon = RADIUS.exp2(1 - NEAR.precision)

    def __init__(self, centre: Real, radius: Real = 0) -> None:
        self.centre, self.size = centre, RADIUS.abs(centre)
        self.radius = RADIUS.fma(RADIUS.add(self.size, TINY), Ball.epsilon, radius)
        require(self.size < HUGE and self.radius < HUGE, "a number overflows")

    def low(self) -> Real:
        return DOWN.sub(self.centre, self.radius)

    def high(self) -> Real:
        return UP.add(self.centre, self.radius)

    def bound(self) -> Real:  # for the modulus
        return UP.add(UP.abs(self.centre), self.radius)

    def __add__(self, other: Ball) -> Ball:
        return Ball(NEAR.add(self.centre, other.centre), RADIUS.add(self.radius, other.radius))

    def __sub__(self, other: Ball) -> Ball:
        return Ball(NEAR.sub(self.centre, other.centre), RADIUS.add(self.radius, other.radius))

    def __mul__(self, other: Ball) -> Ball:
        reach = RADIUS.add(other.size, other.radius)
        radius = RADIUS.fmma(self.size, other.radius, self.radius, reach)
        return Ball(NEAR.mul(self.centre, other.centre), radius)

    def power(self, exponent: Constant) -> Ball:
        return (exponent.ball * self.apply("log")).apply("exp")

    def apply(self, name: str) -> Ball:
        c, r = self.centre, self.radius
        if name in ("inverse", "abs"):
            require(self.low() > 0 or self.high() < 0, f"the argument of {name} may be 0")
        if name == "inverse":  # takes a disc to a disc, and its real diameter to the new one
            return between(DOWN.div(1, self.high()), UP.div(1, self.low()))
        if name == "exp":  # |exp(c + z) - exp(c)| <= exp(c) (exp(r) - 1)
            r = RADIUS.mul(RADIUS.exp(c), RADIUS.expm1(r))
        elif name == "log":  # |log(c + z) - log(c)| <= log(c) - log(c - r)
            require(self.low() > 0, "the argument of a log or a power may not be positive")
            r = RADIUS.log1p(RADIUS.div(r, self.low()))
        elif name == "atan":  # the derivative is 1/((z - i)(z + i))
            gap = DOWN.sub(DOWN.hypot(c, 1), r)
            require(gap > 0, "the argument of atan may meet its cut")
            r = RADIUS.div(r, DOWN.square(gap))
        elif name in ("sin", "cos"):  # the derivative is at most cosh |Im z|
            r = RADIUS.sinh(r)
        return Ball(getattr(NEAR, name)(c), r)


def ball(value: Rational) -> Ball:
    return Ball(gmpy2.mpfr(value, 0, NEAR))


def between(low: Real, high: Real) -> Ball:  # holds the disc with the diameter [low, high]
    centre = NEAR.div_2exp(NEAR.add(low, high), 1)
    return Ball(centre, max(RADIUS.sub(high, centre), RADIUS.sub(centre, low)))


def cover(low: Real, high: Real, prove: Any, probe: Any, where: str) -> None:
    """Halve [low, high] until `prove` passes on each cell's ball, or `probe` fails at a centre."""
    cells, count = [(low, high, 0)], 0
    while cells:
        low, high, depth = cells.pop()
        cell, count = between(low, high), count + 1
        may_halve = False
        try:
            probe(Ball(cell.centre))
            may_halve = depth < 60 and count < 2_000
            prove(cell)
        except NotProved as failure:
            require(may_halve, f"{where}, near {cell.centre:.8g}: {failure}")
            cells += [(cell.centre, high, depth + 1), (low, cell.centre, depth + 1)]


# ---- Arithmetic: constants ----
# A polynomial is a set of terms (coefficient, {(base, exponent), ...}). A base is an opaque symbol
# with a whole exponent, negative only if it is not 0, or an int > 0 with an exponent in (0, 1).
Polynomial = frozenset[tuple[Rational, frozenset[tuple[object, Rational]]]]
NIL, UNIT, PI = Polynomial(), Polynomial({(mpq(1), frozenset())}), frozenset({("pi", 1)})
VALUES: dict[object, Polynomial] = {("exp", NIL, UNIT): UNIT, ("log", UNIT, UNIT): NIL}
VALUES |= {("sin", NIL, UNIT): NIL, ("cos", NIL, UNIT): UNIT, ("atan", NIL, UNIT): NIL}
VALUES |= {("atan", UNIT, UNIT): Polynomial({(mpq(1, 4), PI)})}


def collect(*terms: tuple[Rational, Iterable[tuple[object, Rational]]]) -> Polynomial:  # their sum
    total: dict[Any, Rational] = defaultdict(mpq)
    for coefficient, powers in terms:
        exponents: dict[object, Rational] = defaultdict(int)
        for base, exponent in powers:
            exponents[base] += exponent
            if isinstance(base, int):  # a root's whole powers go into the coefficient
                carry, exponents[base] = divmod(exponents[base], 1)
                coefficient *= mpq(base) ** carry
        total[frozenset(pair for pair in exponents.items() if pair[1])] += coefficient
    return frozenset((q, monomial) for monomial, q in total.items() if q)


def times(p: Polynomial, q: Polynomial) -> Polynomial:
    return p if q == UNIT else collect(*((a * b, [*m, *n]) for a, m in p for b, n in q))


def symbol(*key: object) -> Polynomial:  # a function's known value, or else a symbol from now on
    return VALUES.setdefault(key, collect((1, [(object(), 1)])))


class Constant:
    """A real number that lies in `ball` and equals top/bottom, where bottom is not 0."""

    def __init__(self, enclosure: Ball, top: Polynomial, bottom: Polynomial = UNIT) -> None:
        self.ball, self.top, self.bottom = enclosure, top, bottom
        self.op, self.args, self.rational = "constant", list[Any](), None  # a leaf of a formula
        self.size = sum(len(q.digits(2)) + 1000 * len(monomial) for q, monomial in [*top, *bottom])
        if top and self.size > MAX_EXACT_BITS:  # from now on it is known only by its ball
            self.top, self.bottom = symbol(object()), UNIT
        ratio = next((a / b for a, m in self.top for b, n in self.bottom if m == n), mpq(0))
        if self.top == times(exact := collect((ratio, [])), self.bottom):  # it is rational
            self.ball, self.top, self.bottom, self.rational = ball(ratio), exact, UNIT, ratio
        self.whole = None if self.rational is None or self.rational % 1 else int(self.rational)

    def __add__(self, other: Constant) -> Constant:
        top = collect(*times(self.top, other.bottom), *times(other.top, self.bottom))
        return Constant(self.ball + other.ball, top, times(self.bottom, other.bottom))

    def __mul__(self, other: Constant) -> Constant:
        top = times(self.top, other.top)
        return Constant(self.ball * other.ball, top, times(self.bottom, other.bottom))

    def __sub__(self, other: Constant) -> Constant:
        return self + number(-1) * other

    def __lt__(self, other: Constant) -> bool:
        return compare(self, other) < 0

    def __le__(self, other: Constant) -> bool:
        return compare(self, other) <= 0

    def power(self, exponent: Constant) -> Constant:
        enclosure = self.ball.power(exponent)  # which shows that the base is positive
        a, b = self.rational, exponent.rational
        if a is None or b is None or self.size << exponent.size > 100 * MAX_EXACT_BITS:
            key = "^", self.top, self.bottom, exponent.top, exponent.bottom
            return Constant(enclosure, UNIT if a == 1 else symbol(*key))
        powers = []
        for n, e in (a.numerator, b), (a.denominator, -b):
            root, perfect = gmpy2.iroot(n, e.denominator)
            powers.append((int(root), e.numerator) if perfect else (int(n), e))
        return Constant(enclosure, collect((1, powers)))

    def apply(self, name: str) -> Constant:
        enclosure, top, bottom = self.ball.apply(name), self.top, self.bottom
        if name == "abs":
            return self if self.ball.centre > 0 else number(-1) * self
        if name == "inverse" and len(top) == 1:  # one term, so none of its factors is 0
            inverse = collect(*((1 / q, [(base, -e) for base, e in m]) for q, m in top))
            return Constant(enclosure, times(inverse, bottom))
        if name == "inverse":
            return Constant(enclosure, bottom, top)
        if name in ("sin", "cos"):  # sin(a + n pi/2) is sin a, cos a, -sin a, -cos a in turn
            turns = sum(2 * q // 1 for q, monomial in top if monomial == PI and bottom == UNIT)
            rest, n = collect(*top, (mpq(-turns, 2), PI)), turns + (name == "cos")
            value = symbol("cos" if n % 2 else "sin", rest, bottom)
            return Constant(enclosure, times(value, collect((1 if n % 4 < 2 else -1, []))))
        value = symbol(name, top, bottom)
        if name in ("exp", "log") and bottom == UNIT:  # each undoes the other
            VALUES.setdefault(("log" if name == "exp" else "exp", value, UNIT), top)
        return Constant(enclosure, value)


def number(value: Rational) -> Constant:
    return Constant(ball(value), collect((value, [])))


def compare(a: Constant, b: Constant) -> int:  # the sign of a - b
    gap = a.ball - b.ball
    sign = 1 if gap.low() > 0 else -1 if gap.high() < 0 else (a - b).rational
    require(sign is not None, f"cannot order or identify two numbers near {a.ball.centre:.8g}")
    return int(gmpy2.sign(sign))


def within(inner: Interval, outer: Interval) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]


def disjoint(intervals: Iterable[Interval]) -> bool:
    return all(a[1] <= b[0] for a, b in pairwise(sorted(intervals)))  # ends may touch


@dataclass
class Expansion:
    """A value in a tail: |k|^alpha H(u), where u = 1/|k| and H lies in h for |u| <= reach."""

    alpha: Constant
    h: Ball
    reach: Real

    def rescaled(self, alpha: Constant) -> Ball:  # H, if the value is written with this exponent
        gap = (alpha - self.alpha).whole
        require(gap is not None and gap >= 0, "a tail is not a power of k times a series in 1/k")
        return self.h * Ball(gmpy2.zero(), RADIUS.pow(self.reach, gap)) if gap else self.h

    def __add__(self, other: Expansion) -> Expansion:
        alpha = max(self.alpha, other.alpha)
        return Expansion(alpha, self.rescaled(alpha) + other.rescaled(alpha), self.reach)

    def __mul__(self, other: Expansion) -> Expansion:
        return Expansion(self.alpha + other.alpha, self.h * other.h, self.reach)

    def power(self, exponent: Constant) -> Expansion:
        return Expansion(self.alpha * exponent, self.h.power(exponent), self.reach)

    def apply(self, name: str) -> Expansion:
        alpha = self.alpha * number({"inverse": -1, "abs": 1}.get(name, 0))
        argument = self.h if name in ("inverse", "abs") else self.rescaled(alpha)
        return Expansion(alpha, argument.apply(name), self.reach)


# ---- Formulas ----
class Node:
    """A variable, a sum, a product, a power with a constant exponent, or a function."""

    def __init__(self, op: str, *args: Any) -> None:
        self.op, self.args = op, args


Formula = Node | Constant
Interval = tuple[Constant, Constant]
Scope = dict[str, Formula]
Value = TypeVar("Value", Ball, Constant, Expansion)
X, K = Node("x"), Node("k")  # the variable, and the index of a tail
DECIMAL, NAME = r"([0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?([0-9]+))?", r"[^\W\d]\w*"
# The derivative in a of f = op(a), or op(a, b). The other functions are macros in a.
DERIVATIVES = {"+": "1", "*": "b", "^": "b*a^(b - 1)", "inverse": "-(f*f)", "abs": "f/a"}
DERIVATIVES |= {"exp": "f", "log": "1/a", "sin": "cos(a)", "cos": "-sin(a)", "atan": "1/(1 + a*a)"}
MACROS = {"sqrt": "a^0.5", "tan": "sin(a)/cos(a)", "asin": "atan(a/sqrt(1 - a*a))"}
MACROS |= {"acos": "pi/2 - asin(a)", "sinh": "(exp(a) - exp(-a))/2", "cosh": "(exp(a) + exp(-a))/2"}
MACROS |= {"tanh": "1 - 2/(exp(a)^2 + 1)", "atanh": "log((1 + a)/(1 - a))/2"}
MACROS |= {"asinh": "log(a + sqrt(a*a + 1))", "acosh": "log(a + sqrt(a*a - 1))"}
FUNCTIONS = {"abs", "exp", "log", "sin", "cos", "atan", *MACROS}


def evaluate(f: Formula, values: dict[Formula, Value], lift: Callable[[Constant], Value]) -> Value:
    """`values` starts with the variables, and remembers each subformula."""
    if isinstance(f, Constant):
        return lift(f)
    if f not in values:
        a = evaluate(f.args[0], values, lift)
        if f.op in ("+", "*"):
            b = evaluate(f.args[1], values, lift)
            values[f] = a + b if f.op == "+" else a * b
        else:
            values[f] = a.power(f.args[1]) if f.op == "^" else a.apply(f.op)
    return values[f]


def on_ball(formulas: Iterable[Formula], x: Ball, k: Ball | None = None) -> list[Ball]:
    values: dict[Formula, Any] = {X: x, K: k}  # only the formulas of a tail use k
    return [evaluate(f, values, lambda constant: constant.ball) for f in formulas]


def end_values(f: Formula, ends: Interval, k: Constant) -> Interval:  # the lesser comes first
    a, b = sorted(evaluate(f, {X: end, K: k}, lambda constant: constant) for end in ends)
    return a, b


def make(op: str, *args: Formula) -> Formula:
    """Constants are folded. A constant factor is put first, or left out if it is 1."""
    if all(isinstance(argument, Constant) for argument in args):
        return evaluate(Node(op, *args), dict[Formula, Constant](), lambda constant: constant)
    if op == "*" and isinstance(args[1], Constant):
        args = args[::-1]
    is_one = isinstance(args[0], Constant) and args[0].rational == 1
    return args[1] if op == "*" and is_one else Node(op, *args)


def power(a: Formula, b: Formula) -> Formula:
    if not isinstance(b, Constant):
        return build("exp(b*log(a))", a=a, b=b)
    if (n := b.whole) is None:
        return make("^", a, b)
    expect(abs(n) <= 10**6, "a whole exponent is beyond a million")
    result = base = make("inverse", a) if n < 0 else a
    for digit in f"{abs(n):b}"[1:]:  # by repeated squaring
        result = make("*", result, result)
        result = make("*", result, base) if digit == "1" else result
    return result if n else build("1 + 0*a", a=a)  # a must make sense even then


def derivative(f: Formula, slopes: dict[Formula, Any]) -> Any:
    """None if f is free of the variable. `slopes` starts as {variable: 1}, and remembers."""
    if f not in slopes:
        parts = []
        for place, a in enumerate(f.args):
            if inner := derivative(a, slopes):
                outer = build(DERIVATIVES[f.op], f=f, a=a, b=f.args[place - 1])  # b is the other
                parts.append(make("*", inner, outer))
        slopes[f] = reduce(partial(make, "+"), parts) if parts else None
    return slopes[f]


def as_quotient(f: Formula) -> tuple[Any, Any]:  # (c, d) if f is c/d with c constant, else d = 0
    c, f = f.args if f.op == "*" and isinstance(f.args[0], Constant) else (number(1), f)
    return c, f.args[0] if f.op == "inverse" else number(0)


def build(source: str, /, **scope: Formula) -> Formula:
    """Parse by recursive descent. The next token is the last of the list, and "" is the end."""
    matches = islice(re.finditer(rf"{DECIMAL}|{NAME}|\S", source), 2001)
    tokens, where = ["", *reversed([match[0] for match in matches])], f"in '{source[:60]}'"
    expect(len(tokens) <= 2001, f"more than 2,000 tokens {where}")

    def terms(depth: int, closing: str) -> Formula:
        value = factors(depth)
        while tokens[-1] in ("+", "-"):  # the sign is read with the next factor
            value = make("+", value, factors(depth))
        expect(tokens.pop() == closing, f"an operator or a bracket is missing {where}")
        return value

    def factors(depth: int) -> Formula:
        value = factor(depth)
        while tokens[-1] in ("*", "/"):
            operator, other = tokens.pop(), factor(depth)
            value = make("*", value, other if operator == "*" else make("inverse", other))
        return value

    def factor(depth: int) -> Formula:
        expect(depth <= 100, f"more than 100 levels of nesting {where}")
        token = tokens.pop()
        if token in ("+", "-"):
            return make("*", number(1 if token == "+" else -1), factor(depth))
        if token == "(":
            value = terms(depth + 1, ")")
        elif token in FUNCTIONS:
            expect(tokens.pop() == "(", f"{token} has no bracket {where}")
            a = terms(depth + 1, ")")
            value = build(MACROS[token], a=a) if token in MACROS else make(token, a)
        elif token in ("pi", "e"):
            value = build("4*atan(1)" if token == "pi" else "exp(1)")
        else:
            expect(token in scope or re.match(DECIMAL, token), f"unexpected '{token[:40]}' {where}")
            value = scope[token] if token in scope else decimal(token)
        if tokens[-1] == "^":
            tokens.pop()
            return power(value, factor(depth + 1))
        return value

    return terms(0, "")


# ---- The format: values ----
def text(value: Json) -> str:
    expect(isinstance(value, str), f"a string is wanted, not {type(value).__name__}")
    return str(value)


def integer(value: Json, what: str, least: int, most: int) -> int:
    expect(type(value) is int and least <= value <= most, f"{what} is not in {least}..{most}")
    return int(value)


def items(value: Json, what: str, least: int = 0, most: int = MAX_EDGES) -> list[Json]:
    fits = isinstance(value, list) and least <= len(value) <= most
    expect(fits, f"{what} is not a list of {least} to {most} entries")
    return list(value)


def table(value: Json, what: str, needed: str = "", optional: Any = None) -> dict[str, Json]:
    """A table with the needed keys and some optional ones, or any others if that is None."""
    expect(isinstance(value, dict) and len(value) <= MAX_STATES, f"{what} is not a small table")
    allowed = {*needed.split(), *(value if optional is None else optional)}
    wrong = (set(needed.split()) - set(value)) | (set(value) - allowed)
    expect(not wrong, f"{what} lacks or may not have the keys {sorted(wrong)}")
    return dict(value)


def rounded(value: Json, context: Any = NEAR) -> Real:  # a decimal, rounded as the context does
    match = re.fullmatch(f"[+-]?{DECIMAL}", text(value)[:10_020])  # a longer one cannot fit
    fits = match and len(match[1].replace(".", "")) <= 10_000 and len(match[2] or "") <= 5
    expect(fits, f"'{value[:40]}' is not a decimal of the allowed size")
    return gmpy2.mpfr(value, 0, 10, context)


def decimal(value: Json) -> Constant:
    enclosure = Ball(rounded(value))
    digits, _, exponent = value.lower().lstrip("+").partition("e")
    if abs(int(exponent or 0)) > 1000:  # as a rational it would fill memory
        return Constant(enclosure, symbol(value))
    scale = mpq(10) ** (int(exponent or 0) - len(digits.partition(".")[2]))
    return number(gmpy2.mpz(digits.replace(".", ""), 10) * scale)


def define(scope: Scope, name: str, value: Formula) -> Scope:  # a name to add to the scope
    taken = name in scope or name in FUNCTIONS or name in ("x", "dmap", "pi", "e", "inf")
    expect(re.fullmatch(NAME, name) and not taken, f"'{name[:40]}' is not a new name")
    return {name: value}


# ---- Edges ----
class Inverse:
    """The lemma on inverse branches, for a lap on which T' is known not to be 0."""

    def __init__(self, lap: Interval, formula: Formula, slope: Formula) -> None:
        self.low, self.high = lap[0].ball.high(), lap[1].ball.low()
        self.formulas = formula, slope  # T and T'
        self.guess = between(self.low, self.high).centre

    def __call__(self, y: Ball) -> Ball:
        low, high, guess = self.low, self.high, self.guess
        for _ in range(NEAR.precision):  # Newton's method and bisection, on which nothing rests
            z = self.guess = guess if low < guess < high else between(low, high).centre
            value, slope = on_ball(self.formulas, Ball(z))
            miss = value - Ball(y.centre)
            if miss.size <= RADIUS.mul(4, miss.radius):
                break
            guess = NEAR.sub(z, NEAR.div(miss.centre, slope.centre))
            low, high = (low, z) if guess < z else (z, high)
        require(self.low <= z <= self.high, "a preimage is not in its lap")
        over_s = Ball(slope.centre).apply("inverse")
        shift = ((value - y) * over_s).bound()  # |T(z) - y|/|s|
        disc = Ball(z, RADIUS.mul(2, shift))  # B
        kappa = (ball(1) - on_ball(self.formulas, disc)[1] * over_s).bound()
        reach = RADIUS.fma(kappa, disc.radius, shift)  # of B's image, which holds the root
        require(reach < disc.radius, "Newton's map does not contract near a preimage")
        return Ball(z, reach)


@dataclass(eq=False)
class Edge:
    source: str
    target: str
    domain: Interval
    image: Formula  # Phi(y). In the formulas X is y, or else Phi(y) if there is an inverse.
    slope: Formula  # Phi'(y)
    weight: Formula = X  # W, which System.weigh fills in for a forward map
    g: Formula | None = None  # None is -log|Phi'|
    tail: Tail | None = None
    inverse: Inverse | None = None

    def member(self, offset: int = 0) -> Constant:  # the index of the member N + offset of a tail
        return number(self.tail.sign * (self.tail.start + offset) if self.tail else 0)

    def hull(self, ends: Interval) -> Interval:  # of the images of the ends, and of 0 for a tail
        low, high = end_values(self.image, ends, self.member())
        return (min(low, number(0)), max(high, number(0))) if self.tail else (low, high)

    def sample(self, weight: Formula, y: Ball, k: Ball | None = None) -> list[Ball]:
        return on_ball((self.image, weight), self.inverse(y) if self.inverse else y, k)  # Phi, W

    def expand(self, f: Formula, y: Ball, radius: int) -> Expansion:
        """A formula of a tail, for |u| <= 1/radius. For a weight, sigma is -alpha."""
        zero, reach = number(0), RADIUS.div(1, radius)
        x, sign = Expansion(zero, y, reach), ball(compare(self.member(), zero))
        k = Expansion(number(1), sign, reach)
        return evaluate(f, {X: x, K: k}, lambda constant: Expansion(zero, constant.ball, reach))


def check_turns(f: Formula, slope: Formula, on: Interval, k: Constant, turns: Any, at: str) -> None:
    """f is analytic, and its slope is 0 only where f is between the two `turns`, if any."""

    def prove(cell: Ball) -> None:
        value, rate = on_ball((f, slope), cell, k.ball)
        may_turn = turns and turns[0] <= value.low() and value.high() <= turns[1]
        require(rate.low() > 0 or rate.high() < 0 or may_turn, "the derivative may be 0")

    cover(on[0].ball.low(), on[1].ball.high(), prove, prove, at)


# ---- The format: the system ----
class System:
    """The states, with their intervals I (`own`), K (`kept`) and U (`open`), and the edges."""

    def __init__(self, witness: Json) -> None:
        sys.setrecursionlimit(max(sys.getrecursionlimit(), 20_000))  # a long sum is a deep tree
        self.witness, self.spec = witness, table(witness.get("system"), "system")
        self.kind, self.scope = text(self.spec.pop("kind", "")), Scope()
        self.own, self.edges, self.tails = dict[str, Interval](), list[Edge](), list[Tail]()
        self.room = 2**34 // (NEAR.precision + 4000)  # how many more characters may be parsed
        self.forward = self.kind in ("interval-map", "circle-map")
        expect(self.forward or self.kind in ("branches", "matrices"), "the kind is unknown")
        barred = {"kept", "open"} if self.forward else {"partition", "cuts"}
        expect(barred.isdisjoint(witness), f"this kind may not have {sorted(barred)}")
        for name, source in table(self.spec.pop("parameters", {}), "parameters").items():
            self.scope |= define(self.scope, name, self.parse(source))
        readers = {"branches": self.read_branches, "matrices": self.read_matrices}
        readers.get(self.kind, self.read_forward_map)()
        items(witness.get("tails", []), "tails", len(self.tails), len(self.tails))
        self.kept = self.own | self.intervals(table(witness.get("kept", {}), "kept", "", self.own))
        self.open = self.kept | self.intervals(table(witness.get("open", {}), "open", "", self.own))
        for edge in [] if self.forward else self.edges:
            edge.domain = self.kept[edge.source]

    def parse(self, source: Json, /, **names: Formula) -> Any:
        """A formula in the parameters and the names. With no variable in it, it is a Constant."""
        self.room -= len(text(source))
        expect(self.room >= 0, "the formulas would fill memory")
        return build(source, **(self.scope | names))

    def interval(self, value: Json, /, **names: Formula) -> Interval:
        a, b = (self.parse(end, **names) for end in items(value, "an interval", 2, 2))
        expect(a < b, "an interval does not increase")
        return a, b

    def intervals(self, given: dict[str, Json]) -> dict[str, Interval]:
        return {name: self.interval(ends) for name, ends in given.items()}

    def add_edge(self, edge: Edge, names: Scope) -> None:
        expect(len(self.edges) < MAX_EDGES, "there are too many edges")
        if "observable" in self.witness:
            edge.g = self.parse(self.witness["observable"], **names, x=edge.image)
        self.edges.append(edge)

    def new_tail(self, sign: int) -> Tail:
        spec = items(self.witness.get("tails", []), "tails", len(self.tails) + 1)[len(self.tails)]
        start = integer(table(spec, "a tail", "start radius", [])["start"], "start", 2, 10_000)
        radius = integer(spec["radius"], "radius", 1, start - 1)
        self.tails.append(Tail(len(self.tails), sign, start, radius))
        return self.tails[-1]

    def members(self, spec: Json) -> Iterator[tuple[Scope, Rational, Tail | None]]:
        """For each member of a branch or a piece: {name: index}, the index if rational, a tail."""
        if "index" not in spec:
            yield {}, None, None
            return
        name, _, listing = text(spec["index"]).partition("=")
        bind = partial(define, self.scope, name.strip())
        for entry in items(listing.split(","), "an index"):
            first, dots, last = (part.strip() for part in entry.partition(".."))
            if not dots:
                yield bind(value := self.parse(first)), value.rational, None
                continue
            sign, near, far = (-1, last, "inf") if first == "-inf" else (1, first, last)
            tail = self.new_tail(sign) if far == "inf" else None
            ends = self.parse(near), (number(sign * tail.start) if tail else self.parse(far))
            a, b = (integer(end.whole, "a range's end", -(10**18), 10**18) for end in ends)
            integer(sign * (b - a), "a range's length (up to N, for a tail)", 0, MAX_EDGES - 1)
            yield from ((bind(number(k)), k, None) for k in range(a, b, sign))
            yield (bind(K), None, tail) if tail else (bind(number(b)), b, None)

    def all_members(self, specs: Json, what: str) -> list[Any]:
        """(place, spec, names, index, tail), all counted before their formulas are read."""
        specs = [table(spec, f"a {what}") for spec in items(specs, what, 1)]
        each = ((n, spec, *one) for n, spec in enumerate(specs, 1) for one in self.members(spec))
        members = list(islice(each, MAX_EDGES + 1))
        expect(len(members) <= MAX_EDGES, "there are too many edges")
        sources = (text(m[1].get(key, "")) for m in members for key in ("map", "weight"))
        expect(sum(map(len, sources)) <= self.room, "the formulas would fill memory")
        return members

    def read_branches(self) -> None:
        spec, named = self.spec, "intervals" in self.spec
        table(spec, "system", "branch intervals" if named else "branch interval", ["forbidden"])
        given = table(spec["intervals"], "intervals") if named else {"I": spec["interval"]}
        intervals, letters = self.intervals(given), list[Any]()
        for place, branch, names, index, tail in self.all_members(spec["branch"], "branch"):
            label = "index" if "index" in branch else "name"
            table(branch, "a branch", "map from to" if named else "map", ["weight", label])
            source, target = text(branch.get("from", "I")), text(branch.get("to", "I"))
            expect(source in intervals and target in intervals, "a branch has an unknown interval")
            image = self.parse(branch["map"], **names, x=X)
            a = derivative(as_quotient(image)[1], {K: number(1)}) if tail else number(0)
            expect(isinstance(a, Constant), "a tail is not typed c/(a*k + b(x))")
            slope = derivative(image, {X: number(1)}) or number(0)
            weight = self.parse(branch.get("weight", "abs(dmap)"), **names, x=X, dmap=slope)
            edge = Edge(source, target, intervals[source], image, slope, weight, tail=tail)
            self.add_edge(edge, names | {"dmap": slope})
            letter = text(branch.get("name", str(place))) if label == "name" else index
            letters.append(None if letter is None else str(letter))
        self.forbid_words(intervals, letters)

    def forbid_words(self, intervals: dict[str, Interval], letters: list[str]) -> None:
        """Make the states, and replace each branch by its edges between them."""
        listed, counts = items(self.spec.get("forbidden", []), "forbidden"), Counter(letters)
        words = {tuple(map(text, items(word, "a word", 1, 100))) for word in listed}
        expect(sum(len(word) ** 2 for word in words) <= 10**7, "the words would fill memory")
        for used in {letter for word in words for letter in word}:
            k = gmpy2.mpz(used) if re.fullmatch("-?[1-9][0-9]*", used) else 0
            in_tail = any(tail.sign * k >= tail.start for tail in self.tails)
            expect(counts[used] == 1 and not in_tail, f"'{used[:40]}' is not one branch")
        prefixes = {word[:n] for word in words for n in range(len(word))}
        branches, self.edges, reached = self.edges, [], list[Any]([()])
        for prefix in reached:  # which grows meanwhile
            self.own |= {" ".join((name, *prefix)): ends for name, ends in intervals.items()}
            for letter, edge in zip(letters, branches):
                suffixes = [(*prefix[n:], letter) for n in range(len(prefix) + 1)]  # longest first
                if words.isdisjoint(suffixes):
                    after = next((suffix for suffix in suffixes if suffix in prefixes), ())
                    reached += [] if after in reached else [after]
                    source, target = (edge.source, *after), (edge.target, *prefix)
                    self.edges += [replace(edge, source=" ".join(source), target=" ".join(target))]
                expect(len(intervals) * len(reached) <= MAX_STATES, "there are too many states")
            expect(len(self.edges) <= MAX_EDGES, "there are too many edges")
        expect(len(self.own) == len(intervals) * len(reached), "two states have one name")

    def read_forward_map(self) -> None:
        spec, circle = self.spec, self.kind == "circle-map"
        form = "lift" if circle or "lift" in spec else "map" if "map" in spec else "piece"
        table(spec, "system", form if circle else f"{form} interval", ["weight"])
        a, b = self.interval(whole := spec.get("interval", ["0", "1"]))
        partition = items(self.witness.get("partition", []), "partition", 0, MAX_STATES - 1)
        self.points = points = [a, *map(self.parse, partition), b]
        cuts = [a, *map(self.parse, items(self.witness.get("cuts", []), "cuts")), b]
        expect(all(p < q for p, q in [*pairwise(points), *pairwise(cuts)]), "points out of order")
        self.own = {f"I{n}": ends for n, ends in enumerate(pairwise(points), 1)}
        spans, cuts = list[Interval](), sorted(points + cuts)
        pieces = spec[form] if form == "piece" else [{"on": whole, "map": spec[form]}]
        for _, piece, names, _, tail in self.all_members(pieces, "piece"):
            table(piece, "a piece", "on map", ["weight", "index"])
            expect(not tail, "a piece has an infinite index")
            start, end = self.interval(piece["on"], **names)
            expect(within((start, end), (a, b)), "a piece is not in the interval")
            spans.append((start, end))
            f = self.parse(piece["map"], **names, x=X)
            add = partial(self.weigh, piece, names)
            c, denominator = as_quotient(f)
            if form == "lift" and denominator is X and number(0) < c and not compare(a, number(0)):
                tail, image = self.new_tail(1), build("c/(y + k*b)", c=c, y=X, k=K, b=b)
                start = c * (number(tail.start) * b).apply("inverse")  # the tail has the rest
                require(start <= points[1], "the images of the tail are not in I1")
                slope = derivative(image, {X: number(1)})
                for state, ends in self.own.items():
                    add(K, Edge(state, "I1", ends, image, slope, tail=tail))
            inner = cuts[bisect_right(cuts, start) : bisect_left(cuts, end)]
            for lap in ((p, q) for p, q in pairwise([start, *inner, end]) if p < q):
                self.read_lap(lap, f, form != "map", add)
        expect(disjoint(spans), "pieces overlap")

    def read_lap(self, lap: Interval, f: Formula, wraps: bool, add: Any) -> None:
        points, a, b = self.points, self.points[0], self.points[-1]
        dmap = derivative(f, {X: number(1)}) or number(0)
        low, high = end_values(f, lap, number(0))
        lost = not wraps and (b <= low or high <= a)  # then T may turn, but only outside [a, b]
        outside = (b.ball.high(), HUGE) if b <= low else (UP.minus(HUGE), a.ball.low())
        check_turns(f, dmap, lap, number(0), outside if lost else None, "a lap")
        first, last = ((end - a).ball * (b - a).ball.apply("inverse") for end in (low, high))
        expect(not wraps or (last - first).bound() <= MAX_EDGES, "there are too many edges")
        target, (c, denominator) = f"I{bisect_right(points, lap[0])}", as_quotient(f)
        for m in range(int(DOWN.rint(first.low())), int(UP.rint(last.high()))) if wraps else [0]:
            shift = number(-m) * (b - a)
            if denominator is X:  # c/x has many laps, and a formula for their inverses
                image, inverse = build("c/(y - shift)", c=c, y=X, shift=shift), None
                slope = derivative(image, {X: number(1)})
            else:
                image, inverse = X, Inverse(lap, make("+", f, shift), dmap)
                slope = make("inverse", dmap)
            p, q = low + shift, high + shift  # the state n overlaps [p, q]
            for n in range(bisect_right(points, p, 1), bisect_left(points[:-1], q) + 1):
                domain = max(points[n - 1], p), min(points[n], q)
                add(number(m), Edge(f"I{n}", target, domain, image, slope, inverse=inverse))

    def weigh(self, piece: Json, names: Scope, m: Formula, edge: Edge) -> None:  # and add the edge
        names = dict(names) if "index" in piece or "k" in self.scope else {"k": m}
        names["dmap"] = make("inverse", edge.slope)
        w = self.parse(piece.get("weight", self.spec.get("weight", "1")), **names, x=edge.image)
        self.add_edge(replace(edge, weight=make("*", w, make("abs", edge.slope))), names)

    def read_matrices(self) -> None:
        spec, key = self.spec, "transitions" if "transitions" in self.spec else "probabilities"
        n = len(items(table(spec, "system", "matrices", [key])["matrices"], "matrices", 1))
        states = [f"A{j + 1}" for j in range(n)] if key == "transitions" else ["I"]
        given = spec[key] if key == "transitions" else [spec.get(key, [f"1/{n}"] * n)]
        chances = [self.row(row, n) for row in items(given, key, len(states), len(states))]
        zero, unit = number(0), (number(0), number(1))
        expect(all(compare(sum(row, zero), number(1)) == 0 for row in chances), f"{key}: sum not 1")
        self.own = dict.fromkeys(items(states, "the states", 1, MAX_STATES), unit)
        for j, (matrix, target) in enumerate(zip(spec["matrices"], cycle(states))):
            (a, b), (c, d) = (self.row(row, 2) for row in items(matrix, "a matrix", 2, 2))
            expect(zero < a + c and zero < b + d, "a matrix has a zero column")
            norm = build("(a + c - b - d)*y + (b + d)", a=a, b=b, c=c, d=d, y=X)  # u + v
            image = build("((a - b)*y + b)/norm", a=a, b=b, y=X, norm=norm)
            slope, g = build("det/norm^2", det=a * d - b * c, norm=norm), make("log", norm)
            for state, row in zip(states, chances):
                if zero < row[j]:
                    self.add_edge(Edge(state, target, unit, image, slope, row[j], g), {})

    def row(self, value: Json, length: int) -> list[Constant]:
        entries = [self.parse(entry) for entry in items(value, "a row", length, length)]
        expect(all(number(0) <= entry for entry in entries), "an entry is negative")
        return entries


# ---- Hypotheses 1 and 2, and the open set condition ----
def check_intervals(system: System, quantity: str) -> None:
    matrices = system.kind == "matrices"
    for (state, own), kept in zip(system.own.items(), system.kept.values()):
        nested = within(kept, own) if matrices and quantity == "lyapunov" else within(own, kept)
        require(nested, f"hypothesis 2 fails: K and the own interval of '{state}' are not nested")
    for edge in [] if system.forward else system.edges:  # Phi is extreme at the ends or at a turn
        (a, b), where = system.kept[edge.target], f"hypothesis 1, on an edge from '{edge.source}'"
        monotone = matrices or isinstance(edge.slope, Constant)
        turns = (UP.minus(HUGE), HUGE) if monotone else (a.ball.high(), b.ball.low())
        check_turns(edge.image, edge.slope, edge.domain, edge.member(), turns, where)
        require(within(edge.hull(edge.domain), (a, b)), f"{where}: it does not map K into K")


def check_open_set(system: System, states: Collection[str]) -> None:
    images: dict[str, list[Interval]] = {state: [] for state in states}
    for edge in system.edges:
        ends, where = system.open[edge.source], f"open set condition, an edge from '{edge.source}'"
        if system.forward:
            require(within(ends, edge.domain), f"{where}: its domain is not the whole state")
        elif edge.source in states and edge.target in states:
            check_turns(edge.image, edge.slope, ends, edge.member(), None, where)
            members = (end_values(edge.image, ends, edge.member(offset)) for offset in (0, 1))
            require(not edge.tail or disjoint(members), f"{where}: members of its tail overlap")
            images[edge.target].append(hull := edge.hull(ends))
            require(within(hull, system.open[edge.target]), f"{where}: it does not map U into U")
    for state in states:
        require(within(system.open[state], system.kept[state]), f"U is not in K on '{state}'")
        require(disjoint(images[state]), f"open set condition: images overlap in '{state}'")


# ---- The inequality ----
class Patch:
    def __init__(self, spec: Json) -> None:
        ends = items(table(spec, "a patch", "on coefficients", [])["on"], "on", 2, 2)
        self.on = a, b = decimal(ends[0]), decimal(ends[1])
        expect(a < b, "the ends of a patch do not increase")
        self.low, self.high = rounded(ends[0], UP), rounded(ends[1], DOWN)  # inwards
        self.variable = build("(x - (a + b)/2)*(2/(b - a))", x=X, a=a, b=b)
        self.horner = [rounded(c) for c in items(spec["coefficients"], "a patch", 1, 2000)][::-1]
        *others, c0 = map(Ball, self.horner)
        require(c0.low() > reduce(UP.add, map(Ball.bound, others), 0), "a patch has too small a c0")
        self.on_unit_disc = self.majorant(1)

    def majorant(self, t: Real) -> tuple[Real, Real]:  # P(t) = sum |c_j| t^j, and P'(t)
        value = slope = gmpy2.zero()
        for c in self.horner:
            value, slope = RADIUS.fma(value, t, RADIUS.abs(c)), RADIUS.fma(slope, t, value)
        return value, slope

    def __call__(self, x: Ball) -> Ball:
        """If |z| <= t on z's ball, p moves by at most P'(t) times its radius. Horner's rule rounds
        each of n terms at most n + 1 times by epsilon/2, so errs by under (n + 1) epsilon P(t)."""
        [z], value, fma = on_ball([self.variable], x), gmpy2.zero(), NEAR.fma
        for c in self.horner:
            value = fma(value, z.centre, c)
        size, slope = self.on_unit_disc if z.bound() <= 1 else self.majorant(z.bound())
        rounding = RADIUS.mul(len(self.horner) + 1, Ball.epsilon)
        return Ball(value, RADIUS.fmma(slope, z.radius, size, rounding))

    def depth(self, points: list[Real]) -> Real:  # negative unless the patch holds them all
        return min(DOWN.sub(min(points), self.low), DOWN.sub(self.high, max(points)))


@lru_cache
def rule_error(tail: Tail, rule: tuple[tuple[Ball, Ball], ...], low: Real, high: Real) -> Ball:
    """The bound for the error of a rule, divided by M', for sigma in [low, high]."""
    require(low > 1, "the sum over a tail may diverge, as sigma is not above 1")
    head, count, ratio = tail.start - 1, 4 * len(rule), mpq(tail.radius, tail.start)  # count is J
    nodes = [(ball(k), ball(1)) for k in range(1, tail.start)] + list(rule)  # Z is zeta less a head
    terms = [q * (k.apply("log") * (ball(0) - between(low, high))).apply("exp") for k, q in nodes]
    sigmas = [(DOWN.add(low, j), UP.add(high, j)) for j in range(count + 1)]
    zetas = [between(DOWN.zeta(most), UP.zeta(least)) for least, most in sigmas]  # zeta decreases
    total = sum((Ball(t.bound()) for t in terms[head:]), zetas[0] - sum(terms[:head], ball(0)))
    total *= ball(ratio**count / (1 - ratio))  # the second part of the bound, for all j >= J
    for j in range(count):  # the terms are now q k^(-sigma - j)
        total += ball(tail.radius**j) * Ball((zetas[j] - sum(terms, ball(0))).bound())
        terms = [term * k.apply("inverse") for term, (k, _) in zip(terms, nodes)]
    return total


def weight_of(witness: Json, n: int, edge: Edge) -> Formula:  # in the test n = 0, 1 or 2
    bound = decimal(witness["high" if n == 1 else "low"])
    if witness["quantity"] == "dimension":
        return make("^", make("abs", edge.slope), bound)
    if witness["quantity"] == "eigenvalue" or n == 0:
        return edge.weight
    g, t = edge.g or build("-log(abs(slope))", slope=edge.slope), decimal(witness["tilt"])
    weight = edge.weight
    parts = [(t if n == 1 else number(-1) * t, build("g - bound", g=g, bound=bound))]
    while parts:  # each multiplies the weight by e^(t part); only a tail needs them taken apart
        t, part = parts.pop()
        if edge.tail and part.op == "+":
            parts += [(t, argument) for argument in part.args]
        elif edge.tail and part.op == "*" and isinstance(part.args[0], Constant):
            parts.append((t * part.args[0], part.args[1]))
        elif part.op == "log":  # this power wants z > 0 even if t is whole, as log z does
            weight = make("*", weight, make("^", part.args[0], t))
        else:
            weight = make("*", weight, make("exp", make("*", t, part)))
    return weight


class Test:
    """The test n of a witness. It is for a lower bound if n = 0, and else for an upper one."""

    def __init__(self, system: System, witness: Json, n: int) -> None:
        self.kept, self.n, self.rules, count = system.kept, n, [], len(system.tails)
        bound = witness["high" if n else "low"] if witness["quantity"] == "eigenvalue" else "1"
        self.level = decimal(witness.get("level", bound)).ball  # Lambda
        spec = table(witness["tests"][n], "a test", "patches", ["rules"])
        given = table(spec["patches"], "patches", "", system.own)
        self.patches = {s: [*map(Patch, given[s])] for s in given if items(given[s], "patches")}
        for tail, rule in zip(system.tails, items(spec.get("rules", []), "rules", count, count)):
            pairs = (items(node, "a node", 2, 2) for node in items(rule, "a rule", 0, 500))
            nodes = [(decimal(k), decimal(q)) for k, q in pairs]
            expect(all(number(tail.start) <= k for k, _ in nodes), "a rule has a node below N")
            self.rules.append(tuple((k.ball, q.ball) for k, q in nodes))
        self.weights = {e: weight_of(witness, n, e) for e in system.edges if given.get(e.target)}

    def run(self, complete: bool) -> None:
        require(len(self.patches) >= (len(self.kept) if self.n else 1), "a state lacks its patches")
        for state, patches in self.patches.items():
            where = f"test {self.n + 1}, state '{state}'"
            reached, end = self.kept[state]
            for a, b in sorted(p.on for p in patches):
                reached = max(reached, b) if a <= reached else reached
            require(end <= reached, f"{where}: the patches do not cover K")
            edges = [edge for edge in self.weights if edge.source == state]
            points = {*self.kept[state], *(point for edge in edges for point in edge.domain)}
            for a, b in ((a, b) for a, b in pairwise(sorted(points)) if a < b):
                active = [edge for edge in edges if within((a, b), edge.domain)]
                for p in patches:
                    low = max(a.ball.low(), p.on[0].ball.low())
                    if low <= (high := min(b.ball.high(), p.on[1].ball.high())):
                        prove = partial(self.prove, p, active)
                        cover(low, high, partial(prove, complete), partial(prove, False), where)

    def choose(self, edge: Edge, cell: Ball) -> tuple[list[Any], Ball]:
        """An edge's terms (edge, p', k, q) in r on a cell, and their error. Hypothesis 3."""
        weight, tail, k = self.weights[edge], edge.tail, edge.member().ball
        (_, w), (_, slope) = edge.sample(weight, cell, k), edge.sample(edge.slope, cell, k)
        image, _ = edge.sample(weight, Ball(cell.centre), k)
        image += slope * Ball(gmpy2.zero(), cell.radius)  # by the mean value theorem
        points = [image.low(), image.high(), *([0] if tail else [])]
        patch = max(self.patches[edge.target], key=lambda patch: patch.depth(points))
        require(patch.depth(points) >= 0, f"no patch of '{edge.target}' holds an image")
        w = edge.expand(weight, cell, tail.start).h if tail else w  # the members have u <= 1/N
        require(w.low() > 0, "a weight may not be positive")
        if not tail:
            return [(edge, patch, None, None)], ball(0)
        # Expanding Phi shows too that a*k + b(y) keeps its sign, so later images are nearer to 0.
        phi, v = (edge.expand(f, cell, tail.radius) for f in (edge.image, weight))
        rule, sigma = self.rules[tail.place], ball(0) - v.alpha.ball
        size = Ball((v.h * patch(phi.rescaled(number(0)))).bound())  # M'
        terms = [(edge, patch, k * ball(tail.sign), q) for k, q in rule]
        return terms, size * rule_error(tail, rule, sigma.low(), sigma.high())

    def prove(self, p: Patch, edges: list[Edge], complete: bool, cell: Ball) -> None:
        """r > 0 at the centre of a cell and, if `complete`, all over it."""
        chosen = [self.choose(edge, cell) for edge in edges]
        error = sum((error for _, error in chosen), ball(0)) * p(cell).apply("inverse")

        def r(y: Ball) -> Ball:
            total, over_p = ball(0), p(y).apply("inverse")
            for edge, patch, k, q in (term for terms, _ in chosen for term in terms):
                image, w = edge.sample(self.weights[edge], y, k)
                total += (q * w if q else w) * patch(image)
            return self.level - total * over_p if self.n else total * over_p - self.level

        centre, h = Ball(cell.centre), Ball(cell.radius)
        margin = r(centre) - error
        margin = Ball(margin.centre, RADIUS.mul(16, margin.radius)).low()  # room for 7d
        require(margin > 0, "the inequality fails, or the errors of tails or rounding hide it")
        if complete:
            size = r(Ball(cell.centre, RADIUS.mul(4, cell.radius))).bound()  # M
            n = 3 + int(RADIUS.div(RADIUS.log(RADIUS.div(size, margin)), RADIUS.log(6)))
            require(0 < n <= 10_000, "more than 10,000 points are needed")
            angles = (Ball(NEAR.const_pi()) * ball(mpq(2 * j + 1, 2 * n)) for j in range(n))
            values = [r(centre + h * angle.apply("cos")) for angle in angles]
            hull = between(min(map(Ball.low, values)), max(map(Ball.high, values)))
            m, d = Ball(hull.centre), Ball(hull.radius)
            least = m - ball(7) * d - Ball(size) * ball(mpq(2, 6**n)) - error
            require(least.low() > 0, "the inequality may fail on a cell")


# ---- The quantities ----
QUANTITIES = {
    "eigenvalue": "lim |L^n 1|^(1/n), the leading eigenvalue of L if its branches contract,",
    "dimension": "the Hausdorff dimension of the limit set",
    "mean": "the mean of the observable, for every equilibrium measure,",
    "lyapunov": "the Lyapunov exponent, for every equilibrium measure,",
}


def theorem(witness: Json) -> str:
    subject, system = QUANTITIES[witness["quantity"]], witness["system"]
    if witness["quantity"] == "lyapunov" and system["kind"] == "matrices":
        law = ", for every stationary law of the chain," if "transitions" in system else ""
        subject = f"the top Lyapunov exponent{law}"
    elif "level" in witness and system["kind"] in ("interval-map", "circle-map"):
        unweighted = all("weight" not in part for part in [system, *system.get("piece", [])])
        if unweighted and rounded(witness["level"], UP) <= 1:
            subject = subject.replace("measure", "measure and every invariant density, if any")
    return f"{subject} lies in\n  [{witness['low']},\n   {witness['high']}]"


def check(witness: Json) -> None:
    """Return if the theorem is proved. Otherwise raise NotProved or Malformed."""
    quantity = text(table(witness, "the witness", "quantity")["quantity"])
    expect(quantity in QUANTITIES, "the quantity is unknown")
    extra = {"mean": "level tilt observable", "lyapunov": "level tilt"}.get(quantity, "")
    optional = ["kept", "partition", "cuts", "tails"] + ["open"] * (quantity == "dimension")
    table(witness, "the witness", f"witness system quantity low high bits tests {extra}", optional)
    integer(witness["witness"], "the version", 1, 1)
    set_precision(bits := integer(witness["bits"], "bits", 64, 20_000))
    expect(json.dumps(witness).count(",") * (bits + 2000) <= 2**31, "the numbers would fill memory")
    _, high, count = decimal(witness["low"]), decimal(witness["high"]), 3 if extra else 2
    for key in ("level", "tilt"):
        expect(rounded(witness.get(key, "1")) > 0, f"{key} is not positive")
    items(witness["tests"], "tests", count, count)
    system = System(witness)
    tests = [Test(system, witness, n) for n in range(count)]
    check_intervals(system, quantity)
    if quantity == "dimension":
        require(number(0) < high, "the upper bound of a dimension is not positive")
        check_open_set(system, tests[0].patches)
    for complete, test in product((False, True), tests):  # a quick pass refuses most false claims
        test.run(complete)


def unique_keys(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
    expect(len(dict(pairs)) == len(pairs), "a key is repeated")
    return dict(pairs)


def main(arguments: list[str]) -> int:
    try:
        expect(len(arguments) == 1, "usage: python checker.py FILE")
        with open(arguments[0], "rb") as file:
            expect(len(data := file.read(2**25 + 1)) <= 2**25, "the file is larger than 32 MiB")
        expect(data.count(b",") <= 2**20, "the numbers would fill memory")
        witness = table(json.loads(data, object_pairs_hook=unique_keys), "the witness")
        shown = [(key, witness[key]) for key in ("kept", "observable") if key in witness]
        print("The system:")
        for key, value in [*table(witness.get("system"), "system").items(), *shown]:
            for line in items(value, key) if key in ("branch", "piece") else [value]:
                print(f"  {json.dumps(key)[1:-1]} = {json.dumps(line)}")  # all printable ASCII
        check(witness)
        print(f"PROVED: {theorem(witness)}")
    except (NotProved, Malformed, OSError, ValueError, RecursionError, MemoryError) as failure:
        verdict, status = ("NOT PROVED", 1) if isinstance(failure, NotProved) else ("MALFORMED", 2)
        print(f"{verdict}: {json.dumps(str(failure)[:500])[1:-1]}")
        return status
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
