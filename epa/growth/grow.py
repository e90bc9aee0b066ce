"""Grow a base network."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from epa.errors import InputError, require_number, require_seed, unknown
from epa.growth.arrivals import Schedule
from epa.growth.mean_degree import TREE_DEGREE, fit_beta
from epa.growth.presets import (
    DEFAULT_NODES,
    PAPER_ARRIVALS_PER_DAY,
    PAPER_ITERATIONS,
    PRESETS,
    Arrivals,
    Model,
    Polynomial,
)
from epa.growth.simulation import FOUNDERS, History, simulate
from epa.limits import MAX_EDGES, MAX_NODES, require_size
from epa.model.graph import Graph
from epa.model.times import DAY_DECIMALS, Times
from epa.spelling import option

_MAX_EDGES_PER_NODE = 100  # custom parameters can make a graph explode
_FIRST_EDGES_PER_NODE = 8  # the room of a first simulation: twice what `linkedin` needs
_FIRST_NODES = 4096  # and its nodes, where iterations make their number unknown
_LEAST_ROOM = 1000  # edges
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
    mean_degree: float | None = None,
    times: bool = False,
    seed: int = 0,
) -> Graph:
    """Return a connected graph grown by the paper's Algorithm 1.

    People arrive along a curve A(t) and link to somebody, chosen by degree. Until they die, they wake up
    now and then and link to a friend's friend. Growth ends at `days`, `iterations` or `max_nodes`,
    whichever comes first.

    Parameters
    ----------
    preset : str
        The model's parameters: "linkedin", "flickr", "delicious", "answers" or "paper".
    nodes : int, optional
        Scale A(t) so that there are this many nodes on the last day. The default is 1493.
    days : float, optional
        The last day. The default is the preset's.
    iterations : int, optional
        Stop after this many wake-ups.
    max_nodes : int, optional
        Stop at this many nodes.
    unscaled : bool
        Take A(t) as it stands, and do not scale it to `nodes`.
    arrivals : callable or sequence of float, optional
        A(t), the people who have arrived after t months: a function, or a polynomial's coefficients from
        the highest power down.
    alpha, beta : float, optional
        A node sleeps s days with a chance proportional to s^-alpha · exp(-beta · degree · s), so a larger
        `beta` gives more edges.
    lambda_ : float, optional
        The daily rate at which nodes die.
    mean_degree : float, optional
        Choose the `beta` that gives this mean degree, to within 1%.
    times : bool
        Keep the day on which each edge was made, as `graph.times`. The graph stays the same.
    seed : int
        The seed of all random draws.

    Returns
    -------
    Graph
        Its nodes are numbered, and its edges listed, in the order in which they came.

    Examples
    --------
    >>> import epa
    >>> epa.grow("flickr", nodes=200, seed=1).n_nodes
    200
    """
    settings = {name: value for name, value in locals().items() if name not in ("seed", "times")}
    return Growth(**settings).graph(seed, times=times)


@dataclass(frozen=True, kw_only=True)
class Growth:
    """The options of `grow`, checked."""

    preset: str = "linkedin"
    nodes: int | None = None
    days: float | None = None
    iterations: int | None = None
    max_nodes: int | None = None
    unscaled: bool = False
    arrivals: Arrivals | Sequence[float] | None = None
    alpha: float | None = None
    beta: float | None = None
    lambda_: float | None = None
    mean_degree: float | None = None

    def __post_init__(self) -> None:
        for name, count in ("nodes", self.nodes), ("the most nodes", self.max_nodes):
            if count is not None:
                require_number(name, count, FOUNDERS, whole=True)
                require_size(nodes=count)
        if self.iterations is not None:
            require_number("iterations", self.iterations, 0, _NEVER, whole=True)
        if self.unscaled and self.nodes is not None:
            raise InputError(
                f"an unscaled curve cannot be scaled to {self.nodes} nodes; "
                f"stop it with {option('max_nodes')}"
            )
        if self.mean_degree is not None:
            self._check_mean_degree(self.mean_degree)
        self._model()

    @property
    def known_nodes(self) -> int | None:
        """The number of nodes, where the options alone tell it."""
        limits = [count for count in (self.nodes, self.max_nodes) if count]
        return min(limits, default=None) if self.iterations is None else None

    def graph(self, seed: int, *, times: bool = False) -> Graph:
        require_seed(seed)
        model, simulation = self._model(), self._simulation(seed)
        settings = {name: _plain(value) for name, value in vars(self).items() if value is not None}
        origin: dict[str, Any] = {"growth": {**settings, "seed": _plain(seed)}}
        if self.mean_degree is None:
            history = simulation.run(model, _MAX_EDGES_PER_NODE)
        else:
            # Twice the edges asked for: a beta that is far too large is then given up early.
            most = math.ceil(self.mean_degree)
            origin["fitted_beta"], history = fit_beta(
                lambda beta: simulation.run(replace(model, beta=beta), most), self.mean_degree, model.beta
            )
        if history.out_of_room:
            raise InputError(
                f"the graph passed {len(history.edges):,} edges on {history.nodes:,} nodes; give a smaller "
                f"{option('beta')} or a larger {option('lambda_')}, or fewer days or iterations; or let "
                f"{option('mean_degree')} choose beta"
            )
        days = Times(history.days.round(DAY_DECIMALS), "number") if times else None
        graph = Graph(history.edges, history.nodes, times=days)
        graph.origin = origin
        return graph

    def _check_mean_degree(self, degree: float) -> None:
        if self.beta is not None:
            raise InputError(f"{option('mean_degree')} chooses {option('beta')}; give one of them")
        require_number("the mean degree", degree, TREE_DEGREE, 2 * _MAX_EDGES_PER_NODE)
        if nodes := self.known_nodes:
            require_size(edges=round(degree * nodes / 2))
            if degree > nodes - 1:
                raise InputError(
                    f"{option('mean_degree', degree)} is out of reach: each of {nodes:,} nodes has at most "
                    f"{nodes - 1:,} neighbours; ask for less, or give more {option('nodes')}"
                )

    def _model(self) -> Model:
        if self.preset not in PRESETS:
            raise unknown("preset", self.preset, PRESETS)
        custom = {name: getattr(self, name) for name in ("arrivals", "alpha", "beta", "lambda_", "days")}
        if self.arrivals is not None and not callable(self.arrivals):
            for coefficient in self.arrivals:
                require_number("a coefficient of A(t)", coefficient)
            custom["arrivals"] = Polynomial(tuple(self.arrivals))
        given = {name: value for name, value in custom.items() if value is not None}
        return replace(PRESETS[self.preset], **given)

    def _simulation(self, seed: int) -> "_Simulation":
        nodes, iterations, model = self.nodes, self.iterations, self._model()
        if PRESETS[self.preset].days is None:
            if nodes is self.days is iterations is self.max_nodes is None:
                iterations = PAPER_ITERATIONS
        elif nodes is None and not self.unscaled:
            nodes = DEFAULT_NODES
        horizon = model.days or max(1, (nodes or 2 * MAX_NODES) - FOUNDERS) / PAPER_ARRIVALS_PER_DAY
        schedule = Schedule(model.arrivals, horizon, None if nodes is None else nodes - FOUNDERS)
        return _Simulation(schedule, horizon, iterations, self.max_nodes or _NEVER, seed)


@dataclass(frozen=True)
class _Simulation:
    schedule: Schedule
    horizon: float
    iterations: int | None
    max_nodes: int
    seed: int

    def run(self, model: Model, most_edges_per_node: int) -> History:
        """Simulate with room for a guessed size, and again with more if it was too little.

        The draws do not depend on the room, so each try repeats the one before and goes on.
        """
        possible = min(FOUNDERS + self.schedule.newcomers, self.max_nodes)
        nodes = possible if self.iterations is None else min(possible, _FIRST_NODES)
        edges_per_node = min(_FIRST_EDGES_PER_NODE, most_edges_per_node)
        while True:
            require_size(nodes=nodes, source=f"the arrival curve (stop it with {option('max_nodes')})")
            room = min(max(edges_per_node * nodes, _LEAST_ROOM), MAX_EDGES)
            history = simulate(
                model,
                self.schedule.first(nodes - FOUNDERS),
                horizon=self.horizon,
                iterations=_NEVER if self.iterations is None else self.iterations,
                max_nodes=nodes if nodes < possible else self.max_nodes,
                room=room,
                seed=self.seed,
            )
            if history.out_of_room and edges_per_node < most_edges_per_node and room < MAX_EDGES:
                edges_per_node = min(4 * edges_per_node, most_edges_per_node)
            elif not history.out_of_room and history.nodes == nodes < possible:
                nodes = min(8 * nodes, possible, MAX_NODES if nodes < MAX_NODES else possible)
            else:
                return history


def _plain(value: Any) -> Any:
    """Return a setting as JSON can hold it."""
    if callable(value):
        return getattr(value, "__name__", type(value).__name__)
    return value.tolist() if hasattr(value, "tolist") else value
