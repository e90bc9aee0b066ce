"""Search for a better plan, by simulated annealing on the skills' totals alone.

A target that was rounded, or measured on another number of people, is often closer with totals that are not
the nearest: 0.33 and 0.67 want a multiple of three holders. A sweep tries another total for each skill and
then scales several at once. It takes O(k²), and each pair priced counts as an evaluation.
"""

import math
from typing import NamedTuple

import numpy as np

from epa.arrays import Bits, Floats, Ints
from epa.compiled.draws import draw_below, draw_exponential, draw_uniform, stream_from
from epa.compiled.jit import helper, kernel
from epa.compiled.records import new_record
from epa.model.moves import Objective
from epa.model.pattern import nearest_totals
from epa.search.run import Run

from .plan import Plan, plan_cost, plan_for, skill_cost

_PAIRS_PER_CALL = 2_000_000  # about 10 ms
_PAIRS_PER_START = 20_000_000  # with many skills, this cuts the sweeps short
_SWEEPS = 1500  # from one start
_SHARE_OF_EVALUATIONS, _SHARE_OF_TIME = 1 / 4, 1 / 12  # of what the run has left; the rest meets the plan
_HOT, _COLD = 0.3, 1e-3  # temperatures, as shares of one skill's cost
_DESCENT = 1 / 20  # of the sweeps come first and cold: the cost, and so the temperature, starts too high
_REPEATED_PAIRS, _MOST_REPEATS = 400, 12  # below 20 skills a search is so cheap that each start is repeated

_ROW_REACH = 200  # totals tried on each side of the nearest, for a row's fractions
_SIZE_REACH = 1000  # sample sizes tried on each side of the number of nodes
_TELLING_SKILLS = 200  # this many frequencies are enough to reveal a sample's size

_SMALLEST_REACH = 8.0  # of a step in one total, so that a rare skill can jump too
_STRONGEST_BOND = 0.5  # skills that co-occur more than this are always scaled together
_WIDEST_SCALING, _SCALING_RANGE = 0.3, 1e-3  # a scaling is log-uniform, from 30% down to a thousandth of that
_SIMPLE_RATIOS = 4  # or it is a ratio of whole numbers up to this, which keeps the rows' fractions
_ALL_SKILLS_ONE_IN = 4  # scalings


class _Costs:
    current: float
    best: float


class _Walk(NamedTuple):
    totals: Ints
    best: Ints
    costs: _Costs
    scaled: Ints  # room for a proposal
    related: Ints  # room for an order of the skills


