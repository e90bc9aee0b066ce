"""Decide who has which traits, so that ZᵀZ meets its target.

A move swaps one group of traits between two people: their communities, their values of one attribute, or
their whole *records*, which are their skills and attributes. So it keeps how many people have each trait.
The arcs that leave and enter each trait are fitted too, since no wiring could change them later. A move
costs O((traits per person)²).
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from epa.arrays import Bits, Floats, Holdings, Ints
from epa.compiled.bits import pack, unpack
from epa.compiled.draws import draw_below, draw_exponential, draw_uniform, stream_from
from epa.compiled.jit import helper, kernel
from epa.model.pattern import counts_of
from epa.twins.columns import SET_SIZE
from epa.twins.counting import marks_of, one_hot
from epa.twins.degrees import Stubs
from epa.twins.fitting.annealing import Annealer
from epa.twins.fitting.tables import (
    Difference,
    Table,
    add_product,
    new_difference,
    new_table,
    price_entry,
    price_product,
    subtract,
)
from epa.twins.histogram import apportion
from epa.twins.targets import Estimate, Targets

_ENDS_WEIGHT = 0.5  # over the mean degree, since one swap moves about that many arcs
_WITHIN_CLASS = 0.6  # the share of the swaps that are between two people of one degree class
_ATTRIBUTE_SHARE = 0.25  # of the swaps of the main seating, for each attribute's own


class Seating(NamedTuple):
    rows: Bits  # each person's traits
    moved: Bits  # for each kind of move, the traits that it swaps
    kept: Bits  # and the others
    skills: Bits
    degrees: Ints  # people × (out, in)
    drawn: Ints  # the people, each as often as they are to be drawn
    alike: Ints  # the people by degree class
    span: Ints  # for each person, where their class begins and ends in `alike`
    people: Table  # ZᵀZ
    ends: Table  # traits × (out, in)
    swapped: Difference
    around: Difference
    stream: Bits


def deal(targets: Targets, run: slice, nodes: int, rng: np.random.Generator) -> Holdings:
    """Give each person one of this run of traits at random, in the targets' proportions."""
    return _dealt(targets.sizes[run], nodes, rng)


def _dealt(shares: Floats, nodes: int, rng: np.random.Generator) -> Holdings:
    sizes = apportion(shares, nodes)
    return one_hot(rng.permutation(np.repeat(np.arange(len(sizes)), sizes)), len(sizes))


def seat_attributes(targets: Targets, records: Holdings, sizes: Ints, annealer: Annealer) -> Holdings:
    """Swap attributes between records that have no skills yet, until they go together as they should.

    The people with each value must also have as many skills in all as the targets say, since `sizes`, their
    numbers of skills, do not change later.
    """
    layout = targets.layout
    runs = [run for run, column in zip(layout.columns, targets.columns, strict=True) if column != SET_SIZE]
    if not runs or len(layout.columns) + bool(targets.skills) < 2:
        return records
    share = _ATTRIBUTE_SHARE * len(runs) / len(layout.columns) ** 0.5
    holdings = Estimate(*(np.tile(table[layout.skills].sum(axis=0), (2, 1)).T for table in targets.people))
    holdings = holdings.times(len(records) / targets.nodes)
    masks = [layout.mask(run) for run in runs]
    return _seat(targets, records, masks, np.column_stack([sizes, sizes]), holdings, annealer, share)


def seat(targets: Targets, records: Holdings, stubs: Stubs, annealer: Annealer) -> Holdings:
    """Return everybody's traits. `records` is a legal start: those whom no arc enters hold no skill."""
    layout, traits = targets.layout, records.copy()
    for run, side, degrees in (
        (layout.out_classes, targets.out_degrees, stubs.sent),
        (layout.in_classes, targets.in_degrees, stubs.received),
    ):
        traits[:, run] = one_hot(side.class_of(degrees), len(side.classes))
    for degree_class in range(layout.in_classes.start, layout.in_classes.stop):
        members = np.flatnonzero(traits[:, degree_class])
        shares = targets.people.values[degree_class, layout.communities] + 1e-9
        traits[members, layout.communities] = _dealt(shares, len(members), annealer.rng)
    masks = [layout.mask(layout.skills, layout.values)] * bool(targets.skills or targets.columns)
    masks += [layout.mask(layout.communities)] * (len(targets.subcommunities) > 1)
    degrees = np.column_stack([stubs.sent, stubs.received])
    ends = targets.ends.times(stubs.sent.sum() / targets.n_arcs)
    return _seat(targets, traits, masks, degrees, ends, annealer, 1) if masks else traits


