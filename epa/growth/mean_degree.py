"""Find the beta at which growth reaches a mean degree.

A larger beta shortens the sleeps, so nodes wake more often and close more triangles. The edges that they
add grow about in proportion to beta, so a secant search on the logarithms takes a few simulations. In a
small graph chance moves the mean degree by some percent, and nearby betas are then tried in turn.
"""

import logging
import math
import statistics
from collections.abc import Callable
from typing import NamedTuple

from epa.errors import InputError
from epa.growth.simulation import History
from epa.spelling import option

TREE_DEGREE = 2  # of a graph in which nobody wakes: each newcomer brings one edge
_BETAS = 1e-12, 100.0  # from nobody ever waking to everybody waking daily
_TOLERANCE = 0.01  # relative
_MOST_TRIES = 200
_NARROW = 1.02  # between betas this close, chance outweighs the trend
_CLOSEST = 5  # tries whose mean beta is then the centre of the search
_NEARBY = 0.001  # the relative step by which it widens with each try

log = logging.getLogger("epa")


class _Try(NamedTuple):
    beta: float
    degree: float


def fit_beta(grow_at: Callable[[float], History], wanted: float, beta: float) -> tuple[float, History]:
    """Search from `beta` for the one that comes closest to `wanted`, and return it with its graph."""
    tries: list[_Try] = []
    best: tuple[float, float, History] | None = None
    for _ in range(_MOST_TRIES):
        history = grow_at(beta)
        degree = math.inf if history.out_of_room else history.mean_degree
        miss = abs(degree - wanted)
        if best is None or miss < best[0]:
            best = miss, beta, history
        if miss <= max(_TOLERANCE * wanted, 1 / history.nodes):  # one edge adds 2 / nodes
            return beta, history
        tries.append(_Try(beta, degree))
        _require_in_reach(tries, wanted)
        # Rounded, so that the beta in result.json is short and gives the same graph again.
        beta = float(f"{min(max(_next_beta(tries, wanted), _BETAS[0]), _BETAS[1]):.4g}")
    assert best is not None
    _, beta, history = best
    log.warning(f"the mean degree is {history.mean_degree:.3g}, not the {wanted:g} asked; try another seed")
    return beta, history


def _require_in_reach(tries: list[_Try], wanted: float) -> None:
    degrees, asked = [one.degree for one in tries], f"{option('mean_degree', wanted)} is out of reach"
    if tries[-1].beta == _BETAS[1] and max(degrees) < wanted:
        raise InputError(
            f"{asked}: with nodes that wake daily it is {max(degrees):.3g}; ask for less, or give more "
            f"{option('nodes')} or {option('days')}, or a smaller {option('lambda_')}"
        )
    if tries[-1].beta == _BETAS[0] and min(degrees) > wanted:
        raise InputError(
            f"{asked}: with the longest sleeps it is {min(degrees):.3g}; ask for more, or give more "
            f"{option('nodes')} or a smaller {option('alpha')}"
        )


def _next_beta(tries: list[_Try], wanted: float) -> float:
    below = max((one for one in tries if one.degree < wanted), default=None)
    above = min((one for one in tries if one.degree > wanted), default=None)
    if below is None or above is None:  # each step is bolder than the last, until the goal is passed
        last = tries[-1]
        step = _log_excess(wanted) - _log_excess(min(last.degree, 10 * wanted))
        return last.beta * math.exp(
            math.copysign(max(abs(step), _TOLERANCE), wanted - last.degree) * len(tries)
        )
    if above.beta < _NARROW * below.beta:
        closest = sorted(tries, key=lambda one: abs(one.degree - wanted))[:_CLOSEST]
        steps = len(tries) if len(tries) % 2 else -len(tries)
        return statistics.geometric_mean(one.beta for one in closest) * (1 + _NEARBY) ** steps
    low, high = _log_excess(below.degree), _log_excess(above.degree)
    share = (_log_excess(wanted) - low) / (high - low) if low < high < math.inf else 0.5
    return float(below.beta * (above.beta / below.beta) ** min(max(share, 0.1), 0.9))


def _log_excess(degree: float) -> float:
    """Return the logarithm of the part of a mean degree that wake-ups add."""
    return math.log(max(degree - TREE_DEGREE, _TOLERANCE))
