"""Traces in IOHprofiler's format, for IOHanalyzer and iohinspector."""

import json
from collections import defaultdict
from typing import Any

from epa.experiments.bench.comparison import Benchmark
from epa.experiments.bench.runlog import name_in_paths
from epa.experiments.budgets import Row
from epa.experiments.folders import Views

_FORMAT = "0.3.18"  # the version of the `ioh` logger whose files these follow


def write_ioh(benchmark: Benchmark, views: Views) -> None:
    """An instance becomes a function, its skills the dimension, and each solver a folder."""
    setup = benchmark.setup
    groups: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in benchmark.rows:
        if row["status"] == "ok":
            groups[row["solver"], row["instance"]].append(row)
    # The set-up never loses a solver or an instance, so these names are all that were ever written.
    for solver in setup["solvers"]:
        folder = f"ioh/{name_in_paths(setup, solver)}"
        for number, instance in enumerate(setup["instances"], 1):
            index = f"{folder}/IOHprofiler_f{number}_{instance}.json"
            skills = setup["instances"][instance]["skills"]
            data = f"data_f{number}_{instance}/IOHprofiler_f{number}_DIM{skills}.dat"
            if rows := groups[solver, instance]:
                views.write(f"{folder}/{data}", "".join(map(_block, rows)))
                views.write(index, json.dumps(_index(setup, number, data, rows)))
            else:
                views.remove(index, f"{folder}/{data}")  # or readers would load dropped runs


def _index(setup: dict[str, Any], number: int, data: str, rows: list[Row]) -> dict[str, Any]:
    solver, instance = rows[0]["solver"], rows[0]["instance"]
    skills = setup["instances"][instance]["skills"]
    return {
        "version": _FORMAT,
        "suite": "+".join(setup["suites"]),
        "function_id": number,
        "function_name": instance,
        "maximization": False,
        # Readers evaluate experiment attributes as Python, so the settings go here.
        "algorithm": {"name": solver, "info": json.dumps(setup["solvers"][solver]["settings"])},
        "attributes": ["evaluations", "raw_y", "seconds"],
        "scenarios": [{"dimension": skills, "path": data, "runs": list(map(_run, rows))}],
    }


def _points(row: Row) -> dict[int, tuple[float, float]]:
    """Return delta and seconds by evaluations. Readers know a run's start by its one row with 1."""
    trace = row["trace"]
    points = {
        max(1, count): (delta, seconds)
        for count, delta, seconds in zip(trace["evaluations"], trace["delta"], trace["seconds"], strict=True)
    }
    return points if 1 in points else {1: (float("inf"), 0.0)} | points


def _block(row: Row) -> str:
    lines = [f"{count} {delta!r} {seconds!r}\n" for count, (delta, seconds) in _points(row).items()]
    return "evaluations raw_y seconds\n" + "".join(lines)


def _run(row: Row) -> dict[str, Any]:
    found_at = next(count for count, (delta, _) in _points(row).items() if delta <= row["delta"])
    best = {"evals": found_at, "y": row["delta"], "x": []}
    return {"instance": 1, "evals": max(1, row["evaluations"]), "best": best, "seed": row["seed"]}
