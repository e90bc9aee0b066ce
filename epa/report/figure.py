"""A network as one Matplotlib figure: the report's drawing, and the fit of the pattern."""

from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Wedge

from epa.arcs.endorsed import Endorsed
from epa.report.drawing import HEIGHT, WIDTH, Dot, Drawing, drawing
from epa.report.page import COLOURS, figure_style, plain_label
from epa.search.result import Result

_INCHES = 11, 5.2
_MOST_POINTS = 20_000  # co-occurrences; of more, those that are furthest off are drawn
_EDGE, _ARROW, _OTHER_SKILLS = "#dde2e7", "#7b8791", COLOURS[-1]


def network_figure(network: Endorsed) -> Figure:
    with figure_style():
        if not network.skills:
            figure, whole = pyplot.subplots(figsize=_INCHES)
            _draw_network(whole, drawing(network), network.graph.n_nodes)
            return figure
        figure, (left, right) = pyplot.subplots(1, 2, figsize=_INCHES, width_ratios=(2, 1))
        _draw_network(left, drawing(network), network.graph.n_nodes)
        _draw_fit(right, network.result)
    return figure


def _draw_network(axes: Axes, part: Drawing, nodes: int) -> None:
    lines = [[(end.real, end.imag) for end in edge] for edge in part.edges]
    axes.add_collection(LineCollection(lines, colors=_EDGE, linewidths=0.6, zorder=0))
    if part.arrows:
        tails, heads = np.array(part.arrows).T
        ways = heads - tails
        style: dict[str, Any] = {
            "angles": "xy",
            "scale_units": "xy",
            "scale": 1,
            "headwidth": 6,
            "headlength": 8,
        }
        axes.quiver(tails.real, tails.imag, ways.real, ways.imag, color=_ARROW, width=0.001, **style)
    keys = dict(zip(COLOURS, map(plain_label, part.legend), strict=False))
    if part.others:
        keys[_OTHER_SKILLS] = plain_label(part.others)
    for dot in part.dots:
        _draw_node(axes, dot, list(keys), named=part.named)
    marks = [Line2D([], [], color=colour, marker="o", linestyle="") for colour in keys]
    if keys:
        labels = [f" {name}" for name in keys.values()]  # Matplotlib may drop one that starts with _
        axes.figure.legend(marks, labels, loc="outside lower left", ncols=4)
    shown = "All" if len(part.dots) == nodes else f"{len(part.dots):,} of"
    axes.set(title=f"{shown} {nodes:,} nodes", xlim=(0, WIDTH), ylim=(HEIGHT, 0), aspect="equal")
    axes.set_axis_off()


def _draw_node(axes: Axes, dot: Dot, colours: list[str], *, named: bool) -> None:
    """Draw a pie with a slice for each skill, or an empty ring."""
    x, y = dot.place.real, dot.place.imag
    axes.add_patch(Circle((x, y), dot.radius, facecolor="white", edgecolor=_ARROW, linewidth=0.5, zorder=2))
    angles = np.linspace(0, 360, len(dot.colours) + 1)
    for colour, start, end in zip(dot.colours, angles[:-1], angles[1:], strict=True):
        axes.add_patch(Wedge((x, y), dot.radius, start, end, facecolor=colours[colour], zorder=3))
    if named:
        axes.text(x + dot.radius + 2, y, plain_label(dot.name), fontsize=7, verticalalignment="center")


def _draw_fit(axes: Axes, result: Result) -> None:
    target, achieved = result.problem.target, result.achieved
    given = result.problem.given
    pairs = given & ~np.eye(len(target), dtype=bool)
    wanted, got = target[pairs], achieved[pairs]
    worst = np.argsort(-np.abs(wanted - got))[:_MOST_POINTS]
    axes.axline((0, 0), slope=1, color=_EDGE, zorder=0)
    if not given.all():
        filled, reached = target[~given], achieved[~given]
        far = np.argsort(-np.abs(filled - reached))[:_MOST_POINTS]
        axes.scatter(
            filled[far],
            reached[far],
            s=12,
            label="filled, not judged",
            c="none",
            edgecolors=_ARROW,
            linewidths=0.5,
        )
    axes.scatter(wanted[worst], got[worst], s=12, label="co-occurrences", alpha=0.6, linewidths=0)
    axes.scatter(target.diagonal(), achieved.diagonal(), s=18, label="frequencies", marker="D", linewidths=0)
    title = "An exact match" if result.exact else f"Delta {result.delta:.3g}"
    axes.set(title=title, xlabel="target", ylabel="achieved", aspect="equal")
    axes.legend(loc="upper left")
