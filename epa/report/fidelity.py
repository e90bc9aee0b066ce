"""Real beside synthetic: overlaid plots, for the page of `compare` and for a twin's own report."""

from __future__ import annotations

from textwrap import shorten
from typing import TYPE_CHECKING, Any

import numpy as np

from epa.analysis.fidelity import HEADER, Fidelity
from epa.io.atomic import PathLike
from epa.report.page import COLOURS, embedded, figure_style, write_page
from epa.twins.statistics.rows import Plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LINES: tuple[dict[str, Any], ...] = (
    {"label": "real", "color": COLOURS[0], "linewidth": 3, "alpha": 0.6},
    {"label": "synthetic", "color": COLOURS[1], "linewidth": 1.3},
)
_COLUMNS = 3
_MOST_DOTS = 3_000


def write_comparison(path: PathLike, fidelity: Fidelity) -> None:
    write_page(path, "compare.html", likeness=section_of(fidelity))


def section_of(fidelity: Fidelity) -> dict[str, Any]:
    """Return what the template fidelity.html shows."""
    margins = [f"{row.margin:.0%}" if row.relative else f"{row.margin:g}" for row in fidelity.rows]
    with figure_style():
        image = embedded(fidelity_figure(fidelity))
    rows = list(zip(fidelity.statistics.values(), margins, strict=True))
    return {"fidelity": fidelity, "header": HEADER, "rows": rows, "image": image}


def fidelity_figure(fidelity: Fidelity) -> Figure:
    from matplotlib.figure import Figure

    statistics = fidelity.statistics
    panels = [(row.plot, statistics[row.name].fitted) for row in fidelity.rows if row.plot]
    rows = -(-len(panels) // _COLUMNS)
    with figure_style():
        # Fixed margins, since a layout engine draws every panel twice.
        figure = Figure((10.5, 2.9 * rows), layout="none")  # type: ignore[arg-type]
        figure.subplots_adjust(0.075, 0.17 / rows, 0.985, 1 - 0.1 / rows, wspace=0.33, hspace=0.38)
        for place, (plot, fitted) in enumerate(panels, 1):
            axes = figure.add_subplot(rows, _COLUMNS, place)
            _DRAW[plot.kind](plot, axes)
            title = f"{shorten(plot.title, 30, placeholder='…')} ({'fitted' if fitted else 'not fitted'})"
            axes.set_title(title, loc="left", parse_math=False)
        next(axes for axes in figure.axes if axes.get_legend_handles_labels()[0]).legend()
    return figure


def _tails(plot: Plot, axes: Axes) -> None:
    for histogram, style in zip((plot.real, plot.made), _LINES, strict=True):
        values = np.flatnonzero(histogram[1:]) + 1
        at_least = np.cumsum(histogram[::-1])[::-1] / histogram.sum()
        axes.plot(values, at_least[values], marker="o" if len(values) == 1 else "", **style)
    axes.set(xscale="log", yscale="log", xlabel=plot.unit, ylabel="share with at least this")
    _plain_ticks(axes)


def _shares(plot: Plot, axes: Axes) -> None:
    for histogram, style in zip((plot.real, plot.made), _LINES, strict=True):
        axes.plot(histogram / histogram.sum(), **style)
    axes.set(xlabel=plot.unit, ylabel="share")
    axes.locator_params(axis="x", integer=True)


def _dots(plot: Plot, axes: Axes) -> None:
    """Draw a dot for each skill, value or triple. Those on the diagonal agree."""
    real, made, log = plot.real, plot.made, plot.kind == "log dots"
    shown = np.flatnonzero((real > 0) & (made > 0))[:_MOST_DOTS]
    axes.set(xlabel="real", ylabel="synthetic")
    if not len(shown):
        axes.text(0.5, 0.5, "none in both networks", ha="center", transform=axes.transAxes)
        return
    both = np.r_[real[shown], made[shown]]
    ends = (both.min() / 1.3, both.max() * 1.3) if log else (min(both.min(), 0.5) - 0.02, both.max() + 0.02)
    axes.plot(ends, ends, color=COLOURS[-1], linewidth=0.8)
    axes.plot(real[shown], made[shown], "o", color=COLOURS[1], markersize=3.5, alpha=0.6, markeredgewidth=0)
    if log:
        axes.set(xscale="log", yscale="log")
        _plain_ticks(axes)


def _plain_ticks(axes: Axes) -> None:
    """Label logarithmic axes with plain numbers, and narrow ones between the powers of ten too."""
    from matplotlib import ticker

    for axis in axes.xaxis, axes.yaxis:
        low, high = axis.get_view_interval()
        by_powers = ticker.LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,))
        axis.set_major_locator(by_powers if high > 5 * low else ticker.MaxNLocator(4))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(ticker.NullLocator())  # they are many, and slow to draw


_DRAW = {"tails": _tails, "shares": _shares, "dots": _dots, "log dots": _dots}
