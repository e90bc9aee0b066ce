"""Print the quality and speed tables of docs/performance.md.

    python benchmarks/quality.py [FOLDER]
    python benchmarks/quality.py --tags TAGS

FOLDER has the real networks, which are not shipped; without it their rows are left out. TAGS has the
real sets of tags, for the table on many skills.
"""

import argparse
import math
from statistics import median

import numpy as np
from cases import planted, print_table, real, shown, size_of, tagged, two_digits, unweighted

import epa

SEEDS = range(3)
LIMIT = epa.Stop(time_limit=30)
ONE_SECOND = epa.Stop(time_limit=1, threshold=0, stall=math.inf)
RIVALS = "local-search", "annealing", "tabu", "lagrangian", "sequential", "auto"


def runs(problem, solver, stop=None, seeds=SEEDS):
    return [epa.solve(problem, solver, stop=stop, seed=seed) for seed in seeds]


def delta_and_time(results):
    delta, seconds = median(one.delta for one in results), median(one.seconds for one in results)
    return f"{shown(delta)} in {two_digits(seconds)} s"


def quality_row(title, problem):
    found, paper = runs(problem, "auto", LIMIT), runs(problem, "local-search")
    cells = map(delta_and_time, (runs(problem, "copula"), paper, found))
    worst, bound = max(one.delta for one in found), found[0].lower_bound
    return title, size_of(problem), *cells, shown(worst), shown(bound), speed_up(problem, paper)


def speed_up(problem, slow):
    """Time `auto` to the delta at which each of the results `slow` ended, with the same seed."""
    fast = [epa.solve(problem, stop=epa.Stop(threshold=one.delta), seed=one.seed) for one in slow]
    assert all(mine.delta <= theirs.delta for mine, theirs in zip(fast, slow, strict=True))
    theirs, mine = (median(one.seconds for one in results) for results in (slow, fast))
    return f"{two_digits(theirs / mine)}×"


def equal_time_row(title, problem):
    return title, *(shown(epa.solve(problem, name, stop=ONE_SECOND).delta) for name in RIVALS)


def many_skills_row(title, problem):
    return title, size_of(problem), delta_and_time(runs(problem, "auto", epa.Stop(time_limit=30), seeds=[0]))


def many_skills(folder):
    print_table(("Target", "Nodes × skills", "`auto`"), (many_skills_row(*case) for case in tagged(folder)))


def main(folder):
    data = dict(real(folder))
    dense = {f"Dense, {skills} skills": planted(1493, skills, (0.35, 0.65)) for skills in (20, 50)}
    realisable = data | dense | {"Clustered, 50 skills": planted(1493, 50, (0.01, 0.3), clusters=6)}
    example, survey = epa.load_suite("paper")["example"].problem, data["Dataviz survey"]
    unrealisable = {
        "The paper's example": unweighted(example.graph, example.target),
        "Dataviz, rounded to 0.01": unweighted(survey.graph, np.round(survey.target, 2)),
        "Stack Overflow, resized": unweighted(example.graph, data["Stack Overflow"].target),
    }
    for solver in "copula", *RIVALS:  # loads the compiled code
        epa.solve(dense["Dense, 50 skills"], solver, stop=epa.Stop(evaluations=2 * 10**7))

    header = "`copula`", "`local-search`", "`auto`", "Its worst seed", "Lower bound", "Sooner by"
    rows = (quality_row(*case) for case in (realisable | unrealisable).items())
    print_table(("Target", "Nodes × skills", *header), rows)
    header = "Target", *(f"`{name}`" for name in RIVALS)
    print_table(header, (equal_time_row(*case) for case in realisable.items()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", nargs="?")
    parser.add_argument("--tags")
    arguments = parser.parse_args()
    if arguments.tags:
        many_skills(arguments.tags)
    else:
        main(arguments.folder)
