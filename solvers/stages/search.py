"""The stages of `auto`. They share a plan and the best rows so far; turns.py decides which runs next."""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import islice

import numpy as np

from epa.arrays import Bits
from epa.compiled.counts import count_packed
from epa.model.moves import Objective
from epa.model.problem import Problem
from epa.search.run import Run

from ..engine.cooling import Cooling
from ..engine.effort import Effort
from ..engine.plan import Plan, nearest_plan, plan_for
from ..engine.plan_search import improved_plan
from ..engine.start import copula_rows, independent_rows
from ..engine.state import PackedState, best_of, new_state, rows_of
from .breakout import meet_plan
from .columns import evaluations_for_columns, finished_by_columns, suits_columns
from .multipliers import FIRST_RATE, FIRST_SWEEPS, MultiplierSearch, evaluations_per_sweep
from .orbits import symmetric_attempts, symmetries_of
from .relaxation import FEWEST_STEPS, evaluations_per_step, relaxed_state, suits_relaxation
from .reserve import Reserve, suits_reserve
from .sequence import built_in_sequence, evaluations_per_pass, suits_sequence
from .turns import Stage
from .whitened_flips import search_whitened, suits_whitened_flips

_FEWEST_SKILLS_TO_SWEEP = 65  # with fewer, the other stages do better than sweeps and the reserve
# Sweeps come first past this many skills, or this many pairs of skills per person. One sweep then gains more
# than a draw from the copula, and sooner.
_MANY_SKILLS, _MANY_PAIRS_PER_PERSON = 200, 4
_WORTH_REPEATING = 0.95  # a cycle of sweeps, or an attempt with a reserve, that lowers delta to this share
_FEW_WRONG_PER_PERSON = 0.1  # with fewer wrong counts, breakout mends them faster than sweeps do
_FEW_SKILLS = 10  # up to here, the search for a plan is over in a moment
_PEOPLE_PER_CANDIDATE = 4  # among few people, annealing goes in circles if it always takes the cheapest move
_MOST_WHITENED_CELLS = 1500  # with more, the whitened search has not been seen to find a match
_SHARE_OF_COLUMNS = 0.8  # making this many of the skills exact is worth a try, even if the rest cannot be

# Lengths, as multiples of a turn.
_BEFORE_PLANNING = 1 / 16  # a short search gives a fair result before the search for a plan takes its time
_AROUND_COOLING = 1 / 16  # for a descent before an annealing, and for breakout after it
_RESERVE_ATTEMPT = 32  # shorter ones always fail

# A short bifurcation says little about a long one, so its first turn is long.
_FIRST_BIFURCATION_STEPS = 4000
_FIRST_BIFURCATION_SHARE = 1 / 8  # of what the run has left, if that is less

# Shares before a stage's first turn. A large one brings a long first turn forward.
_SHARE_OF_ANNEALING, _SHARE_OF_SEQUENCE, _SHARE_OF_BIFURCATION = 64.0, 32.0, 4.0
_SHARE_OF_PLAN = 1 / 4  # it has just had a turn, in `begin`


