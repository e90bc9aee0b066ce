"""Print the table of docs/solvers.md that shows what `auto` loses without each of its stages.

    python benchmarks/ablation.py [--all] [--seeds 1] [STAGE...]

Each stage is left out on a kind of target that needs it, or with --all on every kind. Budgets are in
evaluations, so the table does not depend on how busy the machine is.
"""

import argparse
from functools import cache
from statistics import geometric_mean

import numpy as np
from cases import print_table, size_of, two_digits, unweighted

import epa
from epa.model.graph import path_graph
from epa.solvers import Auto

DENSE = 0.35, 0.65


def planted(nodes, skills, frequencies, clusters=0):
    return epa.planted(path_graph(nodes), skills, frequencies, clusters=clusters, seed=3)


def mostly_rare(nodes, skills):
    """Return a target that can be met, with skills in groups of eight and frequencies from 1% to 30%."""
    rng, graph = np.random.default_rng(0), path_graph(nodes)
    of_groups = rng.standard_normal((nodes, skills // 8)).repeat(8, axis=1)
    scores = of_groups + rng.standard_normal((nodes, skills))
    ranks = (-scores).argsort(axis=0).argsort(axis=0)
    held = ranks < nodes * rng.permutation(np.geomspace(0.01, 0.3, skills))
    return unweighted(graph, epa.EPA(graph, np.eye(skills)).pattern(held))


def impossible(nodes, skills):
    """Return a target in which half of the people hold each skill, yet few hold any two."""
    target = np.where(np.eye(skills), 0.5, np.random.default_rng(0).uniform(0, 0.4, (skills, skills)))
    return epa.EPA(path_graph(nodes), target)


def of_suite(suite, name):
    return epa.load_suite(suite)[name].problem


NEEDED_BY = {  # a title, how to build the problem, and its budget
    "plan": ("A survey on fewer people", lambda: of_suite("real", "dataviz-500"), 5e7),
    "breakout": ("A survey", lambda: of_suite("real", "dataviz-1359"), 5e7),
    "sweeps": ("Rare skills on few people", lambda: planted(800, 200, (0.01, 0.06), clusters=20), 5e7),
    "columns": ("Dense skills on many people", lambda: planted(1493, 36, DENSE), 1e8),
    "reserve": ("Rare skills on many people", lambda: mostly_rare(10_000, 200), 6e8),
    "annealing": ("An impossible target", lambda: impossible(50_000, 30), 5e7),
    "sequential": ("Dense skills on few people", lambda: planted(200, 40, DENSE), 5e7),
    "bifurcation": ("More dense skills than people", lambda: planted(40, 50, DENSE), 5e7),
    "whitened": ("Dense skills on very few people", lambda: planted(28, 14, DENSE), 5e7),
    "symmetric": ("The design (41, 5, 1)", lambda: of_suite("hard", "design-41-5-1"), 5e7),
}


@cache
def results(case, seeds, *left_out):
    _, build, budget = case
    problem, solver = build(), type("Ablated", (Auto,), {"_without": frozenset(left_out)})()
    return [epa.solve(problem, solver, stop=epa.Stop(evaluations=budget), seed=seed) for seed in range(seeds)]


def loss(whole, ablated):
    """Compare the effort if all runs match the target, delta if none does, and else the matches."""
    matches, own = (sum(result.exact for result in runs) for runs in (whole, ablated))
    if (matches, own) not in ((0, 0), (len(whole), len(whole))):
        return (
            f"{own} of {len(whole)} runs match, for {matches}"
            if len(whole) > 1
            else ("No", "A")[own] + " match"
        )
    measure = "evaluations" if matches else "delta"
    without, with_it = (geometric_mean(getattr(one, measure) for one in runs) for runs in (ablated, whole))
    return f"{two_digits(without / with_it)} times the {measure}"


def row(stage, case, seeds):
    whole = results(case, seeds)
    return stage.capitalize(), case[0], size_of(whole[0].problem), loss(whole, results(case, seeds, stage))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stages", nargs="*", default=list(NEEDED_BY))
    parser.add_argument("--all", action="store_true")
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    rows = (
        row(stage, case, options.seeds)
        for stage in options.stages
        for case in (NEEDED_BY.values() if options.all else [NEEDED_BY[stage]])
    )
    print_table(("Stage", "Target", "Nodes × skills", "Without the stage"), rows)


if __name__ == "__main__":
    main()
