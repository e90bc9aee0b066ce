"""Share a run between stages, by what they gain.

Stages take turns. Each has a share of the run, and the next turn goes to the stage that would be furthest
behind its share after taking it. A turn that lowers delta earns a full share and a much longer next turn. One
that does not cuts the share.

The stage that gained last is the *leader*. If it follows a schedule, as annealing does, one long turn is
worth more than several short ones. So near a limit the leader gets what is left in one piece.
"""

from collections.abc import Callable
from dataclasses import dataclass

from epa.search.run import Run

from ..engine.effort import EVALUATIONS_PER_SECOND, Effort

# By what share delta must fall for a turn to count as a gain. A stage without a schedule goes on from the
# best holdings, where a little is easily gained, so it must gain more.
_GAIN_WITH_SCHEDULE, _GAIN_WITHOUT = 0.005, 0.05
_GROWTH_AFTER_GAIN, _GROWTH_OTHERWISE = 3.0, 1.5  # of the length of a stage's turn
_LONGEST_TURN = 1e15  # evaluations
_SHARE_KEPT = 1 / 4  # after a turn without a gain
_LEAST_SHARE = 1 / 16  # no stage is dropped, since a longer turn may yet gain
_LEAST_RISKED, _MOST_RISKED = 1 / 2, 4.0  # the share of an all-or-nothing stage
_CLEAR_WIN = 0.7  # a stage with a schedule that gets this share of another's delta is unlikely to be beaten
_TURNS_LEFT = 8  # once the run has room for fewer of the leader's turns, the leader takes its last
_LONGEST_FIRST_TURN = 1 / 2  # of what is left, for a stage that has had no turn by then


@dataclass
class Stage:
    """One method of search, with what it has used and is due.

    An *all-or-nothing* stage finds a match or gains little, so its gains say nothing about its next turn. It
    never leads, and its share doubles with each turn in which the leader gains nothing.
    """

    name: str
    work: Callable[[Effort], object]
    evaluations: float  # of its next turn
    follows_schedule: bool = False  # its result is good only at the end of a turn
    all_or_nothing: bool = False
    share: float = 1.0
    spent: float = 0.0  # seconds under a time limit, and else evaluations, so that a seed repeats
    seconds_per_evaluation: float = 1 / EVALUATIONS_PER_SECOND


class Turns:
    def __init__(self, stages: list[Stage], run: Run) -> None:
        self._stages, self._run = stages, run
        self._leader: Stage | None = None
        self._risked = _LEAST_RISKED
        self._is_timed = Effort.left_in(run).seconds < float("inf")

    def take_next(self) -> None:
        leader, left = self._leader, Effort.left_in(self._run)
        if not (leader and leader.follows_schedule) or self._fits(leader, left.times(1 / _TURNS_LEFT)):
            self._take(min(self._stages, key=self._due_at))
        elif rival := next((stage for stage in self._stages if self._is_untried_rival(stage, left)), None):
            self._take(rival)
        else:
            others = [stage for stage in self._stages if stage.all_or_nothing]
            leader.work(left.times(1 / (1 + self._risked * len(others))))
            self._stages, self._leader = others or self._stages, None

    def _take(self, stage: Stage) -> None:
        run = self._run
        before, first, began = run.best, run.evaluations, run.seconds
        stage.work(Effort.left_in(run, stage.evaluations))
        evaluations, seconds = run.evaluations - first, run.seconds - began
        if evaluations >= stage.evaluations / 2:
            stage.seconds_per_evaluation = seconds / evaluations
        stage.spent += max(seconds if self._is_timed else evaluations, self._cost(stage) / 2)
        needed = _GAIN_WITH_SCHEDULE if stage.follows_schedule else _GAIN_WITHOUT
        gained = run.best < (1 - needed) * before
        if self._won_clearly(stage, before):
            for other in self._stages:
                if other.follows_schedule and not other.spent:
                    other.share = _LEAST_SHARE
        if gained and not stage.all_or_nothing:
            self._leader, stage.share, self._risked = stage, 1.0, _LEAST_RISKED
        elif stage is self._leader:
            self._risked = min(2 * self._risked, _MOST_RISKED)
        else:
            stage.share = max(_LEAST_SHARE, _SHARE_KEPT * min(stage.share, 1))
        growth = _GROWTH_AFTER_GAIN if gained else _GROWTH_OTHERWISE
        stage.evaluations = min(growth * stage.evaluations, _LONGEST_TURN)

    def _won_clearly(self, stage: Stage, before: float) -> bool:
        has_rival = any(
            other.follows_schedule and other.spent for other in self._stages if other is not stage
        )
        return stage.follows_schedule and has_rival and self._run.best < _CLEAR_WIN * before

    def _is_untried_rival(self, stage: Stage, left: Effort) -> bool:
        is_untried = stage.follows_schedule and not stage.spent and stage.share > _LEAST_SHARE
        return is_untried and self._fits(stage, left.times(_LONGEST_FIRST_TURN))

    def _due_at(self, stage: Stage) -> float:
        share = self._risked if stage.all_or_nothing else stage.share
        return (stage.spent + self._cost(stage)) / share

    def _cost(self, stage: Stage) -> float:
        return stage.evaluations * (stage.seconds_per_evaluation if self._is_timed else 1)

    @staticmethod
    def _fits(stage: Stage, effort: Effort) -> bool:
        seconds = stage.evaluations * stage.seconds_per_evaluation
        return stage.evaluations <= effort.evaluations and seconds <= effort.seconds