class Stages:
    """Each stage aims at `plan`, and replaces `rows` if it finds better ones.

    `patience` is the length of a first turn, in evaluations. The stages named in `without` are left out.
    """

    def __init__(self, problem: Problem, run: Run, patience: float, without: frozenset[str]) -> None:
        self.problem, self.run, self._patience, self._without = problem, run, patience, without
        self.objective, self.people = Objective.of(problem), len(problem.endorsable)
        self.plan, self.delta = nearest_plan(self.objective, self.people), math.inf
        self._sweeps = FIRST_SWEEPS  # of the next cycle
        self._plan_evaluations = 0  # of the latest search for a plan
        self._reserve: Reserve | None = None
        breadth = int(np.clip(self.people // _PEOPLE_PER_CANDIDATE, 1, Cooling.breadth))
        self._cooling = Cooling(breadth=breadth)

    @cached_property
    def rows(self) -> Bits:
        """At first the start, which is drawn as late as possible, for the best plan."""
        if self.run.start is not None:
            return rows_of(self.problem, self.run.start)
        if self._sweeps_first:
            return independent_rows(self.plan.totals, self.people, self.run.rng)
        return copula_rows(self.plan, self.people, self.run)

    @property
    def is_open(self) -> bool:
        """Whether the plan is still to be met, and the run allows it."""
        return not self.run.done and not self.plan.is_met_by(self.delta)

    def begin(self) -> None:
        """Find a plan and try to meet it directly. For most targets that is the whole search."""
        run, turn = self.run, Effort(self._patience)
        if self.plan.delta > run.goal:
            if self._sweeps_first:
                self.sweep(turn.times(_BEFORE_PLANNING), most_cycles=1)
            elif self.problem.n_skills > _FEW_SKILLS or run.stop.stall or run.start is not None:
                self.break_out(turn.times(_BEFORE_PLANNING))
            self.found_better_plan()
        if self._sweeps_first:  # where another stage may do better, further cycles wait for their turn
            has_rival = self._has_many_pairs and suits_relaxation(self.people, self.problem.n_skills)
            self.sweep(turn, most_cycles=1 if has_rival else None)
        self.break_out(turn)
        before = math.inf
        while self.delta < _WORTH_REPEATING * before:  # each attempt learns from the one before
            before = self.delta
            self.use_reserve(turn.times(_RESERVE_ATTEMPT))
        if self.is_open and self._columns_cost(1) <= Effort.left_in(run).expected_evaluations:
            self.finish_by_columns(Effort.left_in(run))

    def for_turns(self) -> list[Stage]:
        """Return the stages that suit the problem."""
        stages = self._stages_from_best_rows()
        if self.run.start is None:  # these would throw a given start away
            stages += self._stages_from_scratch()
        return [stage for stage in stages if stage.name not in self._without]

    def _stages_from_best_rows(self) -> list[Stage]:
        first = self._patience
        stages = [Stage("annealing", self.anneal, first, follows_schedule=True, share=_SHARE_OF_ANNEALING)]
        if self.problem.n_skills >= _FEWEST_SKILLS_TO_SWEEP:
            least = self._sweeps * evaluations_per_sweep(self.plan.totals, self.people)
            stages.append(Stage("sweeps", self.sweep_once, max(first, 2 * least), follows_schedule=True))
            attempt, has_begun = _RESERVE_ATTEMPT * first, self._reserve is not None
            stages.append(Stage("reserve", self.use_reserve, attempt, all_or_nothing=has_begun))
        stages.append(Stage("breakout", self.break_out, first))
        if self.plan.delta > self.run.goal:
            stages.append(
                Stage("plan", self.replan, max(first, self._plan_evaluations), share=_SHARE_OF_PLAN)
            )
        if (cost := self._columns_cost(_SHARE_OF_COLUMNS)) < math.inf:
            stages.append(Stage("columns", self.finish_by_columns, max(first, cost)))
        return stages

    def _stages_from_scratch(self) -> list[Stage]:
        people, skills, first, stages = self.people, self.problem.n_skills, self._patience, []
        scheduled = partial(Stage, follows_schedule=True)
        if suits_sequence(people, skills):
            length = max(first, evaluations_per_pass(people, skills))
            stages.append(scheduled("sequential", self.build_in_sequence, length, share=_SHARE_OF_SEQUENCE))
        if suits_relaxation(people, skills):
            step, left = evaluations_per_step(people, skills), Effort.left_in(self.run)
            affordable = _FIRST_BIFURCATION_SHARE * left.expected_evaluations / step
            length = step * np.clip(affordable, FEWEST_STEPS, _FIRST_BIFURCATION_STEPS)
            stages.append(scheduled("bifurcation", self.relax, length, share=_SHARE_OF_BIFURCATION))
        if people * skills <= _MOST_WHITENED_CELLS and suits_whitened_flips(people, skills):
            stages.append(Stage("whitened", self.whiten, first, all_or_nothing=True))
        if self._symmetric_attempts is not None:
            stages.append(Stage("symmetric", self.use_symmetry, first, all_or_nothing=True))
        return stages

    def found_better_plan(self) -> bool:
        before, first = self.plan, self.run.evaluations
        if "plan" in self._without:
            return False
        if not self.run.done:
            totals = self.run.use_cheap_bound()  # each call tightens it, and meeting it ends the search
            if totals is not None:
                offered = plan_for(self.objective, self.people, totals)
                self.plan = min(self.plan, offered, key=lambda plan: plan.delta)
        if not self.run.done:
            self.plan = improved_plan(self.plan, self.objective, self.people, self.run)
        self._plan_evaluations = self.run.evaluations - first
        return self.plan is not before

    def replan(self, effort: Effort) -> None:
        if self.found_better_plan():
            self.break_out(effort)

    def sweep(self, effort: Effort, most_cycles: int | None = None) -> None:
        """Run ever longer cycles of sweeps, until few counts are wrong or one gains little."""
        if not self.is_open:
            return
        search = MultiplierSearch(self.objective, self.plan.counts, self.rows, self.run)
        self._keep(search.best_rows, search.best)
        self._sweeps = self._sweeps_in(effort)
        for sweeps in islice(search.cycles(self._sweeps, FIRST_RATE), most_cycles):
            before = self.delta
            self._keep(search.best_rows, search.best)
            if self.delta > _WORTH_REPEATING * before:
                return
            self._sweeps = 2 * sweeps
            if not self.is_open or search.wrong_counts < _FEW_WRONG_PER_PERSON * self.people:
                return

    def sweep_once(self, effort: Effort) -> None:
        """Run one cycle of sweeps, and descend on delta, so that the result compares with an annealing's."""
        search = MultiplierSearch(self.objective, self.plan.counts, self.rows, self.run)
        search.cycle(
            max(1, effort.evaluations / evaluations_per_sweep(self.plan.totals, self.people)), FIRST_RATE
        )
        self._keep(search.best_rows, search.best)
        if self.is_open:
            self._keep_best(self._descended(search.rows, effort))

    def break_out(self, effort: Effort) -> None:
        if self.is_open:
            self._meet(self.plan, self._state_at(self.rows), effort.evaluations)

    def finish_by_columns(self, effort: Effort) -> None:
        state = self._state_at(self.rows)
        self._meet(self.plan, state, 0)
        if self.is_open and suits_columns(state, self.plan.counts):
            self._keep_best(finished_by_columns(state, self.plan.counts, self.run, effort, self._patience))

    def use_reserve(self, effort: Effort) -> None:
        may_gain = self.is_open and self.delta >= 2 * self.plan.delta and "reserve" not in self._without
        if not (
            may_gain
            and self.problem.n_skills >= _FEWEST_SKILLS_TO_SWEEP
            and suits_reserve(self.rows, self.plan.counts)
        ):
            return
        if self._reserve is None or self._reserve.wanted is not self.plan.counts:
            self._reserve = Reserve(self.objective, self.plan.counts, self.run)
        rows = self._reserve.attempt(self.rows, self._sweeps_in(effort), FIRST_RATE, self._patience)
        self._meet(self.plan, self._state_at(rows), self._patience)

    def anneal(self, effort: Effort) -> None:
        state, short = self._descended(self.rows, effort), _AROUND_COOLING * effort.expected_evaluations
        self._cooling.anneal(state, self.run, effort.times(1 - _AROUND_COOLING))
        self._keep_best(state)
        if self.is_open:  # the totals that annealing chose may be easier to meet than the plan's
            state = self._state_at(self.rows)
            self._meet(plan_for(self.objective, self.people, np.diagonal(state.counts).copy()), state, short)

    def build_in_sequence(self, effort: Effort) -> None:
        self._keep_best(built_in_sequence(self._state_at(self.rows), self.plan, self.run, effort))

    def relax(self, effort: Effort) -> None:
        self._keep_best(relaxed_state(self.objective, self.plan.totals, self.people, self.run, effort))

    def whiten(self, effort: Effort) -> None:
        state = self._state_at(self.rows)
        search_whitened(state, self.plan, self.run, effort)
        self._keep_best(state)

    def use_symmetry(self, effort: Effort) -> None:
        for _, rows in zip(effort.progress(self.run), self._symmetric_attempts or (), strict=False):
            if rows is not None:
                self._keep_best(self._state_at(rows))
                if not self.is_open:
                    return

    @property
    def _has_many_pairs(self) -> bool:
        skills = self.problem.n_skills
        return (
            skills >= _FEWEST_SKILLS_TO_SWEEP and math.comb(skills, 2) > _MANY_PAIRS_PER_PERSON * self.people
        )

    @cached_property
    def _sweeps_first(self) -> bool:
        skills = self.problem.n_skills
        if not (skills > _MANY_SKILLS or self._has_many_pairs) or "sweeps" in self._without:
            return False
        if self.run.start is None:
            return True
        wrong_counts = np.count_nonzero(count_packed(self.rows, skills) != self.plan.counts) // 2
        return bool(wrong_counts > self.people)  # sweeps would spoil a start that is already close

    @cached_property
    def _symmetric_attempts(self) -> Iterator[Bits | None] | None:
        symmetries = symmetries_of(self.plan.counts, self.people, self.run)
        if symmetries is None:
            return None
        return symmetric_attempts(symmetries, self.plan.counts, self.people, self.run)

    def _sweeps_in(self, effort: Effort) -> int:
        affordable = effort.expected_evaluations / evaluations_per_sweep(self.plan.totals, self.people)
        return max(self._sweeps, int(affordable))

    def _columns_cost(self, share_of_skills: float) -> float:
        if "columns" in self._without:
            return math.inf
        return evaluations_for_columns(self.rows, self.plan.counts, share_of_skills)

    def _descended(self, rows: Bits, effort: Effort) -> PackedState:
        state = self._state_at(rows)
        stretch = min(_AROUND_COOLING * effort.expected_evaluations, self._patience)
        self._cooling.descend(state, self.run, stretch, effort)
        return state

    def _meet(self, plan: Plan, state: PackedState, patience: float) -> None:
        meet_plan(state, plan, self.run, 0 if "breakout" in self._without else patience)
        self._keep_best(state)

    def _state_at(self, rows: Bits) -> PackedState:
        state = new_state(self.objective, rows, self.run.rng)
        self.run.spend(int(self.delta == math.inf), state.progress.best)
        return state

    def _keep_best(self, state: PackedState) -> None:
        self._keep(best_of(state), state.progress.best)

    def _keep(self, rows: Bits, delta: float) -> None:
        if delta < self.delta:
            self.rows, self.delta = rows, float(delta)
