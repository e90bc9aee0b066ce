"""Keep trials in an Optuna study, with a copy in the folder's tune.json and trials.csv.

A trial enters the study finished, so a kill leaves none running.
"""

import logging
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution
from optuna.storages import BaseStorage
from optuna.trial import TrialState, create_trial

from epa.errors import InputError, errors_in
from epa.experiments.competitors import can_resume
from epa.experiments.folders import Views, csv_lines, locked_folder, read_record, write_record
from epa.experiments.tune.findings import ALTERNATIVES, KEYS, MARKER
from epa.experiments.tune.plan import Plan
from epa.experiments.tune.storage import DATABASE, name_of, opened, storage_errors
from epa.experiments.tune.trials import COLUMNS, Trial
from epa.io.atomic import PathLike
from epa.io.formats import FORMAT_VERSION, require_format
from epa.spelling import option
from epa.version import VERSION

_STATES = {"complete": TrialState.COMPLETE, "pruned": TrialState.PRUNED, "failed": TrialState.FAIL}
_DIFFERENCES = {
    "solvers": "other solvers, or other code in one",
    "order": "its solvers in another order",
    "tune": "other things to tune",
    "instances": "other instances",
    "held_out": "other held-out instances",
    "stop": "other stop rules",
    "goal": "another goal or other tolerances",
    "seed": "another seed",
    "seeds": "another number of seeds",
}

log = logging.getLogger("epa")


@dataclass(frozen=True)
class StudyLocation:
    """The folder, the storage (None for a database in the folder), and the study's name there."""

    out: PathLike
    storage: Any = None
    name: str | None = None
    force: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.name, str | None):
            raise InputError(f"{option('study')} is {self.name!r}; give the study's name as text")


