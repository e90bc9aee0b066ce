"""The report of one result."""

import shlex
from collections.abc import Mapping
from typing import Any

import numpy as np

from epa.arcs.endorsed import Endorsed
from epa.arcs.measures import endorser_histogram
from epa.arcs.shape import shortfalls
from epa.bounds.contradictions import contradictions
from epa.io.atomic import PathLike
from epa.model.dataset import Attribute
from epa.model.problem import FILLINGS
from epa.notebook import listed
from epa.report import drawing
from epa.report.charts import convergence, history_charts, tail
from epa.report.heat_maps import block_side, heat_maps
from epa.report.page import COLOURS, write_page
from epa.report.verdict import STOP_REASONS, repairs_to_show, verdict
from epa.search.result import Result

_WORST_ENTRIES = 8


def write_report(path: PathLike, network: Endorsed, manifest: Mapping[str, Any]) -> None:
    result = network.result
    degrees = np.bincount(network.graph.degrees)
    distributions = [tail(degrees, "degree", "share of nodes with at least this")]
    if len(network.arcs.skill):
        endorsers = endorser_histogram(network.arcs)
        distributions.append(tail(endorsers, "endorsers", "share of holdings with at least this"))
    missed = shortfalls(network.asked, network.reached, len(network.arcs.skill))
    write_page(
        path,
        "result.html",
        own=True,
        manifest=manifest,
        skills=network.skills,
        likeness=_likeness(network),
        pattern=_pattern(network, own_distance=manifest["problem"]["own_distance"])
        if network.skills
        else None,
        history=history_charts(network),
        attributes=list(map(_attribute_row, network.attributes)),
        stop_reason=STOP_REASONS.get(result.stop_reason, result.stop_reason),
        shortfalls=[] if network.as_of else missed,
        distributions=distributions,
        isolated=int(degrees[0]),
        top_degree=len(degrees) - 1,
        drawing=drawing.drawing(network),
        canvas=(drawing.WIDTH, drawing.HEIGHT),
        colours=COLOURS,
        command=manifest["command"] and shlex.join(["epa", *map(str, manifest["command"])]),
    )


def _pattern(network: Endorsed, *, own_distance: bool) -> dict[str, Any]:
    """Return what the page says of the target and of the search for it."""
    result, problem, exact = network.result, network.result.problem, network.result.exact
    errors = np.abs(result.achieved - problem.target) * problem.given
    return {
        "verdict": verdict(result, errors, exact=exact, own_distance=own_distance),
        "contradictions": [] if exact or network.as_of or _is_noisy(network) else contradictions(problem),
        "noisy": _is_noisy(network),
        "maps": heat_maps(problem.target, result.achieved, exact=exact, given=problem.given),
        "filled": _filled(result),
        "repairs": None if network.as_of else repairs_to_show(network),
        "block": block_side(problem.n_skills),
        "worst": [] if exact else _worst_entries(result, errors),
        "curves": [convergence(result, by_time=by_time) for by_time in (True, False)],
    }


def _is_noisy(network: Endorsed) -> bool:
    return network.profile is not None and network.profile.privacy is not None


def _attribute_row(attribute: Attribute) -> tuple[str, str, int]:
    """Return an attribute's name, its values in a few words, and the number of nodes that lack it."""
    known = attribute.values[~np.isnan(attribute.values)]
    if not len(known):
        values = "none"
    elif attribute.categories is None:
        values = "from {:,.6g} to {:,.6g}, with a median of {:,.6g}".format(*np.quantile(known, [0, 1, 0.5]))
    else:
        counts = np.bincount(known.astype(np.int64))
        commonest = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        values = listed([f"{attribute.categories[code]} ({counts[code]:,})" for code in commonest])
    return attribute.name, values, len(attribute.values) - len(known)


def _likeness(network: Endorsed) -> dict[str, Any] | None:
    if network.profile is None:
        return None
    from epa.report.fidelity import section_of
    from epa.report.likeness import (
        endorsers_are_fitted,
        headline,
        likeness_of,
        origin_of_endorsements,
        privacy_of,
        shortfall,
    )

    if (likeness := likeness_of(network)) is None:
        return None
    return section_of(likeness) | {
        "headline": headline(likeness),
        "shortfall": shortfall(network, likeness),
        "endorsements": origin_of_endorsements(network),
        "fitted_endorsements": endorsers_are_fitted(network.profile, network.asked),
        "privacy": privacy_of(network),
    }


def _filled(result: Result) -> dict[str, Any] | None:
    problem = result.problem
    if problem.filling is None:
        return None
    return {
        "count": np.count_nonzero(~problem.given),
        "how": FILLINGS[problem.filling],
        "furthest": np.abs(result.achieved - problem.target)[~problem.given].max(),
    }


def _worst_entries(
    result: Result, errors: np.typing.NDArray[np.float64]
) -> list[tuple[str, str, float, float]]:
    """Return the two skills, the target and the achieved value of the entries that are furthest off."""
    count = min(_WORST_ENTRIES, int(np.count_nonzero(errors)))
    worst = np.argpartition(-errors, count - 1, axis=None)[:count]
    rows, columns = np.unravel_index(worst[np.argsort(-errors.ravel()[worst], kind="stable")], errors.shape)
    skills, target = result.problem.skills, result.problem.target
    return [
        (skills[i], skills[j], target[i, j], result.achieved[i, j])
        for i, j in zip(rows, columns, strict=True)
    ]
