"""A sweep as curves or heat maps, in floating point. Unproved points are crosses."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ..kernel.base.balls import Array
from ..kernel.base.errors import InputError
from ..sweeps.grid import approximately
from ..sweeps.rows import Sweep
from .plots import _BLUE, _ORANGE, Target, _figure

_MOST_CURVES, _MOST_NAMED, _MOST_MAPS = 100, 8, 6
_COLOURS = (_BLUE, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999933", "#882255")
_CROSS = {"marker": "x", "linestyle": "", "color": _ORANGE, "label": "not proved"}


class _Table(NamedTuple):
    """`values[j]` has each point's result number j, or NaN. A multiple one is repeated."""

    values: Array
    labels: list[str]
    counts: Array
    unproved: Array
    quantity: str

    @property
    def is_complex(self) -> bool:
        parts = np.nan_to_num(self.values)
        return bool(np.any(np.abs(parts.imag) > 1e-9 * np.abs(parts)))

    @property
    def is_ragged(self) -> bool:
        """Whether result number j may be another thing from one point to the next."""
        return self.quantity != "eigenvalues" and len(set(self.counts[~self.unproved])) > 1


def _table(rows: Sweep) -> _Table:
    curves: list[Array] = []
    names: list[Counter[str]] = []
    counts, unproved, quantity = np.zeros(len(rows)), np.zeros(len(rows), bool), ""
    for place, row in enumerate(rows):
        unproved[place] = row.failure is not None
        if unproved[place]:
            continue
        quantity = row.to_json()["quantity"]
        discs = [
            pair for pair in zip(row.labels, row.enclosures) for _ in range(pair[1].multiplicity)
        ]
        counts[place] = len(discs)
        for number, (label, disc) in enumerate(discs[:_MOST_CURVES]):
            if number == len(curves):
                curves.append(np.full(len(rows), complex(np.nan, np.nan)))
                names.append(Counter())
            curves[number][place] = complex(disc)
            names[number][label] += 1
    labels = []
    for number, seen in enumerate(names, 1):
        ((label, count),) = seen.most_common(1)
        labels.append(label.replace("$", r"\$") if 2 * count > seen.total() else f"result {number}")
    return _Table(np.reshape(curves, (len(curves), len(rows))), labels, counts, unproved, quantity)


def _places(axis: Any, name: str, texts: list[str]) -> Array:
    """The values, or their places in the list if they are not distinct real floats."""
    axis.set_label_text(name, fontstyle="italic")
    values = np.array([approximately(text) for text in texts])
    if np.isfinite(values).all() and not values.imag.any() and len(set(values)) == len(values):
        return values.real
    ticks = range(0, len(texts), -(-len(texts) // 6))
    axis.set_ticks(ticks, [f"{texts[tick]:.20}" for tick in ticks])
    return np.arange(len(texts), dtype=float)


def _curves(figure: Any, rows: Sweep, table: _Table) -> None:
    parts = [("Re ", np.real), ("Im ", np.imag)] if table.is_complex else [("", np.real)]
    figure.set_size_inches(5.6, 1.6 + 2.1 * len(parts))
    panels = figure.subplots(len(parts), sharex=True, squeeze=False)[:, 0]
    ((name, texts),) = rows.values.items()
    places = _places(panels[-1].xaxis, name, texts)
    order, lost = np.argsort(places), places[table.unproved]
    named = 1 < len(table.labels) <= _MOST_NAMED and not table.is_ragged
    style = {"marker": "o", "markersize": 3 if len(rows) <= 200 else 1, "linewidth": 0.9}
    style["linestyle"] = "" if table.is_ragged else "-"
    for axes, (prefix, part) in zip(panels, parts):
        for number, (label, curve) in enumerate(zip(table.labels, table.values)):
            own = {"color": _COLOURS[number], "label": label} if named else {"color": _BLUE}
            axes.plot(places[order], part(curve)[order], **style, **own)
        axes.set_ylabel(prefix + (table.labels[0] if len(table.labels) == 1 else table.quantity))
        axes.update_datalim([(places.min(), 0), (places.max(), 0)], updatey=False)
        if len(lost):
            # On the axis itself, since such a point has no height.
            floor = {"transform": axes.get_xaxis_transform(), "clip_on": False, "zorder": 3}
            axes.plot(lost, np.zeros(len(lost)), **floor, **_CROSS)
        if not table.labels:
            axes.set_yticks([])
    _legend(figure, panels[0])


def _maps(figure: Any, rows: Sweep, table: _Table) -> None:
    layers = [("number of results", table.counts)] if table.is_ragged or not table.labels else []
    for label, values in zip(table.labels, table.values):
        is_complex = table._replace(values=values).is_complex
        layers.append((f"|{label}|", np.abs(values)) if is_complex else (label, values.real))
    if len(layers) > _MOST_MAPS:
        figure.suptitle(f"The first {_MOST_MAPS} maps", fontsize=10)
    layers = layers[:_MOST_MAPS]
    wide = min(len(layers), 2)
    high = -(-len(layers) // wide)
    figure.set_size_inches(0.9 + 4.2 * wide, 0.8 + 3.2 * high)
    for number, (label, values) in enumerate(layers, 1):
        axes = figure.add_subplot(high, wide, number)
        x, y = (
            _places(axis, *own) for axis, own in zip((axes.xaxis, axes.yaxis), rows.values.items())
        )
        heights = np.where(table.unproved, np.nan, values).reshape(len(x), len(y))
        heights = np.ma.masked_invalid(heights[np.ix_(np.argsort(x), np.argsort(y))].T)
        mesh = axes.pcolormesh(_edges(x), _edges(y), heights, rasterized=True)
        if heights.count():
            figure.colorbar(mesh, ax=axes, label=label)
        if table.unproved.any():
            across, up = np.nonzero(table.unproved.reshape(len(x), len(y)))
            size = min(6, max(1, 150 / max(len(x), len(y))))
            axes.plot(x[across], y[up], markersize=size, **_CROSS)
    _legend(figure, figure.axes[0])


def _edges(centres: Array) -> Array:
    ordered = np.sort(centres)
    if len(ordered) == 1:
        return np.asarray(np.array([-0.5, 0.5]) * (abs(ordered[0]) or 1) + ordered)
    padded = np.pad(ordered, 1, "reflect", reflect_type="odd")
    return np.asarray((padded[1:] + padded[:-1]) / 2)


def _legend(figure: Any, axes: Any) -> None:
    handles, labels = axes.get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside lower center", ncols=min(len(handles), 4))


def plot_sweep(rows: Sweep, path: Target = None) -> Any:
    """Draw a sweep: curves for one parameter, heat maps for two. Returns matplotlib's figure."""
    if not isinstance(rows, Sweep):
        raise InputError(f"expected what sweep returns, not {rows!r:.60}")
    draw = _curves if len(rows[0].parameters) == 1 else _maps
    return _figure(lambda figure: draw(figure, rows, _table(rows)), path)
