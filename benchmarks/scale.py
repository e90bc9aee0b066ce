"""Print the tables of docs/performance.md on the whole job at scale, on time limits and on threads.

python benchmarks/scale.py [jobs] [limits] [threads]
"""

import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from cases import planted, print_table, shown, size_of

import epa

CASES = [
    (100_000, 100, (0.01, 0.3), 12),
    (1_000_000, 100, (0.01, 0.3), 12),
    (100_000, 1000, (0.001, 0.02), 125),
]
SOLVERS = "auto", "annealing", "sequential", "local-search"


def write_target(case, path):
    np.savetxt(path, planted(*case).target, "%.17g", ",")


def job_row(case):
    with tempfile.TemporaryDirectory() as scratch:
        # Elsewhere, since a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            pool.submit(write_target, case, f"{scratch}/target.csv").result()
        options = (
            f"--nodes {case[0]} --target target.csv --diagonal-weight 1 --threshold 1e-8 --out out --json"
        )
        began = time.perf_counter()
        command = [sys.executable, "-m", "epa", "generate", *options.split()]
        with subprocess.Popen(command, cwd=scratch, stdout=subprocess.PIPE) as job:
            facts, usage = json.load(job.stdout), os.wait4(job.pid, 0)[2]
        seconds = time.perf_counter() - began
    size, peak = f"{case[0]:,} × {case[1]:,}", f"{usage.ru_maxrss / 2**20:.2f} GB"
    times = f"{facts['seconds']:.1f} s", f"{seconds:.1f} s"
    return size, f"{facts['endorsements']:,}", shown(facts["delta"]), *times, peak


def limit_row(problem):
    def overrun(solver):
        limits = 0.1, 0.5, 2
        stops = [epa.Stop(time_limit=limit, threshold=0, stall=float("inf")) for limit in limits]
        return max(epa.solve(problem, solver, stop=stop).seconds - stop.time_limit for stop in stops)

    return size_of(problem), *(f"{max(0, overrun(solver)):.2f} s" for solver in SOLVERS)


def thread_row(problem):
    def fastest(threads):
        runs = (epa.solve(problem, stop=epa.Stop(threshold=1e-4), threads=threads) for _ in range(3))
        return min(runs, key=lambda result: result.seconds)

    one, two = fastest(1), fastest(2)
    return size_of(problem), f"{one.seconds:.2f} s", f"{two.seconds:.2f} s"


def jobs():
    job_row((1000, 100, (0.01, 0.3), 12))  # compiles
    header = "Nodes × skills", "Endorsements", "Delta", "Search", "Whole command", "Peak memory"
    print_table(header, map(job_row, CASES))


def limits():
    header = "Nodes × skills", *(f"`{solver}`" for solver in SOLVERS)
    print_table(header, (limit_row(planted(*case)) for case in CASES))


def threads():
    print_table(
        ("Nodes × skills", "One thread", "Two threads"), (thread_row(planted(*case)) for case in CASES)
    )


def main():
    tables = {table.__name__: table for table in (jobs, limits, threads)}
    for name in sys.argv[1:] or tables:
        tables[name]()


if __name__ == "__main__":
    main()
