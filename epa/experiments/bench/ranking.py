"""Ranks and significance, from a table of median deltas: an instance a row, a solver a column."""

import itertools

import numpy as np
import pandas as pd
from scipy import stats

from epa.arrays import Floats
from epa.experiments.statistics import ALPHA, signed_rank_p, signed_rank_side
from epa.experiments.suites.records import ROUNDING

_DIGITS = 9  # of a logarithm; deltas that agree so far differ only by the order of their sums


def log_deltas(medians: pd.DataFrame) -> pd.DataFrame:
    """Put 0 a decade below the least positive delta, and a failure (inf) a decade above the greatest."""
    values = medians.to_numpy(float)
    positive = values[(values > 0) & np.isfinite(values)]
    low, high = (positive.min() / 10, positive.max() * 10) if positive.size else (0.1, 1.0)
    logs = np.log10(np.clip(values, low, high))
    return pd.DataFrame(
        np.round(logs - logs.min(axis=1, keepdims=True), _DIGITS), medians.index, medians.columns
    )


def ranks_of(logs: pd.DataFrame) -> pd.DataFrame:
    return logs.rank(axis="columns")


def friedman_p(logs: pd.DataFrame) -> float | None:
    """Return the chance of ranks this far apart among equal solvers; it takes three to ask."""
    if logs.shape[1] < 3 or len(logs) < 2:
        return None
    if not logs.to_numpy().any():
        return 1.0
    return float(stats.friedmanchisquare(*logs.to_numpy().T).pvalue)


def paired_tests(logs: pd.DataFrame) -> pd.DataFrame:
    """Compare each pair of columns by Wilcoxon's signed-rank test, with Holm's correction."""
    rows = []
    for one, other in itertools.combinations(logs.columns, 2):
        gains = np.round((logs[other] - logs[one]).to_numpy(), _DIGITS)
        p, ahead = signed_rank_p(gains), signed_rank_side(gains) >= 0
        pair, gains = ((one, other), gains) if ahead else ((other, one), -gains)
        rows.append((*pair, int((gains > 0).sum()), int((gains == 0).sum()), int((gains < 0).sum()), p))
    tests = pd.DataFrame(rows, columns=["solver", "rival", "wins", "ties", "losses", "p"])
    tests["p_holm"] = holm(tests["p"].to_numpy(float))
    tests["significant"] = tests["p_holm"] < ALPHA
    return tests


def chance_to_win(deltas: Floats, rivals: Floats) -> float:
    """Return how often one of `deltas` is below one of `rivals`, over all pairs. A tie counts half."""
    ordered = np.sort(rivals)
    lost = np.searchsorted(ordered, deltas * (1 - ROUNDING), "left")
    lost_or_tied = np.searchsorted(ordered, deltas * (1 + ROUNDING), "right")
    return float(1 - (lost + lost_or_tied).mean() / (2 * len(rivals)))


def holm(p: Floats) -> Floats:
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)))
    return adjusted


def instances_needed(solvers: int) -> int:
    """Return the fewest instances on which a clean sweep is significant."""
    pairs = solvers * (solvers - 1) // 2
    return next(count for count in itertools.count(1) if pairs * 2 / 2**count < ALPHA)


def separated(tests: pd.DataFrame) -> set[tuple[str, str]]:
    """Return the pairs in which the first is significantly better."""
    significant = tests[tests["significant"]]
    return set(zip(significant["solver"], significant["rival"], strict=True))


def cliques(order: list[str], tests: pd.DataFrame) -> list[tuple[int, int]]:
    """Return the longest stretches of `order`, by first and last position, with no pair told apart."""
    apart = set(map(frozenset, separated(tests)))
    found: list[tuple[int, int]] = []
    for first in range(len(order)):
        last = first
        while last + 1 < len(order) and not any(
            frozenset((one, order[last + 1])) in apart for one in order[first : last + 1]
        ):
            last += 1
        if last > max(first, found[-1][1] if found else 0):
            found.append((first, last))
    return found
