"""What a computation returns."""

from __future__ import annotations

import html
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import acb, arb

from ..inputs.points import as_array
from ..inputs.system import System, dynamics_of
from ..kernel.base.balls import precision, rational
from ..kernel.claims.decimals import exact_decimal
from ..kernel.claims.findings import SpectralClaims, Theorem
from ..kernel.contraction.atlas import Domains
from ..kernel.discretisation.charts import Chart
from ..kernel.formulas.evaluation import approximate
from .enclosures import Centred, Enclosure
from .latex import equations
from .plain_letters import printable

if TYPE_CHECKING:
    from ..kernel.claims.expansions import AnyExpansion
    from ..kernel.systems.places import Place


@dataclass(frozen=True)
class Domain:
    """Where the hypotheses were proved: the branches take the outer domain into the inner one.

    The domains are images of standard ellipses or annuli of radii `r` < `R` under the chart. For
    ellipses it is (y + bend)/(1 + bend y), followed by the affine map of -1 and 1 to the `foci`;
    for annuli, which have no foci, it is (y + bend)/(1 + conj(bend) y).
    """

    foci: tuple[complex, complex] | None
    bend: complex
    r: Fraction
    R: Fraction
    # With several ellipses: the foci and the bend of each, by name. The first are those above.
    components: tuple[tuple[str, Domain], ...] = ()

    @property
    def ratio(self) -> float:
        """The contraction ratio r/R."""
        return float(self.r / self.R)

    def __str__(self) -> str:
        def show(value: complex) -> str:
            return f"{value.real:.7g}" + (f"{value.imag:+.7g}i" if value.imag else "")

        shape = "annuli"
        if self.foci:
            shape = f"ellipses with foci {show(self.foci[0])} and {show(self.foci[1])}"
        chart = f" in the Möbius chart of bend {show(self.bend)}" if self.bend else ""
        radii = f"r = {float(self.r):.10g}, R = {float(self.R):.10g}"
        if self.components:
            shape, chart = f"ellipses round {len(self.components)} intervals", ""
        return printable(f"{shape}{chart}, {radii}, contraction ratio {self.ratio:.4g}")

    def to_json(self) -> dict[str, Any]:
        charts = {
            name: {key: own.to_json()[key] for key in ("foci", "bend")}
            for name, own in self.components
        }
        return {
            "foci": self.foci and [[focus.real, focus.imag] for focus in self.foci],
            "bend": [self.bend.real, self.bend.imag],
            "r": float(self.r),
            "R": float(self.R),
            "ratio": self.ratio,
        } | ({"components": charts} if charts else {})


@dataclass(frozen=True, repr=False)
class Result(Centred):
    """Proved enclosures, and what was proved about them. It acts as their sequence."""

    quantity: str
    # "operator", or "matrix" if a size was given.
    subject: str
    enclosures: tuple[Enclosure, ...]
    labels: tuple[str, ...]
    statement: str
    system: System = field(compare=False)
    domain: Domain | None
    # For eigenvalues: every other one has at most this modulus.
    rest: str | None
    notes: tuple[str, ...]
    _request: dict[str, Any] = field(compare=False)
    _record: dict[str, Any] = field(compare=False)
    # "contraction" of complex domains, "positivity" on the real line, or "matrix".
    route: str = field(default="contraction", kw_only=True)
    # From `verify`: how the result falls short of the certificate's request, if it does.
    failure: str | None = field(default=None, compare=False, kw_only=True)
    # Of zeros: within these distances of each there is no other.
    _clearances: tuple[Fraction, ...] = field(default=(), compare=False, kw_only=True)
    # Of a box: the sides of the rectangles that the statement leaves out.
    _uncovered: tuple[tuple[str, ...], ...] = field(default=(), compare=False, kw_only=True)
    # What the statement says of the spectrum, as data.
    _spectral: SpectralClaims = field(default=SpectralClaims(), compare=False, kw_only=True)
    # From `verify`: whether the file's statement or notes are those of an earlier release.
    _reworded: bool = field(default=False, compare=False, kw_only=True)

    def __len__(self) -> int:
        return len(self.enclosures)

    def __iter__(self) -> Iterator[Enclosure]:
        return iter(self.enclosures)

    def __getitem__(self, position: Any) -> Any:
        return self.enclosures[position]

    def __contains__(self, value: Any) -> bool:
        value = value.value if isinstance(value, Result) else value
        return any(value in enclosure for enclosure in self)

    @property
    def value(self) -> Enclosure:
        """The enclosure, where there is just one."""
        if len(self) != 1:
            raise ValueError(f"the result has {len(self)} enclosures: choose one by its index")
        return self.enclosures[0]

    def to_arb(self) -> arb:
        return self.value.to_arb()

    def to_acb(self) -> acb:
        return self.value.to_acb()

    def to_mpmath(self) -> Any:
        return self.value.to_mpmath()

    def to_latex(self) -> str:
        r"""The labels and the discs for math mode, with every digit; several are `aligned`.

        >>> import lagrange_mp as lm
        >>> print(lm.eigenvalues(lm.branches([("x/2", "1/3")]), digits=5).to_latex())
        \lambda_{1} = 0.3333333 \pm 4 \times 10^{-8}
        """
        discs = equations(self.labels, self.enclosures, self.subject)
        return discs + r" \quad \text{(a part of the box is not covered)}" * bool(self._uncovered)

    def __format__(self, specification: str) -> str:
        return format(self.value, specification) if specification else str(self)

    def __float__(self) -> float:
        return float(self.value)

    def __complex__(self) -> complex:
        return complex(self.value)

    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        results = [vars(disc) | {"label": label} for disc, label in zip(self, self.labels)]
        document = {"quantity": self.quantity, "subject": self.subject, "route": self.route}
        return (
            document
            | {"results": results}
            | ({} if self.rest is None else {"rest": self.rest})
            | {"statement": self.statement, "notes": list(self.notes)}
            | {"domain": self.domain and self.domain.to_json()}
            | ({} if self.failure is None else {"failure": self.failure})
        )

    def _remarks(self) -> list[str]:
        domain = [f"Domain: {self.domain}."] if self.domain else []
        partial = [f"The result is partial: {self.failure}."] if self.failure else []
        reworded = ["The file has an earlier release's words. What is proved stands above."]
        return [self.statement, *domain, *self.notes, *partial, *reworded * self._reworded]

    def __str__(self) -> str:
        labels = list(map(printable, self.labels))
        width = max(map(len, labels), default=0)
        lines = [f"{label:<{width}} = {disc}" for label, disc in zip(labels, self)]
        return printable("\n".join([*lines, *self._remarks()]))

    __repr__ = __str__

    def _repr_html_(self) -> str:
        cell = '<td style="text-align:left;font-family:monospace;overflow-wrap:anywhere">'
        rows = "".join(
            f"<tr><th>{html.escape(label)}</th>{cell}{disc}</td></tr>"
            for label, disc in zip(self.labels, self)
        )
        remarks = "".join(f"<p>{html.escape(remark)}</p>" for remark in self._remarks())
        return f"<table>{rows}</table>{remarks}"


