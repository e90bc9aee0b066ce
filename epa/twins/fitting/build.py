"""Build a twin: degrees, records, their places, a start for the graph, and then its wiring.

Clustering comes from hubs and dense groups, which a larger network has more of and not larger ones. So a
twin of several times the real size is built in parts of the real size, side by side on the run's threads,
and the parts are then joined. Time and memory are linear in nodes and edges.
"""

import logging
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from epa.arrays import Holdings
from epa.errors import InputError, require_number
from epa.limits import require_size
from epa.model.graph import Graph
from epa.spelling import option
from epa.twins.degrees import draw_stubs, share_of_arcs_lost
from epa.twins.fitting.annealing import Annealer
from epa.twins.fitting.joining import Draft, carry_homophily, join_components, join_parts, side_by_side
from epa.twins.fitting.links import pairs_of, times_below_mean
from epa.twins.fitting.records import draw_records
from epa.twins.fitting.seating import seat
from epa.twins.fitting.start import start_links
from epa.twins.fitting.wiring import wire
from epa.twins.targets import Targets
from epa.twins.triangles import count_triangles

log = logging.getLogger("epa")

_MOST_PARTS = 200  # each has a fixed cost in Python, so a tiny profile's parts are made larger
_LOSS_ALLOWED = 0.01  # the share of the arcs that hubs may give up in a smaller twin
_SECONDS_PER_ARC = 5e-7  # of a time limit, set aside for joining and numbering


def build_twin(targets: Targets, nodes: int, annealer: Annealer) -> tuple[Graph, Holdings]:
    """Return the graph, and each node's traits."""
    annealer.deadline -= _SECONDS_PER_ARC * targets.n_arcs * nodes / targets.nodes
    drafts = _build_parts(targets, _part_sizes(targets, nodes), annealer)
    draft, part = side_by_side(drafts)
    del drafts
    if part[-1]:
        annealer.show("joining the parts", None)
        join_parts(targets, draft, part, annealer.parameters.least_joining_share, annealer.rng)
    if (components := targets.numbers["components"]) is not None:
        wanted = 1 + round((components - 1) * nodes / targets.nodes)
        join_components(targets, draft, wanted, annealer.rng)
    return _shuffled(targets, draft, annealer.rng)


def require_room(targets: Targets, nodes: int) -> None:
    """Refuse a size that is past the limits, or too small for the profile's degrees."""
    require_number(option("nodes"), nodes, 2, whole=True)
    edges = targets.n_arcs * nodes // targets.nodes // (1 if targets.directed else 2)
    require_size(nodes=nodes, skills=len(targets.skills), edges=edges)
    lost = share_of_arcs_lost(targets, nodes) if nodes < targets.nodes else 0.0
    if lost > _LOSS_ALLOWED:
        too_few, enough = nodes, targets.nodes
        while enough - too_few > 1 + enough // 100:
            middle = (too_few + enough) // 2
            fits = share_of_arcs_lost(targets, middle) <= _LOSS_ALLOWED
            too_few, enough = (too_few, middle) if fits else (middle, enough)
        degrees = targets.in_degrees.histogram
        raise InputError(
            f"{nodes:,} nodes are too few for the degrees in {targets.source}, which average "
            f"{targets.n_arcs / targets.nodes:.3g} and reach {degrees.total[-1] // degrees.people[-1]:,}; "
            f"give {option('nodes', enough)} or more"
        )
    if lost:
        log.warning(
            f"{nodes:,} nodes are too few for the largest hubs, which lose {lost:.2%} of all edge ends"
        )


def _part_sizes(targets: Targets, nodes: int) -> list[int]:
    """Return whole multiples of the real size, whose counts need no rounding; the last has the rest too."""
    size = targets.nodes * -(-nodes // (targets.nodes * _MOST_PARTS))
    whole = max(nodes // size - 1, 0)
    return [size] * whole + [nodes - size * whole]


def _build_parts(targets: Targets, sizes: list[int], whole: Annealer) -> list[Draft]:
    """Each part has its own generator, so the twin does not depend on the number of threads."""
    count, threads = len(sizes), min(whole.run.threads, len(sizes))
    annealers = [replace(whole, rng=rng, parts=count) for rng in whole.rng.spawn(count)]
    built: dict[int, Draft] = {}  # the last of each size

    def build(index: int) -> Draft:
        annealer, size = annealers[index], sizes[index]
        if size in built and whole.stopped:  # with no time left, a copy is the only thing quick enough
            return built[size]
        annealer.deadline = whole.run.seconds + whole.seconds_for(1 / math.ceil((count - index) / threads))
        if count > 1:
            annealer.show = lambda stage, share: whole.show(f"{stage}, part {index + 1} of {count}", share)
        built[size] = draft = _build_part(targets, size, annealer)
        return draft

    with ThreadPoolExecutor(threads) as pool:
        drafts = list((pool.map if threads > 1 else map)(build, range(count)))
    whole.moves += sum(annealer.moves for annealer in annealers)
    whole.cut_short |= any(annealer.cut_short for annealer in annealers)
    return drafts


def _build_part(targets: Targets, nodes: int, annealer: Annealer) -> Draft:
    stubs = draw_stubs(targets, nodes, annealer.rng)
    records = draw_records(targets, nodes, np.flatnonzero(stubs.received), annealer)
    traits = seat(targets, records, stubs, annealer)
    links, subcommunity = start_links(targets, stubs, traits, annealer.rng)
    wire(targets, links, traits, subcommunity, annealer)
    pairs, mutual = pairs_of(links)
    local = subcommunity[pairs[:, 0]] == subcommunity[pairs[:, 1]]
    worth = times_below_mean(links)[pairs].max(axis=1) ** 2
    embedded = 2 * worth * count_triangles(pairs, nodes).on_link + local
    if annealer.parts > 1:
        embedded += carry_homophily(pairs, traits[:, targets.layout.skills], annealer.rng)
    return Draft(pairs, mutual, embedded, traits)


def _shuffled(targets: Targets, draft: Draft, rng: np.random.Generator) -> tuple[Graph, Holdings]:
    """Number the people at random and sort the edges, so that neither tells a degree or a part."""
    nodes = len(draft.traits)
    number = rng.permutation(nodes)
    edges = number[draft.links]
    edges = np.r_[edges, edges[draft.mutual, ::-1]] if targets.directed else np.sort(edges)
    graph = Graph(
        np.column_stack(np.divmod(np.sort(edges @ [nodes, 1]), nodes)), nodes, directed=targets.directed
    )
    traits = draft.traits[np.argsort(number)]
    # Where degrees are at the edge of the possible, a person may have lost the only arc that enters them.
    traits[np.setdiff1d(np.arange(nodes), graph.endorsable, assume_unique=True), targets.layout.skills] = (
        False
    )
    return graph, traits
