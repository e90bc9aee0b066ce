"""Measure the constants of epa/arcs/dating.py, and print the table of docs/times.md.

python benchmarks/times.py X-endorsements.csv ...

Each table has endorser,endorsee,skill,time. The wait for a pair's first visit is measured where X-edges.csv,
with source,target,time, lies beside it.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

PAIR = ["endorser", "endorsee"]
OUTLIERS = 0.002  # the share of rows at each end of a table's period that is taken for wrong dates


def beta_of(name: str, waits: pd.Series) -> dict[str, float]:
    """Return the beta distribution with the mean and the variance of the waits."""
    waits = waits[waits.between(0, 1)]
    mean = waits.mean()
    concentration = mean * (1 - mean) / waits.var() - 1
    return {f"{name} a": mean * concentration, f"{name} b": (1 - mean) * concentration}


def first_waits(rows: pd.DataFrame, edges: pd.DataFrame, last: float) -> pd.Series:
    both_ways = pd.concat([edges.set_axis([*ends, "time"], axis=1) for ends in (PAIR, PAIR[::-1])])
    made = both_ways.groupby(PAIR).time.min()
    return (rows.groupby(PAIR).time.min() - made) / (last - made)


def measured(path: Path) -> dict[str, float]:
    rows, edges = pd.read_csv(path), path.with_name(path.name.replace("endorsements", "edges"))
    rows = rows[rows.endorser != rows.endorsee].sort_values("time").drop_duplicates([*PAIR, "skill"])
    first, last = rows.time.quantile([OUTLIERS, 1 - OUTLIERS])
    rows = rows[rows.time.between(first, last)]
    further = rows.groupby(PAIR).time.agg(["size", "nunique"]).sum() - len(rows.drop_duplicates(PAIR))
    visits = rows.drop_duplicates([*PAIR, "time"])
    before = visits.groupby(PAIR).time.shift()
    waits = beta_of("later wait", (visits.time - before) / (last - before))
    if edges != path and edges.exists():
        waits |= beta_of("first wait", first_waits(rows, pd.read_csv(edges), last))
    arrivals = rows.melt("time", PAIR).groupby("value").time.min()
    degrees = pd.Series(np.unique(np.sort(rows[PAIR].to_numpy()), axis=0).ravel()).value_counts()
    return {
        "same visit": 1 - further["nunique"] / further["size"],
        **waits,
        "arrival and degree": arrivals.corr(degrees, method="spearman"),
    }


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    figures = pd.DataFrame({path.name: measured(path) for path in map(Path, sys.argv[1:])})
    figures["median"] = figures.median(axis=1)
    print(figures.round(2).to_string())