@dataclass(frozen=True, repr=False)
class Eigenfunction:
    """A function on the user's interval or circle. Call it for an `Enclosure` of a value.

    `error` bounds the distance between the eigenfunction and the stored polynomial everywhere.
    """

    error: str
    normalisation: str
    _system: System = field(compare=False)
    _expansion: AnyExpansion
    _digits: int
    _bits: int

    def __call__(self, point: Any, interval: str | None = None, *, floats: bool = False) -> Any:
        """The value at a point, or an array of the values at an array or list of points.

        Where a point lies in several intervals or states, name the one that is meant. With
        `floats`, the values are rounded, and complex only if one is proved not to be real.
        """
        from .sampling import placer, values

        points = as_array(point)
        with precision(self._bits):
            place = placer(dynamics_of(self._system), interval, lenient=floats)
            balls = values(self._expansion, list(map(place, points.flat)))
            error = rational(exact_decimal(self.error))
            if not floats:
                found = np.empty(len(balls), dtype=object)
                found[:] = [Enclosure.around(ball, error, self._digits) for ball in balls]
            elif any(abs(ball.imag) > error for ball in balls):
                found = np.array(list(map(complex, balls)))
            else:
                found = np.array([float(ball.real) for ball in balls])
        return found.reshape(points.shape) if points.ndim else found.item()

    def __repr__(self) -> str:
        return printable(f"eigenfunction with {self.normalisation}, to within {self.error}")


@dataclass(frozen=True, repr=False)
class EigenfunctionResult(Result):
    """The values at the points asked for, and a `basis` of the generalised eigenspace.

    For a simple eigenvalue, call the result itself for further values.
    """

    eigenvalue: Enclosure
    basis: tuple[Eigenfunction, ...]
    normalisation: str

    @property
    def error(self) -> str:
        return max((function.error for function in self.basis), key=exact_decimal)

    def __call__(self, point: Any, interval: str | None = None, *, floats: bool = False) -> Any:
        if len(self.basis) > 1:
            raise ValueError("the eigenvalue is multiple: call one of the functions in `basis`")
        return self.basis[0](point, interval, floats=floats)

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {
            "eigenvalue": vars(self.eigenvalue),
            "normalisation": self.normalisation,
            "uniform_error": self.error,
        }

    def _remarks(self) -> list[str]:
        return [*super()._remarks(), f"The error is at most {self.error} at every point."]


def approximate_value(function: Eigenfunction, place: Place) -> complex:
    with precision(function._bits):
        return complex(function._expansion.value(place))


def _domain(domains: Domains) -> Domain:
    def own(chart: Chart) -> Domain:
        foci = chart.foci and (approximate(chart.foci[0]), approximate(chart.foci[1]))
        return Domain(foci, approximate(chart.bend), *domains.domain_pair)

    named = tuple((name, own(chart)) for name, chart in domains.charts)
    return replace(named[0][1], components=named if len(named) > 1 else ())


def result_of(
    theorem: Theorem, system: System, request: dict[str, Any], record: dict[str, Any]
) -> Result:
    plain = (
        theorem.quantity,
        theorem.subject,
        tuple(Enclosure(**vars(disc)) for disc in theorem.discs),
        theorem.labels,
        theorem.statement,
        system,
        theorem.domains and _domain(theorem.domains),
        theorem.spectral.rest,
        theorem.notes,
        request,
        record,
    )
    named: dict[str, Any] = {"route": theorem.route, "_spectral": theorem.spectral}
    if theorem.normalisation is None:
        return Result(*plain, **named, _clearances=theorem.clearances, _uncovered=theorem.uncovered)
    basis = tuple(
        Eigenfunction(
            error, theorem.normalisation, system, expansion, record["digits"], record["bits"]
        )
        for expansion, error in theorem.functions
    )
    eigenvalue = Enclosure(**vars(theorem.spectral.eigenvalue))
    return EigenfunctionResult(*plain, eigenvalue, basis, theorem.normalisation, **named)
