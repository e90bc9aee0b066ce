"""`epa.generate`: the main job. All that can be refused is refused before the search."""

from collections.abc import Mapping, Sequence
from typing import Any, Never

from numpy.typing import ArrayLike

import epa
from epa.arcs.shape import Shape
from epa.errors import refuse_other_keywords, require_seed
from epa.growth.presets import Arrivals
from epa.io.atomic import PathLike
from epa.io.config import Config
from epa.job.fit import Fit
from epa.job.inputs import graph_from, require_times_to_read, target_from
from epa.job.options import Options
from epa.job.request import Request
from epa.model.matrix import Matrix
from epa.model.problem import EPA
from epa.progress import Show, show_nothing
from epa.results.manifest import FILLED_FILE
from epa.results.network import Network
from epa.search.result import Interrupted, Result
from epa.search.solver import Solver
from epa.search.stop import Stop


def generate(
    target: Matrix | ArrayLike | Mapping[str, float] | PathLike | None = None,
    *,
    graph: Any = None,
    like: "epa.Profile | PathLike | None" = None,
    nodes: int | None = None,
    preset: str | None = None,
    days: float | None = None,
    iterations: int | None = None,
    max_nodes: int | None = None,
    unscaled: bool = False,
    arrivals: Arrivals | Sequence[float] | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    lambda_: float | None = None,
    mean_degree: float | None = None,
    directed: bool | None = None,
    graph_format: str | None = None,
    graph_columns: Sequence[str | int] | None = None,
    graph_header: bool | None = None,
    graph_sheet: str | None = None,
    graph_encoding: str | None = None,
    solver: Solver | str | None = None,
    weights: Matrix | ArrayLike | PathLike | None = None,
    diagonal_weight: float | None = None,
    config: Config | PathLike | None = None,
    start: Network | Result | ArrayLike | PathLike | None = None,
    threads: int | None = None,
    stop: Stop | None = None,
    threshold: float | None = None,
    time_limit: float | None = None,
    evaluations: float | None = None,
    stall: float | None = None,
    mean_endorsers: float | None = None,
    reciprocity: float | None = None,
    homophily: float | None = None,
    expertise: float | None = None,
    spam: float | None = None,
    spam_size: int | None = None,
    times: bool = False,
    time_column: str | int | None = None,
    time_format: str | None = None,
    seed: int = 0,
    out: PathLike | None = None,
    force: bool = False,
    progress: Show | None = None,
    command: Sequence[str] | None = None,
    **options: Never,
) -> Network:
    """Return a network whose endorsements match a target, or the twin of a profile.

    This grows or reads a graph, searches for who holds which skill, and draws the endorsers. The options
    are named like the flags of the commands `epa generate` and `epa solve`.

    Parameters
    ----------
    target : Matrix, array, DataFrame, dict or path, optional
        The pattern to match. The default is the paper's five skills.
    graph : Graph, NetworkX or igraph graph, SciPy sparse matrix or path, optional
        Who knows whom. Without it, a graph is grown.
    like : Profile or path, optional
        A profile of a real network, in place of a target. The result is its twin, or `graph` with its skills.
    nodes : int, optional
        The size of a grown graph (1493 unless given), or of a twin (as its profile's unless given).
    preset, days, iterations, max_nodes, unscaled, arrivals, alpha, beta, lambda_, mean_degree : optional
        How to grow the graph; see `epa.grow`.
    directed, graph_format, graph_columns, graph_header, graph_sheet, graph_encoding : optional
        How to read the graph's file; see `epa.read_graph`, where the names lack `graph_`.
    solver : Solver or str, optional
        A solver, or its name with any parameters, such as "annealing(hot=6)". The default is "auto".
    weights : Matrix, array or path, optional
        How much an error in each entry of the target counts.
    diagonal_weight : float, optional
        In place of `weights`: the weight of a frequency, where a pair has 1. The default is √skills.
    config : path, optional
        Settings in TOML, or what `epa.read_config` returns. The other options win over it.
    start : Network, Result, array or path, optional
        Holdings to start the search from.
    threads : int, optional
        How many threads the search may use. The default is 1.
    stop : Stop, optional
        When the search ends. The default is the solver's own.
    threshold, time_limit, evaluations, stall : float, optional
        Single rules of `epa.Stop`, which win over `stop`.
    mean_endorsers, reciprocity, homophily : float, optional
        What the endorsements should be like; see `epa.endorse`.
    expertise, spam, spam_size : optional
        A truth to plant for `epa.rank`; see `epa.endorse`.
    times : bool
        Date the endorsements, and the edges of a grown graph. The network is otherwise the same.
    time_column, time_format : optional
        With `times`: which column of `graph` has the edges' own times ("" for none), and how they are
        written, such as "%d/%m/%Y".
    seed : int
        The seed of all random draws.
    out : path, optional
        A folder to save the result and its report in.
    force : bool
        Replace an earlier result in `out`.
    progress : callable, optional
        Called now and then with the stage's name and the share of it that is done, or None.
    command : sequence of str, optional
        A command line to put in result.json.
    **options
        There are no others. A misspelt keyword raises an `InputError` that names the nearest one.

    Returns
    -------
    Network
        The graph with its endorsements. Its `result` says how well they match the target.

    Raises
    ------
    Interrupted
        After Ctrl-C. If that came during the search, the job is first finished with the best holdings
        so far, and the error has that `network`.

    Examples
    --------
    >>> import epa
    >>> target = epa.Matrix([[0.4, 0.5], [0.8, 0.25]], ["Python", "SQL"])
    >>> network = epa.generate(target, nodes=100, seed=1)
    >>> network.result.holdings.sum(axis=0).tolist()
    [40, 25]
    """
    refuse_other_keywords(locals(), "options")
    chosen = Options({**locals(), "unscaled": unscaled or None})
    require_times_to_read(graph, chosen)
    require_seed(seed)
    request = Request(graph, chosen, seed, progress or show_nothing, out, force)
    if like is None:
        network = _network_for(target, request)
    else:
        from epa.job.like import network_like

        network = network_like(like, target, request)
    try:
        if out is not None:
            request.show("writing", None)
            network.save(out, force=force, command=command)
    except KeyboardInterrupt:
        raise Interrupted(network.result) from None
    if network.result.stop_reason == "interrupted":
        raise Interrupted(network.result, network)
    return network


def _network_for(target: Any, request: Request) -> Network:
    request.require_room()
    shape, fit, pattern = request.options.build(Shape), Fit.of(request.options), target_from(target)
    if pattern.n_unknown:
        request.require_room(FILLED_FILE)
    weights = fit.weights_for(pattern)
    request.show("building the graph", None)
    problem = EPA(graph_from(request.graph, request.options, len(pattern), request.seed), pattern, weights)
    try:
        result = fit.search(problem, request.seed, request.show)
    except Interrupted as interrupted:
        result = interrupted.result
    return request.endorse(result, shape)
