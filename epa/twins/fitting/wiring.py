"""Anneal who links to whom by double swaps, until the graph has the targets' mixing and triangles.

The first round is short and cold, since the start is close already. While too much is still wrong, a longer
and hotter round follows. If the start's subcommunities do not go with the homophily, they are found anew.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from epa.arrays import Bits, Floats, Holdings, Ints, Nodes
from epa.compiled.bits import pack
from epa.compiled.draws import draw_below, draw_exponential, draw_member, draw_uniform, stream_from
from epa.compiled.jit import helper, kernel
from epa.twins.communities import subcommunities_of, symmetric
from epa.twins.counting import arc_counts, count_peers, first_traits, marks_of, values_of
from epa.twins.fitting.annealing import Annealer
from epa.twins.fitting.links import (
    INCOMING,
    Links,
    arcs_of,
    draw_neighbour,
    owners,
    pairs_of,
    times_below_mean,
    wide,
)
from epa.twins.fitting.parameters import Parameters
from epa.twins.fitting.swaps import (
    Swap,
    Wiring,
    keeps_simple,
    make_swap,
    price_assortativity,
    price_locality,
    price_mixing,
    price_triangles,
    shift_attributes,
    shift_peers,
    swap_of,
)
from epa.twins.fitting.tables import Table, new_difference, new_table
from epa.twins.targets import Estimate, Targets
from epa.twins.triangles import count_triangles

_TRIES = 4  # of the new neighbour's stubs
_SLIGHT_PRICE = 0.1
# A fixed weight leaves short whatever is rare by chance, as triangles and links within communities are. So
# a target is shifted by this share of the shortfall after each step, as in the method of multipliers.
_TRIANGLE_GAIN = 0.2
_MIXING_GAIN = 0.05  # more would overshoot
_MULTIPLIER_FADE = 0.02  # keeps the shift finite where the target cannot be met

_SHARES = 0.35, 0.15, 0.1, 0.2, 0.15  # of the proposals, in the order of `_draw_partner`; the rest are random
_MIXING_SHARES = 0.0, 0.6, 0.2, 0.0, 0.1


class Groups(NamedTuple):
    """Group g has the members `members[first[g] : first[g + 1]]`."""

    first: Ints
    members: Nodes


class Proposals(NamedTuple):
    """A swap offers a person a new neighbour, drawn in one of five ways or else at random."""

    stubs: Nodes  # in the order of their turns; a person with few has each several times
    shares: Floats  # the running sums of the ways' shares, in the order of `_draw_partner`
    traits: Groups  # of each person
    holders: Groups  # of each trait
    subcommunities: Groups
    cell: Ints  # of each person: their community and degree class
    cells: Groups
    stream: Bits


def wire(targets: Targets, links: Links, traits: Holdings, subcommunity: Ints, annealer: Annealer) -> None:
    """Swap the links, which keeps everybody's degrees and traits. `subcommunity` may be changed too."""
    if len(links.mate) < 4 or annealer.stopped:
        return
    if not _wire_in_rounds(targets, links, traits, subcommunity, annealer, may_give_up=not targets.noisy):
        _find_subcommunities(targets, links, traits, subcommunity, annealer)
        _wire_in_rounds(targets, links, traits, subcommunity, annealer, may_give_up=False)