class Study:
    """The study that a folder names, resumed or begun."""

    def __init__(self, folder: Path, where: object, plan: Plan) -> None:
        self.folder, self.views = folder, Views(folder)
        self.trials: list[Trial] = []
        self._where, self.plan = where, plan
        if (folder / MARKER).exists():
            self.record = read_record(folder / MARKER, KEYS)
        else:
            self.record = self._new_record(plan.setup)
            write_record(folder / MARKER, self.record)  # first, so that a kill leaves a folder that is ours

    def load(self, storage: BaseStorage, name: str | None, *, force: bool) -> None:
        shown, known = name_of(self._where), self.record["study"]
        name = name or known or ("epa" if shown == DATABASE else self.folder.resolve().name)
        # A study of the same name in another storage is somebody else's, and is never deleted.
        own = (name, shown) == (known, self.record["storage"])
        expected, setup = 0 if force else len(self.record["trials"]), self.plan.setup
        with storage_errors(self._where, InputError):
            exists = name in optuna.get_all_study_names(storage)
            if (
                exists
                and own
                and force
                and "epa" in optuna.load_study(study_name=name, storage=storage).user_attrs
            ):
                optuna.delete_study(study_name=name, storage=storage)
            if exists or not expected:
                self._study = self._create_or_load(storage, name)
                setup = self._stored_setup(own=own)
                self.trials = self._stored_trials()
        if len(self.trials) < expected:
            raise InputError(
                f"{self.folder} has {expected} trials from the study {known} in {self.record['storage']}, "
                f"and {shown} lacks them; give the same {option('storage')} and {option('study')}, "
                "or a new folder"
            )
        if self.trials:
            log.info("%d trials are already in the study.", len(self.trials))
        elif self.record["trials"]:
            picks = (f"picks/{name}.toml" for name in ALTERNATIVES)
            self.views.remove("best.toml", "report.html", *picks)  # they describe the trials just dropped
        if not expected or self.record["setup"] != setup:
            self.record = self._new_record(setup)
        self.save(study=name, storage=shown)

    def add(self, trial: Trial, ranges: Mapping[str, BaseDistribution]) -> None:
        solvers = CategoricalDistribution(self.plan.setup["order"])
        frozen = create_trial(
            state=_STATES[trial.state],
            values=self.plan.space.goal.values(trial.measures) if trial.state == "complete" else None,
            params={"solver": trial.solver, **trial.parameters},
            distributions={"solver": solvers, **{name: ranges[name] for name in trial.parameters}},
            user_attrs={"epa": asdict(trial)},
        )
        with storage_errors(self._where, OSError):
            if len(self._stored_trials()) != trial.number:
                name = self._study.study_name
                raise InputError(f"another command is adding to the study {name}; wait for it")
            self._study.add_trial(frozen)
        self.trials.append(trial)
        self.save()

    def save(self, **changes: Any) -> None:
        self.record |= changes | {"trials": [asdict(trial) for trial in self.trials]}
        write_record(self.folder / MARKER, self.record)
        self.views.write("trials.csv", csv_lines([COLUMNS, *(trial.cells() for trial in self.trials)]))

    def _new_record(self, setup: Mapping[str, Any]) -> dict[str, Any]:
        empty: dict[str, Any] = {"trials": [], "comparisons": [], "importances": {}}
        return dict.fromkeys(KEYS) | {"suite": self.plan.suite_name, "setup": setup} | empty

    def _create_or_load(self, storage: BaseStorage, name: str) -> optuna.Study:
        objectives = self.plan.space.goal.objectives
        directions = [optuna.study.StudyDirection.MINIMIZE] * len(objectives)
        study = optuna.create_study(
            storage=storage, study_name=name, directions=directions, load_if_exists=True
        )
        if not study.user_attrs and not study.trials and len(study.directions) == len(objectives):
            study.set_user_attr(
                "epa", {"format_version": FORMAT_VERSION, "epa": VERSION, "setup": self.plan.setup}
            )
            study.set_metric_names(objectives)
        return study

    def _stored_setup(self, *, own: bool) -> dict[str, Any]:
        """Return the study's set-up, or refuse it if the plan's trials cannot join its own."""
        stored = self._study.user_attrs.get("epa", {})
        place = f"the study {self._study.study_name} in {self.folder if own else name_of(self._where)}"
        with errors_in(place):
            require_format(stored.get("format_version", FORMAT_VERSION))
        setup: dict[str, Any] = stored.get("setup", {})
        if setup:
            self.plan = self.plan.as_stored(setup)
        different = [key for key in _DIFFERENCES if setup.get(key) != self.plan.setup[key]]
        if different == ["solvers"] and all(
            can_resume({"epa": stored.get("epa"), "settings": setup["solvers"][label]}, one.record())
            for label, one in self.plan.space.competitors.items()
        ):
            log.warning(
                f"{place} keeps trials from another version of epa; {option('force', True)} starts again"
            )
        elif different:
            restart = f"a new folder, or {option('force', True)} to start again"
            fix = restart if own and stored else f"another name with {option('study')}"
            raise InputError(f"{place} has {_DIFFERENCES[different[0]]}; give {fix}")
        return setup

    def _stored_trials(self) -> list[Trial]:
        trials: list[Trial] = []
        for one in self._study.get_trials(deepcopy=False):
            if "epa" not in one.user_attrs:
                name = self._study.study_name
                raise InputError(f"trial {one.number} of the study {name} is not from epa; give a new folder")
            if one.user_attrs["epa"]["number"] == len(trials):  # two commands may have added one at once
                trials.append(Trial(**one.user_attrs["epa"]))
        return trials


@contextmanager
def open_study(location: StudyLocation, plan: Plan) -> Iterator[Study]:
    """Yield the study with its folder locked, and keep Optuna's own notes out of the output."""
    with ExitStack() as stack:
        stack.callback(optuna.logging.set_verbosity, optuna.logging.get_verbosity())
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        stack.enter_context(
            warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning)
        )
        # Before the folder is made, so that a wrong URL leaves nothing.
        given = None if location.storage is None else stack.enter_context(opened(location.storage))
        folder = stack.enter_context(locked_folder(location.out, MARKER))
        where = folder / DATABASE if given is None else location.storage
        study = Study(folder, where, plan)
        study.load(given or stack.enter_context(opened(where)), location.name, force=location.force)
        yield study
