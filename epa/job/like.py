"""The main job with `like`: a twin of a profile, or the profile's skills on a given graph."""

import logging
from dataclasses import replace
from typing import Any

from epa.arcs.shape import Shape
from epa.errors import InputError
from epa.growth.grow import Growth
from epa.io.profiles import Profile, read_profile
from epa.job.fit import Fit
from epa.job.inputs import GraphReading, graph_from
from epa.job.options import Options, is_path
from epa.job.request import Request
from epa.progress import Show
from epa.results.network import Network
from epa.results.record import FILLED_FILE, PROFILE_FILE
from epa.search.result import Result
from epa.search.stop import Stop
from epa.spelling import option

log = logging.getLogger("epa")

_APPLY = "nodes", "weights", "diagonal_weight", "time_limit", "stop", "threads"


def network_like(like: Any, target: Any, request: Request) -> Network:
    """Return the twin of the profile `like`, or the request's graph with its skills, ready to be saved."""
    request.require_room(PROFILE_FILE)
    asked, profile = request.options.build(Shape), profile_from(like, target)
    if not profile.known_pairs.all():
        request.require_room(FILLED_FILE)
    shape = shape_like(profile, asked)
    result = result_like(profile, request.graph, request.options, request.seed, request.show)
    return request.endorse(result, shape, profile=profile)


def profile_from(like: Any, target: Any) -> Profile:
    if target is not None:
        raise InputError(f"{option('like')} brings its own pattern; leave {option('target')} out")
    if not is_path(like) and not isinstance(like, Profile):
        raise InputError(f"like is a {type(like).__name__}; give a path, or what epa.profile returns")
    return like if isinstance(like, Profile) else read_profile(like)


def shape_like(profile: Profile, asked: Shape) -> Shape:
    """Take from the real endorsements what is not asked."""
    if asked.homophily is not None:
        log.warning(
            f"{option('homophily')} moves the skills afterwards, away from where the profile puts them"
        )
    return replace(
        asked, **{name: value for name, value in profile.endorsements.items() if getattr(asked, name) is None}
    )


def result_like(profile: Profile, graph: Any, options: Options, seed: int, show: Show) -> Result:
    from epa.twins.build import require_room
    from epa.twins.result import fit_profile

    fit = options.build(Fit)
    stop = options.build(Stop).over(fit.stop or Stop())
    _refuse_unused(options.given(Growth) | options.given(Fit) | stop.rules())
    weights = fit.weights_for(profile.pattern)
    if graph is None:
        if options.given(GraphReading):
            raise InputError(f"a twin is directed if its profile is; leave {option('directed')} out")
        graph = options.given(Growth).get("nodes", profile.nodes)
        require_room(profile, graph)
    else:
        show("reading the graph", None)
        graph = graph_from(graph, options, len(profile.skills), seed)
        if not graph.n_edges:
            raise InputError("the graph has no edges, so nobody can be endorsed; give at least one edge")
    return fit_profile(profile, graph, weights, stop.time_limit, seed, show)


def _refuse_unused(given: dict[str, Any]) -> None:
    for name, value in given.items():
        if name not in _APPLY and value is not False:
            raise InputError(
                f"{option(name)} does not go with {option('like')}, which has its own method; leave it out"
            )
