"""Refutations by counting alone: people come whole, and two rows must agree on their overlap.

An exact question takes time k². With a tolerance, each skill's possible totals are tried too, if they are
few.
"""

from typing import NamedTuple

import numpy as np

from epa.arrays import Floats
from epa.exact.evidence import Certificate, Refutation
from epa.exact.question import Question
from epa.model.ratios import amount, nearest_counts

_FEW_CHOICES = 200  # a skill with no more possible numbers of holders has each of them tried


class _Fault(NamedTuple):
    skills: list[int]
    reason: str


def counting_refutation(question: Question) -> Refutation | None:
    if question.counts is not None:
        return None
    if question.tolerance or question.fractional or question.is_partial:
        fault = _why_no_total(question) or _why_no_row(question) or _why_no_overlap(question)
        exactly = "There, " if question.fractional else "By the entries given, "
        opening = f"Within {question.tolerance:g}, " if question.tolerance else exactly
    else:
        fault, opening = _why_not_whole(question), ""
    if fault is None:
        return None
    certificate = Certificate("counting", tuple(question.skills[skill] for skill in fault.skills))
    return Refutation("counting", opening + fault.reason, certificate=certificate)


def _why_not_whole(question: Question) -> _Fault:
    names, target, nodes = question.skills, question.target, question.nodes
    holders, whole = nearest_counts(np.diagonal(target), nodes)
    for i in np.flatnonzero(~whole)[:1]:
        needed = amount(target[i, i] * nodes)
        return _Fault(
            [i], f"{names[i]} would need {needed} holders ({target[i, i]:.12g} of {nodes:,} nodes)."
        )
    counts, whole = nearest_counts(target, holders[:, None])
    np.fill_diagonal(whole, True)
    for i, j in np.argwhere(~whole)[:1]:
        share = f"{target[i, j]:.12g}"
        if not holders[i]:
            return _Fault(
                [i], f"Nobody holds {names[i]}, so its share with {names[j]} must be 0 and not {share}."
            )
        needed, source = amount(target[i, j] * holders[i]), f"the {holders[i]:,} who hold {names[i]}"
        return _Fault(
            [i, j], f"{names[i]} and {names[j]} would need {needed} people in common ({share} of {source})."
        )
    i, j = np.unravel_index(np.argmax(counts - counts.T), counts.shape)
    one, other = (f"{counts[a, b]:,} by the row of {names[a]}" for a, b in ((i, j), (j, i)))
    return _Fault(
        [int(i), int(j)],
        f"The people who hold both {names[i]} and {names[j]} would number {one}, but {other}.",
    )


def _between(least: float, most: float) -> str:
    ends = amount(least), amount(most)
    return ends[0] if ends[0] == ends[1] else f"{ends[0]} to {ends[1]}"


def _why_no_total(question: Question) -> _Fault | None:
    fewest, most = question.holders
    for i in np.flatnonzero((fewest > most) | (fewest > question.people))[:1]:
        needed = _between(*(float(share * question.nodes) for share in question.shares(i, i)))
        but = question.supply if fewest[i] > question.people else "people come whole"
        return _Fault([i], f"{question.skills[i]} would need {needed} holders, but {but}.")
    return None


def _why_no_row(question: Question) -> _Fault | None:
    """Find a skill for which each possible number of holders leaves some overlap between whole numbers."""
    names, (fewest, most), (least, greatest) = question.skills, question.holders, question.loose_shares
    for i in np.flatnonzero(most == 0 if question.fractional else most - fewest < _FEW_CHOICES).tolist():
        holders = np.arange(fewest[i], most[i] + 1)[:, None]
        stuck = np.ceil(least[i] * np.maximum(holders, 1)) > np.floor(greatest[i] * holders)
        stuck[:, i] = False
        if stuck.any(axis=1).all():
            j = int(stuck[-1].argmax())
            if not most[i]:
                return _Fault(
                    [i],
                    f"nobody may hold {names[i]}, so its share with {names[j]} would be 0, which is too low.",
                )
            needed = _between(*(float(share * int(most[i])) for share in question.shares(i, j)))
            others = " The other numbers fail likewise." if fewest[i] < most[i] else ""
            return _Fault(
                [i],
                f"{names[i]} must have {_between(fewest[i], most[i])} holders. With {most[i]:,}, {names[i]} "
                f"and {names[j]} would need {needed} people in common, but people come whole.{others}",
            )
    return None


def _why_no_overlap(question: Question) -> _Fault | None:
    low, high = question.box
    gaps = low - high
    i, j = map(int, np.unravel_index(np.argmax(gaps), gaps.shape))
    if gaps[i, j] <= 0:
        return None
    names = question.skills
    if i == j:
        return _Fault(
            [i], f"{names[i]} would need a holder for its row to be above 0, but {question.supply}."
        )
    if not question.given[i, j]:
        i, j = j, i
    if not question.given[j, i]:
        needs = f"{names[i]} and {names[j]} would need {low[i, j]:,} or more people in common"
        return _Fault([i, j], f"{needs}, but {names[j]} has at most {high[j, j]:,} holders.")
    one, other = (
        f"{_between(*_overlap(question, a, b))} by the row of {names[a]}" for a, b in ((i, j), (j, i))
    )
    both = f"the people who hold both {names[i]} and {names[j]}"
    return _Fault([i, j], f"{both} would number {one}, but {other}: no whole number fits both.")


def _overlap(question: Question, i: int, j: int) -> Floats:
    ends = zip(question.shares(i, j), question.box, strict=True)
    return np.array([float(share * int(counts[i, i])) for share, counts in ends])
