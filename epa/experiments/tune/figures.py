"""A study's figures."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epa.experiments.axes import log_axis
from epa.experiments.tune.findings import Tuning
from epa.experiments.tune.goals import NEAR_ENOUGH
from epa.experiments.tune.held_out import in_words
from epa.experiments.tune.trials import Trial
from epa.report.page import COLOURS, plain_label

_CHOSEN_COLOUR = "#c1121f"
NAMES = {
    "error": "error",
    "frequency_error": "frequency error",
    "cooccurrence_error": "co-occurrence error",
    "evaluations": "evaluations",
    "seconds": "seconds",
}


def history(tuning: Tuning) -> Figure:
    figure = Figure(figsize=(10, 3.6))
    goal, trials = tuning.goal, [trial for trial in tuning.history if trial.measures]
    for axes, name in zip(figure.subplots(1, 2), ("error", goal.effort), strict=True):
        floor = log_axis(axes, "y", [trial.measures[name] for trial in trials])
        places = {trial.number: (trial.number, max(floor, trial.measures[name])) for trial in trials}
        _scatter(axes, tuning, trials, places)
        leading: dict[int, Any] = {}
        line = []
        for number, measures in tuning.measured.items():
            leading[number] = measures
            leading = {one: leading[one] for one in goal.front(leading)}
            line.append((number, places[goal.choose(leading)][1]))
        line.append((len(tuning.history) - 1, line[-1][1]))
        axes.step(
            *zip(*line, strict=True), where="post", color="#555", linewidth=1, label="the choice so far"
        )
        axes.set(xlabel="trial", ylabel=NAMES[name])
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return _with_legend(figure)


def front(tuning: Tuning) -> Figure:
    figure = Figure(figsize=(10, 4.4))
    trials = [tuning.history[number] for number in tuning.measured]
    views = (tuning.goal.effort, "error"), ("frequency_error", "cooccurrence_error")
    for axes, names in zip(figure.subplots(1, 2, width_ratios=(5, 3)), views, strict=True):
        values = np.array([[trial.measures[name] for name in names] for trial in trials])
        floors = log_axis(axes, "x", values[:, 0]), log_axis(axes, "y", values[:, 1])
        places = dict(zip(tuning.measured, np.maximum(values, floors), strict=True))
        _scatter(axes, tuning, trials, places)
        axes.set(xlabel=NAMES[names[0]], ylabel=NAMES[names[1]])
        if names is views[0]:
            _advise(axes, tuning, places)
    return _with_legend(figure)


def _advise(axes: Axes, tuning: Tuning, places: Mapping[int, Any]) -> None:
    """Draw the front, and say which of its trials to pick."""
    efforts, errors = zip(*(places[number] for number in tuning.front), strict=True)
    axes.step(efforts, errors, where="post", color="#555", linewidth=1, label="the front", zorder=1)
    if tuning.goal.name == "pareto":
        label = f"within {NEAR_ENOUGH - 1:.0%} of the least error"
        axes.axhspan(
            errors[-1], NEAR_ENOUGH * errors[-1], color=_CHOSEN_COLOUR, alpha=0.12, lw=0, label=label
        )
    advice = textwrap.fill(f"Pick trial {tuning.best_trial}: {tuning.goal.reason}", 80)
    if tuning.held_out and tuning.best_trial:
        advice += f"\nOn held-out runs: {in_words(tuning.held_out, tuning.goal).partition('.')[0].lower()}"
    axes.set_title(advice, loc="left", color=_CHOSEN_COLOUR, fontsize="medium")
    for number in {tuning.best_trial, *(pick.trial for pick in tuning.alternatives.values())}:
        axes.annotate(str(number), places[number], (-7, -7), textcoords="offset points", ha="right", va="top")


def importances(shares: Mapping[str, Mapping[str, float]], prefix: str) -> Figure:
    parameters = list(next(iter(shares.values())))
    figure = Figure(figsize=(2.5 + 2.5 * len(shares), 1 + 0.28 * len(parameters)))
    panels = figure.subplots(1, len(shares), sharey=True, squeeze=False)[0]
    for axes, (objective, share) in zip(panels, shares.items(), strict=True):
        axes.barh(range(len(parameters)), [share.get(name, 0) for name in parameters])
        axes.set(title=NAMES.get(objective, objective), xlim=(0, 1))
    panels[0].set_yticks(
        range(len(parameters)), [plain_label(name.removeprefix(prefix)) for name in parameters]
    )
    panels[0].invert_yaxis()
    return figure


def held_out(ratios: Mapping[str, list[float]]) -> Figure:
    figure = Figure(figsize=(7, 2))
    axes = figure.subplots()
    log_axis(axes, "x", [0.8, 1.25, *(value for ends in ratios.values() for value in ends)])
    for row, name in enumerate(NAMES):
        axes.plot(ratios[name][1:], [row, row], color=COLOURS[0], marker="|")
        axes.plot(ratios[name][0], row, "o", color=COLOURS[0])
    axes.axvline(1, color="#555", linewidth=0.8)
    axes.set_yticks(range(len(NAMES)), list(NAMES.values()))
    axes.set(xlabel="tuned over defaults: below 1 is better", ylim=(len(NAMES) - 0.5, -0.5))
    return figure


def _scatter(axes: Axes, tuning: Tuning, trials: list[Trial], places: Mapping[int, Any]) -> None:
    complete = [trial for trial in trials if trial.state == "complete"]
    for position, label in enumerate(tuning.record["setup"]["solvers"]):
        points = [
            places[one.number] for one in complete if one.solver == label and one.measures["within"] == 1
        ]
        _mark(axes, points, plain_label(label), "o", 4, COLOURS[position % len(COLOURS)], filled=True)
    missed = "missed a tolerance" if tuning.goal.name == "effort" else "overran the budget"
    _mark(
        axes, [places[one.number] for one in complete if one.measures["within"] < 1], missed, "v", 4, "#888"
    )
    _mark(axes, [places[one.number] for one in trials if one.state == "pruned"], "pruned", "x", 4, "#aaa")
    _mark(axes, [places[one.number] for one in complete if one.defaults], "defaults", "s", 11, "black")
    _mark(axes, [places[tuning.best_trial]], "chosen", "*", 17, _CHOSEN_COLOUR)


def _mark(
    axes: Axes, points: list[Any], label: str, marker: str, size: int, colour: str, *, filled: bool = False
) -> None:
    if points:
        style: dict[str, Any] = {
            "markersize": size,
            "color": colour,
            "fillstyle": "full" if filled else "none",
        }
        axes.plot(*zip(*points, strict=True), marker, label=label, clip_on=False, **style)


def _with_legend(figure: Figure) -> Figure:
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
    return figure
