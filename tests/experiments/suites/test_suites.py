import json

import numpy as np
import pytest
from truth import PAPER, brute_force_optimum

import epa
from epa.experiments.suites.suite import built_in_suites, fingerprint_of
from epa.io.config import Config, Weighting
from epa.model.graph import path_graph


def suite_file(tmp_path, text):
    (tmp_path / "own.toml").write_text(text)
    return tmp_path / "own.toml"


@pytest.mark.parametrize("name", built_in_suites())
def test_built_in_instances_match_their_fingerprints(name):
    suite, text = epa.load_suite(name), built_in_suites()[name].read_text()
    assert all(one.best_known is not None and (one.best_known > 0 or one.proved) for one in suite)
    for instance in suite.select("10k-*") if name == "scale" else suite:
        assert f'{instance.name} = {{ fingerprint = "{instance.fingerprint}"' in text


def test_the_paper_suite_has_the_example_and_28_settings():
    suite = epa.load_suite("paper")
    assert len(suite) == 29
    assert np.array_equal(suite["example"].problem.target, PAPER)
    assert suite["example"].best_known == pytest.approx(4.531149405e-6) and suite["example"].proved
    for name, low, high in ("any", 0, 1), ("low", 0, 0.35), ("middle", 0.35, 0.65), ("high", 0.65, 1):
        for skills in 5, 10, 15, 20, 30, 40, 50:
            frequencies = np.diagonal(suite[f"{name}-{skills}"].problem.target)
            assert len(frequencies) == skills
            assert low - 1e-3 <= frequencies.min() and frequencies.max() <= high + 1e-3


def test_a_design_and_a_reduced_triangle_agree_with_independent_truth():
    rip = epa.load_suite("rip")
    fano = np.array([[(point - line) % 7 in (0, 1, 3) for point in range(7)] for line in range(7)])
    problem = rip["design-7-3-1"].problem
    assert problem.distance(problem.pattern(fano)) == 0
    assert rip["triangle"].best_known == pytest.approx(brute_force_optimum(rip["triangle"].problem))


def test_a_fingerprint_ignores_last_bits_and_nothing_else():
    problem = epa.EPA(path_graph(9), PAPER)
    assert fingerprint_of(problem) == fingerprint_of(
        epa.EPA(path_graph(9), PAPER, problem.weights * (1 + 2e-16))
    )
    others = [epa.EPA(path_graph(10), PAPER), epa.EPA(path_graph(9), PAPER * 0.999999)]
    others += [epa.EPA(path_graph(9), PAPER, np.ones((5, 5))), epa.EPA(epa.Graph([(0, 1)], 9), PAPER)]
    assert len({fingerprint_of(one) for one in [problem, *others]}) == 5


def test_a_users_suite_reads_files_beside_it_and_notices_a_change(tmp_path):
    (tmp_path / "g.csv").write_text("source,target\na,b\nb,c\nc,d\n")
    (tmp_path / "m.csv").write_text("skill,x,y\nx,0.5,0.5\ny,1,0.25\n")
    text = """
        [defaults]
        graph = "g.csv"
        diagonal_weight = 3
        [instances.file]
        target = "m.csv"
        [instances.counted]
        counts = [[2, 1], [1, 1]]
        people = 4
        weights = [[1, 2], [3, 4]]
    """
    suite = epa.load_suite(suite_file(tmp_path, text))
    assert suite["file"].problem.skills == ("x", "y")
    assert suite["file"].problem.weights.tolist() == [[3, 1], [1, 3]]
    assert suite["counted"].problem.weights.tolist() == [[1, 2], [3, 4]]
    assert np.array_equal(suite["counted"].problem.target, suite["file"].problem.target)
    pinned = suite_file(tmp_path, text + f'[known]\nfile = {{ fingerprint = "{suite["file"].fingerprint}" }}')
    assert epa.load_suite(pinned)["file"].problem.n_nodes == 4
    (tmp_path / "g.csv").write_text("source,target\na,b\nb,c\nb,d\n")
    with pytest.raises(epa.InputError, match="instance file: its fingerprint is"):
        _ = epa.load_suite(pinned)["file"].problem


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no instances"),
        ("format_version = 2", "upgrade epa"),
        ("families.a = { nodes = 9 }", "family a: it has no skills"),
        ("families.a = { skills = [3, 4, 5], nodes = 9 }", "a range such as"),
        ("families.a = { skills = 3 }", "it has no graph"),
        ("families.a = { skills = 3, nodes = 9, graph = 'g.csv' }", "has its own nodes"),
        ("families.a = { skills = 3, nodes = 9, count = 0 }", "no instances"),
        ("instances.a = { skils = 3 }", "did you mean 'skills'"),
        ("instances.a = { skills = 3 }", "instance a: it has no graph"),
        ("instances.a = { skills = 3, design = [7, 3, 1] }", "give one of"),
        ("instances.a = { design = [7, 3, 1], seed = 1 }", "seed does not go with design"),
        ("instances.a = { design = [8, 3, 1] }", "no whole number of blocks"),
        ("instances.a = { skills = 3, graph = { nodes = [1] } }", "give one value"),
        ("instances.a = { skills = 3, graph = { nodes = 99_000_000 } }", "past the limit"),
        ("instances.a = { skills = 3, graph = 'absent.csv' }", "absent.csv"),
        ("instances.'../a' = { design = [7, 3, 1] }", "letters, digits"),
        ("instances.a = { design = [7, 3, 1] }\nknown.b = {}", "unknown .known. key 'b'"),
        ("instances.a = { design = [7, 3, 1] }\nknown.a = { proved = true }", "beside a delta"),
    ],
)
def test_a_wrong_suite_is_named(tmp_path, text, message):
    with pytest.raises(epa.InputError, match=f"own.toml.*{message}"):
        [instance.problem for instance in epa.load_suite(suite_file(tmp_path, text))]