def improved_plan(plan: Plan, objective: Objective, people: int, run: Run) -> Plan:
    """Anneal the totals from several starts. Return the best plan: `plan` itself if none is better."""
    if plan.delta <= run.goal:
        return plan
    pairs, stream, starts = plan.counts.size, stream_from(run.rng), _starts(plan, objective, people)
    affordable = _SHARE_OF_EVALUATIONS * run.evaluations_left / (len(starts) * pairs)
    sweeps = int(min(_SWEEPS, _PAIRS_PER_START // pairs, affordable))
    deadline = run.seconds + _SHARE_OF_TIME * ((run.stop.time_limit or math.inf) - run.seconds)
    cooling = np.geomspace(_HOT, _COLD, sweeps) / len(plan.counts)
    cooling[: int(_DESCENT * sweeps)] = 0

    def out_of_time() -> bool:
        return run.done or run.seconds > deadline

    for start in starts:
        if out_of_time() or plan.delta <= run.goal or not sweeps:
            break
        cost = plan_for(objective, people, start).delta
        totals, best, scaled, related = np.tile(start, (4, 1))
        walk = _Walk(totals, best, new_record(_Costs, current=cost, best=cost), scaled, related)
        for temperatures in np.array_split(cooling, math.ceil(sweeps * pairs / _PAIRS_PER_CALL)):
            if not out_of_time():
                _anneal(objective, people, walk, temperatures, stream)
                run.spend(len(temperatures) * pairs)
        plan = min(plan, plan_for(objective, people, best), key=lambda candidate: candidate.delta)
    return plan


def _starts(plan: Plan, objective: Objective, people: int) -> list[Ints]:
    pairs = plan.counts.size
    starts = [nearest_totals(objective.target, sample_size(objective), people), plan.totals]
    if reach := min(_ROW_REACH, _PAIRS_PER_CALL // (2 * pairs)):
        starts.append(totals_suggested_by_rows(objective, people, reach))
    return starts * int(np.clip(_REPEATED_PAIRS // pairs, 1, _MOST_REPEATS))


def totals_suggested_by_rows(objective: Objective, people: int, reach: int) -> Ints:
    """Return the totals, within `reach` of the nearest, whose fractions fit each row best."""
    nearest = nearest_totals(objective.target, objective.nodes, people)
    totals = np.clip(nearest + np.arange(-reach, reach + 1)[:, None], 0, people)
    holders = np.maximum(totals, 1)[:, :, None]
    errors = np.rint(objective.target * totals[:, :, None]) / holders - objective.target
    skills = np.arange(len(nearest))
    errors[:, skills, skills] = totals / objective.nodes - np.diagonal(objective.target)
    best: Ints = totals[np.argmin((objective.importance * errors**2).sum(axis=2), axis=0), skills]
    return best


def sample_size(objective: Objective) -> int:
    """Return the number of people near `nodes` for which the frequencies come closest to whole counts."""
    nodes = objective.nodes
    reach = min(_SIZE_REACH, nodes // 3)  # short of half, which often fits as well as the size itself
    sizes = np.arange(max(1, nodes - reach), nodes + reach + 1)
    sizes = sizes[np.argsort(np.abs(sizes - nodes), kind="stable")]
    holders = np.outer(sizes, np.diagonal(objective.target)[:_TELLING_SKILLS])
    return int(sizes[np.argmin(np.abs(holders - np.rint(holders)).sum(axis=1).round(6))])


@kernel
def _anneal(objective: Objective, people: int, walk: _Walk, temperatures: Floats, stream: Bits) -> None:
    """Sweep once at each temperature, which is a share of the best cost."""
    totals, costs = walk.totals, walk.costs
    for temperature in temperatures:
        for skill in range(len(totals)):
            costs.current += _try_total(objective, people, totals, skill, temperature * costs.best, stream)
            if costs.current < costs.best:
                costs.best = costs.current
                _copy(totals, walk.best)
        _propose_scaling(objective.target, people, walk, stream)
        cost = plan_cost(objective, people, walk.scaled)
        if cost - costs.current < temperature * costs.best * draw_exponential(stream):
            costs.current = cost
            _copy(walk.scaled, totals)


@helper
def _try_total(
    objective: Objective, people: int, totals: Ints, skill: int, temperature: float, stream: Bits
) -> float:
    """Try another total for `skill`, most often a near one, and return the change in cost."""
    holders, before = totals[skill], skill_cost(objective, people, totals, skill, len(totals))
    stride = int((_SMALLEST_REACH + holders) ** (draw_uniform(stream) ** 2))
    totals[skill] = min(people, max(0, holders + (stride if draw_below(stream, 2) else -stride)))
    change = skill_cost(objective, people, totals, skill, len(totals)) - before
    if change < temperature * draw_exponential(stream):
        return change
    totals[skill] = holders
    return 0.0


@helper
def _propose_scaling(target: Floats, people: int, walk: _Walk, stream: Bits) -> None:
    """Scale all totals, or those of related skills: their co-occurrences resist any single step."""
    _copy(walk.totals, walk.scaled)
    count = _list_related(target, walk.related, stream)
    factor = 1 + (2 * draw_uniform(stream) - 1) * _WIDEST_SCALING * _SCALING_RANGE ** draw_uniform(stream)
    if draw_below(stream, 2):
        factor = (1 + draw_below(stream, _SIMPLE_RATIOS)) / (1 + draw_below(stream, _SIMPLE_RATIOS))
    for place in range(count if draw_below(stream, _ALL_SKILLS_ONE_IN) else len(target)):
        skill = walk.related[place]
        walk.scaled[skill] = min(people, int(np.rint(factor * walk.totals[skill])))


@helper
def _list_related(target: Floats, order: Ints, stream: Bits) -> int:
    """Put first a random skill and all that strong co-occurrences link to it. Return how many they are."""
    for skill in range(len(order)):
        order[skill] = skill
    first = draw_below(stream, len(order))
    order[0], order[first] = first, 0
    bond, visited, count = _STRONGEST_BOND * draw_uniform(stream) ** 2, 0, 1
    while visited < count:
        for place in range(count, len(order)):
            one, other = order[visited], order[place]
            if max(target[one, other], target[other, one]) > bond:
                order[place], order[count] = order[count], other
                count += 1
        visited += 1
    return count


@helper
def _copy(source: Ints, copy: Ints) -> None:
    for index in range(len(source)):
        copy[index] = source[index]