def _seat(
    targets: Targets,
    traits: Holdings,
    masks: list[Holdings],
    degrees: Ints,
    ends: Estimate,
    annealer: Annealer,
    work: float,
) -> Holdings:
    """`ends` is the target for the sums of `degrees` over the people with each trait."""
    layout, parameters, nodes = targets.layout, annealer.parameters, len(traits)
    # The table of people does not see how far a number is from its degree class, so these sums must.
    first = np.where(layout.mask(*targets.shown_runs), parameters.attribute_weight**1.5, 1.0)[:, None]
    classes = traits[:, layout.in_classes].argmax(axis=1)
    firsts = np.r_[0, np.cumsum(np.bincount(classes))]
    seating = Seating(
        rows=pack(traits),
        moved=pack(np.array(masks)),
        kept=pack(~np.array(masks)),
        skills=pack(layout.mask(layout.skills)[None])[0],
        degrees=degrees,
        drawn=np.repeat(
            np.arange(nodes), 1 + (degrees[:, 1] / max(degrees[:, 1].mean(), 1)).astype(np.int64)
        ),
        alike=np.argsort(classes, kind="stable"),
        span=np.c_[firsts[classes], firsts[classes + 1]],
        people=new_table(
            counts_of(traits), targets.people.times(nodes / targets.nodes), _weights(targets, annealer)
        ),
        ends=new_table(marks_of(traits).T @ degrees, ends, first * _ENDS_WEIGHT / max(degrees.mean(), 1)),
        swapped=new_difference(layout.size),
        around=new_difference(layout.size),
        stream=stream_from(annealer.rng),
    )
    moves = int(work * annealer.moves_for(parameters.seat_swaps_per_person, nodes))
    step = partial(_try_swaps, seating)
    hot = parameters.hot * (parameters.attribute_weight**0.5 if targets.shown_runs else 1)
    annealer.anneal("placing skills", step, moves, hot, parameters.cold, share=0.15 * work)
    return unpack(seating.rows, layout.size)


def _weights(targets: Targets, annealer: Annealer) -> Floats:
    """An attribute's counts come first, but for those with skills, of which there may be hundreds."""
    layout = targets.layout
    shown = layout.mask(*targets.shown_runs)
    first = np.outer(shown, ~layout.mask(layout.skills))
    # A misplaced hub takes many arcs along.
    degrees, by_degree = targets.in_degrees.class_means, np.ones(layout.size)
    by_degree[layout.in_classes] = np.maximum(degrees * targets.nodes / targets.n_arcs, 1)
    return np.where(first | first.T, annealer.parameters.attribute_weight, 1.0) * np.outer(
        by_degree, by_degree
    )


@kernel
def _try_swaps(seating: Seating, moves: int, temperature: float) -> None:
    rows, stream = seating.rows, seating.stream
    for move in range(moves):
        one, kind = int(seating.drawn[draw_below(stream, len(seating.drawn))]), move % len(seating.moved)
        first, end = seating.span[one, 0], seating.span[one, 1]
        if draw_uniform(stream) < _WITHIN_CLASS:
            other = int(seating.alike[first + draw_below(stream, end - first)])
        else:
            other = draw_below(stream, len(rows))
        if not (_may_take(seating, one, other, kind) and _may_take(seating, other, one, kind)):
            continue
        subtract(seating.swapped, rows, other, one, seating.moved[kind])
        subtract(seating.around, rows, one, other, seating.kept[kind])
        price = price_product(seating.people, seating.around, seating.swapped)
        if price + _move_ends(seating, one, other, False) < temperature * draw_exponential(stream):
            add_product(seating.people, seating.swapped, seating.around)
            add_product(seating.people, seating.around, seating.swapped)
            _move_ends(seating, one, other, True)
            for word in range(rows.shape[1]):
                differing = (rows[one, word] ^ rows[other, word]) & seating.moved[kind, word]
                rows[one, word] ^= differing
                rows[other, word] ^= differing


@helper
def _may_take(seating: Seating, taker: int, giver: int, kind: int) -> bool:
    """Somebody whom no arc enters could not be endorsed, and so takes no skill."""
    if not seating.degrees[taker, 1]:
        for word in range(len(seating.skills)):
            if seating.rows[giver, word] & seating.skills[word] & seating.moved[kind, word]:
                return False
    return True


@helper
def _move_ends(seating: Seating, one: int, other: int, count: bool) -> float:
    """Price what the swap does to the arcs at each trait, and `count` it if asked."""
    price, swapped = 0.0, seating.swapped
    for side in range(2):
        gap = seating.degrees[one, side] - seating.degrees[other, side]
        for at in range(swapped.length[0] if gap else 0):
            price += price_entry(seating.ends, swapped.traits[at], side, swapped.signs[at] * gap)
            if count:
                seating.ends.errors[swapped.traits[at], side] += swapped.signs[at] * gap
    return price
