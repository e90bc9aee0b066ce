"""A solver's view of the search that it is in."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import partial
from typing import ClassVar, Protocol

import numpy as np

from epa.arrays import Holdings, Ints, read_only
from epa.errors import InputError, SolverError
from epa.model.problem import Problem, is_epa, legal_holdings, no_holdings
from epa.model.state import State
from epa.search.guard import ProblemGuard, is_plugin
from epa.search.lanes import Lane, race
from epa.search.ledger import Bound, Ledger
from epa.search.stop import Stop

_FIRST_STRETCH = 32  # evaluations
_STRETCHES = 8  # a later stretch is this many times shorter than the search so far


class Searcher(Protocol):
    """What a run needs of a `Solver`, whose own module imports this one."""

    name: ClassVar[str]
    needs_epa: ClassVar[bool]

    def search(self, problem: Problem, run: Run) -> Holdings: ...

    def default_stop(self, problem: Problem) -> Stop: ...


def require_supported(solver: Searcher, problem: Problem) -> None:
    """Refuse a solver that would optimise another distance than the problem's."""
    if solver.needs_epa and not is_epa(problem):
        raise InputError(
            f"the solver {solver.name} needs the distance of epa.EPA, and {type(problem).__name__} has "
            "its own; use late-acceptance or a plug-in"
        )


