"""Print the table of docs/solvers.md that shows what `auto` loses without each of its stages.

    python benchmarks/ablation.py [--seeds 2] [--families 'Dense*']

Budgets are in evaluations, so the table does not depend on how busy the machine is.
"""

import argparse
from fnmatch import fnmatchcase
from statistics import geometric_mean

import numpy as np
from cases import print_table, size_of

import epa
from epa.model.graph import path_graph
from epa.solvers import Auto

FROM_BEST_ROWS = "plan", "breakout", "sweeps", "reserve", "columns", "annealing"
STAGES = *FROM_BEST_ROWS, "sequential", "bifurcation", "whitened", "symmetric"
NOTICEABLE = {"delta": 1.05, "effort": 1.5}  # smaller ratios are shown as a dot


def planted(nodes, skills, frequencies, clusters=0):
    return epa.planted(path_graph(nodes), skills, frequencies, clusters=clusters, seed=3)


def families():
    """Yield a title, a problem and its budget."""
    hard, real = epa.load_suite("hard"), epa.load_suite("real")
    yield "A survey", real["dataviz-1359"].problem, 5e7
    yield "A survey, resized", real["dataviz-500"].problem, 5e7
    yield "Dense, many people", planted(1493, 36, (0.35, 0.65)), 1e8
    yield "Dense, few people", planted(200, 40, (0.35, 0.65)), 5e7
    yield "Dense, very few people", planted(28, 14, (0.35, 0.65)), 5e7
    yield "Dense, more skills than people", planted(40, 50, (0.35, 0.65)), 5e7
    yield "Rare skills", planted(800, 200, (0.01, 0.06), clusters=20), 5e7
    yield "Clustered", planted(10_000, 130, (0.01, 0.3), clusters=16), 3e8
    yield "A design", hard["design-41-5-1"].problem, 5e7
    yield "An impossible design", hard["impossible-36-6-1"].problem, 5e7
    yield "Random entries", epa.EPA(path_graph(300), random_entries(30)), 5e7


def random_entries(skills):
    return np.random.default_rng(0).random((skills, skills))


def results(problem, budget, seeds, *left_out):
    solver = type("Ablated", (Auto,), {"_without": frozenset(left_out)})()
    return [epa.solve(problem, solver, stop=epa.Stop(evaluations=budget), seed=seed) for seed in range(seeds)]


def loss(whole, ablated):
    """Compare the matches if their numbers differ, the effort if all runs match, and else delta."""
    matches, own = (sum(result.exact for result in runs) for runs in (whole, ablated))
    if matches != own:
        return f"{own} of {len(ablated)}"
    pairs = list(zip(ablated, whole, strict=True))
    if matches == len(whole):
        measure, ratios = "effort", [one.evaluations / other.evaluations for one, other in pairs]
    else:
        measure, ratios = (
            "delta",
            [one.delta / other.delta for one, other in pairs if one.delta * other.delta],
        )
    ratio = geometric_mean(ratios or [1])
    return f"{ratio:.2f}× {measure}" if max(ratio, 1 / ratio) >= NOTICEABLE[measure] else "·"


def row(title, problem, budget, seeds):
    whole = results(problem, budget, seeds)
    losses = (loss(whole, results(problem, budget, seeds, stage)) for stage in STAGES)
    return title, size_of(problem), f"{sum(result.exact for result in whole)} of {seeds}", *losses


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--families", default="*")
    options = parser.parse_args()
    chosen = (family for family in families() if fnmatchcase(family[0], options.families))
    header = "Target", "Nodes × skills", "Matched", *(f"No {stage}" for stage in STAGES)
    print_table(header, (row(*family, options.seeds) for family in chosen))


if __name__ == "__main__":
    main()
