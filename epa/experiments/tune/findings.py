"""What a study found, from the record in tune.json."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from epa.errors import InputError
from epa.experiments.tune.goals import Goal
from epa.experiments.tune.held_out import in_words
from epa.experiments.tune.trials import COLUMNS, Trial, completed
from epa.io.config import Config, Sizes, Weighting
from epa.notebook import html_table
from epa.search.stop import stop_from
from epa.spelling import command

MARKER = "tune.json"
KEYS = ("study", "storage", "suite", "setup", "trials", "comparisons", "importances")
ALTERNATIVES = {
    "most-accurate": "the least error, at any effort",
    "equal-effort": "the least error for no more effort than the defaults",
    "equal-error": "the least effort for no more error than the defaults",
}


class Pick(NamedTuple):
    trial: int
    reason: str


class Tuning:
    """What `tune` returns: the trials in a folder, and what they say.

    Attributes
    ----------
    verdict : str
        Whether the best settings beat trial 0 on the held-out runs.
    config : Config
        The best settings, as in best.toml.
    trials : DataFrame
        A row for each trial, as in trials.csv.
    best_trial : int
        The number of the trial that `config` comes from.
    held_out : dict or None
        Each measure's ratio to trial 0, with its interval.
    """

    def __init__(self, folder: Path, record: Mapping[str, Any]) -> None:
        self.folder, self.record = folder, record
        try:
            self.goal = Goal(**record["setup"]["goal"])
            self.history = [Trial(**trial) for trial in record["trials"]]
        except (KeyError, TypeError) as error:
            raise InputError(f"{folder / MARKER} is damaged ({error}); restore it") from None
        self.measured = completed(self.history)
        if not self.measured:
            raise InputError(f"{folder} has no complete trial yet; run {command('tune')} on it first")
        self.best_trial = self.goal.choose(self.measured)

    def __repr__(self) -> str:
        return f"Tuning({len(self.history)} trials in {self.folder}: {self.verdict})"

    def _repr_html_(self) -> str:
        return html_table(self.verdict, [*self.overview(), ("Trials", len(self.history))])

    def overview(self) -> list[tuple[str, str]]:
        """Return the goal and the best settings, as rows of a table."""
        best = self.history[self.best_trial]
        rows = [("Goal", self.goal.question), ("Best", f"trial {best.number}, {best.spec}")]
        for name, values in ("Stop", best.stop), ("Weights", best.weights):
            if values:
                rows.append((name, ", ".join(f"{key} = {value}" for key, value in values.items())))
        if (sizes := self.config.sizes) and sizes.scaled:
            stated_for = f"{sizes.nodes[1]:,} nodes and {sizes.skills[1]:,} skills"
            rows.append(("Scaled", f"{', '.join(sizes.scaled)}: as above for {stated_for}"))
        return rows

    @cached_property
    def trials(self) -> pd.DataFrame:
        return pd.DataFrame([trial.cells() for trial in self.history], columns=list(COLUMNS))

    @cached_property
    def front(self) -> list[int]:
        """The trials that are more accurate than every cheaper one, the cheapest first, whatever the goal."""
        front: list[int] = []
        for number in sorted(self.measured, key=self._effort_first):
            if not front or self.measured[number]["error"] < self.measured[front[-1]]["error"]:
                front.append(number)
        return front

    @cached_property
    def alternatives(self) -> dict[str, Pick]:
        """The trials to take from a front, for those who weigh effort otherwise than best.toml does."""
        if self.goal.name != "pareto":
            return {}
        defaults, effort = self.measured.get(0, self.measured[self.best_trial]), self.goal.effort
        no_costlier = [number for number in self.front if self.measured[number][effort] <= defaults[effort]]
        no_worse = [number for number in self.front if self.measured[number]["error"] <= defaults["error"]]
        trials = self.front[-1], no_costlier[-1], no_worse[0]
        return {name: Pick(n, why) for (name, why), n in zip(ALTERNATIVES.items(), trials, strict=True)}

    def _effort_first(self, number: int) -> tuple[float, float]:
        return self.measured[number][self.goal.effort], self.measured[number]["error"]

    @cached_property
    def config(self) -> Config:
        return replace(self.config_of(self.best_trial), source=str(self.folder / "best.toml"))

    def config_of(self, number: int) -> Config:
        """Return the settings of the trial with this number."""
        trial, sizes = self.history[number], None
        weighting = Weighting(**trial.weights) if trial.weights else None
        if (stated := self.record["setup"].get("sizes")) and (trial.parameters or trial.stop):
            sizes = Sizes(**stated | {"scaled": [rule for rule in stated["scaled"] if rule in trial.stop]})
        return Config(solver=trial.spec, stop=stop_from(trial.stop), weighting=weighting, sizes=sizes)

    @cached_property
    def best_by_solver(self) -> dict[str, int]:
        """Each solver's best trial."""
        own = {label: completed(self.history, label) for label in self.record["setup"]["solvers"]}
        best_by_solver = {label: self.goal.choose(measured) for label, measured in own.items() if measured}
        return best_by_solver | {self.history[self.best_trial].solver: self.best_trial}

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The held-out comparisons: the best with trial 0, and each solver's best with its defaults."""
        labels = list(self.record["setup"]["solvers"])
        own = [(number, labels.index(label)) for label, number in self.best_by_solver.items()]
        return list(dict.fromkeys([(self.best_trial, 0), *own]))

    @property
    def held_out(self) -> dict[str, Any] | None:
        """The best trial against trial 0; None while the study is unfinished."""
        found = [one for one in self.record["comparisons"] if one["trials"] == [self.best_trial, 0]]
        return found[0] if found else None

    @property
    def baseline(self) -> str:
        """What trial 0 is, in words. Every gain is stated against it."""
        if not self.record["setup"].get("implied_threshold"):
            return "the defaults"
        return f"the defaults at the implied threshold ({self.history[0].stop['threshold']:g})"

    @property
    def verdict(self) -> str:
        best = self.history[self.best_trial]
        words = []
        if self.goal.name == "effort" and best.measures["within"] < 1:
            words.append("No trial kept the tolerances in every run; the closest one is given.")
        if self.held_out is None:
            words.append("The study is unfinished; tune again in this folder to go on.")
        elif self.best_trial == 0:
            words.append(f"Tuning gained nothing: no trial beat {self.baseline}.")
        else:
            if len(self.record["setup"]["solvers"]) > 1:
                words.append(
                    f"The best solver is {best.solver}, and the defaults are {self.history[0].solver}'s."
                )
            words.append(in_words(self.held_out, self.goal, self.baseline))
        return " ".join(words)

    def summary(self) -> dict[str, Any]:
        """Return the verdict and the best settings as plain data, as `--json` prints them."""
        best = self.history[self.best_trial]
        return {
            "verdict": self.verdict,
            "goal": self.goal.name,
            "effort": self.goal.effort,
            "trials": len(self.history),
            "best_trial": self.best_trial,
            "solver": best.spec,
            "stop": best.stop,
            "weights": best.weights,
            "sizes": self.config.sizes.record() if self.config.sizes else None,
            "measures": best.measures,
            "held_out": self.held_out,
        }
