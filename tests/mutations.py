"""Drops each error term of the proving code in turn, and checks that a test then fails.

    python tests/mutations.py [WORD ...]

With words, only the mutations whose description holds one of them are tried. The work is done on a
temporary copy. The exit status is 1 if any mutation survives.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent


class Mutation(NamedTuple):
    file: str
    source: str
    replacement: str

    def places(self, text):
        """Where the source occurs, whatever the whitespace."""
        return list(re.finditer(r"\s*".join(map(re.escape, "".join(self.source.split()))), text))

    def applied(self, text):
        (place,) = self.places(text)
        return text[: place.start()] + self.replacement + text[place.end() :]

    def __str__(self):
        return f"{self.file}: {self.source}  ->  {self.replacement}"


_TERMS = {
    "balls.py": [
        ("bound: arb = ball.abs_upper()", "bound = abs(ball).mid()"),
        ("[ball.abs_upper() for ball in balls]", "[abs(ball).mid() for ball in balls]"),
        ("spread if isinstance(ball, arb)", "0 if isinstance(ball, arb)"),
        ("acb(spread, spread)", "acb(spread, 0)"),
        ("acb(spread, spread)", "acb(0, spread)"),
    ],
    "discretisation/bases.py": [
        ("ball.abs_upper() for ball in coefficients", "abs(ball).mid() for ball in coefficients"),
        ("self.powers(radius, len(coefficients))", "self.powers(arb(1), len(coefficients))"),
        ("point.real.abs_upper()", "point.real.mid()"),
        ("point.imag.abs_upper()", "point.imag.mid()"),
    ],
    "discretisation/bounds.py": [
        ("_constant(inner, outer) * (order", "(order"),
        ("* (order * inner.log()).cosh() /", "/"),
        ("+ (order * inner.log()).cosh()", ""),
        ("(order * outer.log()).cosh() +", ""),
        ("2 * (outer**-degree", "(outer**-degree"),
        ("outer**-degree +", ""),
        ("+ outer ** (degree - 2 * order)", ""),
        ("/ (1 - outer ** (-2 * order))", ""),
    ],
    "discretisation/collocation.py": [
        ("sum((part.rule.error for part in parts if part.rule), arb(0))", "arb(0)"),
        ("self.basis.powers(self.reach, size) * stencil.slack", "[arb(0)] * size"),
        ("self.basis.powers(self.reach, size)", "self.basis.powers(arb(1), size)"),
        ("slack * self.basis.norm(column, self.reach)", "slack"),
        ("self.basis.norm(column, self.reach)", "self.basis.norm(column, arb(1))"),
        ("stencil.slack, bits)", "arb(0), bits)"),
        ("columns), stencil.slack", "columns), arb(0)"),
    ],
    "discretisation/preimages.py": [
        ("(1 - scales * box_slopes) * offsets", "0 * offsets"),
        ("* offsets - steps", "* offsets"),
        ("and offset.contains_interior(move)", ""),
    ],
    "discretisation/quadrature.py": [
        ("error += abs(moment - terms.sum()) / disc**power", "pass"),
        ("/ disc**power", ""),
        ("zip((mass, *weights), (first, *ratios))", "zip(weights, ratios)"),
        ("zip((mass, *weights), (first, *ratios))", "[(mass, first)]"),
        ("/ (1 - ratio)", ""),
        ("mass = power_sum(constant(decay).real,", "mass = power_sum(constant(decay),"),
    ],
    "discretisation/tables.py": [
        ("widened(arb(0), ball) if", "arb(0) if"),
    ],
    "discretisation/tails.py": [
        ("rule.error * disc.weight_bound", "rule.error"),
    ],
    "proof/rings.py": [
        ("(1 if all(map(is_real, exprs)) else 2)", "1"),
        ("sizes = list(map(magnitude, values))", "sizes = [abs(v.mid()).mid() for v in values]"),
        ("turns, CHEBYSHEV.inside(images, inner))", "turns, finite(images))"),
        ("zip(CHEBYSHEV.inside(images, inner),", "zip(finite(images),"),
        ("region.prove_holomorphic(start)", "pass"),
        ("weight.bound * mass", "weight.bound"),
        ("(1, -1) if basis is FOURIER else (1,)", "(1,)"),
        ("* (2 * arb.pi() * slope.imag * (turn - turn.mid())).exp()", ""),
        ("radius * magnitude(weight)", "radius"),
        ("radius * magnitude(weight)", "magnitude(weight)"),
        ("/ gap.lower()", ""),
        ("_circle_share(operator, sent_out, outer)", "0"),
        ("_circle_share(operator, 1 / sent_out, 1 / outer)", "0"),
        ("abs(operator.degree) * each_term", "each_term"),
        ("operator.weight / derivative(operator.map)", "1 / derivative(operator.map)"),
        ("total += _inverse", "total = _inverse"),
        ("total += _explicit", "total = _explicit"),
    ],
    "proof/spaces.py": [
        ("self.error + other.error", "self.error"),
        ("self.error + other.error", "other.error"),
        ("self.error * magnitude(factor)", "self.error"),
        ("own + function.error", "own"),
        ("self.truncation(operator, column)", "arb(0)"),
        ("self.operator_norm(operator) * error", "error"),
        ("error += self.norm(polynomial(function.coefficients - centres))", "pass"),
        ("image.error + carried", "image.error"),
        ("image.error + carried", "carried"),
        ("outer if isinstance(operator, Multiplier) else inner", "inner"),
        ("self.wide.inner <= self.radius", "True"),
        ("self.setting.bound(operator, self.wide) *", ""),
        ("* self.basis.norm(coefficients, source)", ""),
        ("interpolation_error(rational(self.radius),", "interpolation_error(arb(1),"),
        ("if len(coefficients) <= self.size else arb.pos_inf()", ""),
    ],
    "proof/resolvents.py": [
        ("arb(1) if factor is None else norm(factor)", "arb(1)"),
        ("head *= growth", "pass"),
        ("gram = start * _adjoint(start)", "gram = to_matrix(identity(matrix.nrows()))"),
        ("gram + _levelled(power * gram) * _adjoint(power)", "gram"),
        ("* 2 ** len(powers[1:])", ""),
        ("head / (1 - sizes[-1])", "head"),
        ("radius - abs(shifted[0, 0])", "radius"),
        ("shifted / radius)) / radius", "shifted / radius))"),
        ("reciprocal * radius, start", "reciprocal * radius, factor"),
        ("reciprocal if factor is None else reciprocal * factor", "reciprocal"),
        ("resolvent / (1 - share)", "resolvent"),
    ],
    "proof/isolation.py": [
        ("direct + (1 + coupling) * inner", "(1 + coupling) * inner"),
        ("(1 + coupling) * inner", "inner"),
        ("(1 + coupling) * inner", "coupling * inner"),
        ("direct = length *", "direct ="),
        ("coupling = length *", "coupling ="),
        ("(1 / cut)) / cut", "(1 / cut))"),
        ("resolvents.norm(defect)", "arb(0)"),
        ("synthesis * strength", "strength"),
        ("synthesis * strength", "synthesis"),
        ("* euclidean_norm(weights * rows)", ""),
        (", 1 / cut])", "])"),
        ("*matrix[kept:].flat,", ""),
        ("*matrix[:kept, kept:].flat", ""),
        ("finite * arb(size).sqrt()", "finite"),
        ("strength * interpolation_error", "interpolation_error"),
        ("(1 + factors * finite) / cut, truncation", "(1 + factors * finite) / cut, arb(0)"),
        ("1 + factors * finite", "factors * finite"),
        ("1 + factors * finite", "1 + factors * block"),
        ("1 + isolation.resolvent * strength", "isolation.resolvent * strength"),
        ("isolation.resolvent * strength", "isolation.resolvent"),
        ("strength) / isolation.cut", "strength)"),
    ],
    "proof/spectrum.py": [
        ("2 * magnitude(trace).sqrt()", "magnitude(trace).sqrt()"),
        ("1 + cut * isolation.resolvent", "cut * isolation.resolvent"),
        ("cut * isolation.resolvent * self.residual", "self.residual"),
        ("* block_resolvent", ""),
        ("- self.drift", ""),
        ("self.projection * self.residual", "self.residual"),
        ("/ self.stretch", ""),
        ("Disc(centre, arb(2) ** high, size)", "Disc(centre, arb(2) ** low, size)"),
        ("abs(disc.centre) - disc.radius", "abs(disc.centre)"),
        ("disc.radius + other.radius", "disc.radius"),
        ("disc.radius + other.radius", "other.radius"),
    ],
    "proof/eigenspaces.py": [
        ("euclidean_norm(sizes) + spectrum.drift", "euclidean_norm(sizes)"),
        ("spectrum.drift + length * tilt", "length * tilt"),
        ("spectrum.drift + length * tilt", "spectrum.drift"),
        ("- self.distance", ""),
        ("projection = spectrum.projection", "projection = arb(1)"),
        ("projection *= length * (1 + tilt) / spectrum.stretch", "pass"),
        ("* (1 + tilt)", ""),
        ("projection / stretch", "projection"),
        ("Function(column, self.distance)", "polynomial(column)"),
        ("self.functional_norm * spectrum.residual", "spectrum.residual"),
        ("bound = largest(bounds)", "bound = bounds[0]"),
        ("bound = largest(bounds)", "bound = largest(bounds[1:])"),
        ("resolvents.perturbed(bound, spectrum.error)", "bound"),
        ("self.functional_norm * leftover", "leftover"),
        ("self.functional_norm * self.space.norm(function)", "arb(0)"),
        ("self.functional_norm * self.space.norm(function)", "self.space.norm(function)"),
        ("self.disc.centre - self.action", "self.disc.centre - self.cluster.action"),
        ("- self.disc.radius - isolation.cut", "- isolation.cut"),
        ("- self.disc.radius - isolation.cut", "- self.disc.radius"),
        ("leftover += self.disc.radius", "leftover = self.disc.radius"),
        ("self.disc.radius * self.space.norm(own)", "0"),
        ("magnitude(solution.multiples[0]) * self.distance", "0"),
        ("isolation.cut * isolation.resolvent / gap", "1 / gap"),
        (".minus(along)", ""),
    ],
    "proof/pressure.py": [
        ("sum(map(abs, others), rest)", "sum(map(abs, others))"),
        ("sum(map(abs, others), rest)", "rest"),
        ("major = (radius + 1 / radius) / 2", "major = arb(1)"),
        ("/ (2 * inner)", "/ inner"),
        ("residual / positive_minimum(space, data.function)", "residual"),
        ("(-share).log1p()", "share"),
        ("pressure / least_expansion(data.ring)", "pressure"),
    ],
    "quantities/averages.py": [
        ("self.eigenspace.action[0, 0]", "self.eigenspace.disc.centre"),
    ],
    "quantities/normalisation.py": [
        ("function.error * abs(f)", "function.error"),
        ("* sum(map(magnitude, factors))", ""),
        ("acb(function.coefficients[1]), function.error", "acb(function.coefficients[1]), arb(0)"),
        ("error * abs(ends[1] - ends[0])", "error"),
        ("function.error + self.space.norm(rounding)", "function.error"),
        ("function.error + self.space.norm(rounding)", "self.space.norm(rounding)"),
        ("(1 + bend) / (1 - bend)", "1 + bend"),
        ("(1 + bend) / (1 - bend)", "1 / (1 - bend)"),
    ],
    "quantities/eigenfunctions.py": [
        ("rational(exact_decimal(self.error))", "arb(0)"),
    ],
    "quantities/enclosures.py": [
        ("radius + centre.real.rad()", "centre.real.rad()"),
        ("+ centre.real.rad()", ""),
        ("+ centre.imag.rad()", ""),
        ("fraction(magnitude(offset)) * unit +", ""),
        ("+ 2 * error", ""),
        ("math.ceil(value / Fraction(10) ** place)", "math.floor(value / Fraction(10) ** place)"),
    ],
    "quantities/ranking.py": [
        ("fraction(centre.lower()) - radius", "fraction(centre.lower())"),
        ("abs(disc.centre) + disc.radius", "abs(disc.centre)"),
        ("[spectrum.isolation.cut, *reaches]", "[spectrum.isolation.cut / 4, *reaches]"),
        (".sqrt() - disc.radius", ".sqrt()"),
        ("gap > rational(radius)", "gap > 0"),
    ],
}
MUTATIONS = [Mutation(f"lagrange_mp/{file}", *term) for file in _TERMS for term in _TERMS[file]]

SHARP, RANDOM = "tests/test_sharp_bounds.py", "tests/test_random_systems.py"


def first_failure(copy, *arguments):
    """The summary line of the first test that fails, or None."""
    # A cached module of the same size and second would mask the mutation.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "COLUMNS": "200"}
    environment.pop("LAGRANGE_MP_LONG", None)
    command = [sys.executable, "-m", "pytest", "-xq", "--tb=no", "-p", "no:cacheprovider"]
    run = subprocess.run(
        [*command, *arguments],
        cwd=copy,
        env=environment | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
        capture_output=True,
        text=True,
        timeout=600,
    )
    if run.returncode in (0, 5):
        return None
    failure = re.search(r"^FAILED \S+?::(.*)", run.stdout, re.MULTILINE)
    if not failure:
        raise RuntimeError(f"the tests did not run:\n{run.stdout}{run.stderr}")
    return failure[1]


def killer(copy, mutation):
    path = copy / mutation.file
    original = path.read_text(encoding="utf-8")
    path.write_text(mutation.applied(original), encoding="utf-8")
    try:
        # Tests against true values come first, so the report shows which terms are only pinned.
        return (
            first_failure(copy, SHARP, "-k", f"test_{path.stem}_ and not _formula")
            or first_failure(copy, SHARP, "-k", f"test_{path.stem}_ and _formula")
            or first_failure(copy, SHARP, RANDOM)
        )
    finally:
        path.write_text(original, encoding="utf-8")


def main(words):
    chosen = [m for m in MUTATIONS if not words or any(word in str(m) for word in words)]
    if not chosen:
        sys.exit("no mutation matches")
    survivors = []
    with tempfile.TemporaryDirectory() as name:
        copy = Path(name)
        for folder in ("lagrange_mp", "tests"):
            ignored = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / folder, copy / folder, ignore=ignored)
        shutil.copy(ROOT / "pyproject.toml", copy)
        if failure := first_failure(copy, SHARP, RANDOM):
            sys.exit(f"a test fails with no mutation: {failure}")
        for mutation in chosen:
            failure = killer(copy, mutation)
            print(mutation, f"killed by {failure}" if failure else "SURVIVED", sep="\n    ")
            sys.stdout.flush()
            survivors += [] if failure else [mutation]
    print(f"{len(chosen) - len(survivors)} of {len(chosen)} mutations killed")
    for mutation in survivors:
        print("survivor:", mutation)
    return 1 if survivors else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
