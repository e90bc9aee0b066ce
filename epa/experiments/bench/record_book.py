"""What a benchmark saves of its answers: new records in `records`, and if asked, all in `holdings`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from epa.experiments.bench.runlog import Key, RunLog
from epa.experiments.bench.targets import standing_record
from epa.experiments.suites.records import (
    MAX_CELLS,
    Record,
    beats,
    holdings_csv,
    read_record_file,
    write_record_file,
)
from epa.experiments.suites.suite import Suite
from epa.experiments.workers.tasks import RunResult
from epa.io.atomic import whole_file
from epa.io.tables.csv_text import write_columns


class RecordBook:
    """Saves the holdings of each run that beats both the suite and the folder's earlier runs."""

    def __init__(self, runs: RunLog, suite: Suite) -> None:
        self._runs, self._instances = runs, {instance.name: instance for instance in suite}
        self._to_beat = {name: standing_record(facts) for name, facts in runs.setup["instances"].items()}
        self._to_beat |= {name: one.delta for name, one in saved_records(runs.folder, runs.setup).items()}

    def to_beat(self, name: str) -> float:
        problem = self._instances[name].problem
        return self._to_beat[name] if problem.n_nodes * problem.n_skills <= MAX_CELLS else 0.0

    def consider(self, key: Key, result: RunResult) -> None:
        name, solver, seed = key
        if not result.holders or result.delta is None or not beats(result.delta, self.to_beat(name)):
            return
        instance, self._to_beat[name] = self._instances[name], result.delta
        record = Record(
            fingerprint=instance.fingerprint,
            delta=result.delta,
            solver=solver,
            seed=seed,
            evaluations=result.evaluations,
            holders=result.holders,
        )
        write_record_file(_path(self._runs.folder, name), record)
        table = holdings_csv(instance.problem, record.holdings(instance.problem))
        self._runs.views.write(f"records/{name}.csv", table)

    def keep(self, key: Key, result: RunResult) -> None:
        """Write a run's holdings as rows `node,skill`, which `epa score` and `--start` take."""
        problem = self._instances[key[0]].problem
        packed = np.array([np.frombuffer(bytes.fromhex(text), np.uint8) for text in result.holders])
        nodes, skills = np.nonzero(np.unpackbits(packed, axis=1, count=problem.n_nodes).T)
        name = self._runs.holdings_file(key)
        with self._runs.views.updating(name) as path, whole_file(path, own=True) as scratch:
            write_columns(scratch, {"node": (nodes, problem.graph.names), "skill": (skills, problem.skills)})


def saved_records(folder: Path, setup: Mapping[str, Any]) -> dict[str, Record]:
    """Return the folder's records, except where the instance has changed or its suite has caught up."""
    saved = {}
    for name, facts in setup["instances"].items():
        record = read_record_file(_path(folder, name))
        if (
            record
            and record.fingerprint == facts["fingerprint"]
            and beats(record.delta, standing_record(facts))
        ):
            saved[name] = record
    return saved


def _path(folder: Path, name: str) -> Path:
    return folder / "records" / f"{name}.toml"
