"""Choose the holders of one skill, while the skills before it stay fixed, by tabu search (Glover, 1989).

Each count with a fixed skill is a linear equation in who holds the new one. So the error is a quadratic form
in one bit for each person, and a step can price every flip in O(people) vector instructions. It makes the
cheapest flip that tabu_rules.py allows.

The steps follow the whitened error of whitening.py. The holders that are kept are the best by delta.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Bits, Floats, Holdings, Ints, Nodes
from epa.compiled.draws import stream_from
from epa.compiled.jit import helper, kernel
from epa.compiled.records import new_record
from epa.search.run import Run

from ..engine.effort import Effort
from ..engine.state import Singles
from .tabu_rules import BANNED, NEVER, PENALTY, cheapest_place, draw_ban, faded, padded

_MOST_MOVABLE = 320  # people in one round; their table of interactions then fits the processor's cache
_PERSON_MASK = 2**10 - 1  # has the bits of any of their numbers
_FIRST_STEPS, _MOST_STEPS = 1000, 20_000  # of a round; each is twice as long as the one before
_STIFFNESS_OF_TOTAL = 3.0  # an error in the total weighs this many times as much as whitening would have it
_WIDEST_WEIGHTS = 1e3  # the ridges of two skills differ by this factor at most
_FLOPS_PER_EVALUATION = 800  # in a product of matrices
_EVALUATIONS_PER_ROUND = 2500  # for the calls to NumPy
_TWO = np.float32(2)


class Equations(NamedTuple):
    """What is asked of one skill. The first equation is about its total, and each other about a count."""

    members: Singles  # equations × people: 1 for each person who would add to it
    wanted: Floats
    weights: Floats  # an error e adds weight × e × (e + 2 × offset) to delta
    offsets: Floats  # by how much rounding has raised the wanted count


class _Best:
    cost: float


class Round(NamedTuple):
    """The tables for the people who may be flipped in one round, padded with some who may not."""

    members: Singles  # people × equations
    errors: Singles
    weights: Singles
    doubled_offsets: Singles
    interactions: Singles  # how one person's flip changes another's slope
    own_costs: Singles  # its diagonal
    slopes: Singles  # half the gradient of the whitened error
    signs: Singles  # 1 where a flip would give the skill, and -1 where it would take it
    best_signs: Singles
    penalties: Singles
    banned_until: Nodes
    prices: Singles
    price_bits: NDArray[np.int32]  # the same memory
    best: _Best


def evaluations_per_step(people: int, equations: int) -> int:
    """Return the evaluations that take about as long as one step."""
    return 4 + (min(people, _MOST_MOVABLE) + equations) // 48


def evaluations_to_begin(people: int, equations: int) -> int:
    """Return what the shortest search counts for."""
    first_round = _evaluations_for_tables(people, equations) + _EVALUATIONS_PER_ROUND
    first_round += _FIRST_STEPS * evaluations_per_step(people, equations)
    return _evaluations_for_metric(people, equations) + _fewest_rounds(people) * first_round


def best_holders(equations: Equations, held: Holdings, ridge: float, run: Run, effort: Effort) -> Holdings:
    """Search from the holders `held` until the equations hold, and return the best.

    `effort` is what may be used beyond the shortest search.
    """
    search, people = _Search(equations, held, ridge, run), len(held)
    for _ in range(_fewest_rounds(people)):
        search.make_round(_FIRST_STEPS)
    steps, cost = _FIRST_STEPS, evaluations_per_step(people, len(equations.wanted))
    steps_left = _ample_steps(equations.wanted[0], people)
    for used in effort.progress(run):
        steps = int(
            min(2 * steps, _MOST_STEPS, steps_left, effort.times(1 - used).expected_evaluations / cost)
        )
        if search.least <= 0 or steps < _FIRST_STEPS:
            break
        search.make_round(steps)
        steps_left -= steps
    return search.best


class _Search:
    """The search goes in *rounds*, each among the people whose flips are cheapest when it begins."""

    def __init__(self, equations: Equations, held: Holdings, ridge: float, run: Run) -> None:
        self._equations, self._run, self._stream = equations, run, stream_from(run.rng)
        self._whitened = _metric(equations, ridge) @ equations.members
        self._own_costs = np.einsum("ep,ep->p", self._whitened, equations.members)
        self._signs = np.where(held, np.float32(-1), np.float32(1))
        self._errors = errors = equations.members @ held - equations.wanted
        self._movable = np.arange(len(held))
        self._tables: Round | None = None
        self.best, self.least = held, float(equations.weights @ (errors * (errors + 2 * equations.offsets)))
        self._spend(_evaluations_for_metric(len(held), len(errors)))

    def make_round(self, steps: int) -> None:
        if self.least <= 0:
            return
        signs, (count, people) = self._signs, self._whitened.shape
        slopes = self._errors.astype(np.float32) @ self._whitened
        if self._tables is None or people > _MOST_MOVABLE:
            self._movable = np.argsort(self._own_costs + 2 * signs * slopes)[:_MOST_MOVABLE]
            self._tables = new_round(self._equations, self._whitened, self._movable)
            self._spend(_evaluations_for_tables(people, count))
        tables, movable, size = self._tables, self._movable, len(self._movable)
        tables.errors[:count], tables.best.cost = self._errors, self.least
        tables.slopes[:size], tables.signs[:size] = slopes[movable], signs[movable]
        cost = evaluations_per_step(people, count)
        made = tabu_flips(tables, size, int(min(steps, self._run.evaluations_left / cost)), self._stream)
        if tables.best.cost < self.least:
            self.least, self.best = tables.best.cost, signs < 0
            self.best[movable] = tables.best_signs[:size] < 0
        signs[movable], self._errors = tables.signs[:size], tables.errors[:count].astype(float)
        self._spend(made * cost + _EVALUATIONS_PER_ROUND)

    def _spend(self, evaluations: int) -> None:
        self._run.spend(int(np.clip(self._run.evaluations_left, 0, evaluations)))


def _fewest_rounds(people: int) -> int:
    """One round may not hold all the people who must be flipped."""
    return 1 if people <= _MOST_MOVABLE else 2 + people // (4 * _MOST_MOVABLE)


def _ample_steps(holders: float, people: int) -> float:
    """Return the steps after which the best holders have most likely been seen.

    In trials that was about twice the fourth root of the number of ways to choose them.
    """
    holders = min(max(holders, 0), people)
    log_choices = math.lgamma(people + 1) - math.lgamma(holders + 1) - math.lgamma(people - holders + 1)
    return 2 * math.exp(min(log_choices / 4, 100))


# These two were fitted to timings.
def _evaluations_for_metric(people: int, equations: int) -> int:
    return 2 * _EVALUATIONS_PER_ROUND + equations**2 * (3 * people + 30 * equations) // _FLOPS_PER_EVALUATION


def _evaluations_for_tables(people: int, equations: int) -> int:
    flops = 2 * (equations + 50) * min(people, _MOST_MOVABLE) ** 2 + 10 * people * (equations + 50)
    return _EVALUATIONS_PER_ROUND + flops // _FLOPS_PER_EVALUATION


def _metric(equations: Equations, ridge: float) -> Singles:
    """Return the matrix of the whitened error. Equations that weigh little in delta get more of the ridge."""
    fixed, people = equations.members[1:], equations.members.shape[1]
    shares, metric = fixed.mean(axis=1, dtype=float), np.zeros((len(fixed) + 1,) * 2)
    if len(fixed):
        covariance = fixed @ fixed.T - people * np.outer(shares, shares)
        weights = equations.weights[1:] / (equations.weights[1:].max() or 1)
        lightness = 1 / np.maximum(weights, 1 / _WIDEST_WEIGHTS)
        ridges = ridge * max(np.diagonal(covariance).mean(), 1) * lightness / lightness.mean()
        metric[1:, 1:] = (1 + ridge) * np.linalg.inv(covariance + np.diag(ridges))
        metric[0, 1:] = metric[1:, 0] = -metric[1:, 1:] @ shares
    metric[0, 0] = _STIFFNESS_OF_TOTAL / people - metric[0, 1:] @ shares
    return metric.astype(np.float32)


def new_round(equations: Equations, whitened: Singles, movable: Ints) -> Round:
    """Return the tables for the people `movable`, with their errors, slopes and signs still to be set."""
    count, size = len(equations.wanted), len(movable)
    width, people = padded(count), padded(size)
    members, interactions = np.zeros((size, width), np.float32), np.zeros((size, people), np.float32)
    members[:, :count] = equations.members[:, movable].T
    np.matmul(members[:, :count], whitened[:, movable], out=interactions[:, :size])
    errors, weights, doubled_offsets = np.zeros((3, width), np.float32)
    weights[:count], doubled_offsets[:count] = equations.weights, 2 * equations.offsets
    own_costs, slopes, signs, best_signs, penalties, prices = np.zeros((6, people), np.float32)
    own_costs[:size] = np.diagonal(interactions)
    return Round(
        members,
        errors,
        weights,
        doubled_offsets,
        interactions,
        own_costs,
        slopes,
        signs,
        best_signs,
        penalties,
        np.zeros(people, np.int32),
        prices,
        prices.view(np.int32),
        new_record(_Best),
    )


@kernel
def tabu_flips(tables: Round, people: int, steps: int, stream: Bits) -> int:
    """Make `steps` flips, or fewer if the equations come to hold. Return how many."""
    for each in range(len(tables.banned_until)):
        tables.banned_until[each] = 0 if each < people else NEVER
    person, sign = 0, np.float32(0)
    for step in range(steps):
        _update_prices(tables, person, sign, step)
        person = cheapest_place(tables.price_bits, 0, _PERSON_MASK)
        sign = tables.signs[person]
        tables.signs[person] = -sign
        tables.banned_until[person] = step + 1 + min(draw_ban(stream), people - 1)  # somebody must stay free
        tables.penalties[person] += PENALTY * tables.own_costs[person]
        for each in range(len(tables.errors)):
            tables.errors[each] += sign * tables.members[person, each]
        is_downhill = _TWO * sign * tables.slopes[person] + tables.own_costs[person] < 0
        cost = _cost_if_best(tables) if is_downhill else np.inf
        if cost < tables.best.cost:
            tables.best.cost = cost
            for each in range(people):
                tables.best_signs[each] = tables.signs[each]
            if cost <= 0:
                return step + 1
    return steps


@helper
def _update_prices(tables: Round, flipped: int, sign: np.float32, step: int) -> None:
    now = np.int32(step)
    for each in range(len(tables.slopes)):
        slope = tables.slopes[each] = tables.slopes[each] + sign * tables.interactions[flipped, each]
        penalty = tables.penalties[each] = faded(tables.penalties[each])
        price = _TWO * tables.signs[each] * slope + tables.own_costs[each] + penalty
        tables.prices[each] = price if tables.banned_until[each] <= now else BANNED


@helper
def _cost_if_best(tables: Round) -> float:
    """Return what the errors add to delta. No term is negative, so the sum stops once it is past the best."""
    cost = 0.0
    for each in range(len(tables.errors)):
        error = tables.errors[each]
        cost += tables.weights[each] * error * (error + tables.doubled_offsets[each])
        if cost >= tables.best.cost:
            break
    return cost
