"""From a table of endorsements to a twin, as a user goes."""

import signal
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from endorsed_tables import frames_of, invented
from scipy import stats

import epa
from epa.report.likeness import likeness_of
from epa.twins.profile import Measurement

pytestmark = pytest.mark.usefixtures("blank_figures")

QUICK = "twin(effort=0.05)"


@pytest.fixture(scope="module")
def real():
    return frames_of(invented(200))


@pytest.fixture(scope="module")
def profile(real):
    return epa.profile(*real)


def report_of(network, folder):
    network.save(folder)
    assert epa.verify(folder)
    return (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("askers", "size"), [(0.6, 1), (0, 2.5)])
def test_a_twin_is_close_in_every_row_about_endorsements(askers, size):
    graph, rows = frames_of(invented(1200 if askers else 300, askers=askers))
    profile = epa.profile(graph, rows)
    twin = epa.generate(like=profile, nodes=round(size * profile.nodes), solver="twin(effort=0.3)", seed=1)
    found = epa.compare(twin, graph, rows).statistics
    plain = epa.compare(
        twin, graph, rows[["endorsee", "skill"]].set_axis(["node", "skill"], axis=1)
    ).statistics
    ours = {name: row for name, row in found.items() if name not in plain}
    assert len(ours) == 18 and {name: row for name, row in ours.items() if not row.close} == {}
    assert not askers or ours["given_by_received"].synthetic < -0.7


def test_dates_come_back_as_dates_and_the_report_says_what_is_fitted(real, tmp_path):
    rows = real[1].assign(time=pd.to_datetime(real[1].time, unit="s").dt.strftime("%Y-%m-%d"))
    epa.profile(people=rows, min_count=5, out=tmp_path / "profile.json")
    twin = epa.generate(like=tmp_path / "profile.json", solver=QUICK, seed=1)
    page = report_of(twin, tmp_path / "twin")
    assert "are fitted to the counts of the real ones. Their times are fitted" in page
    assert "Endorsement network" in page and "Endorsers of a holding, KS distance" in page
    dates = pd.read_csv(tmp_path / "twin" / "endorsements.csv").time
    assert dates.str.fullmatch(r"202[01]-\d\d-\d\d").all() and dates.nunique() > 50


@pytest.mark.parametrize(("factor", "shift"), [(10**9, 7), (1 / 1024, 0), (-1, 0)])
def test_times_of_any_scale_survive_the_profiles_file(real, factor, shift, tmp_path):
    rows = real[1].assign(time=real[1].time * factor + shift)
    epa.profile(real[0], rows, out=tmp_path / "profile.json")
    twin = epa.generate(like=tmp_path / "profile.json", solver=QUICK, seed=1)
    assert stats.ks_2samp(twin.times.values, rows.time, method="asymp").statistic < 0.05


def test_times_that_no_profile_could_hold_are_refused(real):
    with pytest.raises(epa.InputError, match="larger unit"):
        epa.profile(real[0], real[1].assign(time=real[1].time * 1e40))


def test_a_column_of_months_is_not_called_unused(real, caplog):
    months = pd.to_datetime(real[1].time, unit="s").dt.strftime("%Y-%m")
    with caplog.at_level("INFO", "epa"):
        assert epa.profile(people=real[1].assign(time=months)).targets.has_times
    assert "read as endorsement" in caplog.text and "unused" not in caplog.text


def test_without_real_endorsements_the_report_calls_them_a_model(real, tmp_path):
    profile = epa.profile(real[0], real[1][["endorsee", "skill"]].set_axis(["node", "skill"], axis=1))
    twin = epa.generate(like=profile, solver=QUICK, times=True)
    page = report_of(twin, tmp_path / "twin")
    assert "say nothing about the real network. Their times come from a model." in page
    assert "Endorsement network" not in page and "Endorsers of a holding, KS" not in page
    assert "from a model" in dict(twin.overview())["Endorsements"]
    found = epa.compare(twin, *real).statistics
    assert not any(found[name].fitted for name in ("returned_pairs", "pagerank_by_count", "arrivals"))
    assert found["endorsement_times"].close is False and found["skills_per_person"].fitted


