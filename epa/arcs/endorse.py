"""From holdings to endorsements: the stage after the search."""

import logging
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from epa.arcs.endorsed import Endorsed
from epa.arcs.measures import Arcs, arcs_from_keys, endorser_counts, measure
from epa.arcs.quotas import draw_popularity, share_out
from epa.arcs.shape import DEFAULT_MEAN_ENDORSERS, MAX_ENDORSEMENTS, RANGES, Shape, margin, shortfalls
from epa.arcs.spam import arcs_with, draw_spam, graph_with, most_spam
from epa.arrays import Holdings, read_only
from epa.errors import InputError
from epa.model.graph import Graph
from epa.search.result import Result
from epa.spelling import option

_HEADROOM = 1.25  # with no room to spare, every neighbour would have to endorse every holding
_NOTICEABLE = 0.25  # endorsers; a smaller departure from the default mean needs no note
_MOVED_BY_SPAM = "mean_endorsers", "reciprocity", "homophily", "spam"  # spam itself, if arcs coincide
_MOST_DRAWS = 6  # a bound on the time; one or two are usually enough
_GAIN = 0.8  # another draw is tried only if the last one shrank a miss to this share

log = logging.getLogger("epa")


# Returns an endorser for each holding at least, in the order of endorsee and skill.
Draw: TypeAlias = Callable[[Graph, Holdings, np.random.Generator], Arcs]


def add_endorsements(result: Result, shape: Shape, seed: int, draw: Draw | None = None) -> Endorsed:
    """Draw endorsements for every holding of `result`, and warn of any option that is not reached.

    `draw` replaces the built-in model of honest endorsements. It is called once, so it must itself meet the
    mean number of endorsers and the reciprocity. Spam comes on top of what it returns.
    """
    if not result.problem.n_skills:
        return _without_endorsements(result, shape, seed)
    if shape.spam is None:
        network = _honest_network(result, shape, seed, draw)
    elif draw is None:
        network = _network_with_spam(result, shape, seed)
    else:
        moved, honest = _honest_arcs(result, shape, _total(result, shape), seed, draw)
        network = _with_spam(moved, honest, shape, MAX_ENDORSEMENTS, seed)
    if shape.expertise is not None:
        network = _with_expertise(network, result.problem.graph, shape.expertise)
    for text in shortfalls(network.asked, network.reached, len(network.arcs.skill)):
        log.warning(text)
    if draw is None:
        _note_unusual_mean(network)
    return network


def _without_endorsements(result: Result, shape: Shape, seed: int) -> Endorsed:
    for name, value in shape.asked().items():
        if value is not None:
            raise InputError(f"{option(name)} is about endorsements, and there are no skills; leave it out")
    arcs = arcs_from_keys(np.empty(0, np.int64))
    return Endorsed(result=result, arcs=arcs, seed=int(seed), asked=shape.asked(), reached=shape.asked())


def _stream(seed: int, name: bytes) -> np.random.Generator:
    """Return a random generator that is independent of growth's and the search's at the same seed."""
    return np.random.default_rng([seed, int.from_bytes(name)])


def _total(result: Result, shape: Shape) -> int:
    """Return how many endorsements are wanted. Unless their mean is asked, spam comes on top."""
    mean = shape.mean_endorsers or DEFAULT_MEAN_ENDORSERS / (1 - (shape.spam or 0))
    return min(round(mean * int(np.count_nonzero(result.holdings))), MAX_ENDORSEMENTS)


def _honest_arcs(
    result: Result, shape: Shape, total: int, seed: int, draw: Draw | None
) -> tuple[Result, Arcs]:
    rng, graph, held = _stream(seed, b"arcs"), result.problem.graph, result.holdings
    if shape.homophily is not None and held.any():
        from epa.arcs.homophily import permute_holdings

        held = permute_holdings(graph, held, shape.homophily, _room_needed(graph, held, total, shape), rng)
        result = replace(result, holdings=read_only(held))
    return result, draw(graph, held, rng) if draw else _draw(graph, held, total, shape, rng)


def _honest_network(result: Result, shape: Shape, seed: int, draw: Draw | None) -> Endorsed:
    result, arcs = _honest_arcs(result, shape, _total(result, shape), seed, draw)
    reached = measure(result.problem.graph, result.holdings, arcs)
    return Endorsed(result=result, arcs=arcs, seed=int(seed), asked=shape.asked(), reached=reached)


