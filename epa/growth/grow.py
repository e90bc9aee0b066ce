"""Grow a base network."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from epa.errors import InputError, require_number, require_seed, unknown
from epa.growth.arrivals import Schedule
from epa.growth.presets import (
    DEFAULT_NODES,
    PAPER_ARRIVALS_A_DAY,
    PAPER_ITERATIONS,
    PRESETS,
    Arrivals,
    Model,
    Polynomial,
)
from epa.growth.simulation import FOUNDERS, Outcome, simulate
from epa.limits import MAX_EDGES, MAX_NODES, require_size
from epa.model.graph import Graph

_MAX_EDGES_A_NODE = 100  # custom parameters can make a graph explode
_NEVER = 2**62


def grow(
    preset: str = "linkedin",
    *,
    nodes: int | None = None,
    days: float | None = None,
    iterations: int | None = None,
    max_nodes: int | None = None,
    unscaled: bool = False,
    arrivals: Arrivals | Sequence[float] | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    lambda_: float | None = None,
    seed: int = 0,
) -> Graph:
    """Return a connected graph grown by the paper's Algorithm 1.

    The arrival curve is scaled to bring `nodes` nodes by day `days`, unless `unscaled`. Growth ends
    on that day, after `iterations` wake-ups or at `max_nodes` nodes, whichever is first. `arrivals`
    (a function of months, or a polynomial's coefficients from the highest power down), `alpha`, `beta`
    and `lambda_` replace the preset's values.
    """
    settings = {name: value for name, value in locals().items() if value is not None}
    _check_counts(nodes, iterations, max_nodes, unscaled, seed)
    model = _model(preset, arrivals=arrivals, alpha=alpha, beta=beta, lambda_=lambda_, days=days)
    if PRESETS[preset].days is None:
        if nodes is days is iterations is max_nodes is None:
            iterations = PAPER_ITERATIONS
    elif nodes is None and not unscaled:
        nodes = DEFAULT_NODES
    horizon = model.days or max(1, (nodes or 2 * MAX_NODES) - FOUNDERS) / PAPER_ARRIVALS_A_DAY
    schedule = Schedule(model.arrivals, horizon, None if nodes is None else nodes - FOUNDERS)

    outcome = _simulate(model, schedule, horizon, iterations, max_nodes, seed)
    graph = Graph(outcome.edges, outcome.nodes)
    graph.origin = {"growth": {name: _plain(value) for name, value in settings.items()}}
    return graph


def _check_counts(
    nodes: int | None, iterations: int | None, max_nodes: int | None, unscaled: bool, seed: int
) -> None:
    require_seed(seed)
    for name, count in ("nodes", nodes), ("the most nodes", max_nodes):
        if count is not None:
            require_number(name, count, FOUNDERS, whole=True)
            require_size(nodes=count)
    if iterations is not None:
        require_number("iterations", iterations, 0, _NEVER, whole=True)
    if unscaled and nodes is not None:
        raise InputError(f"an unscaled curve cannot be scaled to {nodes} nodes; stop it with --max-nodes")


def _model(preset: str, **custom: Any) -> Model:
    if preset not in PRESETS:
        raise unknown("preset", preset, PRESETS)
    if custom["arrivals"] is not None and not callable(custom["arrivals"]):
        for coefficient in custom["arrivals"]:
            require_number("a coefficient of A(t)", coefficient)
        custom["arrivals"] = Polynomial(tuple(custom["arrivals"]))
    return replace(PRESETS[preset], **{name: value for name, value in custom.items() if value is not None})


def _simulate(
    model: Model, schedule: Schedule, horizon: float, iterations: int | None, max_nodes: int | None, seed: int
) -> Outcome:
    """Simulate with room for a guessed size, and again with more if it was too little.

    The draws do not depend on the room, so each try repeats the one before and goes on.
    """
    possible = min(FOUNDERS + schedule.newcomers, max_nodes or _NEVER)
    nodes = possible if iterations is None else min(possible, 4096)
    edges_a_node = 8
    while True:
        require_size(nodes=nodes, source="the arrival curve (stop it with --max-nodes)")
        room = min(max(edges_a_node * nodes, 1000), MAX_EDGES)
        outcome = simulate(
            model,
            schedule.first(nodes - FOUNDERS),
            horizon=horizon,
            iterations=_NEVER if iterations is None else iterations,
            max_nodes=nodes if nodes < possible else max_nodes or _NEVER,
            room=room,
            seed=seed,
        )
        if outcome.out_of_room:
            if edges_a_node == _MAX_EDGES_A_NODE or room == MAX_EDGES:
                raise InputError(
                    f"the graph passed {room:,} edges on {outcome.nodes:,} nodes; "
                    "give a larger beta or lambda, or fewer days or iterations"
                )
            edges_a_node = min(4 * edges_a_node, _MAX_EDGES_A_NODE)
        elif outcome.nodes == nodes < possible:
            nodes = min(8 * nodes, possible, MAX_NODES if nodes < MAX_NODES else possible)
        else:
            return outcome


def _plain(value: Any) -> Any:
    """Return a setting as JSON can hold it."""
    if callable(value):
        return getattr(value, "__name__", type(value).__name__)
    return value.tolist() if hasattr(value, "tolist") else value