@pytest.mark.parametrize("asked", [{"mean_endorsers": 1.5}, {"reciprocity": 0.3}])
def test_arc_options_win_and_the_times_stay(profile, real, asked):
    twin = epa.generate(like=profile, solver=QUICK, **asked)
    wanted = profile.summary()["endorsements"] | asked
    assert {name: twin.reached[name] for name in wanted} == pytest.approx(wanted, abs=0.03)
    statistics = likeness_of(twin).statistics
    assert statistics["endorsement_times"].gap < 0.06 and "endorsers_per_holding" not in statistics
    compared = epa.compare(twin, *real).statistics
    assert compared["endorsement_times"].fitted and not compared["endorsers_per_holding"].fitted


def test_spam_comes_on_top_and_is_dated(profile, real, tmp_path):
    twin = epa.generate(like=profile, solver=QUICK, spam=0.1, expertise=0.3)
    assert len(twin.arcs.skill) == pytest.approx(len(real[1]) / 0.9, rel=0.03) == len(twin.times.values)
    assert "are fitted" in report_of(twin, tmp_path / "twin")


def test_a_given_graph_gets_fitted_endorsements(profile, tmp_path):
    twin = epa.generate(like=profile, graph=invented(250, seed=3).graph, solver=QUICK)
    assert twin.reached["mean_endorsers"] == pytest.approx(
        profile.summary()["endorsements"]["mean_endorsers"], abs=0.01
    )
    assert "are fitted" in report_of(twin, tmp_path / "twin")


@pytest.mark.parametrize("stage", ["wiring", "choosing endorsers", "dating endorsements"])
def test_ctrl_c_leaves_a_sound_dated_twin(profile, stage):
    seen = []

    def interrupt(now, share):
        seen.append(now)
        if now == stage:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(epa.Interrupted) as interrupted:
        epa.generate(like=profile, solver=QUICK, progress=interrupt)
    twin = interrupted.value.network
    assert twin.result.stop_reason == "interrupted" and twin.times is not None
    assert seen.count("dating endorsements") == (stage == "dating endorsements")
    assert len(twin.times.values) == len(twin.arcs.skill) == profile["endorsements_per_skill"].sum()


def test_a_time_limit_covers_the_endorsements(profile):
    twin = epa.generate(like=profile, solver="twin(moves_per_visit=1e8, effort=0.01)", time_limit=0.3)
    assert twin.result.stop_reason == "time_limit" and twin.result.evaluations < 1e9


def test_a_private_profile_estimates_two_numbers_and_has_no_times():
    graph, rows = frames_of(invented(600))
    exact, private = (epa.profile(graph, rows, **options) for options in ({}, {"epsilon": 100.0}))
    assert private.summary()["endorsements"] == pytest.approx(exact.summary()["endorsements"], rel=0.25)
    assert "received endorsements" in private.privacy.unit and "times" in " ".join(private.privacy.notes)
    assert all(one.noise > 0 for one in private.measurements.values())
    assert epa.generate(like=private, solver=QUICK).times is None


def test_what_a_private_profile_lists_does_not_tell_whether_an_endorsement_is_on_an_edge():
    rows = pd.DataFrame({"endorser": [0], "endorsee": [2], "skill": ["a"]})
    graphs = (epa.Graph(edges, 3) for edges in ([(0, 1), (1, 2)], [(0, 1), (1, 2), (0, 2)]))
    without, within = (epa.profile(graph, rows, epsilon=1.0, skills=["a"]) for graph in graphs)
    assert without.privacy == within.privacy and "return_sums" in without
    assert list(without.measurements) == list(within.measurements)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("endorsements_given", lambda values: values[::-1]),
        ("endorsers_per_holding", lambda values: values * 0),
        ("skills_per_pair", lambda values: np.ones(200)),
        ("endorsements_per_skill", lambda values: values[1:]),
        ("returned_pairs", lambda value: -value),
        ("given_by_received", lambda value: value * np.nan),
        ("one_skill_by_rest", lambda value: value + 2),
        ("time_unit", lambda value: value + 4),
        ("time_step", lambda value: value * 0),
        ("period_starts", lambda values: values[::-1]),
        ("period_ends", lambda values: values[1:]),
        ("endorsements_per_period", lambda values: values * 0),
        ("arrival_epochs", lambda values: values + 1),
        ("holding_epochs", lambda values: values * 1000),
        ("endorser_gaps", lambda values: np.ones(500)),
        ("moments_per_visit", lambda values: values + 1),
        ("received_in_past", lambda values: values * 0),
    ],
)
def test_impossible_counts_are_refused_by_name(profile, name, change):
    changed = {**profile.measurements, name: Measurement(name, np.asarray(change(profile[name])))}
    with pytest.raises(epa.InputError, match=name):
        _ = replace(profile, measurements=changed).targets