def _network_with_spam(result: Result, shape: Shape, seed: int) -> Endorsed:
    """Draw a network that meets the options with its spam included.

    Spam shifts the reciprocity and the other figures. So after each draw, the value that the honest
    endorsements aim at is moved by as much as the result missed, for as long as that helps.
    """
    goals = {
        name: goal for name, goal in shape.asked().items() if goal is not None and name in _MOVED_BY_SPAM
    }
    before: dict[str, float] = {}  # the last misses that were too large
    aim, draws = shape, 0
    while True:
        network, draws = _draw_with_spam(result, aim, seed), draws + 1
        misses = {name: goal - (network.reached[name] or 0) for name, goal in goals.items()}
        misses["spam"] = min(misses["spam"], 0)  # too little spam means too few holders, and stays so
        gaining = {
            name: miss for name, miss in misses.items() if abs(miss) < _GAIN * before.get(name, np.inf)
        }
        before = {name: abs(miss) for name, miss in misses.items() if abs(miss) > margin(name, goals[name])}
        if draws == _MOST_DRAWS or not gaining.keys() & before.keys():
            return replace(network, asked=shape.asked())
        del network  # so that two are never in memory
        aims: dict[str, Any] = {
            name: np.clip(getattr(aim, name) + miss, *RANGES[name]) for name, miss in gaining.items()
        }
        aim = replace(aim, **aims)


def _draw_with_spam(result: Result, shape: Shape, seed: int) -> Endorsed:
    assert shape.spam is not None and shape.spam_size is not None
    total, size = _total(result, shape), int(shape.spam_size)
    honest = round(total * (1 - shape.spam))
    if shape.mean_endorsers is not None:  # it wins over spam
        honest = max(honest, total - most_spam(result.holdings, size))
    result, arcs = _honest_arcs(result, shape, honest, seed, None)
    most = total if shape.mean_endorsers else MAX_ENDORSEMENTS
    return _with_spam(result, arcs, shape, most, seed)


def _with_spam(result: Result, honest: Arcs, shape: Shape, most: int, seed: int) -> Endorsed:
    """Add the share of spam that is asked, up to `most` endorsements in all."""
    assert shape.spam is not None and shape.spam_size is not None
    count = min(round(len(honest.skill) * shape.spam / (1 - shape.spam)), max(most - len(honest.skill), 0))
    rng = _stream(seed, b"spam")
    spam = draw_spam(result.holdings, count, int(shape.spam_size), rng)
    arcs = arcs_with(honest, spam.arcs)
    # Colluders could be endorsed before, so the same nodes are endorsable and the lower bound still holds.
    problem = copy(result.problem)
    problem.graph = graph_with(problem.graph, spam.arcs, rng)
    reached = measure(problem.graph, result.holdings, arcs)
    reached["spam"] = len(spam.group) / len(arcs.skill) if len(arcs.skill) else None
    result = replace(result, problem=problem)
    return Endorsed(result=result, arcs=arcs, seed=int(seed), asked=shape.asked(), reached=reached, spam=spam)


def _with_expertise(network: Endorsed, honest_graph: Graph, goal: float) -> Endorsed:
    from epa.arcs.expertise import draw_expertise

    held, degrees = network.result.holdings, np.diff(honest_graph.endorsers.starts)
    endorsers = endorser_counts(network.arcs, held)
    if network.spam is not None:
        endorsers -= endorser_counts(network.spam.arcs, held)
    expertise, reached = draw_expertise(held, endorsers, degrees, goal, _stream(network.seed, b"expertise"))
    return replace(network, expertise=expertise, reached={**network.reached, "expertise": reached})


def _room_needed(graph: Graph, held: Holdings, total: int, shape: Shape) -> float:
    """Return how many endorsements the holders should be able to receive once their skills have moved."""
    if shape.mean_endorsers is None:
        return min(total, int(held.sum(axis=1) @ np.diff(graph.endorsers.starts)) / 2)
    # At reciprocity r, a pair of holders uses 2 / (2 - r) of its two directions.
    return total * _HEADROOM * (1 if shape.reciprocity is None else 2 - shape.reciprocity)


def _draw(graph: Graph, held: Holdings, total: int, shape: Shape, rng: np.random.Generator) -> Arcs:
    from epa.arcs.draw import draw_arcs

    skills, pools = held.sum(axis=1), graph.endorsers
    degrees = np.diff(pools.starts)
    popularity = draw_popularity(degrees, rng, by_expertise=shape.expertise is not None)
    quotas = share_out(total, skills, popularity, skills, skills * degrees)
    if shape.reciprocity is not None and total:
        from epa.arcs.reciprocity import choose_pools

        asked = shape.mean_endorsers is not None
        pools = choose_pools(pools, skills, quotas, shape.reciprocity, rng, keep_total=asked)
        sizes = np.diff(pools.starts)
        quotas = share_out(total, skills, popularity, np.maximum(skills, sizes), skills * sizes)
    return draw_arcs(held, quotas, pools, rng, use_all=shape.reciprocity is not None)


def _note_unusual_mean(network: Endorsed) -> None:
    asked, mean = network.asked, network.reached["mean_endorsers"]
    if mean is not None:
        mean *= 1 - (network.reached.get("spam") or 0)
    if (
        asked["mean_endorsers"] is None
        and mean is not None
        and abs(mean - DEFAULT_MEAN_ENDORSERS) > _NOTICEABLE
    ):
        cause = "this graph" if asked["reciprocity"] is None else "this graph and reciprocity"
        kind = "honest endorsers" if asked.get("spam") else "endorsers"
        log.info(f"With {cause}, a holding has {mean:.3g} {kind} on average and not the usual 3.")
