"""What the two searches share: counts beside their targets, so that a move is priced by what it changes."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Bits, Floats, Ints, Nodes
from epa.compiled.draws import draw_below, draw_exponential
from epa.compiled.jit import helper
from epa.twins.endorsements.bands import BAND_STARTS, rank_scores
from epa.twins.fitting.annealing import Annealer, Step

_SMALL_COUNT = 20  # added to each target in its weight, so that a tiny count does not block every move
_RANK_PRODUCT_WEIGHT = 150  # over the people; one move changes a product of ranks by much less than 1
_LARGE_TABLE, _MOST_WARMING = 300_000, 50  # rows, from which the temperatures are the parameters themselves


class Ledger(NamedTuple):
    """A row for each statistic. The cost is Σ weight × excess², where excess is the count less its target."""

    excess: Floats
    weight: Floats
    whole: Floats  # the cost of each row when it is 100% off


class Ranks(NamedTuple):
    """Looks up the band of a value, and the rank scores of two distributions by band."""

    band: NDArray[np.uint8]  # the last entry stands for all larger values
    scores: Floats


def empty_ledger(targets: Mapping[int, Floats], rows: int, width: int) -> Ledger:
    """Return the ledger of counts that are all 0. A row without a target has no weight.

    The weights are those of a chi-square, so the pull on a count depends on its relative error, and one
    range of temperatures suits networks of any size.
    """
    ledger = Ledger(np.zeros((rows, width)), np.zeros((rows, width)), np.ones(rows))
    for row, target in targets.items():
        ledger.excess[row, : target.size] = -target
        ledger.weight[row] = 1 / (np.abs(ledger.excess[row]) + _SMALL_COUNT)
        ledger.whole[row] = np.abs(target).sum() + _SMALL_COUNT
    return ledger


def weigh_evenly(ledger: Ledger, row: int, weight: float, *, unit: float) -> None:
    """Give a row one weight throughout. Its error is then measured as a share of `unit`."""
    ledger.weight[row], ledger.whole[row] = weight, weight * unit**2


def weigh_rank_product(ledger: Ledger, row: int, people: float, weight: float = 1.0) -> None:
    """Ranks have the variance 1/12, so the error in this unit is that of their correlation."""
    weigh_evenly(ledger, row, weight * _RANK_PRODUCT_WEIGHT / (people + 1), unit=(people + 1) / 12)


def errors(ledger: Ledger) -> Floats:
    """Return how far off each row is, as a root mean square share."""
    shares: Floats = np.sqrt((ledger.weight * ledger.excess**2).sum(axis=1) / ledger.whole)
    return shares


def set_error(ledger: Ledger, row: int, error: float) -> None:
    """Make a row of one count as far off as this, in the unit of `errors`."""
    ledger.excess[row, 0] = error * np.sqrt(ledger.whole[row] / ledger.weight[row, 0])


def anneal_until_met(
    annealer: Annealer, label: str, step: Step, ledger: Ledger, moves: int, *, rows: int, share: float
) -> None:
    """Cool over `moves` moves. A large network, where they take long, stops once all counts are close.

    In a table of few `rows` each move changes the cost by more, so the search starts hotter.
    """
    parameters, enough = annealer.parameters, annealer.moves + annealer.parameters.least_moves

    def step_unless_met(count: int, temperature: float) -> None:
        if annealer.moves < enough or errors(ledger).max() > parameters.tolerance / parameters.effort:
            step(count, temperature)

    warmer = float(np.clip(_LARGE_TABLE / rows, 1, _MOST_WARMING))
    hot, cold = parameters.endorsement_hot * warmer, parameters.endorsement_cold * max(warmer / 3, 1)
    annealer.anneal(label, step_unless_met, moves, hot, cold, share=share)


def ranks_for(one: Floats, other: Floats, bands: int) -> Ranks:
    """Return the look-up for `bands` bands and an open one after them, which is more than either has."""
    scores = [rank_scores(sums).take(np.arange(bands + 1), mode="clip") for sums in (one, other)]
    widths = np.r_[np.diff(BAND_STARTS[: bands + 1]), 1]
    return Ranks(np.arange(bands + 1, dtype=np.uint8).repeat(widths), np.array(scores))


@helper
def book(ledger: Ledger, row: int, column: int, amount: float) -> float:
    """Add `amount` to a count, and return the change in cost."""
    excess = ledger.excess[row, column]
    ledger.excess[row, column] = excess + amount
    return float(ledger.weight[row, column] * amount * (2 * excess + amount))


@helper
def band(ranks: Ranks, value: int) -> int:
    return int(ranks.band[min(value, len(ranks.band) - 1)])


@helper
def product(ranks: Ranks, one: int, other: int) -> float:
    """Return one person's term of `rank_product`."""
    return float(ranks.scores[0, band(ranks, one)] * ranks.scores[1, band(ranks, other)])


@helper
def accepted(cost: float, temperature: float, stream: Bits) -> bool:
    """Metropolis's rule."""
    return cost <= 0 or cost < temperature * draw_exponential(stream)


@helper
def next_turn(turn: Ints, length: int) -> int:
    """Step round a table in order, which the processor's cache serves faster than random places."""
    turn[0] = turn[0] + 1 if turn[0] + 1 < length else 0
    return int(turn[0])


@helper
def draw_within(first: Ints | Nodes, group: int, stream: Bits) -> int:
    """Draw a number from `first[group]` up to but not including `first[group + 1]`."""
    return int(first[group]) + draw_below(stream, first[group + 1] - first[group])
