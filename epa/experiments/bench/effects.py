"""How large the differences between solvers are: for each pair, and in each family of instances.

`medians` is a table of median deltas, with an instance a row and a solver a column. A failure is inf.
"""

import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from epa.arrays import Floats
from epa.experiments.bench import ranking
from epa.experiments.statistics import ratio_with_interval

_PAIR_COLUMNS = ["ratio", "ratio_low", "ratio_high", "ratio_instances", "a12"]
_FAMILY_COLUMNS = ["family", "solver", "instances", "mean_rank", "solved", "gap", "gap_instances"]


def pair_effects(pairs: pd.DataFrame, medians: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """Return two effect sizes for each row of `pairs`, which names a solver and a rival.

    `ratio` is the geometric mean of the solver's median delta over the rival's, on the instances where both
    are finite and above 0. `a12` is Vargha and Delaney's measure, averaged over all instances: the chance
    that a run of the solver beats a run of the rival, with a tie as half.
    """
    deltas = {key: own.to_numpy() for key, own in runs.groupby(["instance", "solver"])["delta"]}
    rows = []
    for solver, rival in zip(pairs["solver"], pairs["rival"], strict=True):
        both = _comparable(medians[[solver, rival]])
        logs = np.log(both[solver].to_numpy() / both[rival].to_numpy())
        ratio = ratio_with_interval(logs) if len(logs) > 1 else [_geometric_mean(logs), np.nan, np.nan]
        chances = [ranking.chance_to_win(deltas[name, solver], deltas[name, rival]) for name in medians.index]
        rows.append((*ratio, len(logs), np.mean(chances) if chances else np.nan))
    return pd.DataFrame(rows, pairs.index, _PAIR_COLUMNS)


def family_of(instance: str) -> str:
    """Return an instance's name up to its first number: "dense" for "dense-30x16" and for "dense-draw3"."""
    return re.split(r"-(?:draw)?\d", instance)[0]


def by_family(medians: pd.DataFrame, records: Mapping[str, float]) -> pd.DataFrame:
    """Return a row for each family and solver, with the families in the order of `records`.

    `gap` comes from the geometric mean of the median delta over the record. All solvers' means are over the
    same instances: those on which every median, and the record, is finite and above 0.
    """
    ranks, rows = ranking.ranks_of(ranking.log_deltas(medians)), []
    families: dict[str, list[str]] = defaultdict(list)
    for name in (name for name in records if name in medians.index):
        families[family_of(name)].append(name)
    for family, members in families.items():
        own = medians.loc[members]
        ratios = _comparable(own.div([records[name] or np.nan for name in members], axis="index"))
        for solver in medians.columns:
            rank, solved = ranks.loc[members, solver].mean(), int((own[solver] == 0).sum())
            gap = _geometric_mean(np.log(ratios[solver].to_numpy())) - 1
            rows.append((family, solver, len(members), rank, solved, gap, len(ratios)))
    return pd.DataFrame(rows, columns=_FAMILY_COLUMNS)


def _comparable(values: pd.DataFrame) -> pd.DataFrame:
    return values[((values > 0) & (values < np.inf)).all(axis="columns")]


def _geometric_mean(logs: Floats) -> float:
    return float(np.exp(logs.mean())) if len(logs) else np.nan
