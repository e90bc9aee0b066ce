"""The stages that choose endorsers and date them, on the real graph and holdings."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from endorsed_tables import dataset_of, invented, judged, plain_counts, plain_times, rows_of
from hypothesis import given
from hypothesis import strategies as st

from epa.model.dataset import EndorsementTable
from epa.twins.endorsements import dating, dating_moves, endorser_moves, endorsers
from epa.twins.endorsements.agreement import agreement_of
from epa.twins.endorsements.bands import bands_of, rank_product
from epa.twins.endorsements.counts import measure_endorsements
from epa.twins.endorsements.time_counts import first_future_period, measure_times
from epa.twins.fitting.annealing import Annealer
from epa.twins.fitting.parameters import Parameters


def annealer(effort, seed=0, *, done=False):
    run = SimpleNamespace(done=done, seconds=0.0)
    return Annealer(run, Parameters(effort=effort), np.random.default_rng(seed), lambda *_: None)


def refitted(real, search, onto=None, **correlations):
    """Return a network, by default the real one, with endorsements that are fitted to the real counts."""
    onto, targets = onto or real, measure_endorsements(real) | measure_times(real) | correlations
    rows = endorsers.fit_endorsers(onto.graph, onto.holdings, targets, search)
    times = (
        dating.date_endorsements(rows, onto.graph.n_nodes, targets, search)
        if "time_unit" in targets
        else None
    )
    return replace(onto, endorsements=EndorsementTable(*rows, times))


def assert_legal(made):
    rows, edges = [row[:3] for row in rows_of(made.endorsements)], {*map(tuple, made.graph.edges.tolist())}
    assert len(set(rows)) == len(rows) and rows == sorted(rows, key=lambda row: row[1:])
    assert all((u, v) in edges or (not made.graph.directed and (v, u) in edges) for u, v, _ in rows)
    assert {row[1:] for row in rows} == {*map(tuple, np.argwhere(made.holdings).tolist())}


def watch_ledger(monkeypatch, stage):
    """Return a list that will hold the stage's ledger once it has run."""
    seen, anneal = [], stage.anneal_until_met

    def watched(search, label, step, ledger, *rest, **options):
        seen.append(ledger)
        anneal(search, label, step, ledger, *rest, **options)

    monkeypatch.setattr(stage, "anneal_until_met", watched)
    return seen


def difference(counts, target, width):
    return np.pad(counts, (0, width))[:width] - np.pad(target, (0, width))[:width]


@pytest.mark.parametrize("directed", [False, True])
def test_the_statistics_are_met(directed):
    real = invented(directed=directed)
    made = refitted(real, annealer(0.3), **agreement_of(*real.endorsements[:3])._asdict())
    assert_legal(made)
    for name, row in judged(real, made).items():
        room = row.margin * (row.real if row.relative else 1)
        assert abs(row.made - row.real if row.gap is None else row.gap) <= room, name


@pytest.mark.parametrize("directed", [False, True])
def test_the_running_counts_of_endorsers_equal_a_recount(directed, monkeypatch):
    real, seen = invented(80, directed=directed), watch_ledger(monkeypatch, endorsers)
    made, targets = refitted(real, annealer(0.003)), measure_endorsements(real)
    plain, excess = plain_counts(made), dict(zip(endorser_moves.ROWS, seen[0].excess, strict=True))
    for name, value in plain.items():
        if np.ndim(value):
            expected = difference(bands_of(np.array(value)), targets[name], len(targets[name]))
            assert excess[name][1 : len(expected)] == pytest.approx(expected[1:]), name
        else:
            assert excess[name][0] == value - targets[name], name
    per_skill = np.bincount(made.endorsements.skill) - targets["endorsements_per_skill"]
    assert excess["endorsements_per_skill"][:6] == pytest.approx(per_skill)
    product = rank_product(
        np.array(plain["endorsements_given"]),
        np.array(plain["endorsements_received"]),
        (targets["endorsements_given"], targets["endorsements_received"]),
    )
    assert excess["given_by_received"][0] == pytest.approx(product - targets["given_by_received"], abs=0.01)
    assert seen[0].excess[:, 1:].any()


