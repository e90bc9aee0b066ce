"""A solver in plain Python on the public state. Copy this file to start one of your own.

The method is the late acceptance hill climbing of Burke and Bykov (2017). A step is one evaluation.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import epa

_PARTNER_DRAWS = 20  # for a transfer; a skill that hardly anybody holds or lacks gets a flip instead


@dataclass(frozen=True)
class LateAcceptance(epa.Solver):
    """Accept a move that is no worse than now, or than `history` moves ago. Works on any Problem.

    Parameters
    ----------
    history : int
        A move may be as bad as the state this many moves ago.
    transfers : float
        The share of moves that hand a skill from one node to another.

    Examples
    --------
    >>> import epa
    >>> from epa.solvers import LateAcceptance
    >>> problem = epa.planted(epa.grow(nodes=100), skills=4)
    >>> epa.solve(problem, LateAcceptance(history=5), stop=epa.Stop(evaluations=3000)).delta < 0.1
    True
    """

    name = "late-acceptance"

    history: int = 20
    transfers: float = 0.5

    def __post_init__(self) -> None:
        if not isinstance(self.history, int) or not 1 <= self.history <= 10**7:
            raise epa.InputError(f"history is {self.history!r}; give a whole number from 1 to 10,000,000")
        if not 0 <= self.transfers <= 1:
            raise epa.InputError(f"transfers is {self.transfers!r}; give a share from 0 to 1")

    def search_space(self) -> dict[str, Any]:
        from optuna.distributions import FloatDistribution, IntDistribution

        return {"history": IntDistribution(1, 2000, log=True), "transfers": FloatDistribution(0, 0.95)}

    def search(self, problem: epa.Problem, run: epa.Run) -> NDArray[np.bool_]:
        state = run.state()
        past, best = [state.delta] * self.history, state.delta
        since_best: list[tuple[int, int]] = []  # undoing these is cheaper than copying each new best
        while not run.done:
            skill = int(run.rng.random() * problem.n_skills)
            nodes, change = self._propose(state, skill, run.rng)
            slot = run.evaluations % self.history
            if change <= 0 or state.delta + change <= past[slot]:
                for node in nodes:
                    state.flip(node, skill)
                    since_best.append((node, skill))
                if state.delta <= best:
                    best, since_best = state.delta, []
                    run.report(state)
            past[slot] = state.delta
        holdings = state.holdings.copy()
        for cell in since_best:
            holdings[cell] ^= True
        return holdings

    def _propose(self, state: epa.State, skill: int, rng: np.random.Generator) -> tuple[list[int], float]:
        """Return the nodes to flip, and the price of doing so."""
        people, held = state.problem.endorsable, state.holdings[:, skill]
        node = int(people[int(rng.random() * len(people))])
        if rng.random() < self.transfers:
            for _ in range(_PARTNER_DRAWS):
                other = int(people[int(rng.random() * len(people))])
                if held[node] != held[other]:
                    donor, taker = (node, other) if held[node] else (other, node)
                    return [donor, taker], state.price_transfer(donor, taker, skill)
        return [node], state.price_flip(node, skill)
