"""Finds where a target contradicts itself by more than its rounding explains. It takes time k²."""

import logging
from collections.abc import Hashable, Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from epa.arrays import Floats, Ints
from epa.model.problem import Problem, given_target
from epa.model.ratios import AGREEMENT, counts_asked, rounding_errors

log = logging.getLogger("epa")

_SHOWN = 3
TWO_DECIMALS = 0.005  # 0.8 is more likely meant as 0.80 than as anything from 0.75 to 0.85
_SAMPLED_ROWS = 100  # enough to tell how a target was rounded
_LEAST_EXCESS = 0.5  # people; a smaller contradiction is not reported

_known: WeakKeyDictionary[Problem, list[str]] = WeakKeyDictionary()  # a warning and a report both ask


class _Contradiction(NamedTuple):
    people: float  # by how many the target is off
    sentence: str


class _Counts(NamedTuple):
    """What each row asks for, and the least and the most that this may stand for."""

    asked: Floats
    low: Floats
    high: Floats


def contradictions(problem: Problem) -> list[str]:
    """Return a sentence for each of the worst contradictions, the worst first."""
    facts = problem.skills, given_target(problem).values, problem.n_nodes, len(problem.endorsable)
    if not isinstance(problem, Hashable):
        return contradictions_in(*facts)
    if problem not in _known:
        _known[problem] = contradictions_in(*facts)
    return list(_known[problem])


def contradictions_in(
    skills: tuple[str, ...], target: Floats, nodes: int, people: int, tolerance: float = 0.0
) -> list[str]:
    """Do the same for a target on `nodes`, of which `people` can be endorsed, beyond a `tolerance` too.

    An unknown entry is NaN, which exceeds nothing.
    """
    slack = max(tolerance, min([TWO_DECIMALS, *rounding_errors(target[:_SAMPLED_ROWS])[-1:]]))
    counts = _Counts(*(counts_asked(np.clip(target + step, 0, 1), nodes) for step in (0, -slack, slack)))
    unheld = (np.diagonal(target) == 0) & (tolerance * nodes < _LEAST_EXCESS)
    found = [
        *_too_many_holders(skills, counts, people),
        *_rows_of_nobody(
            skills, target, np.flatnonzero(unheld & (np.nanmax(target, axis=1) > slack + AGREEMENT))
        ),
        *_disagreeing_rows(skills, counts),
        *_overlaps_past_holders(skills, counts),
        *_crowded_pairs(skills, counts, people),
    ]
    return [each.sentence for each in sorted(found, key=lambda each: -each.people)[:_SHOWN]]


def warn_of_contradictions(problem: Problem) -> None:
    if found := contradictions(problem):
        log.warning("no network can match this target exactly:\n  %s", "\n  ".join(found))


def _worst(excess: Floats) -> Iterator[tuple[int, ...]]:
    places = np.flatnonzero(excess > _LEAST_EXCESS)
    for place in places[np.argsort(-excess.ravel()[places], kind="stable")[:_SHOWN]]:
        yield tuple(map(int, np.unravel_index(place, excess.shape)))


def _too_many_holders(names: tuple[str, ...], counts: _Counts, people: int) -> Iterator[_Contradiction]:
    excess = np.diagonal(counts.low) - people
    for (i,) in _worst(excess):
        needs = f"{names[i]} needs {counts.asked[i, i]:,.1f} holders"
        yield _Contradiction(excess[i], f"{needs}, but only {people:,} nodes can be endorsed.")


def _rows_of_nobody(names: tuple[str, ...], target: Floats, rows: Ints) -> Iterator[_Contradiction]:
    for i in rows[:_SHOWN]:
        j = np.nanargmax(target[i])
        share = f"a share of {target[i, j]:.3g} of its holders should hold {names[j]}"
        yield _Contradiction(_LEAST_EXCESS, f"Nobody holds {names[i]}, yet {share}.")


def _disagreeing_rows(names: tuple[str, ...], counts: _Counts) -> Iterator[_Contradiction]:
    excess = counts.low - counts.high.T
    for i, j in _worst(excess):
        one, other = (f"{counts.asked[a, b]:,.1f} by the row of {names[a]}" for a, b in ((i, j), (j, i)))
        both = f"The people who hold both {names[i]} and {names[j]}"
        yield _Contradiction(excess[i, j], f"{both} number {one}, but {other}.")


def _overlaps_past_holders(names: tuple[str, ...], counts: _Counts) -> Iterator[_Contradiction]:
    """Where the mirror image is given, this shows as rows that disagree."""
    excess = np.where(np.isnan(counts.asked.T), counts.low - np.diagonal(counts.high), 0)
    for i, j in _worst(excess):
        both = f"The people who hold both {names[i]} and {names[j]} number {counts.asked[i, j]:,.1f}"
        holders = f"only {counts.asked[j, j]:,.1f} hold {names[j]}"
        yield _Contradiction(excess[i, j], f"{both} by the row of {names[i]}, but {holders}.")


def _crowded_pairs(names: tuple[str, ...], counts: _Counts, people: int) -> Iterator[_Contradiction]:
    asked, holders = counts.asked, np.minimum(np.diagonal(counts.low), people)
    excess = np.triu(holders[:, None] + holders - np.fmax(counts.high, counts.high.T) - people, 1)
    for i, j in _worst(excess):
        either = asked[i, i] + asked[j, j] - np.fmax(asked[i, j], asked[j, i])
        needs = f"{names[i]} and {names[j]} overlap so little that they need {either:,.1f} people"
        yield _Contradiction(excess[i, j], f"{needs}, but only {people:,} nodes can be endorsed.")
