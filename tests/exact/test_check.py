import itertools
from fractions import Fraction

import numpy as np
import pytest
from problems import random_problem, ring
from truth import PAPER, all_holdings, naive_pattern

import epa


def within(holdings, target, tolerance):
    return np.abs(naive_pattern(holdings) - target).max() <= tolerance + 1e-12


def design(points, size, meetings):
    each = meetings * (points - 1) // (size - 1)
    return {"intersections": np.where(np.eye(points), each, meetings), "universe": points * each // size}


def sets_exist(wanted, universe):
    choices = [itertools.combinations(range(universe), wanted[i, i]) for i in range(len(wanted))]
    return any(
        all(len({*sets[i]} & {*sets[j]}) == wanted[i, j] for i in range(len(sets)) for j in range(i))
        for sets in itertools.product(*choices)
    )


@pytest.mark.parametrize("seed", range(80))
def test_a_verdict_on_a_pattern_is_that_of_brute_force(seed):
    problem, tolerance = (
        random_problem(seed, most_nodes=5, most_skills=3),
        (0, 0.05, 0.1, 0.25, 0.4)[seed % 5],
    )
    exists = any(within(holdings, problem.target, tolerance) for holdings in all_holdings(problem))
    answer = epa.check(problem, tolerance=tolerance)
    assert answer.verdict == ("yes" if exists else "no") and answer.reason
    assert not exists or within(answer.holdings(problem), problem.target, tolerance)


@pytest.mark.parametrize("seed", range(60))
def test_a_verdict_on_intersections_is_that_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    universe = int(rng.integers(1, 6))
    members = (rng.random((universe, 4)) < 0.5).astype(int)
    wanted, (i, j) = members.T @ members, rng.integers(4, size=2)
    wanted[i, j] = wanted[j, i] = max(0, wanted[i, j] + rng.integers(-1, 2))
    answer = epa.check(intersections=wanted, universe=universe)
    assert answer.verdict == ("yes" if sets_exist(wanted, universe) else "no")
    if answer.sets:
        sets = list(answer.sets.values())
        assert [[len(one & other) for other in sets] for one in sets] == wanted.tolist()
        assert set().union(*sets) <= set(range(universe))
        fewest = epa.check(intersections=wanted, smallest=True)
        assert fewest.smallest and fewest.nodes == next(n for n in range(1, 6) if sets_exist(wanted, n))


@pytest.mark.parametrize("seed", range(0, 60, 3))
def test_the_fewest_nodes_are_those_of_brute_force(seed):
    target, tolerance = random_problem(seed, most_nodes=6, most_skills=2).target, (0, 0.06)[seed % 2]
    sizes = (
        nodes
        for nodes in range(2, 10)
        if any(within(held, target, tolerance) for held in all_holdings(epa.EPA(ring(nodes), target)))
    )
    answer = epa.check(target, nodes=9, tolerance=tolerance, smallest=True)
    assert (answer.nodes if answer.verdict == "yes" else None) == next(sizes, None)


@pytest.mark.parametrize(
    ("parameters", "verdict", "words"),
    [
        ((7, 3, 1), "yes", "7 elements"),
        ((13, 4, 1), "yes", "13 elements"),
        ((16, 6, 1), "no", "Fisher"),
        ((22, 7, 2), "no", "not a square"),
        ((43, 7, 1), "no", "Hasse invariant"),
        ((15, 5, 2), "no", "Hall–Connor"),
    ],
)
def test_block_designs_get_their_published_answers(parameters, verdict, words):
    answer = epa.check(**design(*parameters))
    assert answer.verdict == verdict and words in answer.reason


@pytest.mark.parametrize("parameters", [(111, 11, 1), (91, 10, 1), (37, 9, 2), (25, 9, 3)])
def test_a_design_that_passes_every_theorem_is_never_refuted(parameters):
    assert epa.check(**design(*parameters), time_limit=0.5).verdict != "no"


def test_rounding_is_named_and_realisability_is_not_monotone():
    exact = epa.check(PAPER, nodes=1493)
    assert (exact.verdict, exact.suggested_tolerance) == ("no", 0.005) and "179.2 holders" in exact.reason
    verdicts = [epa.check(PAPER, nodes=n, tolerance=0.005).verdict for n in (95, 96, 104, 105, 191, 192)]
    assert verdicts == ["no", "yes", "yes", "no", "no", "yes"]


def test_fractions_and_their_floats_are_exact():
    target = [[Fraction(5, 12), Fraction(2, 5)], [Fraction(2, 7), Fraction(7, 12)]]
    for given in target, np.array(target, float), np.array(target, float).round(15):
        assert epa.check(given, smallest=True).nodes == 12
    assert epa.check(np.array(target, float).round(8), nodes=12).verdict == "no"


def test_a_violated_inequality_is_given_in_the_users_names():
    answer = epa.check(intersections=epa.Matrix([[3, 2, 2], [2, 3, 0], [2, 0, 3]], ["C", "Go", "R"]))
    assert answer.inequality == "|C ∩ Go| + |C ∩ R| ≤ |C| + |Go ∩ R|"


@pytest.mark.parametrize("solver", ["auto", "annealing", "tabu", "cpsat"])
def test_the_reduction_leads_back_to_sets(solver):
    problem = epa.from_intersections(**design(7, 3, 1))
    lines = problem.sets(epa.solve(problem, solver)).values()
    assert sorted(len(one & other) for one in lines for other in lines) == [1] * 42 + [3] * 7


def test_the_reduction_refuses_an_overlap_larger_than_its_set():
    with pytest.raises(epa.InputError, match="row 1, column 2 is 3"):
        epa.from_intersections([[2, 3], [3, 4]])
