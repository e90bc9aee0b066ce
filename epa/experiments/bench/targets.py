"""Gaps to an instance's record, and when runs came within given gaps.

A gap is delta over the record, less 1. It means the same on every instance, whatever the scale of its deltas.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from epa.experiments.budgets import Row
from epa.experiments.suites.records import ROUNDING

GAPS = (99.0, 9.0, 1.0, 0.5, 0.2, 0.1, 0.01, 0.0)


def standing_record(facts: Mapping[str, Any]) -> float:
    """Return the delta to beat on a described instance: its record's, or else the best known, or inf."""
    return float(
        next((facts[key] for key in ("record", "best_known") if facts.get(key) is not None), math.inf)
    )


def gap_of(delta: float | None, record: float) -> float | None:
    """Return None if either is missing. Every miss of a record of 0 has the gap inf."""
    if delta is None or record == math.inf:
        return None
    if math.isclose(delta, record, rel_tol=ROUNDING):
        return 0.0
    return delta / record - 1 if record else math.inf


def target_deltas(record: float, deltas: "pd.Series[float]") -> list[float]:
    """Return the delta that stands for each of `GAPS`, on an instance whose runs ended at `deltas`.

    All multiples of 0 are alike. So with a record of 0, the gaps above 0 are taken from the nearest miss.
    """
    misses = deltas[deltas > 0]
    base = record or (misses.min() if len(misses) else 0.0)
    return [(1 + gap) * (base if gap else record) * (1 + ROUNDING) for gap in GAPS]


def hitting_times(rows: Iterable[Row], targets: Mapping[str, list[float]]) -> pd.DataFrame:
    """Return, for each run and gap, whether it was reached, and the seconds until then or until the end."""
    hits = []
    for row in rows:
        seconds, deltas = row["trace"].get("seconds", []), np.array(row["trace"].get("delta", []))
        for gap, target in zip(GAPS, targets[row["instance"]], strict=True):
            within = np.flatnonzero(deltas <= target)
            spent = seconds[within[0]] if len(within) else row["seconds"]
            hits.append((row["instance"], row["solver"], gap, len(within) > 0, spent, row["overran"]))
    return pd.DataFrame(hits, columns=["instance", "solver", "gap", "reached", "seconds", "overran"])


def expected_times(hits: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Return success rates, and the expected running time: all seconds spent over the number of successes."""
    groups = hits.groupby([*by, "gap"], sort=False)
    table = groups.agg(runs=("reached", "size"), success_rate=("reached", "mean"))
    successes = groups["reached"].sum()
    table["expected_seconds"] = (groups["seconds"].sum() / successes).where(successes > 0, np.inf)
    table["overruns"] = groups["overran"].sum()
    return table.reset_index()
