"""The main job with `like`: a twin of a profile, or the profile's skills on a given graph."""

import logging
import math
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from epa.arcs.shape import Shape
from epa.errors import InputError, unknown
from epa.growth.grow import Growth
from epa.io.profiles import Profile, read_profile
from epa.job.fit import Fit
from epa.job.inputs import GraphReading, graph_from
from epa.job.like_endorsements import Plan
from epa.job.options import is_path
from epa.job.request import Request
from epa.model.graph import Graph
from epa.report.likeness import likeness_of, shortfall
from epa.results.manifest import FILLED_FILE, PROFILE_FILE
from epa.results.network import Network
from epa.results.no_skills import result_without_skills
from epa.search.result import Result
from epa.search.spec import parse_chain
from epa.search.stop import Stop, checked_stop
from epa.spelling import option
from epa.twins.fitting.build import require_room
from epa.twins.fitting.parameters import Parameters
from epa.twins.fitting.solver import Fitted, annealing, fit, scored, with_effort

log = logging.getLogger("epa")

_APPLY = "nodes", "weights", "diagonal_weight", "time_limit", "stop", "threads", "solver"


def network_like(like: Any, target: Any, request: Request) -> Network:
    """Return the twin of the profile `like`, or the request's graph with its skills, ready to be saved."""
    request.require_room(PROFILE_FILE)
    asked, profile = request.options.build(Shape), _profile_from(like, target)
    if not profile.known_pairs.all():
        request.require_room(FILLED_FILE)
    plan, targets, options = Plan.of(profile, asked), profile.targets, request.options
    search = options.build(Fit)
    parameters, stop = _parameters_from(search.solver), options.build(Stop).over(checked_stop(search.stop))
    _refuse_unused(options.given(Growth) | options.given(Fit) | stop.rules())
    weights = search.weights_for(profile.pattern) if profile.skills else None
    graph, rng = (
        _graph_or_size(profile, request),
        np.random.default_rng([request.seed, int.from_bytes(b"twin")]),
    )

    seconds = stop.time_limit and stop.time_limit * (1 - plan.share)
    with annealing(parameters, seconds, rng, search.threads, request.show) as annealer:
        fitted = fit(targets, graph, annealer)
    if request.graph is None:
        fitted.graph.origin = {"like": profile.source, "nodes": fitted.graph.n_nodes, "seed": request.seed}
    result = (
        scored(targets, fitted, weights, request.seed)
        if profile.skills
        else result_without_skills(fitted.graph, seed=request.seed)
    )
    result = with_effort(result, fitted, parameters, stop, search.threads)
    network = _endorsed(plan, request, result, fitted, parameters, stop.time_limit)
    if (likeness := likeness_of(network)) and (warning := shortfall(network, likeness)):
        log.warning(warning)
    return network


def _profile_from(like: Any, target: Any) -> Profile:
    if target is not None:
        raise InputError(f"{option('like')} brings its own pattern; leave {option('target')} out")
    if not is_path(like) and not isinstance(like, Profile):
        raise InputError(f"like is a {type(like).__name__}; give a path, or what epa.profile returns")
    return like if isinstance(like, Profile) else read_profile(like)


def _endorsed(
    plan: Plan,
    request: Request,
    result: Result,
    fitted: Fitted,
    parameters: Parameters,
    time_limit: float | None,
) -> Network:
    """Add the endorsements. The stages that fit them get the time that is left, and go on the record."""
    endorse = partial(request.endorse, result, plan.shape, profile=plan.profile, attributes=fitted.attributes)
    if not plan.share:
        return endorse()
    rng = np.random.default_rng([request.seed, int.from_bytes(b"times")])
    with annealing(parameters, None, rng, show=request.show) as annealer:
        annealer.deadline = (
            0 if fitted.stop_reason == "interrupted" else (time_limit or math.inf) - fitted.seconds
        )
        draw, date = partial(plan.draw, annealer), partial(plan.date, annealer)
        network = endorse(draw=draw if plan.fits else None, date=date if plan.dates else None)
        seconds, moves = fitted.seconds + annealer.run.seconds, fitted.moves + annealer.moves
    reason = max(
        fitted.stop_reason, annealer.stop_reason, key=("finished", "time_limit", "interrupted").index
    )
    spent = fitted._replace(seconds=seconds, moves=moves, stop_reason=reason)
    return replace(
        network, result=with_effort(network.result, spent, parameters, result.stop, result.threads)
    )


def _graph_or_size(profile: Profile, request: Request) -> Graph | int:
    options = request.options
    if request.graph is None:
        if given := options.given(GraphReading):
            raise InputError(f"a twin is directed if its profile is; leave {option(next(iter(given)))} out")
        nodes: int = options.given(Growth).get("nodes", profile.nodes)
        require_room(profile.targets, nodes)
        return nodes
    request.show("reading the graph", None)
    graph = graph_from(request.graph, options, len(profile.skills), request.seed)
    if not graph.n_edges:
        raise InputError("the graph has no edges, so nobody can be endorsed; give at least one edge")
    return graph


def _parameters_from(solver: Any) -> Parameters:
    """Read a solver such as `twin(effort=2)`."""
    terms = parse_chain(solver) if isinstance(solver, str) else []
    if solver is not None and [(term.name, term.file) for term in terms] != [("twin", None)]:
        raise InputError(
            f"{option('solver')} does not go with {option('like')}, which has its own method; leave it out, "
            f"or set that method's parameters, as in {option('solver', 'twin(effort=2)')}"
        )
    given, known = terms[0].parameters if terms else {}, [field.name for field in fields(Parameters)]
    for name in given.keys() - known:
        raise unknown("twin parameter", name, known)
    return Parameters(**given)


def _refuse_unused(given: dict[str, Any]) -> None:
    for name, value in given.items():
        if name not in _APPLY and value is not False:
            raise InputError(
                f"{option(name)} does not go with {option('like')}, which has its own method; leave it out"
            )
