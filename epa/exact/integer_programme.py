"""A question as an integer programme, for other solvers. It is feasible just when the answer is `yes`.

These are the two models of `cp_models` in linear form. The breaking of symmetry is left to the solver.
Variables are named by the skills' numbers, since the formats allow few characters in a name.
"""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from epa.arrays import Holdings
from epa.errors import InputError
from epa.exact.question import Question
from epa.exact.skill_sets import possible_sets

_MOST_SKILLS = 200  # each pair takes a variable and up to six constraints
_MOST_SKILLS_AS_SETS = 15  # all sets of so many make a file of about 40 MB
_MOST_PRODUCTS = 150_000  # nodes × pairs of skills; this too makes a file of about 40 MB
_LONGEST_NAME = 200  # characters, in a comment; some readers refuse lines of more than 255


class Constraint(NamedTuple):
    terms: dict[str, int]  # each variable's factor
    sense: Literal["<=", "=", ">="]
    bound: int


@dataclass
class IntegerProgramme:
    """Whole variables from 0 up, with whole factors and no objective."""

    notes: list[str]  # lines of ASCII for the reader
    variables: dict[str, int] = field(default_factory=dict)  # the most that each may be
    constraints: list[Constraint] = field(default_factory=list)

    def add(self, terms: dict[str, int], sense: Literal["<=", "=", ">="], bound: int) -> None:
        self.constraints.append(Constraint({name: by for name, by in terms.items() if by}, sense, bound))


def integer_programme(question: Question) -> IntegerProgramme:
    """Use the model with fewer variables, or refuse a question that is too large for both."""
    size = len(question.skills)
    if size > _MOST_SKILLS:
        raise InputError(f"{size:,} skills is past a model file's limit of {_MOST_SKILLS}; use fewer")
    high = question.box[1]
    people = min(question.people, int(np.trace(high)))
    products, sets = people * size * (size + 1) // 2, possible_sets(high, (), 2**_MOST_SKILLS_AS_SETS)
    if sets is None and products > _MOST_PRODUCTS:
        most = _MOST_PRODUCTS * people // products
        raise InputError(
            f"{size:,} skills on {question.people:,} {question.noun} is past a model file's limit, which is "
            f"{_MOST_SKILLS_AS_SETS} skills on any number, or {size:,} skills on {most:,}; "
            "use fewer of either"
        )
    programme = IntegerProgramme(list(_legend(question)))
    _add_counts(programme, question)
    if sets is not None and (len(sets) <= products or products > _MOST_PRODUCTS):
        _add_sets(programme, sets[sets.any(axis=1)], question.people)
    else:
        _add_people(programme, people, size)
    return programme


def _count(i: int, j: int) -> str:
    return f"count_{min(i, j)}_{max(i, j)}"


def _pairs(size: int) -> Iterator[tuple[int, int]]:
    return itertools.combinations_with_replacement(range(size), 2)


def _legend(question: Question) -> Iterator[str]:
    yield f"Written by epa check, for {question.people} {question.noun}. Feasible means yes, infeasible no."
    for number, name in enumerate(question.skills):
        quoted = json.dumps(name)
        yield f"Skill {number} is {quoted[:_LONGEST_NAME]}{'...' if len(quoted) > _LONGEST_NAME else ''}"
    yield "count_I_J: how many hold the skills I and J; count_I_I: how many hold I."


def _add_counts(programme: IntegerProgramme, question: Question) -> None:
    """The lower ends are constraints, since a reader may refuse a variable whose bounds cross."""
    low, high = question.box
    for i, j in _pairs(len(low)):
        programme.variables[_count(i, j)] = int(high[i, j])
        programme.add({_count(i, j): 1}, ">=", int(low[i, j]))
    for i, j, least, most in question.ties():
        both, holders = _count(i, j), _count(i, i)
        programme.add({both: least.denominator, holders: -least.numerator}, ">=", 0)
        programme.add({both: most.denominator, holders: -most.numerator}, "<=", 0)
        if least:
            programme.add({holders: 1}, ">=", 1)


def _add_sets(programme: IntegerProgramme, sets: Holdings, people: int) -> None:
    programme.notes.append("set_I_J_...: how many hold just these skills. All others hold none.")
    names = np.array(["_".join(["set", *map(str, np.flatnonzero(row))]) for row in sets], object)
    programme.variables |= dict.fromkeys(names, people)
    if len(names):
        programme.add(dict.fromkeys(names, 1), "<=", people)
    for i, j in _pairs(sets.shape[1]):
        programme.add({_count(i, j): -1} | dict.fromkeys(names[sets[:, i] & sets[:, j]], 1), "=", 0)


def _add_people(programme: IntegerProgramme, people: int, size: int) -> None:
    programme.notes.append("holds_P_I: 1 if person P holds skill I; both_P_I_J: 1 if P holds I and J.")
    for i, j in _pairs(size):
        names = [f"holds_{p}_{i}" if i == j else f"both_{p}_{i}_{j}" for p in range(people)]
        programme.variables |= dict.fromkeys(names, 1)
        programme.add({_count(i, j): -1} | dict.fromkeys(names, 1), "=", 0)
        for p, both in enumerate(names if i != j else ()):
            one, other = f"holds_{p}_{i}", f"holds_{p}_{j}"
            programme.add({both: 1, one: -1}, "<=", 0)
            programme.add({both: 1, other: -1}, "<=", 0)
            programme.add({one: 1, other: 1, both: -1}, "<=", 1)