class Run:
    """Hands a solver its start, its random generator and the stop rules' verdict. `epa.solve` makes it.

    Attributes
    ----------
    rng : numpy.random.Generator
        The only source of chance that a solver should use.
    start : Boolean array of shape (nodes, skills), or None
        The holdings to begin from, read-only.
    stop : Stop
        The rules in force.
    threads : int
        How many the solver may use.
    best : float
        The least delta that has been reported.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import Annealing, Tabu
    >>> class TwoSteps(epa.Solver):
    ...     def search(self, problem, run):
    ...         rough = run.delegate(Annealing(), run.start, share=0.5)
    ...         return rough if run.done else run.delegate(Tabu(), rough)
    >>> epa.solve(epa.planted(epa.grow(nodes=100), skills=4), TwoSteps()).exact
    True
    """

    def __init__(
        self,
        ledger: Ledger,
        solver: Searcher,
        asked: Stop,
        start: Holdings | None,
        rng: np.random.Generator,
        threads: int,
    ) -> None:
        self.rng = rng
        self.threads = threads
        self.start = None if start is None else read_only(start)
        self.stop = asked.over(solver.default_stop(ledger.problem))
        self.best = math.inf
        self.reason: str | None = None
        self._ledger, self._solver, self._asked = ledger, solver, asked
        self._parent: Run | None = None
        self._claimant = solver.name if is_plugin(solver) else None  # on whose word `prove` is taken
        self._began = ledger.clock.seconds
        self._first = self._improved_at = ledger.meter.evaluations

    @property
    def seconds(self) -> float:
        """The time that this run has searched, without compiling."""
        return float(self._ledger.clock.seconds - self._began)

    @property
    def evaluations(self) -> int:
        """The moves that this run has priced."""
        return self._ledger.meter.evaluations - self._first

    @property
    def progress(self) -> float | None:
        """The share of the time or evaluations used, whichever is larger; None without such a limit."""
        limits = (self.seconds, self.stop.time_limit), (self.evaluations, self.stop.evaluations)
        shares = [min(1.0, used / limit) for used, limit in limits if limit and limit < math.inf]
        return max(shares, default=None)

    @property
    def goal(self) -> float:
        """The delta at which the search ends: the threshold, or a proved optimum."""
        return max(self.stop.threshold or 0.0, self._ledger.optimum)

    @property
    def done(self) -> bool:
        """Whether a stop rule or Ctrl-C has ended the search. Look at it often."""
        seconds, stop = self.seconds, self.stop
        self._ledger.show(self._began + seconds, self._overall_progress)
        if self._ledger.interrupted:
            self.reason = "interrupted"
        elif self.best <= self.goal:
            self.reason = "optimal" if self._ledger.lower_bound > (stop.threshold or 0) else "threshold"
        elif seconds >= (stop.time_limit or math.inf):
            self.reason = "time_limit"
        elif self.evaluations >= (stop.evaluations or math.inf):
            self.reason = "evaluations"
        elif self._idle >= (stop.stall or math.inf):
            self.reason = "stall"
        else:
            return False
        return True

    def state(self) -> State:
        """Return a new state at the start, empty when there is none. Its pricings count for this run."""
        problem = self._ledger.problem
        state = problem.state(no_holdings(problem) if self.start is None else self.start)
        state._meter = self._ledger.meter
        self._ledger.fallback = state.holdings
        self.report(state)
        return state

    def report(self, state: State) -> None:
        """Put the state's delta on the trace, where the threshold and stall rules see it."""
        self._record(state.delta, self._ledger.meter.evaluations)

    def score(self, holdings: Holdings) -> float:
        """Return the true delta of `holdings` and put it on the trace. This is one evaluation."""
        problem = self._ledger.problem
        delta = float(problem.distance(problem.pattern(holdings)))
        self.spend(1, delta)
        return delta

    def better_of_start_and(self, holdings: Holdings) -> Holdings:
        """Score holdings that were built afresh, and return them unless the start is better."""
        problem = self._ledger.problem
        delta = self.score(holdings)
        if self.start is not None and (before := problem.distance(problem.pattern(self.start))) < delta:
            self.spend(0, before)
            return self.start
        return holdings

    def allowance(self, most: int) -> int:
        """Return how many evaluations, up to `most`, a compiled loop may make before it checks `done`.

        The first stretches are short, so that the trace shows the early gains.
        """
        return max(
            0, int(min(most, self.evaluations_left, max(_FIRST_STRETCH, self.evaluations // _STRETCHES)))
        )

    def spend(self, evaluations: int, delta: float = math.inf, *, ago: int = 0) -> None:
        """Count evaluations made outside a state, whose best `delta` was found `ago` evaluations back."""
        self._ledger.meter.evaluations += int(evaluations)
        self._record(float(delta), self._ledger.meter.evaluations - int(ago))

    def prove(self, lower_bound: float) -> None:
        """Declare that no holdings have a delta below `lower_bound`. A plug-in's is shown as its claim."""
        self._ledger.add_bound(Bound(float(lower_bound), self._claimant))

    def off_the_clock(self) -> AbstractContextManager[None]:
        """Stop the clock inside this block, for start-up that is no part of the search, such as imports."""
        return self._ledger.clock.pause()

    def use_cheap_bound(self) -> Ints | None:
        """Raise the bound that every result carries, so that meeting it ends the search. Call it often.

        Return the best number of holders for each skill that the bound has come across, if it has any.
        """
        return None if self._problem_change() else self._ledger.add_cheap_bound(lambda: self.done)

    def delegate(self, solver: Searcher, start: Holdings | None, *, share: float = 1.0) -> Holdings:
        """Run another solver from `start`, on `share` of the time and evaluations that are left."""
        stage = self._stage(
            self._ledger, solver, self._shared_stop(share, share), start, self.rng, self.threads
        )
        stage._parent = self
        holdings = stage._search()
        self.reason = stage.reason
        return holdings

    def side_by_side(self, solvers: Sequence[Searcher], start: Holdings | None = None) -> Holdings:
        """Run solvers from `start` on the run's threads, each with its own generator, and return the best.

        They share the evaluations that are left, and the first to reach the goal ends the others.
        """
        if not solvers:
            raise InputError("side_by_side got no solvers; give a list of one or more")
        ledger, count, threads = self._ledger, len(solvers), min(self.threads, len(solvers))
        asked = self._shared_stop(1 / math.ceil(count / threads), 1 / count)
        lanes, first, before = [Lane(ledger) for _ in solvers], ledger.meter.evaluations, self.best

        def search(lane: Lane, solver: Searcher, rng: np.random.Generator) -> tuple[Holdings, float]:
            stage = self._stage(lane, solver, asked, start, rng, self.threads // threads)
            return stage._search(), stage.goal

        def watch() -> bool:
            ledger.meter.evaluations = first + count * min(lane.meter.evaluations for lane in lanes)
            self.spend(0, min(lane.best for lane in lanes))
            return self.done

        searches = [
            partial(search, *each) for each in zip(lanes, solvers, self.rng.spawn(count), strict=True)
        ]
        try:
            winner = race(lanes, searches, threads, asked.time_limit not in (None, math.inf), watch)
        except KeyboardInterrupt:
            kept = min(lanes, key=lambda lane: lane.best).fallback
            ledger.fallback = ledger.fallback if kept is None else kept
            raise
        ledger.meter.evaluations = first + sum(
            int(min(lane.meter.evaluations, winner.finish)) for lane in lanes
        )
        ledger.add_bounds_of(winner)
        self.spend(0, winner.delta)
        if self.best < before:  # when `watch` saw the gain is a matter of chance
            self._improved_at = ledger.meter.evaluations
        assert winner.fallback is not None
        ledger.fallback = winner.fallback
        return winner.fallback

    def _shared_stop(self, of_time: float, of_evaluations: float) -> Stop:
        """Return the rules asked for, with these shares of what is left of the limits."""
        asked = self._asked
        if self.stop.time_limit is not None:
            asked = replace(asked, time_limit=max(1e-9, of_time * (self.stop.time_limit - self.seconds)))
        if self.stop.evaluations not in (None, math.inf):
            asked = replace(asked, evaluations=max(1, int(of_evaluations * self.evaluations_left)))
        return asked

    def _stage(
        self,
        ledger: Ledger,
        solver: Searcher,
        asked: Stop,
        start: Holdings | None,
        rng: np.random.Generator,
        threads: int,
    ) -> Run:
        require_supported(solver, ledger.problem)
        stage = Run(ledger, solver, asked, start, rng, threads)
        if self._problem_change():  # what the stage proves is then about another problem
            stage._claimant = stage._claimant or self._claimant
        return stage

    def _search(self) -> Holdings:
        """Run the solver, and take nothing on trust from what it returns."""
        problem = self._ledger.problem
        with self._guarding_problem():
            found = self._solver.search(problem, self)
        try:
            holdings = legal_holdings(problem, found, "its holdings")
        except InputError as error:
            raise SolverError(f"the solver {self._solver} failed: {error}") from None
        self._ledger.fallback = holdings
        return holdings

    @contextmanager
    def _guarding_problem(self) -> Iterator[None]:
        """Fail a plug-in that leaves the problem changed, and put the problem back as it was."""
        ledger = self._ledger
        if ledger.guard or not is_plugin(self._solver):
            yield
            return
        with self.off_the_clock():
            guard = ledger.guard = ProblemGuard(ledger.problem)
        try:
            yield
        finally:
            if change := self._problem_change():
                guard.restore()
            ledger.guard = None
        if change:
            raise SolverError(
                f"the solver {self._solver} changed {change}, by which it is scored; work on a copy"
            )

    def _problem_change(self) -> str | None:
        if self._ledger.guard is None:
            return None
        with self.off_the_clock():
            return self._ledger.guard.change()

    @property
    def evaluations_left(self) -> float:
        """What remains of the budget; infinite without one."""
        return (self.stop.evaluations or math.inf) - self.evaluations

    @property
    def _idle(self) -> int:
        return self._ledger.meter.evaluations - self._improved_at

    def _overall_progress(self) -> float | None:
        outer = self._parent._overall_progress() if self._parent else None
        return self.progress if outer is None else outer

    def _record(self, delta: float, evaluations: int) -> None:
        if delta < self.best:
            self.best, self._improved_at = delta, evaluations
            if self._parent:
                self._parent._record(delta, evaluations)
            else:
                self._ledger.record(delta, evaluations)
