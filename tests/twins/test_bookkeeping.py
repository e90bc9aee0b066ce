"""Each annealer prices a move from a few entries. Here its prices and tables meet a full recount."""

import numba
import numpy as np
import pandas as pd
import pytest
from labelled import labelled, people_of, profile_of

import epa
from epa.compiled.bits import unpack
from epa.twins.degrees import draw_stubs
from epa.twins.fitting import placing, seating, skill_sets, wiring
from epa.twins.fitting.links import arcs_of
from epa.twins.fitting.parameters import Parameters
from epa.twins.fitting.records import draw_records
from epa.twins.fitting.solver import annealing
from epa.twins.fitting.start import start_links
from epa.twins.fitting.swaps import (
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
from epa.twins.targets import Estimate


@pytest.fixture
def annealer():
    with annealing(Parameters(effort=0.002), None, np.random.default_rng(0)) as annealer:
        yield annealer


def targets_of(graph, held):
    teams = pd.DataFrame(
        {"node": range(graph.n_nodes), "team": np.array(list("abc"))[np.arange(graph.n_nodes) % 3]}
    )
    return epa.profile(graph, [people_of(held), teams], attributes="team").targets


def seated(targets, annealer):
    stubs = draw_stubs(targets, targets.nodes, annealer.rng)
    records = draw_records(targets, targets.nodes, np.flatnonzero(stubs.received), annealer)
    return stubs, records, seating.seat(targets, records, stubs, annealer)


def cost(*tables):
    return sum(float((table.weights * table.errors.astype(float) ** 2).sum()) for table in tables)


def naive_tables(arcs, traits, classes, parts):
    links = np.zeros((len(traits),) * 2, int)
    links[tuple(arcs.T)] = 1
    is_value = (
        np.arange(traits.shape[1]) >= traits.shape[1] - 4
    )  # an attribute is fitted against itself alone
    marks, either, in_class = traits.astype(int), links | links.T, np.eye(classes.max() + 1)[classes]
    peers, degrees = links.T @ marks * marks, either.sum(axis=0)
    ends = np.repeat(degrees, degrees)
    scores = (degrees - ends.mean()) / ends.std()
    corners = np.diagonal(either @ either @ either) / 2 @ in_class
    return (
        marks.T @ links @ marks * (is_value[:, None] == is_value),
        peers.T @ in_class,
        (peers > 0).T @ in_class,
        corners,
        scores @ either @ scores / 2,
        either[parts[:, None] == parts].sum() / 2,
    )


@numba.njit
def swap_if_legal(state, one, other):
    swap = swap_of(state.links, one, other)
    if state.links.kind[one] + state.links.kind[other] != 2 or not keeps_simple(state.links, swap):
        return np.nan
    price = price_mixing(state, swap) + price_assortativity(state, swap) + price_triangles(state, swap)
    price += price_locality(state, swap) + shift_peers(state, swap, 1) + shift_attributes(state, swap, 1)
    make_swap(state, swap)
    return price


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("row_bytes", [0, 8, 10**6], ids=["lists", "both", "bits"])
def test_a_swap_s_price_is_the_change_in_cost(directed, row_bytes, monkeypatch, annealer):
    monkeypatch.setattr("epa.twins.fitting.links._BYTES_PER_STUB", row_bytes)
    graph, held = labelled(60, directed=directed)
    wanted, rng = targets_of(graph, held), annealer.rng
    stubs, _, traits = seated(wanted, annealer)
    links, parts = start_links(wanted, stubs, traits, rng)[0], rng.integers(4, size=60)
    arcs, classes, degrees = arcs_of(links), links.degree_class, np.c_[stubs.sent, stubs.received]
    state = wiring.new_wiring(wanted, links, traits, parts, annealer.parameters)
    tables = (
        state.arcs,
        state.peer_arcs,
        state.with_peers,
        state.triangles,
        state.assortativity,
        state.local_links,
    )
    targets = [
        counts - table.errors
        for counts, table in zip(naive_tables(arcs, traits, classes, parts), tables, strict=True)
    ]
    made = 0
    for one, other in rng.integers(len(state.links.mate), size=(600, 2)):
        before = cost(*tables)
        if not np.isnan(price := swap_if_legal(state, one, other)):
            made += 1
            assert price == pytest.approx(cost(*tables) - before, abs=2e-3)
    after = arcs_of(state.links)
    assert made > 100 and len(np.unique(after, axis=0)) == len(arcs)
    assert np.array_equal(np.column_stack([np.bincount(end, minlength=60) for end in after.T]), degrees)
    for counts, target, table in zip(
        naive_tables(after, traits, classes, parts), targets, tables, strict=True
    ):
        assert np.allclose(counts - target, table.errors, atol=1e-3)


@numba.njit
def exchange(sets, one, given, other, taken):
    price = skill_sets.exchange(sets, one, given, other, taken, False)
    skill_sets.exchange(sets, one, given, other, taken, True)
    return price


def test_exchanges_keep_the_sizes_and_count_the_weighted_pairs():
    rng, made = np.random.default_rng(0), 0
    held, values, weight = rng.random((30, 70)) < 0.06, rng.random((30, 3)) < 0.5, rng.choice([0.5, 1], 30)
    target = held.T * weight @ np.c_[held, values]
    sets = skill_sets.new_skill_sets(held, values, weight, Estimate(target, 0 * target), rng)
    counted = np.c_[np.full((70, 70), 0.5), np.ones((70, 3))]  # each pair of skills stands twice
    for _ in range(200):
        now, before = unpack(sets.rows, 73), (counted * sets.pairs.weights * sets.pairs.errors**2).sum()
        (one, given), (other, taken) = rng.choice(np.argwhere(now[:, :70]), 2)
        if not now[other, given] and not now[one, taken]:
            made, price = made + 1, exchange(sets, one, given, other, taken)
            assert price == pytest.approx(
                (counted * sets.pairs.weights * sets.pairs.errors**2).sum() - before, abs=1e-3
            )
    now = unpack(sets.rows, 73)
    assert made > 100 and np.array_equal(now[:, :70].sum(axis=1), held.sum(axis=1))
    errors = now[:, :70].T * weight @ now - target
    np.fill_diagonal(errors, 0)
    assert np.array_equal(errors, sets.pairs.errors)


def watch(module, monkeypatch, counts_of):
    """Run the module's annealer cold: its cost may only fall, and its tables must follow a recount."""
    real, steps = module._try_swaps, []

    def anneal(state, moves, temperature):
        for _ in range(20):
            before = [(table, counts - table.errors) for table, counts in counts_of(state)]
            was = cost(*(table for table, _ in before))
            real(state, 2, 0.0)
            steps.append(cost(*(table for table, _ in before)) - was)
            for (table, target), (_, counts) in zip(before, counts_of(state), strict=True):
                assert np.allclose(counts - target, table.errors, atol=1e-3)

    monkeypatch.setattr(module, "_try_swaps", anneal)
    return steps


@pytest.mark.parametrize("directed", [False, True])
def test_placing_counts_what_it_moves(directed, monkeypatch, annealer):
    graph, held = labelled(40, directed=directed)
    links, rng = np.zeros((40, 40), int), np.random.default_rng(0)
    np.add.at(links, tuple(np.r_[graph.edges, graph.edges[:, ::-1]].T), 1)

    def recount(state):
        marks = unpack(state.rows[state.set_at], 5).astype(int)
        yield state.edges, marks.T @ links @ marks
        yield state.with_peers, (links @ marks * marks > 0).sum(axis=0)[:, None]
        yield state.holders, marks.T @ np.eye(state.holders.errors.shape[1])[state.classes]

    steps = watch(placing, monkeypatch, recount)
    targets = profile_of(graph, held).targets
    placing.place(
        targets, graph, np.pad(rng.permutation(held), [(0, 0), (0, targets.layout.size - 5)]), annealer
    )
    assert max(steps) < 1e-4 and sum(step < 0 for step in steps) > 10


def test_seating_counts_what_it_moves(monkeypatch, annealer):
    graph, held = labelled(60)
    targets = targets_of(graph, held)

    def recount(state):
        marks = unpack(state.rows, targets.layout.size).astype(int)
        return [(state.people, marks.T @ marks), (state.ends, marks.T @ state.degrees)]

    steps = watch(seating, monkeypatch, recount)
    _, records, traits = seated(targets, annealer)
    assert sum(steps) < 0 and sorted(map(tuple, traits[:, :5])) == sorted(map(tuple, records[:, :5]))
