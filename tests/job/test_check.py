import itertools
from fractions import Fraction

import numpy as np
import pytest
from exact_truth import FIVE_SETS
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
        ((25, 4, 1), "yes", "50 elements"),
        ((43, 7, 1), "no", "Hasse invariant"),
    ],
)
def test_block_designs_get_their_published_answers(parameters, verdict, words):
    answer = epa.check(**design(*parameters))
    assert answer.verdict == verdict and words in answer.reason


def test_a_time_limit_gives_unknown_where_more_time_gives_no():
    late = epa.check(intersections=FIVE_SETS, time_limit=1e-9)
    assert late.verdict == "unknown" and "`time_limit`" in late.reason
    assert epa.check(intersections=FIVE_SETS).verdict == "no"


@pytest.mark.parametrize("tolerance", [0, 0.0001, 0.01])
def test_a_gross_contradiction_comes_before_a_count_that_is_not_whole(tolerance):
    target = epa.Matrix([[0.2, 0.41, 0.1], [0.41, 0.2, 0.9], [0.1, 0.1, 0.2]], ["C", "Go", "R"])
    answer = epa.check(target, nodes=100, tolerance=tolerance)
    worst = "The people who hold both Go and R number 18.0 by the row of Go, but 2.0 by the row of R."
    assert answer.verdict == "no" and answer.reason.startswith(worst)


def test_a_python_caller_reads_keywords_and_not_flags():
    assert epa.check(PAPER, nodes=1493).reason.endswith("use tolerance=0.005.")
    for senseless in {}, {"target": PAPER}, {"target": PAPER, "nodes": 9, "universe": 3}:
        with pytest.raises(epa.InputError) as refusal:
            epa.check(**senseless)
        assert "`" in str(refusal.value) and "--" not in str(refusal.value)


def test_an_answer_shows_itself_in_a_notebook_with_names_as_text():
    target = epa.Matrix([[0.5, 0.5], [0.5, 0.5]], ["<b>", "R&D"])
    page = epa.check(target, nodes=4)._repr_html_()
    assert "Answer: yes" in page and "&lt;b&gt;, R&amp;D" in page and "<b>" not in page
    assert "Witness" not in epa.check(target, nodes=5)._repr_html_()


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


@pytest.mark.parametrize("nodes", [100, 101, 1000])
def test_short_decimals_that_are_impossible_are_not_blamed_on_rounding(nodes):
    """Three halves of the people, of whom any two share 15%, would cover 105% of them."""
    answer = epa.check(np.where(np.eye(3), 0.5, 0.3), nodes=nodes)
    assert (answer.verdict, answer.suggested_tolerance) == ("no", None) and "round" not in answer.reason


def test_a_near_miss_is_not_said_to_come_from_rounding_for_certain():
    answer = epa.check(np.where(np.eye(3), 0.5, 0.33), nodes=1000)  # they need 1/3
    assert answer.reason.endswith("within 0.005: if its entries are rounded, use tolerance=0.005.")
    assert epa.check([[0.4]], nodes=7).suggested_tolerance == 0.05  # 3/7 is 0.4 to one decimal


def test_the_graph_is_read_as_the_flags_say(cli, tmp_path):
    (tmp_path / "graph.csv").write_text("x,a,b\ny,b,c\nz,c,d\n")
    (tmp_path / "target.csv").write_text("skill,A\nA,1\n")
    asked = "check", "--target", "target.csv", "--json", "--graph-columns", "2,3", "--no-graph-header"
    answer = cli(*asked, "--graph", "graph.csv").json
    assert (answer["verdict"], answer["nodes"]) == ("yes", 4)
    assert cli(*asked, "--graph", "graph.csv", "--directed").json["verdict"] == "no"  # nobody points to a
    assert "--graph-columns does not go with a question without a graph" in cli(*asked, "--nodes", 4).err
