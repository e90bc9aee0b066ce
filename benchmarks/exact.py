"""Measure the tables of docs/exact.md, in a minute or two each.

python benchmarks/exact.py [bounds] [witnesses] [optima] [structured]
"""

import sys
import time

import numpy as np
from cases import print_table

import epa
from epa.model.graph import path_graph

SECONDS = 10
SEEDS = range(2)
NODES = 30, 100, 1493, 1_000_000


def planted(skills, nodes, seed):
    return epa.planted(path_graph(nodes), skills, (0.2, 0.6), clusters=2, seed=seed)


def seconds_to_witness(skills, nodes, seed):
    problem = planted(skills, nodes, seed)
    began = time.process_time()
    answer = epa.check(problem, time_limit=SECONDS)
    assert answer.verdict != "no"
    return time.process_time() - began if answer.verdict == "yes" else None


def seconds_to_optimum(skills, nodes, seed):
    problem = planted(skills, nodes, seed)
    rounded, began = epa.EPA(problem.graph, np.round(problem.target, 2)), time.process_time()
    result = epa.solve(rounded, "cpsat", stop=epa.Stop(time_limit=SECONDS))
    return time.process_time() - began if result.optimal else None


def slowest(task, skills, nodes):
    times = [task(skills, nodes, seed) for seed in SEEDS]
    done = [seconds for seconds in times if seconds is not None]
    return f"{max(0.1, *done):.1f} s" if len(done) == len(times) else f"{len(done)} of {len(times)}"


def print_times(task, sizes):
    task(12, 100, 0)  # loads the libraries
    rows = ((skills, *(slowest(task, skills, nodes) for nodes in NODES)) for skills in sizes)
    print_table(("Skills", *(f"{nodes:,} nodes" for nodes in NODES)), rows)


def design(points, size, meetings):
    """Return a title, the intersections of a block design's points, and its number of blocks."""
    per_point = meetings * (points - 1) // (size - 1)
    counts = np.where(np.eye(points, dtype=bool), per_point, meetings)
    return f"The design ({points}, {size}, {meetings})", counts, points * per_point // size


def paley(prime, strength, skills):
    """Return the same for halves of 1,000 people, of which `prime` + 1 are correlated by Paley's matrix.

    At these strengths the counts are positive semidefinite, yet no sets have them.
    """
    squares, signs = {i * i % prime for i in range(1, prime)}, np.zeros((skills, skills))
    signs[: prime + 1, : prime + 1] = 1
    signs[:prime, :prime] = [
        [1 if (i - j) % prime in squares else -1 for j in range(prime)] for i in range(prime)
    ]
    counts = np.where(np.eye(skills, dtype=bool), 500, np.rint(250 * (1 + strength * signs)))
    order = np.random.default_rng(0).permutation(skills)
    return f"{prime + 1} impossible skills among {skills}", counts[np.ix_(order, order)], 1000


def structured_row(title, counts, universe):
    began = time.process_time()
    answer = epa.check(intersections=counts, universe=universe, time_limit=3 * SECONDS)
    return title, f"`{answer.verdict}`", f"{max(0.1, time.process_time() - began):.1f} s"


def print_structured():
    structured_row(*design(21, 5, 1))  # loads the libraries
    designs = (25, 4, 1), (27, 13, 6), (41, 5, 1), (57, 8, 1), (25, 9, 3)
    impossible = (17, 0.232, 26), (17, 0.232, 100), (29, 0.18, 30)
    cases = [*(design(*one) for one in designs), *(paley(*one) for one in impossible)]
    print_table(("Question", "Answer", "CPU time"), (structured_row(*case) for case in cases))


def unmeetable_targets():
    """Yield a title, a number of nodes and a target that has been rounded, or measured on another number."""
    suite = epa.load_suite("real")
    tools, languages = (suite[name].problem.target for name in ("dataviz-1359", "stackoverflow-87569"))
    yield "Dataviz survey, rounded", 1359, tools.round(2)
    yield "Stack Overflow, resized", 1493, languages
    yield "Stack Overflow, rounded", 87_569, languages.round(2)
    rare = epa.planted(path_graph(10_000), 70, (0.005, 0.1), clusters=8, seed=1).target
    yield "Rare skills, rounded", 10_000, rare.round(2)


def bound_share(nodes, target, weights):
    """The work of a default run is counted, so this does not depend on the machine."""
    result = epa.solve(epa.EPA(path_graph(nodes), target, weights))
    return "optimal" if result.optimal else f"{np.floor(100 * result.lower_bound / result.delta):.0f}%"


def print_bounds():
    rows = (
        (
            title,
            f"{nodes:,} × {len(target)}",
            *(bound_share(nodes, target, w) for w in (None, np.ones_like(target))),
        )
        for title, nodes, target in unmeetable_targets()
    )
    print_table(("Target", "Nodes × skills", "Default W", "W = 1"), rows)


TABLES = {
    "bounds": print_bounds,
    "witnesses": lambda: print_times(seconds_to_witness, (8, 12, 16, 20, 30, 50)),
    "optima": lambda: print_times(seconds_to_optimum, (4, 6, 8, 10, 12)),
    "structured": print_structured,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or TABLES:
        TABLES[name]()
