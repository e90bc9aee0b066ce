"""Share a run between stages, by what they gain.

Stages take turns. The next is the one that is furthest behind its share of the run so far, counting the turn
that it would take. A gain earns a full share and a much longer turn, and a turn without one cuts the share.
The stage that gained last is the *leader*. If it follows a schedule, as a cooling does, one long turn is
worth more than several short ones, so near a limit it gets what is left in one piece.
"""

from collections.abc import Callable
from dataclasses import dataclass

from epa.search.run import Run

from ..engine.effort import EVALUATIONS_PER_SECOND, Effort

# The share by which delta must fall for a turn to count as a gain. A stage without a schedule goes on from
# the best holdings, where a little is easily gained.
_GAIN_WITH_SCHEDULE, _GAIN = 0.005, 0.05
_GROWTH_AFTER_GAIN, _GROWTH = 3.0, 1.5  # of a stage's turn
_LONGEST_TURN = 1e15  # evaluations
_CUT, _LEAST_SHARE = 1 / 4, 1 / 16  # no stage is dropped, since a longer turn may yet gain
_SHARE_OF_A_GAMBLE = 1 / 2
_TURNS_LEFT = 8  # with room for fewer of its turns, the leader takes its last


@dataclass
class Stage:
    """One method of search, and its account."""

    name: str
    work: Callable[[Effort], object]
    evaluations: float  # of its next turn
    follows_schedule: bool = False  # its result is good only at the end of a turn
    is_gamble: bool = False  # it finds a match or gains next to nothing, so its share is fixed
    share: float = 1.0
    spent: float = 0.0  # seconds under a time limit, and else evaluations, so that a seed repeats
    seconds_per_evaluation: float = 1 / EVALUATIONS_PER_SECOND


class Turns:
    def __init__(self, stages: list[Stage], run: Run) -> None:
        self._stages, self._run = stages, run
        self._leader: Stage | None = None
        self._is_timed = Effort.left_in(run).seconds < float("inf")

    def take_next(self) -> None:
        leader, left = self._leader, Effort.left_in(self._run)
        if not (leader and leader.follows_schedule) or self._fits(leader, left.times(1 / _TURNS_LEFT)):
            self._take(min(self._stages, key=self._due_at))
        elif rival := next((stage for stage in self._stages if self._is_untried_rival(stage, left)), None):
            self._take(rival)
        else:
            gambles = sum(stage.is_gamble for stage in self._stages)
            leader.work(left.times(1 / (1 + _SHARE_OF_A_GAMBLE * gambles)))
            self._stages = [stage for stage in self._stages if stage.is_gamble] or self._stages
            self._leader = None

    def _take(self, stage: Stage) -> None:
        run = self._run
        before, first, began = run.best, run.evaluations, run.seconds
        stage.work(Effort.left_in(run, stage.evaluations))
        evaluations, seconds = run.evaluations - first, run.seconds - began
        if evaluations >= stage.evaluations / 2:
            stage.seconds_per_evaluation = seconds / evaluations
        stage.spent += max(seconds if self._is_timed else evaluations, self._cost(stage) / 2)
        needed = _GAIN_WITH_SCHEDULE if stage.follows_schedule else _GAIN
        if gained := run.best < (1 - needed) * before:
            self._leader, stage.share = stage, 1.0
        elif stage is not self._leader:
            stage.share = max(_LEAST_SHARE, _CUT * min(stage.share, 1))
        growth = _GROWTH_AFTER_GAIN if gained else _GROWTH
        stage.evaluations = min(growth * stage.evaluations, _LONGEST_TURN)

    def _is_untried_rival(self, stage: Stage, left: Effort) -> bool:
        return stage.follows_schedule and not stage.spent and self._fits(stage, left.times(_CUT))

    def _due_at(self, stage: Stage) -> float:
        return (stage.spent + self._cost(stage)) / (_SHARE_OF_A_GAMBLE if stage.is_gamble else stage.share)

    def _cost(self, stage: Stage) -> float:
        return stage.evaluations * (stage.seconds_per_evaluation if self._is_timed else 1)

    @staticmethod
    def _fits(stage: Stage, effort: Effort) -> bool:
        seconds = stage.evaluations * stage.seconds_per_evaluation
        return stage.evaluations <= effort.evaluations and seconds <= effort.seconds
