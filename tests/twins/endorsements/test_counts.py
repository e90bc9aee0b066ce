"""What a profile holds of endorsements and their times."""

from itertools import pairwise

import numpy as np
import pytest
from endorsed_tables import dataset_of, invented, plain_counts, plain_times
from hypothesis import given
from hypothesis import strategies as st

from epa.twins.endorsements.bands import BAND_STARTS, bands_of, coarsened
from epa.twins.endorsements.counts import measure_endorsements, roles_of
from epa.twins.endorsements.periods import periods_of, tick_of, times_of
from epa.twins.endorsements.time_counts import measure_times

VALUES = st.lists(st.integers(0, 300), min_size=1, max_size=40)


@given(VALUES)
def test_a_band_sums_the_people_with_at_least_each_of_its_values(values):
    bands = bands_of(np.array(values))
    spans = [range(low, high) for low, high in pairwise(BAND_STARTS[: len(bands) + 1])]
    assert bands.tolist() == [sum(value >= least for least in span for value in values) for span in spans]
    assert bands[0] == len(values) and bands[1:].sum() == sum(values)


@given(VALUES, st.integers(2, 6))
def test_no_band_or_count_is_below_the_min_count(values, min_count):
    bands, counts = bands_of(np.array(values), min_count), coarsened(np.array(values), min_count)
    assert bands.min() >= min(min_count, len(values))
    assert not (counts % min_count).any() and abs(counts.sum() - sum(values)) <= min_count / 2


def test_the_busiest_person_is_averaged_with_others():
    assert bands_of(np.array([1, 1, 1, 2, 4, 90]), 3).tolist() == bands_of(np.repeat([1, 32], 3)).tolist()


@pytest.mark.parametrize("directed", [False, True])
def test_the_counts_are_those_of_a_plain_loop(directed):
    dataset = invented(80, directed=directed)
    found = measure_endorsements(dataset)
    for name, value in plain_counts(dataset).items():
        assert found[name].tolist() == (bands_of(np.array(value)).tolist() if np.ndim(value) else value), name


def test_roles_tell_givers_from_receivers_and_a_rare_one_is_not_listed():
    rows = [(0, 1, 0), (2, 1, 0), (2, 3, 0), (3, 2, 0), (4, 3, 0), (5, 3, 0)]
    dataset = dataset_of(rows, 7, 1, edges=[(5, 6)])
    column, codes = roles_of(dataset)
    expected = (
        "only gives",
        "only receives",
        "gives and receives",
        "mostly receives",
        "only gives",
        "only gives",
    )
    assert column.hidden and [column.labels[code] for code in codes] == [*expected, "idle"]
    column, codes = roles_of(dataset, 2)
    assert column.categories == ("only gives",) and codes.tolist() == [0, 1, 1, 1, 0, 0, 1]


def test_the_counts_of_time_add_up_to_those_of_a_plain_loop():
    dataset = invented(80)
    found, plain = measure_times(dataset), plain_times(dataset.endorsements)
    assert found["endorsements_per_period"].sum() == len(plain["endorsement_times"])
    assert found["arrivals_per_epoch"].sum() == len(plain["arrivals"])
    assert found["new_holdings_per_epoch"].sum() == len(plain["new_holdings"])
    assert (
        found["endorser_gaps"].tolist()
        == np.bincount([(int(gap) ** 2).bit_length() - 1 for gap in plain["endorser_gaps"]]).tolist()
    )
    assert found["given_together"] == plain["given_together"]


@pytest.mark.parametrize(
    ("times", "tick"),
    [([1990, 2003], 1), ([0.25, 3.5], 0.01), ([86_400 * 3, 86_400 * 7], 86_400), ([-60, 180, 300], 60)],
)
def test_the_tick_is_the_step_that_the_times_use(times, tick):
    assert tick_of(np.array(times, float)) == tick
    assert times_of(np.rint(np.array(times) / tick).astype(int), tick).tolist() == times


@given(
    st.lists(st.tuples(st.integers(-(10**6), 10**6) | st.integers(0, 9), st.integers(0, 11)), min_size=1),
    st.integers(2, 5),
)
def test_enough_people_are_active_in_every_period(events, least):
    ticks, people = np.array(sorted(events + [(7, one) for one in range(least)])).T
    periods = periods_of(ticks, people, np.full(len(ticks), 1 / len(ticks)), least)
    assert (periods.end[:-1] <= periods.start[1:]).all()
    for start, end in zip(*periods, strict=True):
        assert len(set(people[(ticks >= start) & (ticks < end)])) >= least


@pytest.mark.parametrize("seed", range(3))
def test_a_profile_holds_nobodys_moment(seed):
    dataset = invented(seed=seed)
    found, times = measure_times(dataset), dataset.endorsements.times.values
    assert not np.isin(np.hstack(list(found.values())), times).any()
    for bounds in (
        found["period_starts"],
        found["period_ends"],
    ):  # nor are the first and last ones next to a bound
        assert np.abs(bounds[:, None] - [times.min(), times.max()]).min() > 1


def test_one_persons_burst_is_not_a_period():
    rng = np.random.default_rng(0)
    rows = [(giver, 0, 0, rng.integers(10**6)) for giver in range(1, 100)]
    rows += [(0, taker, 0, 500_000) for taker in range(1, 100)]
    found = measure_times(dataset_of(rows, 100, 1))
    busiest = found["endorsements_per_period"].argmax()
    assert found["period_ends"][busiest] - found["period_starts"][busiest] > 10_000


def test_the_times_of_a_single_endorser_are_left_out(caplog):
    assert measure_times(dataset_of([(0, 1, 0, 5), (0, 2, 0, 9)], 3, 1)) == {}
    assert "leaves the times out" in caplog.text
