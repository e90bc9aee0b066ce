"""Where the constants of epa/arcs/dating.py come from, and what dating costs.

python benchmarks/times.py X-endorsements.csv ...  # real tables of endorser,endorsee,skill,time
python benchmarks/times.py --nodes 100000          # the cost, beside that of drawing and saving

The wait for a pair's first visit is measured where X-edges.csv, with source,target,time, lies beside a table.
"""

import argparse
import resource
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import epa
from epa.arcs.dating import date_endorsements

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


def cost(nodes: int) -> None:
    problem = epa.planted(epa.grow(nodes=nodes, times=True), skills=100, frequencies=(0.05, 0.13))
    result = epa.solve(problem, "greedy", stop=epa.Stop(threshold=1))
    seconds = {}

    def timed(name, step):
        start = time.process_time()
        made = step()
        seconds[name] = time.process_time() - start
        return made

    epa.generate(nodes=100)  # loads the compiled code
    plain = timed("draw", lambda: epa.endorse(result))
    dated = replace(plain, times=timed("date", lambda: date_endorsements(plain.graph, plain.arcs, 0)))
    with tempfile.TemporaryDirectory() as folder:
        timed("save", lambda: plain.save(Path(folder, "plain")))
        timed("save dated", lambda: dated.save(Path(folder, "dated")))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    steps = ", ".join(f"{name} {took:.1f} s" for name, took in seconds.items())
    print(f"{nodes:,} nodes, {len(plain.arcs.skill):,} endorsements: {steps}; peak {peak:.2f} GB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("tables", nargs="*", type=Path)
    parser.add_argument("--nodes", type=int, default=100_000)
    arguments = parser.parse_args()
    if arguments.tables:
        figures = pd.DataFrame({path.name: measured(path) for path in arguments.tables}).T
        figures.loc["median"] = figures.median()
        print(figures.round(2).to_string())
    else:
        cost(arguments.nodes)
