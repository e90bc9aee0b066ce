"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), with a cooling that fits the run's limits.

Temperatures are multiples of what a wrong count costs, so that one setting suits every size and weight.
Most of the gain comes between a few such costs and half of one. Below that the holdings are frozen, so a
cooling ends there, with a short descent.
"""

import math
from dataclasses import dataclass
from functools import partial

from epa.search.run import Run

from .candidates import Candidates, new_candidates
from .effort import Effort
from .metropolis import metropolis
from .prices import unit_costs
from .state import PackedState, advance

_STEPS = 50  # temperatures in one cooling, at least, so that it is smooth
_WORDS_OF_MOVES_PER_CALL = 20_000  # about 10 ms; a narrow move costs more for each evaluation
_DESCENT = 0.05  # the share of the effort that follows the cooling
_FROZEN = 0.1  # times the cooling's last temperature, where that descent ends
_WORTH_GOING_ON = 2e-3  # the share of delta that a stretch of descent must gain


@dataclass(frozen=True)
class Cooling:
    hot: float = 4.0  # the first temperature, in costs of a typical count that is off by one
    cold: float = 0.6  # the last, in costs of the cheapest such count
    breadth: int = 32  # a move is the cheapest among this many people
    flips: float = 0.4  # the share of moves that change a skill's total

    def anneal(self, state: PackedState, run: Run, effort: Effort) -> None:
        typical, cheap = unit_costs(state)
        hot = self.hot * typical
        cold = min(hot, self.cold * cheap)
        self._cool(state, run, hot, cold, effort.times(1 - _DESCENT))
        self._cool(state, run, cold, _FROZEN * cold, effort.times(_DESCENT))

    def descend(self, state: PackedState, run: Run, stretch: float) -> None:
        """Stay frozen for as long as `stretch` evaluations gain something."""
        frozen, candidates = _FROZEN * self.cold * unit_costs(state)[1], new_candidates(state)
        before = math.inf
        while state.delta.value < (1 - _WORTH_GOING_ON) * before:
            before = state.delta.value
            for used in Effort(stretch).progress(run):
                self._hold(frozen, state, candidates, run, (1 - used) * stretch)

    def _cool(self, state: PackedState, run: Run, hot: float, cold: float, effort: Effort) -> None:
        candidates, step = new_candidates(state), effort.expected_evaluations / _STEPS
        for used in effort.progress(run):
            self._hold(hot * (cold / hot) ** used, state, candidates, run, step)

    def _hold(
        self, temperature: float, state: PackedState, candidates: Candidates, run: Run, most: float
    ) -> None:
        most = min(most, _WORDS_OF_MOVES_PER_CALL * self.breadth / state.words)
        moves = partial(metropolis, state, candidates, float(temperature), self.breadth, float(self.flips))
        advance(state, run, most, moves)
