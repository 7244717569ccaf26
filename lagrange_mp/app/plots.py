"""Pictures of spectra, eigenfunctions and domains. They are drawn in floating point."""

import importlib.util
import io
import os
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..api.results import Domain, EigenfunctionResult, Result, approximate_value
from ..guesses.floats import approximate_segment
from ..guesses.terms import model
from ..inputs.system import dynamics_of
from ..inputs.text_files import write_atomically
from ..kernel.base.balls import BOUND_BITS, Array, precision
from ..kernel.base.errors import InputError
from ..kernel.certificates.domains import divided
from ..kernel.claims.catalogue import subject
from ..kernel.claims.requests import Request
from ..kernel.claims.zeros import read_box
from ..kernel.formulas.evaluation import approximate
from ..kernel.formulas.expr import ONE, ZERO
from ..kernel.systems.components import first_component
from ..kernel.systems.dynamics import DynamicalSystem
from ..kernel.systems.places import Place
from ..search.domain.float_charts import AnnulusShape, EllipseShape

Target = str | os.PathLike[str] | None
_FORMATS = ("pdf", "png", "svg", "eps", "ps", "jpg", "jpeg")
_BLUE, _ORANGE, _GREY = "#0072B2", "#D55E00", "#777777"
_STYLE = {
    "font.family": "serif",
    "mathtext.fontset": "dejavuserif",
    "font.size": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "pdf.fonttype": 42,
}
_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 721))


def require_plottable(path: Target) -> None:
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError(
            "plots need matplotlib, which the extra [plot] has: pip install matplotlib"
        )
    if path is not None and Path(path).suffix[1:].lower() not in _FORMATS:
        raise InputError(f"{path}: the name of a plot must end in one of: {', '.join(_FORMATS)}")


def _figure(draw: Callable[[Any], None], path: Target) -> Any:
    require_plottable(path)
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(dict[Any, Any](_STYLE)), precision(BOUND_BITS):
        figure = Figure(layout="constrained")
        draw(figure)
        if path is not None:
            image = io.BytesIO()
            figure.savefig(image, format=Path(path).suffix[1:].lower(), dpi=200)
            write_atomically(Path(path), image.getvalue())
    return figure


def _plane(axes: Any, letter: str) -> None:
    axes.set(aspect="equal", xlabel=f"Re ${letter}$", ylabel=f"Im ${letter}$")
    for line in (axes.axhline, axes.axvline):
        line(0, color="0.85", linewidth=0.6, zorder=0)


def _spectrum(figure: Any, result: Result) -> None:
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

    figure.set_size_inches(7, 3.7)
    plane, ladder = figure.subplots(1, 2)
    values = np.array([complex(disc) for disc in result for _ in range(disc.multiplicity)])
    rest, reach = float(result.rest or 0), 1.15 * np.abs(values).max()
    shade = {"facecolor": _ORANGE, "alpha": 0.25}
    label = rf"all others: $|\lambda| \leq$ {rest:.3g}"
    plane.fill(rest * _CIRCLE.real, rest * _CIRCLE.imag, label=label, **shade)
    plane.plot(rest * _CIRCLE.real, rest * _CIRCLE.imag, color=_ORANGE, linewidth=0.7)
    dots = {"marker": "o", "markersize": 4, "linestyle": "", "color": _BLUE}
    plane.plot(values.real, values.imag, label=f"eigenvalues of the {result.subject}", **dots)
    for disc in result:
        if disc.multiplicity > 1:
            where = complex(disc).real, complex(disc).imag
            offset = {"xytext": (3, 4), "textcoords": "offset points"}
            plane.annotate(rf"$\times{disc.multiplicity}$", where, fontsize=8, **offset)
    plane.set(xlim=(-reach, reach), ylim=(-reach, reach))
    _plane(plane, r"\lambda")
    ladder.semilogy(np.arange(1, len(values) + 1), np.abs(values), **dots)
    floor = rest / max(2, (reach / rest) ** 0.12)
    ladder.axhspan(floor, rest, **shade)
    ladder.axhline(rest, color=_ORANGE, linewidth=0.7)
    ladder.set(xlabel="$k$", ylabel=r"$|\lambda_k|$", xlim=(0.4, len(values) + 0.6))
    ladder.set_ylim(bottom=floor)
    if reach / floor < 100:
        ladder.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if reach / floor > 4 else "all"))
        ladder.yaxis.set_major_formatter("{x:g}")
        ladder.yaxis.set_minor_formatter(NullFormatter())
    ladder.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    figure.legend(loc="outside lower center", ncols=2)


