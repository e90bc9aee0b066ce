import shutil
import tomllib

import numpy as np
import pandas as pd
import pytest
from truth import naive_delta

import epa
from epa.experiments.bench.benchmark import redraw
from epa.experiments.suites.suite import built_in_suites, record_path
from epa.search.registry import as_solver

QUICK = {"seeds": 1, "workers": 1, "report": False}


def holdings_in(path, problem):
    """Read a record file as its documentation says, with none of epa's code."""
    texts = tomllib.loads(path.read_text())["holders"]
    columns = [f"{int(text, 16):0{4 * len(text)}b}"[: problem.n_nodes] for text in texts]
    return np.array([[bit == "1" for bit in column] for column in columns]).T


@pytest.mark.usefixtures("blank_figures")
def test_a_record_is_set_adopted_checked_and_beaten(cli, tmp_path):
    suite, kept = tmp_path / "own.toml", tmp_path / "records/own/a.toml"
    suite.write_text("instances.a = { skills = 5, decimals = 2, graph = { nodes = 43 } }")
    problem = epa.load_suite(suite)["a"].problem
    first = epa.bench(suite, "random", out=tmp_path / "first", **QUICK)
    assert first.records.empty  # there was nothing to beat
    kept.parent.mkdir(parents=True)
    shutil.copy(tmp_path / "first/records/a.toml", kept)
    before = epa.load_suite(suite)["a"].best_known
    assert before == first.runs.delta[0] == pytest.approx(naive_delta(problem, holdings_in(kept, problem)))

    assert epa.bench(suite, "random", out=tmp_path / "out", **QUICK).records.empty  # a tie is no record
    assert not (tmp_path / "out/records").exists()
    ran = cli(
        "bench", "--suite", suite, "--solvers", "annealing", "--seeds", 1, "--workers", 1, "--out", "out"
    )
    assert "New records, saved in" in ran.out and "New records" in (tmp_path / "out/report.html").read_text()
    epa.bench(suite, "copula", out=tmp_path / "out", **QUICK)  # it beats the suite, but not the folder
    (record,) = redraw(tmp_path / "out").summary()["records"]
    held = holdings_in(tmp_path / "out/records/a.toml", problem)
    assert (record["solver"], record["previous"]) == ("annealing", before)
    assert record["delta"] == pytest.approx(naive_delta(problem, held))
    listed = pd.read_csv("out/records/a.csv")
    assert list(listed.node) == np.nonzero(held)[0].tolist()
    assert list(listed.skill) == [problem.skills[skill] for skill in np.nonzero(held)[1]]

    assert cli("suites", suite, "--out", "files").code == 0
    assert len(pd.read_csv("files/a/record.csv")) == holdings_in(kept, problem).sum()
    text = kept.read_text()
    for wrong, message in [
        (text.replace(repr(before), "1e-9"), "its holders have delta"),
        (text.replace('[\n "', '[\n "zz'), "its holders do not fit"),
        (text.partition("holders")[0], "its holders do not fit"),
        (text.replace("seed = 0", ""), "seed is None"),
    ]:
        kept.write_text(wrong)
        with pytest.raises(epa.InputError, match=f"a.toml: {message}"):
            _ = epa.load_suite(suite)["a"].problem


@pytest.mark.parametrize("name", [name for name in built_in_suites() if name != "scale"])
def test_each_shipped_record_has_its_stated_delta(name):
    suite = epa.load_suite(name)
    with_record = [one for one in suite if name == "hard" or one.best_known > 0]
    files = {record_path(suite.path, one.name): one for one in with_record}
    assert set(files) == set(suite.path.parent.glob(f"records/{name}/*"))
    for path, instance in files.items():
        held, record = holdings_in(path, instance.problem).astype(float), instance.record
        counts = held.T @ held
        achieved = counts / np.maximum(counts.diagonal(), 1)[:, None]
        np.fill_diagonal(achieved, held.mean(axis=0))
        delta = np.mean((instance.problem.weights * (instance.problem.target - achieved)) ** 2)
        assert record.delta == pytest.approx(delta, rel=1e-9, abs=1e-25)
        assert record.fingerprint == instance.fingerprint and as_solver(record.solver)


def squares(prime, power=2):
    return [{pow(x, power, prime) for x in range(1, prime)}]


BASE_BLOCKS = {  # the shifts of these blocks, modulo the number of points, form the design
    "design-19-9-4": squares(19),
    "design-23-11-5": squares(23),
    "design-31-6-1": [{1, 5, 11, 24, 25, 27}],
    "design-31-15-7": squares(31),
    "design-37-4-1": [{0, 1, 3, 24}, {0, 4, 26, 32}, {0, 10, 18, 30}],
    "design-37-9-2": squares(37, power=4),
    "design-41-5-1": [{0, 1, 4, 11, 29}, {0, 2, 8, 17, 22}],
    "design-43-21-10": squares(43),
    "design-57-8-1": [{0, 1, 3, 13, 32, 36, 43, 52}],
}


def test_the_hard_designs_exist():
    for instance in epa.load_suite("hard").select("design-*"):
        problem, points = instance.problem, range(instance.problem.n_skills)
        held = [
            [(point - shift) % len(points) in block for point in points]
            for block in BASE_BLOCKS[instance.name]
            for shift in points
        ]
        assert problem.distance(problem.pattern(np.array(held))) == instance.best_known == 0
