"""Measure how far exact answers reach, for docs/exact.md. A cell is the slowest of its seeds."""

import numpy as np
from cases import print_table

import epa
from epa.model.graph import path_graph

SECONDS = 20
SEEDS = range(2)
NODES = 30, 100, 1493, 1_000_000


def planted(skills, nodes, seed):
    return epa.planted(path_graph(nodes), skills, (0.2, 0.6), clusters=2, seed=seed)


def witness(skills, nodes, seed):
    answer = epa.check(planted(skills, nodes, seed), time_limit=SECONDS)
    assert answer.verdict != "no"
    return answer.seconds if answer.verdict == "yes" else None


def optimum(skills, nodes, seed):
    problem = planted(skills, nodes, seed)
    try:
        rounded = epa.EPA(problem.graph, np.round(problem.target, 2))
        result = epa.solve(rounded, "cpsat", stop=epa.Stop(time_limit=SECONDS))
    except epa.InputError:
        return None
    return result.seconds if result.optimal else None


def cell(task, skills, nodes):
    times = [task(skills, nodes, seed) for seed in SEEDS]
    done = [seconds for seconds in times if seconds is not None]
    return f"{max(0.1, *done):.1f} s" if len(done) == len(times) else f"{len(done)} of {len(times)}"


if __name__ == "__main__":
    for task, sizes in (witness, (8, 12, 16, 20, 30, 50)), (optimum, (4, 6, 8, 10, 12)):
        task(12, 100, 0)  # loads the libraries
        rows = ((skills, *(cell(task, skills, nodes) for nodes in NODES)) for skills in sizes)
        print_table(("Skills", *(f"{nodes:,} nodes" for nodes in NODES)), rows)
