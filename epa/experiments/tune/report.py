"""A study's report.html."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from epa.experiments.tables import Cell, Table, number
from epa.experiments.tune import figures as tune_figures
from epa.experiments.tune.figures import NAMES
from epa.experiments.tune.findings import Pick, Tuning
from epa.experiments.tune.goals import SHIFTS
from epa.experiments.tune.trials import Trial
from epa.io.config import as_toml
from epa.report.page import embedded, figure_style, write_page

_MAX_ROWS = 40  # trials.csv has the rest


def write_report(tuning: Tuning, path: Path) -> None:
    record, best = tuning.record, tuning.history[tuning.best_trial]
    with figure_style():
        figures = {"history": tune_figures.history(tuning), "front": tune_figures.front(tuning)}
        if record["importances"]:
            figures["importances"] = tune_figures.importances(record["importances"], f"{best.solver}/")
        if tuning.held_out and tuning.held_out["ratios"] and tuning.best_trial:
            figures["held_out"] = tune_figures.held_out(tuning.held_out["ratios"])
        images = {name: embedded(figure) for name, figure in figures.items()}
    compared = record["comparisons"] if tuning.held_out else []
    write_page(
        path,
        "tune.html",
        own=True,
        tuning=tuning,
        best=best,
        setup=record["setup"],
        config=as_toml(tuning.config),
        states=Counter(trial.state for trial in tuning.history),
        failed=[trial for trial in tuning.history if trial.state == "failed"][:_MAX_ROWS],
        figures=images,
        comparisons=[(one, _comparison(one)) for one in compared if one["ratios"]],
        best_by_solver=_trials(tuning, tuning.best_by_solver.values()),
        front=_trials(tuning, tuning.front[::-1][:_MAX_ROWS]),
        picks=_picks(tuning),
    )


def _comparison(comparison: Mapping[str, Any]) -> Table:
    rows = []
    for name, label in NAMES.items():
        ratio, low, high = comparison["ratios"][name]
        sides = [Cell(number(comparison[side][name])) for side in ("defaults", "tuned")]
        interval = Cell(f"{number(low)} – {number(high)}")
        rows.append([Cell(label), *sides, Cell(number(ratio), bold=not low <= 1 <= high), interval])
    return Table(["", "Defaults", "Tuned", "Ratio", "95% interval"], rows)


def _picks(tuning: Tuning) -> Table:
    picks = {"best.toml": Pick(tuning.best_trial, tuning.goal.reason)}
    picks |= {f"picks/{name}.toml": pick for name, pick in tuning.alternatives.items()}
    names = "error", tuning.goal.effort

    def against_the_defaults(trial: int, name: str) -> Cell:
        own, defaults = (tuning.measured.get(one, {}).get(name, math.nan) for one in (trial, 0))
        return Cell(f"× {number((own + SHIFTS[name]) / (defaults + SHIFTS[name]))}")

    rows = [
        [Cell(file), Cell(reason), Cell(str(trial)), *(against_the_defaults(trial, name) for name in names)]
        for file, (trial, reason) in picks.items()
    ]
    return Table(["File", "Why", "Trial", *map(str.capitalize, names)], rows, names=2)


def _trials(tuning: Tuning, numbers: Iterable[int]) -> Table:
    rows = [
        [
            Cell(str(trial.number), bold=trial.number == tuning.best_trial),
            Cell(trial.solver, _settings(trial), bold=trial.number == tuning.best_trial),
            *(Cell(number(trial.measures[name])) for name in NAMES),
        ]
        for trial in (tuning.history[one] for one in numbers)
    ]
    return Table(["Trial", "Settings", *(label.capitalize() for label in NAMES.values())], rows, names=2)


def _settings(trial: Trial) -> str:
    values = {name.removeprefix(f"{trial.solver}/"): value for name, value in trial.parameters.items()}
    return ", ".join(f"{name} = {value}" for name, value in values.items()) or "the defaults"
