"""`epa.generate`: the main job. All that can be refused is refused before the search."""

from collections.abc import Sequence
from typing import Any

from epa.arcs.shape import Shape
from epa.errors import require_seed
from epa.growth.grow import Growth
from epa.io.atomic import PathLike
from epa.job.fit import Fit
from epa.job.inputs import GraphReading, graph_from, target_from
from epa.job.like import network_like
from epa.job.options import Options
from epa.job.request import Request
from epa.model.problem import EPA
from epa.progress import Show, show_nothing
from epa.results.network import Network
from epa.results.record import FILLED_FILE
from epa.search.result import Interrupted
from epa.search.stop import Stop


def generate(
    target: Any = None,
    *,
    graph: Any = None,
    like: Any = None,
    nodes: int | None = None,
    seed: int = 0,
    out: PathLike | None = None,
    force: bool = False,
    progress: Show | None = None,
    command: Sequence[str] | None = None,
    **options: Any,
) -> Network:
    """Return a network whose endorsements match `target`, and save it to the folder `out` if given.

    `target` is a matrix or a path, and by default the paper's five skills. `graph` is a graph or a path;
    without one, a graph of `nodes` nodes is grown. `like` is a profile or its path, in place of a target:
    the network is then its twin, or `graph` with its skills. The other options are named like the flags:

    - the graph: those of `epa.grow`, such as `preset` and `mean_degree`, or `directed` for a file;
    - the search: `solver`, `weights`, `diagonal_weight`, `config`, `start`, `threads`, and `stop` or its
      rules `threshold`, `time_limit`, `evaluations` and `stall`;
    - the arcs: `mean_endorsers`, `reciprocity` and `homophily`, as in `epa.endorse`;
    - a truth for `epa.rank`: `expertise`, `spam` and `spam_size`, as there too.

    `progress(stage, share done or None)` is called now and then, and `command` goes on the record.
    After Ctrl-C in the search, the job is finished with the best holdings so far, and `Interrupted` is
    raised with that `network`.
    """
    chosen = Options({"nodes": nodes, **options})
    chosen.require_known(Growth, GraphReading, Fit, Stop, Shape)
    require_seed(seed)
    request = Request(graph, chosen, seed, progress or show_nothing, out, force)
    network = _network_for(target, request) if like is None else network_like(like, target, request)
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
