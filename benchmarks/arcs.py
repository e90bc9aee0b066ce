"""Time the stages after the search, and print the tables of docs/networks.md.

python benchmarks/arcs.py [NODESxSKILLS ...]
"""

import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
from memory import gigabytes, own_peak

import epa

SIZES = "100000x100", "1000000x100", "100000x1000"
SKILLS_PER_NODE = 9
SHAPED = {"mean_endorsers": 3, "reciprocity": 0.33, "homophily": 1.6}


@dataclass(frozen=True)
class Keep(epa.Solver):
    """Return the start, so that no search is timed."""

    def search(self, problem, run):
        return run.state().holdings


def solved(nodes, skills):
    rng = np.random.default_rng(0)
    shares = np.geomspace(1, 30, skills)
    held = np.empty((nodes, skills), bool)
    for skill, share in enumerate(shares * SKILLS_PER_NODE / shares.sum()):
        held[:, skill] = rng.random(nodes) < share
    graph = epa.grow("linkedin", nodes=nodes)
    target = epa.EPA(graph, np.eye(skills)).pattern(held)
    return epa.solve(epa.EPA(graph, target), Keep(), start=held)


def timed(function, *arguments, **options):
    began = time.perf_counter()
    value = function(*arguments, **options)
    return value, f"{time.perf_counter() - began:.1f} s"


def row(size):
    epa.endorse(solved(1000, 20), **SHAPED)  # compiles
    result = solved(*map(int, size.split("x")))
    shaped, shaping = timed(epa.endorse, result, **SHAPED)
    reached = ", ".join(f"{value:.2f}" for value in shaped.reached.values())
    del shaped
    network, drawing = timed(epa.endorse, result)
    with tempfile.TemporaryDirectory() as scratch:
        _, saving = timed(network.save, f"{scratch}/out")
        peak = gigabytes(own_peak())
        sound, verifying = timed(epa.verify, f"{scratch}/out")
    assert sound, sound
    cells = f"{result.problem.n_nodes:,} × {result.problem.n_skills:,}", f"{len(network.arcs.skill):,}"
    return *cells, drawing, shaping, reached, saving, peak, verifying


def main():
    print("| Nodes × skills | Endorsements | Default arcs | Shaped arcs | Reached | Save | Peak | Verify |")
    print("|---" * 8 + "|")
    # A process for each size, so that each has its own peak of memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for cells in pool.map(row, sys.argv[1:] or SIZES):
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
