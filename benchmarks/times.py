"""Where the constants of epa/arcs/dating.py come from, and what dating costs.

python benchmarks/times.py TABLE.csv ...   # real tables of endorser,endorsee,skill,time
python benchmarks/times.py --nodes 100000  # the cost, beside that of drawing and saving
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


def measured(rows: pd.DataFrame) -> dict[str, float]:
    rows = rows[rows.endorser != rows.endorsee].sort_values("time").drop_duplicates([*PAIR, "skill"])
    first, last = rows.time.quantile([OUTLIERS, 1 - OUTLIERS])
    rows = rows[rows.time.between(first, last)]
    further = rows.groupby(PAIR).time.agg(["size", "nunique"]).sum() - len(rows.drop_duplicates(PAIR))
    visits = rows.drop_duplicates([*PAIR, "time"])
    before = visits.groupby(PAIR).time.shift()
    waits = ((visits.time - before) / (last - before)).dropna()
    concentration = waits.mean() * (1 - waits.mean()) / waits.var() - 1  # a beta's moments
    arrivals = rows.melt("time", PAIR).groupby("value").time.min()
    degrees = pd.Series(np.unique(np.sort(rows[PAIR].to_numpy()), axis=0).ravel()).value_counts()
    return {
        "same visit": 1 - further["nunique"] / further["size"],
        "mean wait": waits.mean(),
        "its concentration": concentration,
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
        figures = pd.DataFrame({path.name: measured(pd.read_csv(path)) for path in arguments.tables}).T
        figures.loc["median"] = figures.median()
        print(figures.round(2).to_string())
    else:
        cost(arguments.nodes)
