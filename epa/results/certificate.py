"""certificate.json: the numbers behind a `no`, and a check of them that searches for nothing.

The check derives the bounds on the counts again, in fractions, from the saved target alone.
"""

from __future__ import annotations

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from epa.errors import InputError, errors_in, require_number, unknown
from epa.exact.budget import Budget
from epa.exact.evidence import Certificate
from epa.exact.question import Question
from epa.exact.refute.algebra import design_refutation, eliminate, gram_refutation
from epa.exact.skill_sets import LARGEST_EXACT_SUM, MOST_SUMMED_SKILLS, greatest_sum
from epa.io.formats import FORMAT_VERSION, require_format
from epa.model.ratios import exact_ratio
from epa.spelling import command

_KINDS = "counting", "inequality", "algebra"
_MOST_TOTALS = 1_000  # of one skill that are tried one by one; `check` tries fewer

Range = tuple[Fraction, Fraction]


def write_certificate(path: Path, certificate: Certificate, skills: tuple[str, ...]) -> None:
    """Write skills as their positions in the target, from 0."""
    place = {name: position for position, name in enumerate(skills)}
    fields: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "kind": certificate.kind,
        "any_size": certificate.any_size,
        "skills": [place[name] for name in certificate.skills],
    }
    if certificate.kind == "inequality":
        fields |= {
            "terms": [[place[one], place[other], factor] for one, other, factor in certificate.terms],
            "per_person": certificate.per_person,
            "ties": [[place[one], place[other], multiple] for one, other, multiple in certificate.ties],
            "scores": list(certificate.scores),
            "level": certificate.level,
        }
    lines = ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in fields.items())
    path.write_bytes(f"{{\n{lines}\n}}\n".encode())


def certificate_faults(path: Path, question: Question) -> Iterator[str]:
    """Yield the reasons why the file does not prove that the answer to `question` is `no`."""
    saved = _read(path, len(question.skills))
    bounds, skills = _Bounds(question, whole=not saved["any_size"]), saved["skills"]
    if saved["kind"] == "inequality":
        if fault := _why_not_valid(saved):
            yield f"the inequality in {path.name} {fault}"
        elif bounds.least_sum(saved["terms"], saved["ties"]) <= saved["per_person"] * question.people:
            yield f"the target does not break the inequality in {path.name}"
    elif saved["kind"] == "counting":
        if not bounds.leave_no_count(skills):
            yield f"the skills in {path.name} can have counts that fit the target"
    else:
        part = question.among(np.array(skills))
        if saved["any_size"] or not (
            gram_refutation(part, eliminate(part, Budget())) or design_refutation(part)
        ):
            yield f"the counts of the skills in {path.name} pass the tests of rank and determinant"


class _Bounds:
    """What any holdings that answer the question must keep. Unless `whole`, people may come in fractions."""

    def __init__(self, question: Question, *, whole: bool) -> None:
        self._question, self._whole = question, whole
        self._ratio, self.holders = cache(exact_ratio), cache(self._holders)

    def share(self, i: int, j: int) -> Range:
        if math.isnan(wanted := self._question.target[i, j]):
            return Fraction(0), Fraction(1)
        share, slack = self._ratio(wanted), self._ratio(self._question.tolerance)
        return max(share - slack, Fraction(0)), min(share + slack, Fraction(1))

    def count(self, i: int, j: int) -> Range:
        if self._question.intersections is not None:
            return (Fraction(int(self._question.intersections[i, j])),) * 2
        if i == j:
            return self.holders(i)
        lows, highs = zip(*(self._part(a, b, *self.holders(a)) for a, b in ((i, j), (j, i))), strict=True)
        return max(lows), min(highs)

    def least_sum(self, terms: list[list[int]], ties: list[list[Any]]) -> Fraction:
        """Return a number that Σ factor · count cannot be below."""
        factors: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
        for i, j, factor in terms:
            factors[min(i, j), max(i, j)] += factor
        for i, j, multiple in ties:
            # This takes away multiple · (overlap − share · holders), which is never negative.
            factors[min(i, j), max(i, j)] -= Fraction(multiple)
            factors[i, i] += Fraction(multiple) * self.share(i, j)[multiple < 0]
        return sum((factor * self.count(*pair)[factor < 0] for pair, factor in factors.items()), Fraction(0))

    def leave_no_count(self, skills: list[int]) -> bool:
        """Return whether the first skill has no possible number of holders, or no overlap with the last."""
        i, j = skills[0], skills[-1]
        if any(low > high for low, high in (self.count(i, i), self.count(i, j))):
            return True
        fewest, most = self.count(i, i)
        if not self._whole or most - fewest > _MOST_TOTALS:
            return False
        others = [other for other in range(len(self._question.skills)) if other != i]
        return all(
            any(low > high for low, high in (self._part(i, other, total, total) for other in others))
            for total in map(Fraction, range(int(fewest), int(most) + 1))
        )

    def _holders(self, i: int) -> Range:
        question = self._question
        fewest, most = self._inwards(*(share * question.nodes for share in self.share(i, i)))
        # The row of a skill that nobody holds is all 0. Floats keep their order, so this test is exact.
        highest = int(np.nanargmax(question.target[i]))
        if (self._whole or not most) and self.share(i, highest)[0] > 0:
            fewest = max(fewest, Fraction(1))
        return fewest, min(most, Fraction(question.people))

    def _part(self, i: int, j: int, fewest: Fraction, most: Fraction) -> Range:
        """Return how many of so many holders of i may hold j."""
        least, greatest = self.share(i, j)
        return self._inwards(least * fewest, greatest * most)

    def _inwards(self, low: Fraction, high: Fraction) -> Range:
        return (Fraction(math.ceil(low)), Fraction(math.floor(high))) if self._whole else (low, high)


