"""Finds the least delta and proves it, by branch and bound over the totals.

`TotalsTree` lists the totals by rising cost in the pair relaxation. For each, the best overlaps are put to a
`FeasibilitySearch`, and if they cannot be realised, an `OverlapSearch` finds the best that can. The branch
with the least bound always goes next, so the proved bound rises steadily. This is a logic-based Benders
scheme (Hooker and Ottosson, 2003) without cuts; its time is exponential in the skills.
"""

from __future__ import annotations

import heapq
import math
from contextlib import suppress
from dataclasses import dataclass, field

from epa.arrays import Holdings, Ints
from epa.bounds.relaxation import Relaxation
from epa.bounds.smooth import good_totals, smooth_optimum
from epa.bounds.tree import TotalsTree
from epa.exact.budget import EFFORT_GROWTH, FIRST_EFFORT, Budget, OutOfTimeError
from epa.exact.evidence import Realisation, Refutation, Witness
from epa.exact.feasibility import FeasibilitySearch
from epa.exact.optimum.enumeration import best_of_each_block, is_tiny
from epa.exact.optimum.overlaps import OverlapSearch
from epa.exact.question import Question
from epa.exact.witness.local_search import improved_holdings
from epa.model.pattern import pattern_of
from epa.model.problem import Problem, no_holdings
from epa.search.run import Run

_STEP_EFFORT = 1e-4  # of a step in the tree, which is what the run counts as one evaluation
_OPTIONS_PER_STEP = 1_000  # a step that prices more counts as several
_BRANCH_EFFORT = 25 * _STEP_EFFORT  # of taking up a branch, besides what its searches charge
_BLOCK_EFFORT = 50 * _STEP_EFFORT  # of scoring a block of choices
_INCUMBENT_EFFORTS = (
    FIRST_EFFORT / 16,
    FIRST_EFFORT * EFFORT_GROWTH,
)  # a short run first, in case time is short
_ROOT_OPTIONS = 200_000  # open at the root, which keeps a step to milliseconds
_MOST_STORED = 20_000_000  # options, of 24 bytes
_STEPS_BEFORE_ENUMERATION = 3_000  # on a tiny instance, scoring all holdings is then quicker
_PROVED_SHARE = 1 - 1e-10  # a bound above this share of the best delta differs from it only by rounding


@dataclass(order=True)
class _Branch:
    """A choice of totals. First its best overlaps are tried, and if they cannot be realised, all others."""

    bound: float
    relaxed: float = field(compare=False)
    overlaps: OverlapSearch = field(compare=False)
    feasibility: FeasibilitySearch | None = field(compare=False)
    effort: float = field(default=FIRST_EFFORT, compare=False)


class OptimumSearch:
    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.relaxation = Relaxation.of(problem)
        seed = int(run.rng.integers(2**30))
        self.budget = Budget(lambda: run.done, seed, run.threads, self._charge, self._effort_left)
        self._start = no_holdings(problem) if run.start is None else run.start
        self._cost = run.score(self._start) * problem.n_skills**2
        self._best: Witness | None = None
        self._branches: list[_Branch] = []
        self._abandoned = math.inf  # the least bound among the branches that could not be closed
        self._tiny = is_tiny(problem.n_skills, self.relaxation.people)

    def search(self) -> Holdings:
        self.run.use_cheap_bound()
        with suppress(OutOfTimeError):
            self.budget.check()
            self._branch_and_bound()
            if self._tiny:
                self._score_everything()
        return self._holdings()

    def _branch_and_bound(self) -> None:
        centre = smooth_optimum(self.relaxation)
        self._find_incumbent(good_totals(self.relaxation, centre))
        self.budget.check()
        tree = TotalsTree(self.relaxation, centre, self._cost, _ROOT_OPTIONS)
        while tree.stored < _MOST_STORED and not (
            self._tiny and self.run.evaluations > _STEPS_BEFORE_ENUMERATION
        ):
            tree.ceiling = min(tree.ceiling, self._cost)
            waiting = self._branches[0].bound if self._branches else math.inf
            self._prove(min(tree.bound, waiting, self._abandoned))
            self.budget.check()
            if waiting < self._cost * _PROVED_SHARE and (waiting <= tree.bound or tree.exhausted):
                self._work_on(heapq.heappop(self._branches))
            elif tree.exhausted:
                return
            else:
                self._step(tree)

    def _find_incumbent(self, totals: Ints) -> None:
        """Good holdings narrow the tree, and are what a limit returns."""
        feasibility = self._search_for(self.relaxation.best_counts(totals))
        evidence = feasibility.advance() or feasibility.advance()
        if isinstance(evidence, Realisation):
            self._offer(evidence.witness)
        elif not self._tiny:
            self._offer(feasibility.near_miss)
            for effort in _INCUMBENT_EFFORTS:
                self._offer(
                    Witness.of(improved_holdings(self.problem, self._holdings(), self.budget, effort))
                )

    def _step(self, tree: TotalsTree) -> None:
        before, totals = tree.work, tree.step()
        self._charge((1 + (tree.work - before) // _OPTIONS_PER_STEP) * _STEP_EFFORT)
        if totals is not None:
            relaxed, overlaps = self.relaxation.cost(totals), OverlapSearch(self.relaxation, totals)
            heapq.heappush(
                self._branches, _Branch(relaxed, relaxed, overlaps, self._search_for(overlaps.best))
            )

    def _work_on(self, branch: _Branch) -> None:
        self._charge(_BRANCH_EFFORT)
        if branch.feasibility:
            evidence = branch.feasibility.advance()
            self._offer(
                evidence.witness if isinstance(evidence, Realisation) else branch.feasibility.near_miss
            )
            if isinstance(evidence, Refutation):
                branch.feasibility = None
                branch.bound += branch.overlaps.cheapest_change()
        else:
            before = self._cost
            improvement = branch.overlaps.improvement(before - branch.relaxed, self.budget, branch.effort)
            self._offer(improvement.witness)
            branch.bound = max(branch.bound, min(branch.relaxed + improvement.extra, before))
            branch.effort *= EFFORT_GROWTH
            if improvement.final and self._cost == before:  # a better best would make the model finer
                self._abandoned = min(self._abandoned, branch.bound)
                return
        heapq.heappush(self._branches, branch)

    def _score_everything(self) -> None:
        for witness in best_of_each_block(self.relaxation):
            self._offer(witness)
            self._charge(_BLOCK_EFFORT)
            self.budget.check()
        self._prove(self._cost)

    def _search_for(self, counts: Ints) -> FeasibilitySearch:
        return FeasibilitySearch(
            Question.of_counts(self.problem.skills, counts, self.relaxation.people), self.budget
        )

    def _offer(self, witness: Witness | None) -> None:
        if witness and witness.people <= self.relaxation.people:
            delta = self.problem.distance(pattern_of(witness.counts, self.problem.n_nodes))
            if (cost := delta * self.problem.n_skills**2) < self._cost:
                self._best, self._cost = witness, cost
                self.run.spend(0, delta)

    def _holdings(self) -> Holdings:
        return (
            self._best.holdings(self.problem.n_nodes, self.problem.endorsable) if self._best else self._start
        )

    def _prove(self, cost: float) -> None:
        cost = max(cost - self.relaxation.surplus, 0.0)
        self.run.prove(
            (self._cost if cost >= self._cost * _PROVED_SHARE else cost) / self.problem.n_skills**2
        )

    def _effort_left(self) -> float:
        return self.run.evaluations_left * _STEP_EFFORT

    def _charge(self, effort: float) -> None:
        self.run.spend(round(min(effort, self._effort_left()) / _STEP_EFFORT))
