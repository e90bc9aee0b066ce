"""The model files, as HiGHS reads and solves them."""

import json
import subprocess
import sys

import numpy as np
import pytest
from exact_truth import (
    FIVE_SETS,
    about_counts,
    counts_of,
    exists,
    is_answer,
    nudged_question,
    partial_question,
    tolerant_question,
)

import epa
from epa.exact import integer_programme as module
from epa.exact.evidence import Witness
from epa.exact.integer_programme import integer_programme
from epa.exact.question import Question
from epa.io import programmes
from epa.io.programmes import write_programme

# In a process of its own, since OR-Tools has another HiGHS whose symbols clash.
HIGHS = """
import json, sys, highspy
for path in sys.argv[1:]:
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(path) == highspy.HighsStatus.kOk, path
    highs.run()
    values = dict(zip(highs.getLp().col_names_, map(round, highs.getSolution().col_value)))
    print(json.dumps({"kOptimal": values, "kInfeasible": None}[highs.getModelStatus().name]))
"""


def solutions(*paths):
    return list(map(json.loads, subprocess.check_output([sys.executable, "-c", HIGHS, *paths]).splitlines()))


def witness_of(solution, skills):
    """Read the variables as the manual says."""
    groups = {}
    for name, value in solution.items():
        kind, *numbers = name.split("_")
        if kind == "set":
            groups[name] = numbers, value
        elif kind == "holds" and value:
            groups.setdefault(numbers[0], ([], 1))[0].append(numbers[1])
    rows = np.array([[str(skill) in held for skill in range(skills)] for held, _ in groups.values()], bool)
    return Witness(rows.reshape(-1, skills), np.array([times for _, times in groups.values()], int))


@pytest.mark.parametrize(
    ("variable", "switched_off"), [("set_0", "_MOST_PRODUCTS"), ("holds_0_0", "_MOST_SKILLS_AS_SETS")]
)
def test_a_file_is_feasible_just_when_brute_force_says_yes(variable, switched_off, tmp_path, monkeypatch):
    monkeypatch.setattr(module, switched_off, -1)
    questions = [
        *(nudged_question(seed, 4, 4) for seed in range(20)),
        *(tolerant_question(seed, 3, 5) for seed in range(40)),
        *(partial_question(seed, 4, 4) for seed in range(20)),
        Question(("half",), np.array([[0.5]]), 5, 5),
        Question(("isolated",), np.array([[0.8]]), 5, 3),
        about_counts([[0]], 2),
    ]
    paths = [tmp_path / f"{number}.{suffix}" for suffix in ("mps", "lp") for number in range(len(questions))]
    questions *= 2
    for path, question in zip(paths, questions, strict=True):
        write_programme(path, integer_programme(question))
    found = solutions(*paths)
    assert [each is not None for each in found] == list(map(exists, questions))
    assert (
        None in found[:20] and None in found[20:60] and any(variable in each for each in filter(None, found))
    )
    for solution, question in zip(found, questions, strict=True):
        assert solution is None or is_answer(witness_of(solution, len(question.skills)), question)


@pytest.mark.parametrize("suffix", ["mps", "LP"])
def test_check_writes_whole_people_large_counts_and_any_names(suffix, tmp_path):
    names = ["C++ \\ *", "End\nENDATA\r", "日本語" * 200, "1e5 <= x", "count_0_0"]
    five, large = tmp_path / f"five.{suffix}", tmp_path / f"large.{suffix}"
    assert epa.check(intersections=epa.Matrix(FIVE_SETS, names), model=five).verdict == "no"
    counts = [[1_234_567, 1_000_003], [1_000_003, 7_654_321]]
    assert epa.check(intersections=counts, universe=7_888_885, model=large).verdict == "yes"
    nothing, solution = solutions(five, large)
    witness = witness_of(solution, 2)
    assert nothing is None and counts_of(witness.rows, witness.times).tolist() == counts
    lines = five.read_text("ascii").splitlines()
    assert max(map(len, lines)) < 255 and lines[2].endswith(r'Skill 1 is "End\nENDATA\r"')


@pytest.mark.parametrize(
    ("skills", "name", "options", "words"),
    [
        (2, "model.txt", {}, r"ends in \.mps or \.lp"),
        (2, "model.lp", {"smallest": True}, "`smallest` does not go with a model file"),
        (30, "model.lp", {}, "15 skills on any number, or 30 skills on 322"),
        (201, "model.mps", {}, "limit of 200"),
    ],
)
def test_a_refusal_writes_nothing(skills, name, options, words, tmp_path):
    with pytest.raises(epa.InputError, match=words):
        epa.check(np.full((skills, skills), 0.5), nodes=1_000_000, model=tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_an_interrupted_write_keeps_the_old_file(tmp_path, monkeypatch):
    def lines(programme):
        yield "Minimize"
        raise KeyboardInterrupt

    monkeypatch.setitem(programmes._FORMATS, ".lp", lines)
    (path := tmp_path / "model.lp").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        epa.check([[0.5]], nodes=4, model=path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"