def _why_not_valid(saved: Mapping[str, Any]) -> str | None:
    """An inequality holds for all holdings if it holds for each set of skills that one person could have."""
    place, level = {skill: position for position, skill in enumerate(saved["skills"])}, saved["level"]
    upper = np.zeros((len(place),) * 2, object)
    for i, j, factor in saved["terms"]:
        upper[min(place[i], place[j]), max(place[i], place[j])] += factor
    if saved["scores"]:
        # Expand (s − c)(s − c − 1) ≥ 0, in which s is the sum of a person's scores and c the level.
        scores = np.array(saved["scores"], object)
        twice = np.diag(scores * (2 * level + 1 - scores)) - 2 * np.triu(np.outer(scores, scores), 1)
        follows = np.array_equal(2 * upper, twice) and 2 * saved["per_person"] >= level * (level + 1)
        return None if follows else "does not follow from its scores"
    if len(upper) > MOST_SUMMED_SKILLS or np.abs(upper).sum() > LARGEST_EXACT_SUM:
        return "is too large to be checked"
    most = greatest_sum(upper.astype(np.int64))
    return (
        f"allows a person {saved['per_person']:,}, but one can reach {most:,}"
        if most > saved["per_person"]
        else None
    )


def _read(path: Path, size: int) -> dict[str, Any]:
    try:
        with errors_in(path.name):
            saved = dict(json.loads(path.read_bytes()))
            _require_sound(saved, size)
    except InputError:
        raise
    except (OSError, LookupError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{path.name} cannot be read ({error!r}); run {command('check')} again") from None
    return saved


def _require_sound(saved: Mapping[str, Any], size: int) -> None:
    require_format(saved["format_version"])
    if saved["kind"] not in _KINDS:
        raise unknown("kind", saved["kind"], _KINDS)
    if not isinstance(saved["any_size"], bool):
        raise InputError(f"any_size is {saved['any_size']!r}; give true or false")
    skills = saved["skills"]
    for skill in skills:
        require_number("a skill", skill, 0, size - 1, whole=True)
    if not isinstance(skills, list) or not 0 < len(skills) == len(listed := set(skills)):
        raise InputError("its skills are missing or repeated; list each once")
    if saved["kind"] != "inequality":
        return
    for number in (
        saved["per_person"],
        saved["level"],
        *saved["scores"],
        *(term[2] for term in saved["terms"]),
    ):
        require_number("a factor", number, whole=True)
    for i, j, _ in saved["terms"]:
        if not (isinstance(i, int) and isinstance(j, int) and {i, j} <= listed):
            raise InputError(f"a term is on the skills {i!r} and {j!r}; use those under skills")
    for i, j, multiple in saved["ties"]:
        require_number("a tie's multiple", multiple)
        for skill in i, j:
            require_number("a tie's skill", skill, 0, size - 1, whole=True)
        if i == j:
            raise InputError(f"the skill {i} is tied to itself; tie two different skills")
    if saved["scores"] and len(saved["scores"]) != len(skills):
        raise InputError("it has scores for some of its skills only; give one for each")