def _find_subcommunities(
    targets: Targets, links: Links, traits: Holdings, subcommunity: Ints, annealer: Annealer
) -> None:
    """Fit the mixing alone, since triangles would lock edges in, and take the groups that it leaves."""
    parameters = annealer.parameters
    wiring = new_wiring(targets, links, traits, subcommunity, parameters)
    wiring.triangles.weights[:] = wiring.local_links.weights[:] = 0
    step = partial(_try_swaps, wiring, _new_proposals(targets, wiring, traits, _MIXING_SHARES, annealer.rng))
    moves = annealer.moves_for(parameters.swaps_per_edge, len(links.mate) // 2)
    annealer.anneal("mixing", step, moves, parameters.hot, parameters.first_wiring_hot, share=0.2)
    community = traits[:, targets.layout.communities].argmax(axis=1)
    subcommunity[:] = subcommunities_of(symmetric(pairs_of(links)[0], len(traits)), community, annealer.rng)


def _wire_in_rounds(
    targets: Targets,
    links: Links,
    traits: Holdings,
    subcommunity: Ints,
    annealer: Annealer,
    may_give_up: bool,
) -> bool:
    """Return False if it gave up, because the first round left the homophily far off."""
    parameters, edges = annealer.parameters, len(links.mate) // 2
    wiring = new_wiring(targets, links, traits, subcommunity, parameters)
    proposals = _new_proposals(targets, wiring, traits, _SHARES, annealer.rng)
    scale = np.count_nonzero(links.kind != INCOMING) / targets.n_arcs
    pushed = [
        (wiring.triangles, _TRIANGLE_GAIN),
        (wiring.arcs, _MIXING_GAIN),
        (wiring.local_links, _MIXING_GAIN),
    ]
    shifts = [np.zeros_like(table.errors) for table, _ in pushed]

    def step(moves: int, temperature: float) -> None:
        _try_swaps(wiring, proposals, moves, temperature)
        for (table, gain), shift in zip(pushed, shifts, strict=True):
            change = gain * (table.errors - shift) - _MULTIPLIER_FADE * shift
            shift += change
            table.errors[:] += change

    most = max(parameters.most_swaps_per_edge * edges, parameters.small_graph_swaps / annealer.parts)
    moves = annealer.moves_for(parameters.swaps_per_edge, edges)
    left, hot, before = int(parameters.effort * most), parameters.first_wiring_hot, np.array(np.inf)
    while left > 0 and not annealer.stopped:
        annealer.anneal("wiring", step, moves, hot, parameters.cold, share=0.6)
        wrong, homophily = _shares_wrong(targets, wiring, shifts, scale)
        if may_give_up and homophily > 2 * parameters.tolerance and not annealer.cut_short:
            return False
        left, moves = left - moves, int(min(left - moves, parameters.round_growth * moves))
        is_cheap = annealer.parts * moves <= parameters.small_graph_swaps
        too_wrong = wrong > parameters.tolerance / (5 if is_cheap else 1)
        if not (too_wrong & (wrong < parameters.least_progress * before)).any():
            break
        hot, before, may_give_up = parameters.wiring_hot, wrong, False
    return True


def _shares_wrong(
    targets: Targets, wiring: Wiring, shifts: list[NDArray[np.float32]], scale: float
) -> tuple[Floats, float]:
    """Return the share of each kind of count that is still wrong, and the largest for homophily."""

    def share(errors: NDArray[np.float32], target: Estimate, worth: Floats | float = 1.0) -> float:
        beyond_noise = np.maximum(np.abs(errors) - scale * np.sqrt(target.variance) - 0.5, 0)
        return float((worth * beyond_noise).sum() / (scale * (worth * target.values).sum() + 1))

    layout, arcs = targets.layout, wiring.arcs.errors - shifts[1]
    runs = layout.communities, layout.in_classes, layout.skills, *targets.shown_runs
    between = [share(arcs[run, run] / 2, targets.arcs.part(run, run)) for run in runs]
    within = [
        share(np.diagonal(arcs)[run], Estimate(*map(np.diagonal, targets.arcs)).part(run)) for run in runs
    ]
    corners, wanted = (wiring.triangles.errors - shifts[0])[0], targets.triangles
    # Transitivity counts each triangle the same, and clustering each person.
    per_pair = 1 / np.maximum(targets.in_degrees.class_means, 1) ** 2
    triangles = [share(corners, wanted), share(corners, wanted, per_pair)]
    local = abs(float((wiring.local_links.errors - shifts[2])[0, 0])) / len(wiring.links.mate) * 2
    return np.array([local, *triangles, *between, *within]), max(within[2:])


def new_wiring(
    targets: Targets, links: Links, traits: Holdings, subcommunity: Ints, parameters: Parameters
) -> Wiring:
    layout, arcs, ends = targets.layout, arcs_of(links), owners(links)
    classes, scale = links.degree_class.astype(np.int64), len(arcs) / targets.n_arcs
    peers = count_peers(arcs, traits, classes, len(targets.in_degrees.classes))
    degrees = np.bincount(ends, minlength=len(traits))
    scores = (degrees - degrees[ends].mean()) / (degrees[ends].std() or 1)
    assortativity = targets.numbers["assortativity"]
    products = scores[ends] @ scores[links.neighbour] - (assortativity or 0) * len(ends)
    shown = targets.shown_runs
    local = (subcommunity[ends] == subcommunity[links.neighbour]).sum() / 2
    peered = np.isfinite(targets.peer_arcs.variance + targets.with_peers.variance).any(axis=1)
    mixing = arc_counts(arcs, traits)
    weights = _trait_weights(targets, mixing / scale, traits, parameters)
    pair_weights = np.outer(weights, weights)
    pair_weights[np.diag_indices(len(targets.skills))] *= parameters.homophily_weight
    return Wiring(
        links=links,
        rows=pack(traits),
        mixed=pack(~layout.mask(layout.values)[None])[0],
        values=values_of(traits, layout.columns),
        directed=targets.directed,
        arcs=new_table(mixing, targets.arcs.times(scale), pair_weights),
        peer_arcs=new_table(peers.arcs, targets.peer_arcs.times(scale), weights[:, None]),
        with_peers=new_table(peers.people, targets.with_peers.times(scale), weights[:, None]),
        assortativity=Table(
            np.full((1, 1), products / 2, np.float32),
            np.full(
                (1, 1), (assortativity is not None) * parameters.assortativity_weight / len(ends), np.float32
            ),
        ),
        triangles=_triangle_table(targets.triangles.times(scale), links, degrees, parameters),
        degree_scores=scores,
        local_links=new_table(
            np.array([local]),
            Estimate(np.array([targets.locality * len(ends) / 2]), np.zeros(1)),
            parameters.locality_weight,
        ),
        subcommunity=subcommunity,
        peered=pack((peered & layout.mask(slice(layout.values.start), *shown))[None])[0],
        likely_gain=float(weights.max()),
        first_trait=first_traits(traits),
        peers=peers.counts,
        senders=new_difference(layout.size),
        receivers=new_difference(layout.size),
        overlap=new_difference(layout.size),
        corners=np.zeros(len(targets.in_degrees.classes), np.int64),
    )


def _trait_weights(targets: Targets, mixing: Floats, traits: Holdings, parameters: Parameters) -> Floats:
    """An attribute comes first as far as the start has it wrong. Else it would only hold up the rest."""
    layout, weights = targets.layout, np.ones(targets.layout.size)
    for run in targets.shown_runs:
        wrong = np.abs(mixing - targets.arcs.values)[run, run].sum() / 2 / targets.n_arcs
        weights[run] = max(1, parameters.attribute_weight * min(1, wrong / parameters.tolerance)) ** 0.5
    skills_per_person = traits[:, layout.skills].sum() / len(traits)
    weights[layout.skills] = 1 / max(1, skills_per_person / parameters.typical_skills)
    return weights


def _triangle_table(target: Estimate, links: Links, degrees: Ints, parameters: Parameters) -> Table:
    """Where a link is in many triangles, each weighs less, or no swap would ever be taken."""
    classes, count = links.degree_class, len(target.values)
    corners = np.bincount(classes, count_triangles(pairs_of(links)[0], len(classes)).at_person, count)
    per_link = np.maximum(1, 2 * target.values / np.maximum(np.bincount(classes, degrees, count), 1))
    return new_table(corners, target, parameters.triangle_weight / per_link)


def _new_proposals(
    targets: Targets, wiring: Wiring, traits: Holdings, shares: tuple[float, ...], rng: np.random.Generator
) -> Proposals:
    layout, marks = targets.layout, marks_of(traits)
    community = traits[:, layout.communities].argmax(axis=1)
    cell = community * len(targets.in_degrees.classes) + wiring.links.degree_class
    turns = times_below_mean(wiring.links)[owners(wiring.links)]
    return Proposals(
        stubs=np.repeat(np.arange(len(turns), dtype=np.int32), turns),
        shares=np.cumsum(shares),
        traits=_rows_of(marks),
        holders=_rows_of(marks.T.tocsr()),
        subcommunities=_groups_of(wiring.subcommunity),
        cell=cell,
        cells=_groups_of(cell),
        stream=stream_from(rng),
    )


def _rows_of(table: sparse.csr_array) -> Groups:
    return Groups(table.indptr.astype(np.int64), table.indices.astype(np.int32))


def _groups_of(labels: Ints) -> Groups:
    return Groups(
        np.r_[0, np.cumsum(np.bincount(labels))], np.argsort(labels, kind="stable").astype(np.int32)
    )


@kernel
def _try_swaps(wiring: Wiring, proposals: Proposals, moves: int, temperature: float) -> None:
    at = draw_below(proposals.stream, len(proposals.stubs))
    for _ in range(moves):
        at = at + 1 if at + 1 < len(proposals.stubs) else 0  # in order, which spares cache misses
        swap, legal = _draw_swap(wiring, proposals, wide(proposals.stubs[at]))
        if not legal:
            continue
        excess = price_assortativity(wiring, swap) + price_locality(wiring, swap)
        excess += price_mixing(wiring, swap) + price_triangles(wiring, swap)
        excess -= temperature * draw_exponential(proposals.stream)
        if excess >= wiring.likely_gain:
            continue
        if excess + shift_peers(wiring, swap, 1) + shift_attributes(wiring, swap, 1) < 0:
            make_swap(wiring, swap)
        else:
            shift_peers(wiring, swap, -1)
            shift_attributes(wiring, swap, -1)


@helper
def _draw_swap(wiring: Wiring, proposals: Proposals, stub: int) -> tuple[Swap, bool]:
    """Try a few of the new neighbour's stubs, for a swap that repeats no link and keeps the locality."""
    links = wiring.links
    partner, kind = _draw_partner(wiring, proposals, stub), INCOMING - links.kind[stub]
    first, end = links.first_stub[partner, kind], links.first_stub[partner, kind + 1]
    for attempt in range(_TRIES if first < end else 0):
        swap = swap_of(links, stub, first + draw_below(proposals.stream, end - first))
        is_last = attempt == _TRIES - 1
        if (is_last or price_locality(wiring, swap) < _SLIGHT_PRICE) and keeps_simple(links, swap):
            return swap, True
    return swap_of(links, stub, stub), False


@helper
def _draw_partner(wiring: Wiring, proposals: Proposals, stub: int) -> int:
    """Draw a new neighbour for the person at `stub`."""
    links, stream, shares = wiring.links, proposals.stream, proposals.shares
    person, old, choice = links.neighbour[links.mate[stub]], links.neighbour[stub], draw_uniform(stream)
    if choice < shares[0]:  # a friend of a friend, which closes a triangle
        return draw_neighbour(links, draw_neighbour(links, person, stream), stream)
    if choice < shares[2]:  # somebody who shares a trait with the person, or with the old neighbour
        trait = _draw_from(proposals.traits, person if choice < shares[1] else old, stream)
        return _draw_from(proposals.holders, trait, stream)
    if choice < shares[3]:  # these two leave the communities' arcs as they are, and mend the rest
        return _draw_from(proposals.subcommunities, wiring.subcommunity[old], stream)
    if choice < shares[4]:
        return _draw_from(proposals.cells, proposals.cell[old], stream)
    return int(links.neighbour[draw_below(stream, len(links.mate))])


@helper
def _draw_from(groups: Groups, group: int, stream: Bits) -> int:
    return draw_member(groups.first, groups.members, int(group), stream)
