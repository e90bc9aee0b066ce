"""A verdict on a question, with its reason and its evidence."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from epa.arrays import Ints
from epa.exact.evidence import Certificate, Evidence, Refutation, Witness
from epa.exact.question import Question

_LISTED_ELEMENTS = 100_000  # a summary leaves out larger sets, which sets.csv still holds


@dataclass(frozen=True, eq=False, kw_only=True)
class Decision:
    """A `verdict` with its `reason`: a `yes` has a `witness`, and a `no` may have an `inequality`."""

    verdict: Literal["yes", "no", "unknown"]
    reason: str
    method: str
    inequality: str | None = None
    suggested_tolerance: float | None = None
    smallest: bool | None = None  # whether fewer nodes are ruled out, if that was asked
    seconds: float = 0.0
    witness: Witness | None = field(default=None, repr=False)
    certificate: Certificate | None = field(default=None, repr=False)
    question: Question = field(repr=False)

    @classmethod
    def of(cls, question: Question, evidence: Evidence) -> Decision:
        if isinstance(evidence, Refutation):
            return cls(verdict="no", question=question, **evidence._asdict())
        used = evidence.witness.people
        if question.intersections is not None:
            reason = f"Sets with these intersections exist, on {used:,} elements."
        else:
            match = f"to within {question.tolerance:g}" if question.tolerance else "exactly"
            what = "the given entries" if question.is_partial else "the target"
            reason = f"Giving skills to {used:,} of {question.nodes:,} nodes matches {what} {match}."
        return cls(
            verdict="yes", reason=reason, method=evidence.method, witness=evidence.witness, question=question
        )

    @classmethod
    def unknown(cls, question: Question, reason: str) -> Decision:
        return cls(verdict="unknown", reason=reason, method="limit", question=question)

    @property
    def skills(self) -> tuple[str, ...]:
        return self.question.skills

    @property
    def nodes(self) -> int:
        return self.question.nodes

    @property
    def tolerance(self) -> float:
        return self.question.tolerance

    @property
    def sets(self) -> dict[str, set[int]] | None:
        """For a `yes` about intersections, each set's elements, numbered from 0."""
        return {name: set(held.tolist()) for name, held in self._elements().items()} or None

    def summary(self) -> dict[str, Any]:
        keys = "verdict", "reason", "method", "inequality", "nodes", "tolerance", "suggested_tolerance"
        facts = {key: getattr(self, key) for key in (*keys, "smallest", "seconds")}
        few = self.witness is not None and np.trace(self.witness.counts) <= _LISTED_ELEMENTS
        sets = {name: held.tolist() for name, held in self._elements().items()} if few else None
        return {**facts, "sets": sets or None}

    def _elements(self) -> dict[str, Ints]:
        if self.witness is None or self.question.intersections is None:
            return {}
        return dict(zip(self.skills, self.witness.holders(), strict=True))