def test_the_running_counts_of_times_equal_a_recount(monkeypatch):
    real, seen = invented(80), watch_ledger(monkeypatch, dating)
    table, targets = refitted(real, annealer(0.003)).endorsements, measure_times(real)
    plain, excess = plain_times(table), dict(zip(dating_moves.ROWS, seen[0].excess, strict=True))
    period = {name: np.searchsorted(targets["period_starts"], plain[name]) - 1 for name in plain}
    assert (np.array(plain["endorsement_times"]) < targets["period_ends"][period["endorsement_times"]]).all()
    early = (
        table.times.values < targets["period_starts"][first_future_period(targets["endorsements_per_period"])]
    )
    recounts = {
        "endorsements_per_period": np.bincount(period["endorsement_times"]),
        "endorser_gaps": np.bincount([(int(gap) ** 2).bit_length() - 1 for gap in plain["endorser_gaps"]]),
        "arrivals_per_epoch": np.bincount(
            np.searchsorted(targets["arrival_epochs"], period["arrivals"], "right") - 1
        ),
        "new_holdings_per_epoch": np.bincount(
            np.searchsorted(targets["holding_epochs"], period["new_holdings"], "right") - 1
        ),
    }
    for name, counts in recounts.items():
        expected = difference(counts, targets[name] * counts.sum() / targets[name].sum(), len(targets[name]))
        expected = np.cumsum(expected) if "epoch" in name else expected
        assert excess[name][: len(expected)] == pytest.approx(expected, abs=1e-6), name
    for name, part in ("received_in_past", early), ("received_in_future", ~early):
        expected = difference(bands_of(np.bincount(table.endorsee[part])), targets[name], len(targets[name]))
        assert excess[name][1 : len(expected)] == pytest.approx(expected[1:]), name


def test_counts_are_scaled_to_another_size_and_the_span_of_time_stays():
    real, larger = invented(150), invented(450, seed=1)
    made = refitted(real, annealer(0.3), larger)
    assert_legal(made)
    means = [len(one.endorsements.skill) / one.holdings.sum() for one in (real, made)]
    assert means[1] == pytest.approx(means[0], rel=0.001)
    assert judged(real, made)["endorsement_times"].gap < 0.03


def test_a_stopped_run_still_gives_legal_endorsements_on_the_curve_of_activity():
    real, stopped = invented(), annealer(1, done=True)
    made = refitted(real, stopped)
    assert_legal(made)
    assert stopped.cut_short and not stopped.moves
    assert judged(real, made)["endorsement_times"].gap < 0.08


def steered_share(real, name, change):
    """Return how much of a change in a correlation's target the endorsements follow."""
    free = judged(real, refitted(real, annealer(0.1)))[name].made
    return (judged(real, refitted(real, annealer(0.1), **{name: free + change}))[name].made - free) / change


@pytest.mark.parametrize("change", [0.1, -0.1])
def test_one_skill_against_the_rest_follows_its_target(change):
    assert 0.4 < steered_share(invented(), "one_skill_by_rest", change) < 1.3


def test_in_a_sparse_table_pagerank_follows_a_lower_target():
    rng = np.random.default_rng(0)
    fame = rng.pareto(1.5, 400) + 0.1
    ends = np.c_[rng.integers(400, 1400, 1500), rng.choice(400, 1500, p=fame / fame.sum())]
    rows = {(*pair, skill, 0) for pair in ends.tolist() for skill in rng.integers(10, size=2).tolist()}
    assert 0.3 < steered_share(dataset_of(sorted(rows), 1400, 10), "pagerank_by_count", -0.1) < 1.3


def test_a_seed_repeats():
    real = invented(60)
    first, again, other = (rows_of(refitted(real, annealer(0.01, seed)).endorsements) for seed in (1, 1, 2))
    assert first == again != other


def test_a_holding_without_an_endorser_gets_one_and_the_others_keep_theirs():
    real = invented(100)
    real = replace(real, holdings=np.ones_like(real.holdings))
    made, unendorsed = refitted(real, annealer(0.1)), 600 - len(plain_counts(real)["endorsers_per_holding"])
    assert_legal(made)
    assert len(made.endorsements.skill) == len(real.endorsements.skill) + unendorsed


@given(
    st.dictionaries(
        st.tuples(st.integers(0, 7), st.integers(1, 7), st.integers(0, 2)), st.integers(-4, 4), min_size=1
    ),
    st.sampled_from([("whole", 1), ("whole", 0), ("whole", 10**17), ("number", 0.125), ("date", 86_400)]),
    st.booleans(),
)
def test_any_small_table_gets_legal_endorsements_in_its_own_unit(times, step, directed):
    rows = [(u, (u + ahead) % 8, skill, time * step[1]) for (u, ahead, skill), time in times.items()]
    real = dataset_of(rows, 8, 3, directed=directed, unit=step[0])
    made = refitted(real, annealer(0.02))
    assert_legal(made)
    assert len(made.endorsements.skill) == len(rows)
    if (dated := made.endorsements.times) is not None:
        assert dated.unit == step[0] and np.array_equal(dated.rounded().values, dated.values)
