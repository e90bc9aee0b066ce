"""A benchmark's folder: bench.json for the set-up, and runs.jsonl and runs.csv, which grow run by run."""

import json
import logging
import re
from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeAlias

from epa.errors import InputError
from epa.experiments.bench.targets import gap_of, standing_record
from epa.experiments.budgets import Row, limits_of, scored
from epa.experiments.competitors import can_resume
from epa.experiments.folders import Views, append, csv_lines, read_record, write_record, write_whole
from epa.experiments.workers.tasks import RunResult
from epa.spelling import option

Key: TypeAlias = tuple[str, str, int]  # instance, solver, seed

MARKER = "bench.json"
COLUMNS = (
    *("instance", "solver", "seed", "delta", "seconds", "evaluations", "status", "stop_reason"),
    *("frequency_error", "cooccurrence_error", "message", "budget_used", "overran"),
    *("cpu_seconds", "gap", "cpu", "holdings"),
)
_LONGEST_MESSAGE = 500  # characters; a plug-in's error may quote a whole array
_LONGEST_NAME = 60  # of a solver in a path, since Windows limits the length of one
# What a stored run has had since the first release. Any key that is added later must stay optional.
_KEYS = {
    *("instance", "solver", "seed", "settings", "status", "seconds", "message", "delta", "evaluations"),
    *("stop_reason", "frequency_error", "cooccurrence_error", "trace", "rules", "versions"),
}

log = logging.getLogger("epa")


