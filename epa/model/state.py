"""Holdings under search, with the price of each move."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from epa.arrays import Floats, Holdings, Ints, read_only
from epa.errors import InputError
from epa.model.instance import Instance
from epa.model.pattern import counts_of, pattern_of


@dataclass
class Meter:
    """A count of evaluations that the states of one run share."""

    evaluations: int = 0


class State:
    """Holdings under search, with the price of each move.

    A price is the change in delta that a move would make, and counts as one evaluation. This state prices
    through `problem.distance`. A faster one overrides `flip_change` and `transfer_change`. Get one from
    `Run.state` in a solver, or else from `Problem.state`.

    Parameters
    ----------
    problem : Problem
        Whose distance is delta.
    holdings : Boolean array of shape (nodes, skills)
        Where to begin. It is copied.

    Examples
    --------
    >>> import epa
    >>> problem = epa.EPA(epa.Graph([(0, 1), (2, 3)], 4), [[0.5]])
    >>> state = problem.state([[True], [False], [False], [False]])
    >>> state.delta, state.price_flip(1, 0)
    (0.0625, -0.0625)
    """

    def __init__(self, problem: Instance, holdings: Holdings) -> None:
        self.problem = problem
        self._meter = Meter()
        self._held = np.array(holdings, dtype=bool, order="C")
        self._counts = counts_of(self._held)
        self._may_hold = np.zeros(problem.n_nodes, bool)
        self._may_hold[problem.endorsable] = True
        self._delta: float | None = None

    @property
    def holdings(self) -> Holdings:
        """A live, read-only view; copy it to keep it."""
        return read_only(self._held)

    @property
    def counts(self) -> Ints:
        """A live, read-only view of how many nodes hold each pair of skills."""
        return read_only(self._counts)

    @property
    def delta(self) -> float:
        """The distance of the present holdings from the target."""
        if self._delta is None:
            self._delta = self._distance(self._counts)
        return self._delta

    @property
    def evaluations(self) -> int:
        """How many moves have been priced, by all the states of this run."""
        return self._meter.evaluations

    def price_flip(self, node: int, skill: int) -> float:
        """Price giving `skill` to `node`, or taking it away if the node holds it."""
        self._check(node, skill)
        self._meter.evaluations += 1
        return self.flip_change(node, skill)

    def flip(self, node: int, skill: int) -> None:
        """Give `skill` to `node`, or take it away if the node holds it."""
        self._check(node, skill)
        self._apply_flip(node, skill)

    def price_transfer(self, donor: int, taker: int, skill: int) -> float:
        """Price moving `skill` from `donor`, who holds it, to `taker`, who does not."""
        self._check_transfer(donor, taker, skill)
        self._meter.evaluations += 1
        return self.transfer_change(donor, taker, skill)

    def transfer(self, donor: int, taker: int, skill: int) -> None:
        """Move `skill` from `donor`, who holds it, to `taker`, who does not."""
        self._check_transfer(donor, taker, skill)
        self.flip(donor, skill)
        self.flip(taker, skill)

    def price_flips(self, nodes: ArrayLike, skills: ArrayLike) -> Floats:
        """Price many flips, each on its own from the present holdings. The arrays are broadcast."""
        shape, moves = _as_moves(nodes=nodes, skills=skills)
        return self._counted(self._flip_changes(*moves)).reshape(shape)

    def price_transfers(self, donors: ArrayLike, takers: ArrayLike, skills: ArrayLike) -> Floats:
        """Price many transfers, each on its own from the present holdings. The arrays are broadcast."""
        shape, moves = _as_moves(donors=donors, takers=takers, skills=skills)
        return self._counted(self._transfer_changes(*moves)).reshape(shape)

    def flip_change(self, node: int, skill: int) -> float:
        """Return the change in delta for a legal flip, without counting it."""
        return self._change_after(skill, node)

    def transfer_change(self, donor: int, taker: int, skill: int) -> float:
        """Return the change in delta for a legal transfer, without counting it."""
        return self._change_after(skill, donor, taker)

    def _flip_changes(self, nodes: Ints, skills: Ints) -> Floats:
        self._check_all(self._check, nodes, skills)
        return np.fromiter(map(self.flip_change, nodes.tolist(), skills.tolist()), float)

    def _transfer_changes(self, donors: Ints, takers: Ints, skills: Ints) -> Floats:
        self._check_all(self._check_transfer, donors, takers, skills)
        return np.fromiter(
            map(self.transfer_change, donors.tolist(), takers.tolist(), skills.tolist()), float
        )

    def _counted(self, prices: Floats) -> Floats:
        self._meter.evaluations += len(prices)
        return prices

    def _change_after(self, skill: int, *flipped: int) -> float:
        counts = self._counts.copy()
        for node in flipped:
            self._count_flip(counts, node, skill)
        return self._distance(counts) - self.delta

    def _apply_flip(self, node: int, skill: int) -> None:
        self._count_flip(self._counts, node, skill)
        self._held[node, skill] ^= True
        self._delta = None

    def _count_flip(self, counts: Ints, node: int, skill: int) -> None:
        step = self._held[node].astype(np.int64)
        step[skill] = 1
        counts[skill] += -step if self._held[node, skill] else step
        counts[:, skill] = counts[skill]

    def _distance(self, counts: Ints) -> float:
        return float(self.problem.distance(pattern_of(counts, self.problem.n_nodes)))

    def _check(self, node: int, skill: int) -> None:
        nodes, skills = self._held.shape
        if not (0 <= node < nodes and 0 <= skill < skills):
            raise IndexError(f"node {node}, skill {skill} is outside {nodes} nodes × {skills} skills")
        if not self._may_hold[node]:
            raise ValueError(f"nobody can endorse node {node}; choose from problem.endorsable")

    def _check_transfer(self, donor: int, taker: int, skill: int) -> None:
        self._check(donor, skill)
        self._check(taker, skill)
        if not self._held[donor, skill] or self._held[taker, skill]:
            raise ValueError(f"to move skill {skill}, node {donor} must hold it and node {taker} must not")

    @staticmethod
    def _check_all(check: Callable[..., None], *columns: Ints) -> None:
        for place, move in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            try:
                check(*move)
            except (IndexError, ValueError) as error:
                raise type(error)(f"move {place}: {error}") from None


def _as_moves(**given: ArrayLike) -> tuple[tuple[int, ...], list[Ints]]:
    """Return the shape that the arrays broadcast to, and a flat copy of each at that shape."""
    arrays = [_as_indices(name, values) for name, values in given.items()]
    try:
        shape = np.broadcast(*arrays).shape
    except ValueError:
        shapes = " and ".join(f"{name} {array.shape}" for name, array in zip(given, arrays, strict=True))
        raise InputError(f"the shapes of {shapes} do not broadcast; give one index for each move") from None
    moves = np.empty((len(arrays), *shape), np.int64)
    for place, array in enumerate(arrays):
        moves[place] = array
    return shape, list(moves.reshape(len(arrays), -1))


def _as_indices(name: str, values: ArrayLike) -> Ints:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths; give an array of indices") from None
    if array.dtype.kind not in "iu" and array.size:
        fix = "np.flatnonzero turns a mask into them" if array.dtype == bool else "they are whole numbers"
        raise InputError(f"{name} holds values such as {array.item(0)!r:.40}; give indices ({fix})")
    return array