def _eigenfunction(figure: Any, result: EigenfunctionResult) -> None:
    figure.set_size_inches(5.2, 3.5)
    axes, dynamics = figure.subplots(), dynamics_of(result.system)
    in_z = first_component(dynamics.components).variables[0] == "z"
    axes.set_xlabel(r"$x$, where $z = e^{2\pi i x}$" if in_z else "$x$")
    parts = max(400 // len(dynamics.components), 8)
    shares = [Fraction(step, parts) for step in range(parts + 1)]
    spans = [
        approximate_segment(c.ends or (ZERO, ONE), parts + 1).real
        for c in dynamics.components.values()
    ]
    # A gap parts the curves of the components.
    abscissae, ends = (
        np.concatenate([[*span, np.nan] for span in spans]),
        [np.min(spans), np.max(spans)],
    )
    for position, function in enumerate(result.basis):
        curves = [
            [
                *(approximate_value(function, Place(name, part.grid_point(s)[0])) for s in shares),
                np.nan,
            ]
            for name, part in dynamics.components.items()
        ]
        values = np.concatenate(curves)
        name = "$h$" if len(result.basis) == 1 else f"$h_{{{position + 1}}}$"
        colour = (_BLUE, _ORANGE)[position] if position < 2 else f"C{position}"
        if np.nanmax(np.abs(values.imag)) > 1e-9 * np.nanmax(np.abs(values)):
            axes.plot(abscissae, values.real, color=colour, label=f"Re {name}")
            axes.plot(
                abscissae,
                np.where(np.isnan(values), np.nan, values.imag),
                "--",
                color=colour,
                label=f"Im {name}",
            )
        else:
            axes.plot(abscissae, values.real, color=colour, label=name)
    eigenvalue = complex(result.eigenvalue)
    shown = f"{eigenvalue.real:.6g}" + (f"{eigenvalue.imag:+.6g}i" if eigenvalue.imag else "")
    axes.set(ylabel="$h$", xlim=ends)
    axes.set_title(rf"$\lambda \approx$ {shown}".replace("-", "−"), fontsize=10)
    if len(axes.lines) > 1:
        axes.legend()


def _correlations(figure: Any, result: Result) -> None:
    from matplotlib.ticker import MaxNLocator

    figure.set_size_inches(7, 3.2)
    plain, decay = figure.subplots(1, 2)
    values, lags = np.array(list(map(complex, result))), np.arange(len(result))
    dots = {"marker": "o", "markersize": 3, "linewidth": 0.7}
    plain.axhline(0, color="0.85", linewidth=0.6)
    plain.plot(lags, values.real, color=_BLUE, label="Re", **dots)
    if values.imag.any():
        plain.plot(lags, values.imag, color=_ORANGE, label="Im", **dots)
        plain.legend()
    # A disc that holds 0 gives a bound only.
    small = np.array([0 in disc for disc in result])
    radii = np.array([float(disc.rad) for disc in result])
    decay.semilogy(lags[~small], np.abs(values[~small]), color=_BLUE, **dots)
    if small.any():
        decay.semilogy(lags[small], radii[small], "v", color=_GREY, label="an upper bound")
        decay.legend()
    for axes, name in ((plain, "$C(n)$"), (decay, "$|C(n)|$")):
        axes.set(xlabel="lag $n$", ylabel=name)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _zeros(figure: Any, result: Result) -> None:
    figure.set_size_inches(4.8, 5)
    axes, name = figure.subplots(), result._request["parameter"]
    if box := result._request.get("box"):
        left, right, bottom, top = (approximate(side).real for side in read_box(box))
        corners = [left, right, right, left, left], [bottom, bottom, top, top, bottom]
        label = "the box" if result._uncovered else "the box, with no other zero"
        axes.plot(*corners, color=_GREY, linewidth=0.8, label=label)
    for place, gap in enumerate(result._uncovered):
        left, right, bottom, top = map(float, gap)
        corners = [left, right, right, left], [bottom, bottom, top, top]
        axes.fill(*corners, color=_GREY, alpha=0.3, linewidth=0)
        # The square round a zero on the edge is too small to see.
        label = "" if place else "not covered"
        axes.plot((left + right) / 2, (bottom + top) / 2, "x", color=_GREY, label=label)
    for count in sorted({disc.multiplicity for disc in result}):
        values = np.array([complex(disc) for disc in result if disc.multiplicity == count])
        style = {"marker": "oDs^v*"[min(count, 6) - 1], "color": _ORANGE if count > 1 else _BLUE}
        label = f"multiplicity {count}" if count > 1 else "simple zeros"
        axes.plot(values.real, values.imag, linestyle="", markersize=4, label=label, **style)
    axes.set(xlabel=f"Re {name}", ylabel=f"Im {name}")
    figure.legend(loc="outside lower center", ncols=2)


def plot(result: Result, path: Target = None) -> Any:
    """Draw a spectrum, an eigenfunction, correlations or zeros. Returns matplotlib's figure."""
    if result.quantity == "zeros":
        return _figure(lambda figure: _zeros(figure, result), path)
    if isinstance(result, EigenfunctionResult):
        return _figure(lambda figure: _eigenfunction(figure, result), path)
    if result.quantity == "correlation":
        return _figure(lambda figure: _correlations(figure, result), path)
    if result.quantity != "eigenvalues":
        raise InputError("only eigenvalues, eigenfunctions, correlations and zeros can be plotted")
    return _figure(lambda figure: _spectrum(figure, result), path)


def _curves(axes: Any, curves: list[Array], label: str, **style: Any) -> None:
    for position, curve in enumerate(curves):
        axes.plot(curve.real, curve.imag, label=None if position else label, **style)


def _ellipses(axes: Any, domain: Domain, dynamics: DynamicalSystem) -> None:
    shapes = {}
    for name, own in domain.components or [(next(iter(dynamics.components)), domain)]:
        assert own.foci
        shapes[name] = EllipseShape.through(*own.foci, own.bend)
    inner, outer = (
        (float(r) * _CIRCLE + 1 / (float(r) * _CIRCLE)) / 2 for r in (domain.r, domain.R)
    )
    images = [
        shapes[term.target].backward(image)[0]
        for term in dynamics.maps.terms[:300]
        for image in model(term).images(shapes[term.source].forward(outer))
    ]
    _curves(axes, [outer], f"$E_R$, $R$ = {float(domain.R):.4g}", color="black")
    _curves(axes, [inner], f"$E_r$, $r$ = {float(domain.r):.4g}", color=_ORANGE, linestyle="--")
    _curves(axes, images, r"$\Phi_i(E_R)$", color=_BLUE, linewidth=0.7)
    if len(shapes) == 1:
        ((name, shape),) = shapes.items()
        interval = shape.backward(approximate_segment(dynamics.intervals[name], 100))[0]
        _curves(axes, [interval], "the interval", color=_GREY, linewidth=2)


def _annuli(axes: Any, domain: Domain, dynamics: DynamicalSystem) -> None:
    shape = AnnulusShape(domain.bend)
    inner, outer = ([float(r) * _CIRCLE, _CIRCLE / float(r)] for r in (domain.r, domain.R))
    (term,) = dynamics.maps.terms
    images = [shape.backward(model(term).images(shape.forward(c))[0])[0] for c in inner]
    _curves(axes, outer, f"$A_R$, $R$ = {float(domain.R):.4g}", color="black")
    _curves(axes, inner, f"$A_r$, $r$ = {float(domain.r):.4g}", color=_ORANGE, linestyle="--")
    _curves(axes, images, r"$\tau(\partial A_r)$", color=_BLUE, linewidth=0.8)
    _curves(axes, [_CIRCLE], "the unit circle", color=_GREY, linewidth=0.8)
    reach = min(1.05 * max(np.abs(image).max() for image in images), 2.2 * float(domain.R))
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach))


def plot_domain(result: Result, path: Target = None) -> Any:
    """Draw the proved domains and the branches' images, in the chart's coordinate y."""
    domain = result.domain
    if domain is None:
        raise InputError(
            "this result was proved without a contracted domain, so there is none to plot"
        )
    dynamics = subject(Request(**result._request), dynamics_of(result.system))
    if "domain" in result._record:
        dynamics = divided(dynamics, result._record)

    def draw(figure: Any) -> None:
        figure.set_size_inches(4.8, 5)
        axes = figure.subplots()
        (_ellipses if domain.foci else _annuli)(axes, domain, dynamics)
        _plane(axes, "y")
        axes.set_title(f"$r/R$ = {domain.ratio:.3g}, in the chart's coordinate $y$", fontsize=10)
        figure.legend(loc="outside lower center", ncols=2)

    return _figure(draw, path)
