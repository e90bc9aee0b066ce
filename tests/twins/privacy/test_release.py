"""A whole release keeps to its budget, and an attacker does no better than the budget allows."""

import networkx as nx
import numpy as np
import pytest
from neighbours import SKILLS, answers, edges_of, equal_records, network_of, source_of
from scipy import stats

from epa.twins.noise.queries import PerUnit, Query
from epa.twins.privacy.mechanism import Mechanism, largest_rho
from epa.twins.privacy.release import Request, release

REQUEST = Request(4.0, 1e-6, skills=SKILLS, kinds=("category", "number"))
RUNS = 2000


def neighbours(change, directed=False):
    graph = nx.complete_bipartite_graph(2, 255)
    edges, (held, values) = edges_of(graph), equal_records(len(graph) + 1)
    before = network_of(edges, held.copy(), values.copy(), directed)
    if change == "a hub's record":
        held[0], values[0] = [False, True, True, False], 1
    else:
        edges = edges | {(0, 1) if change == "an edge between hubs" else (5, len(graph))}
    return before, network_of(edges, held, values, directed)


def shift_in_deviations(pair, released):
    """Return how far each count lies from its neighbour's, in standard deviations of its noise."""
    one, other = (answers(dataset, released) for dataset in pair)
    return np.concatenate([(one[name] - other[name]).ravel() / released.noise(name) for name in one])


def best_attack(pair):
    """Return the AUC of the likelihood ratio test, which no test beats, and the most that ρ allows.

    OpenDP's noise takes no seed, so this takes the scales from a preview and draws the noise itself.
    """
    released = release(source_of(pair[0]), REQUEST._replace(kinds=("number", "number")), preview=True)
    shift = shift_in_deviations(pair, released)
    shift = shift[shift != 0]
    noise = np.random.default_rng(0).standard_normal((2, RUNS, len(shift)))
    auc = stats.mannwhitneyu((shift + noise[0]) @ shift, noise[1] @ shift).statistic / RUNS**2
    return auc, stats.norm.cdf(released.privacy.rho**0.5) + 0.02


@pytest.mark.parametrize("change", ["an edge between hubs", "a person's only edge", "a hub's record"])
def test_two_neighbours_are_not_told_apart(change):
    auc, allowed = best_attack(neighbours(change))
    assert 0.53 < auc <= allowed


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ("an edge between hubs", "weighted_triangles"),
        ("an edge between hubs", "degree_mixing"),
        ("a person's only edge", "at_least"),
        ("a hub's record", "skill_links"),
    ],
)
def test_they_are_told_apart_if_one_sensitivity_is_understated(change, name, monkeypatch):
    bound = Query.bound

    def understated(query, released):
        return PerUnit(*np.divide(bound(query, released), 10 if query.name == name else 1))

    monkeypatch.setattr(Query, "bound", understated)
    auc, allowed = best_attack(neighbours(change))
    assert auc > allowed


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("skills", [SKILLS, None])
def test_the_stated_noises_add_up_to_rho_for_each_kind_of_neighbour(directed, skills, monkeypatch):
    """The cost of Gaussian noise is sensitivity² / 2σ², here summed without OpenDP."""
    costs, counts, frequent = [], Mechanism.counts, Mechanism.frequent

    def count(self, values, sensitivity, share):
        noisy, noise = counts(self, values, sensitivity, share)
        costs.append(np.square(sensitivity) / (2 * noise**2))
        return noisy, noise

    def threshold(self, people, keys_each, share):
        costs.append([0, share * self.rho])
        return frequent(self, people, keys_each, share)

    monkeypatch.setattr(Mechanism, "counts", count)
    monkeypatch.setattr(Mechanism, "frequent", threshold)
    request = REQUEST._replace(skills=skills)
    released = release(source_of(neighbours("a hub's record", directed)[0]), request)
    edge, person = np.sum(costs, axis=0) / released.privacy.rho
    assert 0.6 < edge <= 1
    assert 0.6 < person <= 1


def test_the_noise_is_fresh_and_as_large_as_stated():
    mechanism, share = Mechanism(1.0, 1e-6, 0), PerUnit(0.5, 0)
    (one, noise), (other, _) = (mechanism.counts(np.full(3000, 7.0), PerUnit(2), share) for _ in range(2))
    assert noise == pytest.approx(2 / mechanism.rho**0.5, rel=0.02)
    assert stats.kstest((np.r_[one, other] - 7) / noise, "norm").pvalue > 1e-9
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.12
    with pytest.raises(RuntimeError, match="more than the budget"):
        mechanism.counts([7.0], PerUnit(2), share)


@pytest.mark.parametrize(
    ("epsilon", "delta"),
    [(4, 1e-6), (1, 1e-6), (0.001, 1e-14), (100, 1e-14), (100, 0.1), (100, 0.05), (0.001, 0.05)],
)
def test_rho_agrees_with_the_published_conversion(epsilon, delta):
    """Corollary 13 of Canonne, Kamath and Steinke (2020)."""

    def least_delta(rho):
        order = 1 + np.geomspace(1e-3, 1e7, 100_000)
        logs = (order - 1) * (order * rho - epsilon) - np.log(order - 1) + order * np.log1p(-1 / order)
        return np.exp(logs.min())

    rho = largest_rho(epsilon, delta)
    assert least_delta(rho) <= delta < least_delta(1.02 * rho)


@pytest.mark.parametrize("delta", [1e-6, 1e-9])
@pytest.mark.parametrize("keys_each", [1, 4])
def test_a_name_that_one_person_has_passes_the_threshold_less_often_than_delta(keys_each, delta):
    """By the exact tail of the discrete Gaussian, which is coarse where the noise is small."""
    for epsilon in 0.1, 1, 4, 12, 14, 16, 17, 42, 73, 100:
        mechanism = Mechanism(epsilon, delta, 1)
        passed, threshold = mechanism.frequent(np.array([1, 0, 10**6]), keys_each, 0.2)
        noise = np.arange(-100_000, 100_001)
        chances = np.exp(-(noise**2) * mechanism.spent[1] / (2 * keys_each))
        assert keys_each * chances[1 + noise >= threshold].sum() / chances.sum() <= delta / 2
        assert list(passed) == [2]