def test_a_family_gives_any_number_of_instances_and_always_the_same(tmp_path):
    text = """
        families.a = { count = 2, nodes = [20, 80], skills = [2, 4], clusters = [0, 9] }
        families.b = { count = 1, nodes = 30, skills = 3, decimals = 1 }
    """
    suite = epa.load_suite(suite_file(tmp_path, text))
    assert [(one.name, one.best_known) for one in suite] == [
        ("a-draw1", 0),
        ("a-draw2", 0),
        ("b-draw1", None),
    ]
    assert suite["a-draw1"].fingerprint == "eb7b806b6b19b5e5"
    drawn = suite.select("a-*").draw(30)
    assert len({one.fingerprint for one in [*suite, *drawn]}) == 33
    assert {one.problem.n_skills for one in drawn} == {2, 3, 4}
    assert all(20 <= one.problem.n_nodes <= 80 for one in drawn)
    assert [one.name for one in suite.draw(3)] == ["a-draw3", "b-draw2", "a-draw4"]
    assert suite.draw(3)["a-draw4"].fingerprint == drawn["a-draw4"].fingerprint
    with pytest.raises(epa.InputError, match="no whole family"):
        suite.select("a-draw1").draw(1)


def test_the_command_lists_and_writes_out(cli, tmp_path, smoke):
    assert set(cli("suites", "--json").json) == {
        "smoke",
        "paper",
        "clustered",
        "noisy",
        "real",
        "rip",
        "scale",
        "hard",
    }
    assert "did you mean 'smoke'" in cli("suites", "smok").err
    assert cli("suites", "smoke", "--instances", "nothing*").code == 2
    assert cli("suites", "smoke", "--instances", "dense-*", "--out", "files").code == 0
    folder, problem = tmp_path / "files", smoke["dense-8"].problem
    assert list(json.loads((folder / "instances.json").read_text())["instances"]) == ["dense-4", "dense-8"]
    assert np.array_equal(epa.read_pattern(folder / "dense-8/target.csv"), problem.target)
    assert np.array_equal(epa.read_matrix(folder / "dense-8/weights.csv"), problem.weights)
    assert epa.read_graph(folder / "dense-8/edges.csv").n_edges == problem.graph.n_edges


def test_force_replaces_the_instances_and_keeps_the_users_files(cli, tmp_path):
    cli("suites", "smoke", "--instances", "dense-*", "--out", "files")
    (tmp_path / "files/dense-4/answer.csv").touch()
    assert cli("suites", "smoke", "--instances", "dense-8", "--out", "files", "--force").code == 0
    assert [path.name for path in (tmp_path / "files/dense-4").iterdir()] == ["answer.csv"]


def test_a_suite_shows_itself_briefly_and_builds_nothing(tmp_path):
    lines = "".join(f"instances.i{n} = {{ skills = 3, graph = 'absent.csv' }}\n" for n in range(30))
    shown = epa.load_suite(suite_file(tmp_path, f"description = '<b>'\n{lines}"))._repr_html_()
    assert "&lt;b&gt;" in shown and ">i11<" in shown and "and 18 more" in shown


def test_unknown_entries_are_not_judged_and_are_written_out_as_unknown(cli, tmp_path):
    path = tmp_path / "own.toml"
    target = "[[0.5, 0.4, nan], [0.4, 0.5, 0.2], [nan, 0.5, 0.2]]"
    path.write_text(f"instances.a = {{ target = {target}, graph = {{ nodes = 100 }} }}")
    steered = Config(solver="annealing", weighting=Weighting(diagonal_factor=2))
    runs = epa.bench(
        path, "auto", configs=steered, seeds=1, workers=1, report=False, out=tmp_path / "out"
    ).runs
    assert list(runs.delta) == [0, 0] and runs.cooccurrence_error.max() < 1e-12
    assert cli("suites", path, "--out", "files").code == 0
    assert (tmp_path / "files/a/target.csv").read_text().count("?") == 2
    assert epa.read_pattern(tmp_path / "files/a/target.csv").n_unknown == 2


def test_a_recipe_says_how_its_graph_is_read(tmp_path):
    def problem(reading):
        recipe = f'[instances.a]\ntarget = [[0.5]]\ngraph = {{ file = "graph.csv", {reading} }}'
        (tmp_path / "own.toml").write_text(recipe)
        return epa.load_suite(tmp_path / "own.toml")["a"].problem

    (tmp_path / "graph.csv").write_text("x,a,b\ny,b,c\nz,c,d\n")
    assert list(problem("columns = [2, 3], header = false").graph.names) == ["a", "b", "c", "d"]
    for wrong in 'header = "no"', "columns = 2", "columns = [[2], 3]", "columns = [2]", "encoding = 8":
        with pytest.raises(epa.InputError, match=wrong.split()[0]):
            problem(wrong)
