"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), with a cooling that fits the run's limits.

Temperatures are multiples of what a wrong count costs, so that one setting suits every size and weight.
Most of the gain comes between a few such costs and half of one. Below that the holdings are frozen, so a
cooling ends there, with a short descent.

A proposal is the cheapest of `breadth` candidates, and takes O(k + breadth × k / 64).
"""

from dataclasses import dataclass
from functools import partial

from epa.compiled.draws import draw_below, draw_exponential, draw_uniform
from epa.compiled.jit import helper, kernel
from epa.search.run import Run

from .candidates import DONORS, TAKERS, Candidates, affordable, cheap_transfer, gather, new_candidates
from .effort import Effort
from .prices import cheap_flip, most_wrong, set_prices, unit_costs
from .state import PackedState, advance, flip, may_go_on, transfer

_STEPS = 50  # temperatures in one cooling, at least, so that it is smooth
_WORDS_OF_MOVES_PER_CALL = 20_000  # about 10 ms; a narrow move costs more for each evaluation
_DESCENT = 0.05  # the share of the effort that follows the cooling
_FROZEN = 0.1  # times the cooling's last temperature, where that descent ends
_WORTH_GOING_ON = 2e-3  # the share of delta that a stretch of descent must gain
_UNAIMED_ONE_IN = 4  # transfers that aim at no pair keep every holding within reach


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

    def descend(self, state: PackedState, run: Run, stretch: float, effort: Effort) -> None:
        """Stay frozen for as long as `stretch` evaluations gain something, within `effort`."""
        frozen, candidates = _FROZEN * self.cold * unit_costs(state)[1], new_candidates(state)
        for _ in effort.progress(run):
            before = state.delta.value
            for used in Effort(stretch).progress(run):
                self._hold(frozen, state, candidates, run, (1 - used) * stretch)
            if state.delta.value >= (1 - _WORTH_GOING_ON) * before:
                return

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


@kernel
def metropolis(
    state: PackedState,
    candidates: Candidates,
    temperature: float,
    breadth: int,
    flips: float,
    evaluations: int,
) -> None:
    """Make flips and transfers at one temperature, by the rule of Metropolis and others (1953)."""
    while may_go_on(state.progress, evaluations):
        skill = draw_below(state.stream, len(state.counts))
        most = affordable(breadth, evaluations - state.progress.spent)
        if draw_uniform(state.stream) < flips:
            _try_flip(state, candidates, skill, temperature, most)
        else:
            _try_transfer(state, candidates, skill, temperature, most)


@helper
def _try_flip(state: PackedState, candidates: Candidates, skill: int, temperature: float, most: int) -> None:
    side = draw_below(state.stream, 2)
    count = gather(state, candidates, side, skill, skill, side == DONORS, most)
    if count == 0:
        state.progress.spent += 1
        return
    person, cost = cheap_flip(state, candidates, skill, side, count, temperature)
    if cost < draw_exponential(state.stream):
        flip(state, skill, person)


@helper
def _try_transfer(
    state: PackedState, candidates: Candidates, skill: int, temperature: float, most: int
) -> None:
    set_prices(state.objective, state.counts, candidates, skill, state.counts[skill, skill], temperature)
    other = most_wrong(candidates, len(state.counts), state.stream)
    aimed = other != skill and draw_below(state.stream, _UNAIMED_ONE_IN) > 0
    excess = candidates.linear[other] > 0
    donors = gather(state, candidates, DONORS, skill, other if aimed else skill, excess or not aimed, most)
    takers = gather(state, candidates, TAKERS, skill, other if aimed else skill, aimed and not excess, most)
    if donors == 0 or takers == 0:
        state.progress.spent += 1
        return
    donor, taker, cost = cheap_transfer(state, candidates, skill, donors, takers)
    if cost < draw_exponential(state.stream):
        transfer(state, skill, donor, taker)
