"""Permute whole skill sets among the endorsable nodes until friends are as alike as asked.

The counts of skills and of pairs of skills stay as they are, and so does delta.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epa.arcs.measures import edge_counts, pair_keys, skill_homophily
from epa.arcs.swap_moves import Layout, Objective, Placement, Scratch, swap_sets
from epa.arrays import Floats, Holdings, Ints
from epa.compiled.bits import pack
from epa.compiled.draws import stream_from
from epa.model.graph import Adjacency, Graph

_TOLERANCE = 0.002  # of the goal
_CHECKS_PER_SWEEP = 16  # how often the median homophily is measured, on a small graph
_MOST_UNCHECKED = 20_000  # neighbours read between checks on a large one, so as not to pass the goal unseen
# Swaps aim past the goal by this share of the first gap, since the last steps to it would be slow.
_OVERSHOOT = 0.25
_MOST_ROUNDS = 40  # in a stage
_LEAST_WORK = 30_000_000  # neighbours that may be read on any graph, however small: about a second
_HEAT = 0.2  # the first temperature of a reheat, as a share of a bad swap's mean cost
_FULLEST = 0.9  # of the most endorsements that any placement allows; the rest is freedom to swap
_LEAST_SWEEP = 20_000  # a sweep costs as much as reading this many neighbours, from the overhead of calls
# Progress is judged once a round. On a small graph a round has several sweeps, so that this many rounds fill
# _LEAST_WORK.
_ROUNDS_IN_LEAST_WORK = 30
_MOST_SWEEPS_PER_ROUND = 20
_LAST_STAGE_ROUNDS = 100  # the last stage goes on while a round closes 1% of the gap to the goal
_FIRST_REHEAT = 10  # sweeps
_COOLED = 1e-3  # a reheat's last temperature, as a share of its first
_SMOOTHING = 0.1  # the weight of the latest batch in the running mean cost of a bad swap
_GUIDED = 0.5  # the share of swaps that seek a neighbour's skill, while homophily is too low
_LEAST_SCALE = 0.5  # misses are relative to the goal, or to this for a goal near 0
_ROOM_ROUNDS = 200  # random pairings, each of which moves larger sets to larger degrees


class _Stage(NamedTuple):
    alike: bool  # swap nodes of nearly one degree, which keeps skills and degrees unrelated
    every_skill: bool  # pull every skill to the goal, and not only those that decide the median


def permute_holdings(
    graph: Graph, held: Holdings, goal: float, endorsements: float, rng: np.random.Generator
) -> Holdings:
    """Return `held` with its rows permuted, keeping room for `endorsements` as far as the graph has it."""
    endorsers = np.diff(graph.endorsers.starts)
    held, spare = _make_room(graph, held, endorsers, endorsements, rng)
    search = _Search(graph, held, goal, spare, rng)
    for _ in search.steps():
        if search.best_gap <= _TOLERANCE * goal:
            break
    return held[search.best]


class _Search:
    def __init__(
        self, graph: Graph, held: Holdings, goal: float, spare: int, rng: np.random.Generator
    ) -> None:
        self.goal, self.edges = goal, graph.n_edges
        self.layout = _layout(graph, held, rng)
        identity = np.arange(graph.n_nodes, dtype=np.int32)
        counts = edge_counts(graph, held)
        self.placement = Placement(pack(held), identity, identity.copy(), *counts, np.array([spare]))
        changed, gained, side = np.empty((3, held.shape[1]), np.int64)
        self.scratch = Scratch(changed, gained, side, np.empty(graph.degrees.max(), np.uint64))
        self.stream = stream_from(rng)
        self.sweep = 2 * (len(self.layout.neighbours) + len(self.layout.by_degree))
        self.best, self.best_gap = identity.copy(), self._gap()
        self.overshoot = _OVERSHOOT * (goal - _median(self._ratios()))
        self.bad_cost = 0.0

    def steps(self) -> Iterator[None]:
        """Yield after each batch of swaps. Each stage allows more than the last, and is less realistic."""
        yield
        free_sweeps = _LEAST_WORK // max(self.sweep, _LEAST_SWEEP)
        sweeps_per_round = int(np.clip(free_sweeps // _ROUNDS_IN_LEAST_WORK, 1, _MOST_SWEEPS_PER_ROUND))
        yield from self._descend(_Stage(alike=True, every_skill=True), sweeps_per_round)
        yield from self._descend(_Stage(alike=False, every_skill=True), sweeps_per_round)
        self.overshoot, last = 0.0, _Stage(alike=False, every_skill=False)
        yield from self._descend(last, sweeps_per_round)
        length, spent = _FIRST_REHEAT, 0  # a small graph has time for reheats, each longer than the last
        while (spent := spent + length) <= free_sweeps:
            heat = _HEAT * self.bad_cost
            for temperature in heat * np.geomspace(1, _COOLED, length):
                yield from self._sweep(last, temperature)
            length += length // 2

    def _descend(self, stage: _Stage, sweeps_per_round: int) -> Iterator[None]:
        """Sweep while the gain per round would reach the goal in the rounds that are left."""
        miss = self._miss()
        for left in range(_MOST_ROUNDS, 0, -1):
            for _ in range(sweeps_per_round):
                yield from self._sweep(stage, 0.0)
            before, miss = miss, self._miss()
            if (before - miss) * (left if stage.every_skill else _LAST_STAGE_ROUNDS) <= miss:
                return

    def _sweep(self, stage: _Stage, temperature: float) -> Iterator[None]:
        work = min(1 + self.sweep // _CHECKS_PER_SWEEP, _MOST_UNCHECKED)
        for _ in range(self.sweep // work):
            objective = self._objective(stage, temperature)
            cost = swap_sets(self.placement, self.layout, objective, work, self.scratch, self.stream)
            self.bad_cost += _SMOOTHING * (cost - self.bad_cost)
            if (gap := self._gap()) < self.best_gap:
                self.best[:], self.best_gap = self.placement.set_at, gap
            yield

    def _objective(self, stage: _Stage, temperature: float) -> Objective:
        ratios, scale = self._ratios(), 4.0 * self.edges
        short = self.goal - _median(ratios)
        if short * self.overshoot < 0:
            self.overshoot /= -2
        low, high = np.full((2, len(self.placement.ends)), (self.goal + self.overshoot) / scale)
        if not stage.every_skill:
            order = np.flatnonzero(self.placement.ends)[np.argsort(ratios, kind="stable")]
            outer = (len(order) - 1) // 2
            low[order[:outer]], high[order[len(order) - outer :]] = 0.0, np.inf
        guided = _GUIDED if short > 0 else 0.0
        return Objective(
            low, high, max(self.goal, _LEAST_SCALE) / scale, stage.alike, guided, float(temperature)
        )

    def _ratios(self) -> Floats:
        return skill_homophily(self.placement.joined, self.placement.ends, self.edges)

    def _gap(self) -> float:
        return abs(_median(self._ratios()) - self.goal)

    def _miss(self) -> float:
        """Return how far the skills that decide the median are from the goal: smoother than the gap."""
        ratios = np.sort(self._ratios())
        outer = (len(ratios) - 1) // 2
        short, over = self.goal - ratios[outer:], ratios[: len(ratios) - outer] - self.goal
        return float(short.clip(0).sum() + over.clip(0).sum())


def _median(values: Floats) -> float:
    ordered = np.sort(values)  # several times faster than np.median on a few values
    return float(ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) / 2


def _make_room(
    graph: Graph, held: Holdings, endorsers: Ints, endorsements: float, rng: np.random.Generator
) -> tuple[Holdings, int]:
    """Move large sets to well-connected nodes until `endorsements` fit. Also return how many more do."""
    sizes, order = held.sum(axis=1), np.arange(len(held))
    needed = int(min(endorsements, _FULLEST * (np.sort(sizes) @ np.sort(endorsers))))
    spare, half = int(sizes @ endorsers) - needed, len(graph.endorsable) // 2
    if spare >= 0:
        return held, spare
    for _ in range(_ROOM_ROUNDS):
        one, other = rng.permutation(graph.endorsable)[: 2 * half].reshape(2, half)
        gains = (sizes[order[other]] - sizes[order[one]]) * (endorsers[one] - endorsers[other])
        taken = (gains > 0) & (np.cumsum(gains.clip(0)) - gains < -spare)
        order[one[taken]], order[other[taken]] = order[other[taken]], order[one[taken]]
        if (spare := spare + int(gains[taken].sum())) >= 0:
            break
    return held[order], spare


def _layout(graph: Graph, held: Holdings, rng: np.random.Generator) -> Layout:
    starts, neighbours = _neighbours(graph)
    shuffled = rng.permutation(graph.endorsable)
    by_degree = shuffled[np.argsort(graph.degrees[shuffled], kind="stable")].astype(np.int32)
    rank = np.full(graph.n_nodes, -1, np.int32)
    rank[by_degree] = np.arange(len(by_degree))
    holders = [np.flatnonzero(column).astype(np.int32) for column in np.ascontiguousarray(held.T)]
    set_starts = np.cumsum([0, *map(len, holders)])
    endorsers = np.diff(graph.endorsers.starts)
    return Layout(
        starts.copy(), neighbours.copy(), endorsers, by_degree, rank, set_starts, np.concatenate(holders)
    )


def _neighbours(graph: Graph) -> Adjacency:
    """Return the other end of each edge at a node; two opposite arcs are two edges."""
    if not graph.directed:
        return graph.endorsers
    source, target = graph.edges.T
    keys = np.sort(np.concatenate([pair_keys(source, target), pair_keys(target, source)]))
    return Adjacency(np.concatenate([[0], np.cumsum(graph.degrees)]), keys.astype(np.int32))
