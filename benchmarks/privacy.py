"""Print the tables of docs/privacy.md, and draw its plot of fidelity against ε.

    python benchmarks/privacy.py FOLDER [fidelity] [speed] [scale]

FOLDER has the real networks, which are not shipped. Without a word after it, all three are made. The noise is
fresh each time, so the figures of `fidelity` vary.
"""

import logging
import sys
import time
import tracemalloc
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from cases import REAL_NETWORKS, files_of, print_table
from matplotlib.figure import Figure

import epa
from epa.analysis.dataset import Reading, read_dataset
from epa.model.pattern import counts_of, pattern_of
from epa.report.page import COLOURS, figure_style
from epa.twins.triangles import count_triangles

EPSILONS, RUNS = (0.25, 1, 4, 16), 3
COMMON = 0.01  # the share of the people who must hold a skill, for it to count in the pattern's error


def twin_figures(files, real, epsilon):
    """Return how many statistics are close, how many there are, and the pattern's error."""
    twin = epa.generate(like=epa.profile(*files, epsilon=epsilon, skills=real.skills))
    close = [one.close for one in epa.compare(twin, *files).statistics.values()]
    common = real.holdings.mean(axis=0) >= COMMON
    one, other = (
        pattern_of(counts_of(held[:, common]), len(held)) for held in (real.holdings, twin.result.holdings)
    )
    return close.count(True), len(close), np.sqrt(np.mean((one - other) ** 2))


def fidelity(folder):
    found = {}

    def row(name, title):
        files = files_of(folder, name)
        real = read_dataset(*files, Reading(keep_unmatched=True))
        runs = np.array([[twin_figures(files, real, one) for _ in range(RUNS)] for one in EPSILONS])
        found[f"{title}, {real.graph.n_nodes:,} people"] = runs
        return title, *(
            f"{close:.0f} of {of:.0f}; {error:.3f}" for close, of, error in np.median(runs, axis=1)
        )

    print_table(["", *(f"ε = {one}" for one in EPSILONS)], (row(*one) for one in REAL_NETWORKS.items()))
    with figure_style():
        figure = Figure(figsize=(9, 3.4), layout="constrained")
        left, right = figure.subplots(1, 2)
        for (label, runs), colour in zip(found.items(), COLOURS, strict=False):
            for axes, values in (left, runs[..., 0]), (right, runs[..., 2]):
                axes.plot(EPSILONS, np.median(values, axis=1), "o-", color=colour, label=label)
                axes.fill_between(
                    EPSILONS, values.min(axis=1), values.max(axis=1), color=colour, alpha=0.15, lw=0
                )
        count = int(runs[0, 0, 1])
        left.set(
            title=f"Statistics that are close, of {count}", ylim=(0, count), yticks=range(0, count + 1, 3)
        )
        right.set(title="Error of the skills' pattern", yscale="log")
        right.yaxis.set_major_formatter("{x:g}")
        for axes in left, right:
            axes.set(xscale="log", xlabel="ε (smaller protects more)")
            axes.set_xticks(EPSILONS, map(str, EPSILONS))
            axes.set_xticks([], minor=True)
        left.legend(loc="lower right")
        figure.savefig(Path(__file__).parents[1] / "docs" / "privacy.png", dpi=110)


def seconds(function, *arguments, **options):
    """Return the best of two runs; the first may compile."""
    times = []
    for _ in range(2):
        began = time.perf_counter()
        function(*arguments, **options)
        times.append(time.perf_counter() - began)
    return min(times)


def speed(folder):
    def row(title, *network):
        exact, private = (
            seconds(epa.profile, *network, keep_unmatched=True, epsilon=one) for one in (None, 4)
        )
        return title, f"{exact:.2f} s", f"{private:.2f} s"

    small = nx.powerlaw_cluster_graph(150, 3, 0.3, seed=1), random_skills(150, 12)
    networks = {"150 people": small} | {
        title: files_of(folder, name) for name, title in REAL_NETWORKS.items()
    }
    print_table(["Profile of", "Exact", "Private"], (row(title, *one) for title, one in networks.items()))


def random_skills(nodes, skills):
    node, skill = np.nonzero(np.random.default_rng(0).random((nodes, skills)) < 0.1)
    return pd.DataFrame({"node": node, "skill": [f"s{one}" for one in skill]})


def scale(folder):
    """Copy Deezer ten times, or link one person to everybody. Figures are multiples of its own."""
    graph = epa.read_graph(files_of(folder, "deezer")[0])
    edges, nodes = graph.edges, graph.n_nodes
    tenfold = np.concatenate([edges + copy * nodes for copy in range(10)])
    hub = np.r_[edges, np.c_[np.zeros(nodes - 1, int), np.arange(1, nodes)]]

    def costs(graph):
        people = random_skills(graph.n_nodes, 40)
        times = (
            seconds(epa.profile, graph, people, epsilon=4),
            seconds(count_triangles, graph.edges, graph.n_nodes),
        )
        tracemalloc.start()
        epa.profile(graph, people, epsilon=4)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return np.array([graph.n_edges, times[1], times[0], peak])

    base, cases = (
        costs(epa.Graph(edges, nodes)),
        {"Ten times the size": (tenfold, 10 * nodes), "A hub": (hub, nodes)},
    )
    rows = (
        (title, *(f"{one:.1f}" for one in costs(epa.Graph(*case)) / base)) for title, case in cases.items()
    )
    print_table(["", "Edges", "Counting triangles", "Private profile", "Its memory"], rows)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    logging.getLogger("epa").setLevel(logging.ERROR)
    for job in fidelity, speed, scale:
        if job.__name__ in sys.argv[2:] or not sys.argv[2:]:
            job(sys.argv[1])