class RunLog:
    """runs.jsonl has the runs as they ended, and runs.csv is a view of them as they count."""

    def __init__(self, folder: Path, *, may_be_new: bool = False) -> None:
        self.folder, self.views = folder, Views(folder)
        self.setup: dict[str, Any] = {"suites": [], "stop": {}, "instances": {}, "solvers": {}}
        if (folder / MARKER).exists() or not may_be_new:
            self.setup = read_record(folder / MARKER, self.setup)
        self.rows = self._read_rows()

    def extend(self, setup: Mapping[str, Any], *, force: bool, retry_failed: bool) -> None:
        """Take on more instances and solvers. Refuse to contradict earlier runs, or drop them by force."""
        with_holdings = [key for key, row in self.rows.items() if row.get("holdings")]
        self._resolve_changes(setup, force=force)
        if retry_failed:
            self._drop(
                lambda row: (
                    (row["status"] != "ok" or self.scored(row)["overran"])
                    and row["instance"] in setup["instances"]
                    and row["solver"] in setup["solvers"]
                    and row["seed"] in setup["seeds"]
                )
            )
        if not (self.folder / MARKER).exists():
            write_record(self.folder / MARKER, self.setup)
        # Stale runs go before the set-up changes, so that a kill in between mixes nothing.
        write_whole(self.folder / "runs.jsonl", "".join(map(_json_line, self.rows.values())))
        self.views.remove(*(self.holdings_file(key) for key in with_holdings if key not in self.rows))
        self.setup["suites"] = list(dict.fromkeys([*self.setup["suites"] * bool(self.rows), setup["suite"]]))
        self.setup["stop"] = setup["stop"]
        self.setup["instances"] |= setup["instances"]
        self.setup["solvers"] |= setup["solvers"]
        write_record(self.folder / MARKER, self.setup)
        self.write_csv()

    def holdings_file(self, key: Key) -> str:
        instance, solver, seed = key
        return f"holdings/{instance}/{name_in_paths(self.setup, solver)}-seed{seed}.csv"

    def add(self, key: Key, result: RunResult, *, with_holdings: bool = False) -> None:
        row = dict(zip(COLUMNS, key, strict=False)) | asdict(result)
        row["holdings"] = self.holdings_file(key) if with_holdings else None
        del row["holders"]
        row["message"] = " ".join(result.message.split()).encode(errors="replace").decode()[:_LONGEST_MESSAGE]
        row["settings"] = self.setup["solvers"][key[1]]["settings"]
        self.rows[key] = row
        append(self.folder / "runs.jsonl", _json_line(row), durable=True)
        self.views.append("runs.csv", csv_lines([self._cells(row)]))

    def scored(self, row: Row) -> Row:
        """Return a run as it counts, with every one of the `COLUMNS`."""
        run: Row = dict.fromkeys(COLUMNS) | scored(row, limits_of(self.setup["stop"]))
        gap = gap_of(run["delta"], standing_record(self.setup["instances"][run["instance"]]))
        return run | {"gap": gap, "cpu": run["versions"].get("cpu")}

    def write_csv(self) -> None:
        self.views.write("runs.csv", csv_lines([COLUMNS, *map(self._cells, self.rows.values())]))

    def _cells(self, row: Row) -> list[object]:
        return list(map(self.scored(row).get, COLUMNS))

    def _resolve_changes(self, setup: Mapping[str, Any], *, force: bool) -> None:
        before = len(self.rows)
        for change, stale in self._changes(setup):
            if not force and (count := sum(map(stale, self.rows.values()))):
                raise InputError(
                    f"{self.folder}: {change} since {count:,} of its runs were made; "
                    f"give a new folder, or {option('force', True)} to drop those runs"
                )
            self._drop(stale)
        codes = {label: record["settings"]["code"] for label, record in setup["solvers"].items()}

        def outdated(row: Row) -> bool:
            return row["solver"] in codes and row["settings"]["code"] != codes[row["solver"]]

        if force:
            self._drop(outdated)
        elif labels := sorted({row["solver"] for row in self.rows.values() if outdated(row)}):
            log.warning(
                f"{self.folder} keeps runs of {', '.join(labels)} from another version of epa; "
                f"{option('force', True)} makes them again"
            )
        if len(self.rows) < before:
            log.info("Dropped %d runs that no longer match.", before - len(self.rows))

    def _changes(self, setup: Mapping[str, Any]) -> list[tuple[str, Callable[[Row], bool]]]:
        def having(column: str, value: str) -> Callable[[Row], bool]:
            return lambda row: bool(row[column] == value)

        changes: list[tuple[str, Callable[[Row], bool]]] = []
        if self.setup["stop"] != setup["stop"]:
            old, new = rules_in_words(self.setup["stop"]), rules_in_words(setup["stop"])
            changes.append((f"the budget has changed ({old}, now {new})", lambda row: True))
        for name, facts in setup["instances"].items():
            then = self.setup["instances"].get(name, facts)
            if (then["fingerprint"], then["code"]) != (facts["fingerprint"], facts["code"]):
                changes.append((f"the instance {name} has changed", having("instance", name)))
        for label, facts in setup["solvers"].items():
            if not can_resume(self.setup["solvers"].get(label, facts), facts):
                changes.append((f"the code or the settings of {label} have changed", having("solver", label)))
        return changes

    def _drop(self, unwanted: Callable[[Row], bool]) -> None:
        self.rows = {key: row for key, row in self.rows.items() if not unwanted(row)}

    def _read_rows(self) -> dict[Key, Row]:
        path, rows = self.folder / "runs.jsonl", {}
        lines = path.read_bytes().split(b"\n") if path.exists() else []
        for number, line in enumerate(lines[:-1], 1):  # what follows the last line end was cut by a kill
            try:
                row = json.loads(line)
                sound = row.keys() >= _KEYS and row["instance"] in self.setup["instances"]
                sound = sound and row["solver"] in self.setup["solvers"]
            except (ValueError, AttributeError, TypeError):
                sound = False
            if not sound:
                raise InputError(f"{path}: line {number} is damaged; delete that line, and its run is redone")
            rows[row["instance"], row["solver"], row["seed"]] = row
        return rows


def name_in_paths(setup: Mapping[str, Any], solver: str) -> str:
    """The set-up never loses a solver, so its position there tells it from any other."""
    position = list(setup["solvers"]).index(solver) + 1
    return f"{position}-{re.sub('[^A-Za-z0-9]+', '-', solver)[:_LONGEST_NAME]}"


def rules_in_words(rules: Mapping[str, Any]) -> str:
    words = [
        rule if x is True else f"{rule} {x}" + " s" * (rule == "time_limit") for rule, x in rules.items()
    ]
    return " and ".join(words).replace("_", " ") or "each solver's own stop rules"


def _json_line(row: Row) -> str:
    return json.dumps(row, separators=(",", ":")) + "\n"
