"""A benchmark's figures, each at most the size of a printed page's text."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epa.arrays import Floats
from epa.experiments.axes import log_axis
from epa.experiments.bench import ranking
from epa.experiments.bench.comparison import Benchmark, quantile_of
from epa.experiments.bench.tables import gap_label
from epa.experiments.bench.targets import standing_record
from epa.experiments.budgets import Row
from epa.report.page import COLOURS, plain_label

_WIDTH, _PANEL_HEIGHT = 6.5, 1.55  # inches
_COLUMNS, _PANELS_PER_PAGE = 3, 15
MAX_PAGES = 4  # of convergence curves; more would make the report slow to draw and to open
MAX_PANELS = MAX_PAGES * _PANELS_PER_PAGE
_HEADROOM = 5  # a panel ends at this many times its worst final delta, so that the finish can be seen
_RECORD_STYLE: dict[str, Any] = {"color": "#444", "linestyle": (0, (4, 2)), "linewidth": 0.9}
_EARLIEST = 1e-5  # seconds; a logarithmic axis cannot begin at 0
_DASHES = ("-", "--", ":", "-.")


def style_of(position: int) -> dict[str, Any]:
    cycle, colour = divmod(position, len(COLOURS))
    return {"color": COLOURS[colour], "linestyle": _DASHES[cycle % len(_DASHES)]}


def mean_ranks(benchmark: Benchmark) -> Figure:
    """Draw the ranks on one axis, with a bar for each group that the paired tests do not tell apart."""
    order, ranks = list(benchmark.ranking["solver"]), benchmark.ranking["mean_rank"].to_numpy()
    count, groups = len(order), ranking.cliques(order, benchmark.tests)
    half, top = math.ceil(count / 2), 0.6 + 0.45 * len(groups)
    figure = Figure(figsize=(_WIDTH, 0.5 + 0.24 * (top + half)))
    axes = figure.subplots()
    margin = 0.04 * (count - 1)
    for position, (solver, rank) in enumerate(zip(order, ranks, strict=True)):
        left = position < half
        depth, end = (
            top + (position if left else count - 1 - position),
            1 - margin if left else count + margin,
        )
        style = style_of(benchmark.solvers.index(solver))
        axes.plot([rank, rank, end], [0, depth, depth], linewidth=1.2, clip_on=False, **style)
        label = f"{plain_label(solver, 24)}{benchmark.mark(solver)} ({rank:.2f})"
        side, offset = ("right", -4) if left else ("left", 4)
        axes.annotate(
            label,
            (end, depth),
            (offset, 0),
            textcoords="offset points",
            ha=side,
            va="center",
            annotation_clip=False,
        )
    for level, (first, last) in enumerate(groups):
        ends = ranks[first] - margin / 4, ranks[last] + margin / 4
        axes.plot(ends, [0.45 * (level + 1)] * 2, color="black", linewidth=3, clip_on=False)
    axes.set(xlim=(1, count), ylim=(top + half - 0.5, -1), xticks=range(1, count + 1), yticks=[])
    axes.xaxis.tick_top()
    axes.spines["top"].set_position(("data", 0))
    for side, spine in axes.spines.items():
        spine.set_visible(side == "top")
    return figure


def convergence_pages(benchmark: Benchmark) -> list[Figure]:
    """Draw a panel for each instance. Effort is in evaluations if they alone are the budget."""
    runs: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for row in benchmark.rows:
        if row["status"] == "ok":
            runs[row["instance"]][row["solver"]].append(row)
    names, pages = list(runs)[:MAX_PANELS], []
    measure = "evaluations" if list(benchmark.limits) == ["evaluations"] else "seconds"
    columns = min(_COLUMNS, len(names))
    for first in range(0, len(names), _PANELS_PER_PAGE):
        own = names[first : first + _PANELS_PER_PAGE]
        lines = math.ceil(len(own) / columns)
        figure = Figure(figsize=(_WIDTH, _PANEL_HEIGHT * lines * math.sqrt(_COLUMNS / columns) + 0.8))
        records = [standing_record(benchmark.setup["instances"][name]) for name in own]
        for position, (name, record) in enumerate(zip(own, records, strict=True), 1):
            axes = figure.add_subplot(lines, columns, position)
            axes.set_title(plain_label(name), fontsize="medium")
            _draw_curves(axes, runs[name], benchmark, measure, record)
        figure.supxlabel(measure, fontsize="medium")
        figure.supylabel("best delta so far", fontsize="medium")
        _legend(figure, benchmark, with_record=min(records) < math.inf)
        pages.append(figure)
    return pages


def _draw_curves(
    axes: Axes, runs: Mapping[str, list[Row]], benchmark: Benchmark, measure: str, record: float
) -> None:
    """Each curve goes on to the limit, since a run that has ended keeps its answer."""
    ends = {solver: max(_efforts(row, measure)[-1] for row in rows) for solver, rows in runs.items()}
    limit = max(benchmark.limits.get(measure, 0), *ends.values())
    curves = {solver: _quartile_curves(rows, measure, limit) for solver, rows in runs.items()}
    every = np.concatenate([deltas.ravel() for _, deltas in curves.values()])
    worst = max(deltas[-1, -1] for _, deltas in curves.values())
    top = _HEADROOM * worst if worst else math.inf
    log_axis(axes, "x", np.concatenate([efforts for efforts, _ in curves.values()]))
    floor = log_axis(axes, "y", np.append(np.minimum(every[every < math.inf], top), record))
    if record < math.inf:
        axes.axhline(max(record, floor), **_RECORD_STYLE)
    for solver, (efforts, deltas) in curves.items():
        style = style_of(benchmark.solvers.index(solver))
        low, median, high = np.where(np.isfinite(deltas), np.maximum(deltas, floor), np.nan)
        axes.fill_between(efforts, low, high, step="post", color=style["color"], alpha=0.18, linewidth=0)
        axes.step(efforts, median, where="post", linewidth=1.2, **style)
        axes.plot(ends[solver], median[-1], "o", markersize=3, color=style["color"])


def _efforts(row: Row, measure: str) -> Floats:
    efforts: Floats = np.maximum(row["trace"][measure], _EARLIEST if measure == "seconds" else 1.0)
    return efforts


def _quartile_curves(rows: list[Row], measure: str, limit: float) -> tuple[Floats, Floats]:
    traces = [(_efforts(row, measure), row["trace"]["delta"]) for row in rows]
    first, last = min(when[0] for when, _ in traces), max(when[-1] for when, _ in traces)
    # The even steps show the end of a run, which a logarithmic grid would skip.
    efforts = np.unique(np.r_[np.geomspace(first, last, 60), np.linspace(first, last, 20), limit])
    deltas = [np.array([np.inf, *best])[np.searchsorted(when, efforts, "right")] for when, best in traces]
    return efforts, np.array([quantile_of(deltas, share) for share in (0.25, 0.5, 0.75)])


def ecdf(benchmark: Benchmark) -> Figure:
    figure = Figure(figsize=(_WIDTH, 2.6))
    everything = benchmark.hits.assign(seconds=benchmark.hits["seconds"].clip(lower=_EARLIEST))
    span = everything["seconds"].min(), everything["seconds"].max() * 1.5
    for axes, gap in zip(figure.subplots(1, 3, sharey=True), (None, 0.1, 0.0), strict=True):
        hits = everything if gap is None else everything[everything["gap"] == gap]
        log_axis(axes, "x", span)
        for solver, own in hits.groupby("solver"):
            reached = np.sort(own.loc[own["reached"], "seconds"].to_numpy())
            times = np.geomspace(span[0] / 1.1, span[1], 300)
            shares = np.searchsorted(reached, times, "right") / len(own)
            axes.step(times, shares, where="post", **style_of(benchmark.solvers.index(str(solver))))
        title = "all targets" if gap is None else gap_label(gap).lower()
        axes.set(title=title, xlabel="seconds", ylim=(-0.02, 1.02))
    figure.axes[0].set_ylabel("share reached")
    _legend(figure, benchmark)
    return figure


def _legend(figure: Figure, benchmark: Benchmark, *, with_record: bool = False) -> None:
    order = list(benchmark.ranking["solver"])
    lines = [Line2D([], [], **style_of(benchmark.solvers.index(solver))) for solver in order]
    labels = [plain_label(solver, 40) + benchmark.mark(solver) for solver in order]
    if with_record:
        lines, labels = [*lines, Line2D([], [], **_RECORD_STYLE)], [*labels, "record"]
    columns = int(figure.get_figwidth() / (0.7 + 0.07 * max(map(len, labels))))
    figure.legend(lines, labels, loc="outside upper center", ncols=max(1, columns))
