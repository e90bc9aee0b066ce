"""The charts in a result's report: the convergence, the distributions, and a dated network over time."""

import numpy as np

from epa.arcs.endorsed import Endorsed
from epa.arcs.measures import blocks
from epa.arrays import Floats, Ints
from epa.model.pattern import counts_of, pattern_of
from epa.model.problem import is_epa
from epa.model.times import Times
from epa.report.scales import Axis, Chart, linear_axis, log_axis, round_ticks
from epa.search.result import Result

_MOST_POINTS = 300  # of a convergence curve
_GROWTH_POINTS = 100
_PATTERN_POINTS = 20  # each counts all pairs of skills anew


def convergence(result: Result, *, by_time: bool) -> Chart:
    trace = result.trace
    finite = np.flatnonzero(np.isfinite(trace.delta))
    kept = finite[np.unique(np.linspace(0, len(finite) - 1, min(len(finite), _MOST_POINTS)).astype(int))]
    # What rounding leaves of an exact match would stretch the axis over twenty empty decades.
    deltas = np.where(result.exact & (trace.delta[kept] <= result.delta), 0.0, trace.delta[kept])
    bound = [result.lower_bound] if 0 < result.lower_bound < np.inf else []
    y = log_axis([*deltas, *bound])
    x = log_axis((trace.seconds if by_time else trace.evaluations)[kept])
    level = float(y.places[-1]) if bound else None
    title = "seconds" if by_time else "evaluations"
    return Chart(title, "best delta so far", x, Axis(y.places[: len(kept)], y.ticks), steps=True, level=level)


def tail(histogram: Ints, x_title: str, y_title: str) -> Chart:
    """Show for each value from 1 up the share of cases with at least that value."""
    at_least = np.cumsum(histogram[::-1])[::-1] / histogram.sum()
    values = np.flatnonzero(histogram[1:]) + 1
    # Values that would be drawn on top of each other are left out.
    cells = np.round(np.log(np.column_stack([values, at_least[values]])) * 25)
    values = values[np.unique(cells, axis=0, return_index=True)[1]]
    return Chart(x_title, y_title, log_axis(values), log_axis(at_least[values], shares=True))


def history_charts(network: Endorsed) -> list[Chart]:
    """Return no chart unless the endorsements have times that differ."""
    times, graph = network.times, network.graph
    if times is None or not len(times.values):
        return []
    events = {"endorsements": times.values}
    if graph.times is not None:
        events = {"nodes": graph.arrivals[graph.degrees > 0], "edges": graph.times.values, **events}
    first, last = min(one.min() for one in events.values()), max(one.max() for one in events.values())
    if first == last:
        return []
    moments = np.linspace(first, last, _GROWTH_POINTS)
    charts = [
        Chart(
            "time",
            f"{name} so far",
            _time_axis(moments, first, times),
            linear_axis(_so_far(one, moments)),
            line=True,
        )
        for name, one in events.items()
    ]
    moments = np.linspace(first, last, _PATTERN_POINTS + 1)[1:]
    title = "delta" if is_epa(network.result.problem) else "mean squared weighted error"
    errors = log_axis(errors_over_time(network, times, moments))
    return [
        *charts,
        Chart("time", f"{title} of the pattern so far", _time_axis(moments, first, times), errors, line=True),
    ]


def errors_over_time(network: Endorsed, times: Times, moments: Floats) -> Floats:
    """Return the paper's delta of `network.until(moment)` for each of the rising `moments`."""
    graph, arcs, problem = network.graph, network.arcs, network.result.problem
    # For each node and skill, the first of the moments at which it is held; past the last if never.
    since = np.full(network.result.holdings.shape, len(moments), np.uint8)
    for block in blocks(len(times.values)):
        steps = np.searchsorted(moments, times.values[block]).astype(np.uint8)
        np.minimum.at(since, (arcs.endorsee[block], arcs.skill[block]), steps)
    nodes = np.full(len(moments), graph.n_nodes) if graph.times is None else _so_far(graph.arrivals, moments)
    errors = np.empty(len(moments))
    for step, present in enumerate(nodes.tolist()):
        pattern = pattern_of(counts_of(since <= step), max(present, 1))
        errors[step] = np.mean(np.square(problem.weights * (problem.target - pattern)))
    # What rounding leaves of an exact match would stretch the axis over twenty empty decades.
    return np.where(network.result.exact & (errors <= errors[-1]), 0.0, errors)


def _so_far(events: Floats, moments: Floats) -> Floats:
    counts = sum(
        np.bincount(np.searchsorted(moments, events[block]), minlength=len(moments) + 1)
        for block in blocks(len(events))
    )
    return np.cumsum(counts, dtype=np.float64)[:-1]


def _time_axis(moments: Floats, first: float, times: Times) -> Axis:
    period = moments[-1] - first
    ticks = np.linspace(first, moments[-1], 5)
    if not times.on_calendar:
        ticks = round_ticks(first, moments[-1], whole=times.unit == "whole")
    labels = [((tick - first) / period, times.shown(tick, exact=False)) for tick in ticks.tolist()]
    return Axis((moments - first) / period, labels)
