"""Time the stages after the search, and print the table of docs/networks.md.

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
KINDS = {"Default": {}, "Shaped": SHAPED, "Dated": {"times": True}}


@dataclass(frozen=True)
class Keep(epa.Solver):
    """Return the start, so that no search is timed."""

    def search(self, problem, run):
        return run.state().holdings


def solved(nodes, skills, times=False):
    rng = np.random.default_rng(0)
    shares = np.geomspace(1, 30, skills)
    held = np.empty((nodes, skills), bool)
    for skill, share in enumerate(shares * SKILLS_PER_NODE / shares.sum()):
        held[:, skill] = rng.random(nodes) < share
    graph = epa.grow("linkedin", nodes=nodes, times=times)
    target = epa.EPA(graph, np.eye(skills)).pattern(held)
    return epa.solve(epa.EPA(graph, target), Keep(), start=held)


def timed(function, *arguments, **options):
    began = time.process_time()
    value = function(*arguments, **options)
    return value, f"{time.process_time() - began:.1f} s"


def row(size, options):
    epa.endorse(solved(1000, 20), **options)  # compiles
    result = solved(*map(int, size.split("x")), times="times" in options)
    network, drawing = timed(epa.endorse, result, **options)
    if options == SHAPED:
        assert all(abs(network.reached[name] - goal) < 0.01 for name, goal in SHAPED.items()), network.reached
    with tempfile.TemporaryDirectory() as scratch:
        _, saving = timed(network.save, f"{scratch}/out")
        peak = gigabytes(own_peak())
        sound, verifying = timed(epa.verify, f"{scratch}/out")
    assert sound, sound
    cells = f"{result.problem.n_nodes:,} × {result.problem.n_skills:,}", f"{len(network.arcs.skill):,}"
    return *cells, drawing, saving, peak, verifying


def main():
    print("| Arcs | Nodes × skills | Endorsements | Draw | Save | Peak | Verify |")
    print("|---" * 7 + "|")
    # A process for each row, so that each has its own peak of memory.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        for size in sys.argv[1:] or SIZES:
            for kind, options in KINDS.items():
                print(f"| {kind} |", " | ".join(pool.submit(row, size, options).result()), "|", flush=True)


if __name__ == "__main__":
    main()
