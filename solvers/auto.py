"""The default solver. docs/solvers.md walks through its stages, and each has a module that explains it."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from epa.arrays import Holdings
from epa.errors import require_number
from epa.model.problem import Problem
from epa.search.run import Run
from epa.search.solver import Solver
from epa.search.stop import Stop

from .engine.effort import Effort
from .engine.state import holdings_of
from .stages.search import Stages
from .stages.turns import Turns

# A budget in evaluations grows with the pairs of skills and with the cells, up to a cap on words of rows.
_PATIENCE = 4000, 200, 2e7  # per pair, per cell, and the cap, which is about 0.2 s
_WHOLE_SEARCH = 400_000, 20_000, 1e9
_LEAST_PATIENCE, _LEAST_SEARCH = 100, 1_000_000
_PASSES = 4  # over the cells, on top of the budget, so that the largest instances get anywhere
_FIRST_TURNS = 100  # that a limit must have room for, so that each stage is tried early on
_FUTILE_PLANS = 12  # searches for a better plan, in a row, after which a met plan is taken to be the best


@dataclass(frozen=True)
class Auto(Solver):
    """The default: plans the best whole counts, and gives most time to the methods that get closest.

    It first tries to meet the counts directly, which is enough for most targets. Otherwise its stages take
    turns, and those that lower delta get longer ones.

    Parameters
    ----------
    patience : float
        Scales the length of each stage's first turn.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import Auto
    >>> problem = epa.planted(epa.grow(nodes=100), skills=4)
    >>> epa.solve(problem, Auto()).exact
    True
    """

    name = "auto"
    needs_epa = True
    _without: ClassVar[frozenset[str]] = frozenset()  # stages that benchmarks/ablation.py leaves out

    patience: float = 1.0

    def __post_init__(self) -> None:
        require_number("patience", self.patience, 1e-3, 1e3)

    def default_stop(self, problem: Problem) -> Stop:
        budget = max(_LEAST_SEARCH, _budget(problem, *_WHOLE_SEARCH))
        return Stop(threshold=0, evaluations=budget + _PASSES * len(problem.endorsable) * problem.n_skills)

    def search_space(self) -> dict[str, Any]:
        from optuna.distributions import FloatDistribution

        return {"patience": FloatDistribution(0.03, 30, log=True)}

    def search(self, problem: Problem, run: Run) -> Holdings:
        affordable = Effort.left_in(run).expected_evaluations / _FIRST_TURNS
        patience = _LEAST_PATIENCE + int(self.patience * min(_budget(problem, *_PATIENCE), affordable))
        stages, turns = Stages(problem, run, patience, self._without), None
        stages.begin()
        while not run.done:
            if stages.is_open:
                turns = turns or Turns(stages.for_turns(), run)
                turns.take_next()
            elif any(stages.found_better_plan() for _ in range(_FUTILE_PLANS)):
                stages.break_out(Effort(patience))
            else:
                break
        return holdings_of(problem, stages.rows)


def _budget(problem: Problem, per_pair: int, per_cell: int, most_words: float) -> int:
    skills, people = problem.n_skills, len(problem.endorsable)
    return int(min(per_pair * skills**2, per_cell * people * skills, most_words / math.ceil(skills / 64)))
