"""Print the tables of docs/endorsements.md.

    python benchmarks/endorsements.py FOLDER [fidelity] [speed] [memory]

FOLDER has real tables, which are not shipped: X-endorsements.csv.gz, and X-edges.csv.gz if there are other
edges. The first in alphabetical order with over a thousand people is scaled up for memory.
"""

import logging
import os
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from cases import print_table
from memory import gigabytes, run_with_peak

import epa

PAIR = ["endorser", "endorsee"]
SKILLS = 60
SEEDS = 1, 2, 3
SIZES = 1, 10  # times the real size
LARGE = 100_000, 1_000_000  # nodes


@cache
def real_networks(folder):
    """Return each network's graph and the endorsements of its commonest skills, by name."""
    found = {}
    for path in sorted(Path(folder).glob("*-endorsements.csv.gz")):
        name, rows = path.name.removesuffix("-endorsements.csv.gz"), pd.read_csv(path)
        rows = rows[rows.endorser != rows.endorsee].filter([*PAIR, "skill", "time"])
        holders = rows.drop_duplicates(["endorsee", "skill"]).skill.value_counts()
        rows = rows[rows.skill.isin(holders.index[:SKILLS])]
        ends, listed = rows[PAIR].to_numpy(), path.with_name(f"{name}-edges.csv.gz")
        if listed.exists():
            ends = np.r_[ends, pd.read_csv(listed)[["source", "target"]].to_numpy()]
        edges = np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]]), axis=0)
        found[name] = nx.Graph(edges.tolist()), rows
    return found


def cell(statistics):
    """Show the twin that is farthest off, in bold if it is not close."""
    worst = max(statistics, key=lambda one: abs(one.gap))
    text = f"{worst.gap:.3f}" if worst.real is None else f"{worst.real:.3f}, {worst.synthetic:.3f}"
    return text if worst.close else f"**{text}**"


def fidelity(folder):
    found = []
    for graph, rows in real_networks(folder).values():
        profile = epa.profile(graph, rows)
        twins = [epa.generate(like=profile, seed=seed) for seed in SEEDS]
        found.append([epa.compare(twin, graph, rows).statistics for twin in twins])
    holdings = rows[["endorsee", "skill"]].set_axis(["node", "skill"], axis=1)
    others = epa.compare(twins[0], graph, holdings).statistics
    table = (
        (first.label, *(cell([one[name] for one in seeds]) for seeds in found))
        for name, first in found[0][0].items()
        if name not in others
    )
    print_table(["Statistic", *real_networks(folder)], table)


def cpu_seconds(profile, nodes):
    began = time.process_time()
    twin = epa.generate(like=profile, nodes=nodes, seed=1, threads=1)
    return time.process_time() - began, twin


def speed_rows(folder):
    for name, (graph, rows) in real_networks(folder).items():
        dated = epa.profile(graph, rows)
        plain = epa.profile(graph, rows[["endorsee", "skill"]].set_axis(["node", "skill"], axis=1))
        cpu_seconds(dated, dated.nodes)  # loads the compiled code
        for size in SIZES:
            without = cpu_seconds(plain, size * dated.nodes)[0]
            seconds, twin = cpu_seconds(dated, size * dated.nodes)
            counts = twin.graph.n_nodes, twin.graph.n_edges, len(twin.arcs.skill)
            figures = f"{without:.1f}", f"{seconds:.1f}", f"{seconds / without:.2f}"
            yield name, *(f"{count:,}" for count in counts), *figures


def speed(folder):
    header = ["Profile", "Nodes", "Edges", "Endorsements", "Skills alone, s", "Fitted and dated, s", "Ratio"]
    print_table(header, speed_rows(folder))


def memory_rows(folder):
    profiles = (epa.profile(*files) for files in real_networks(folder).values())
    profile = next(profile for profile in profiles if profile.nodes > 1000)
    for nodes in LARGE:
        with tempfile.TemporaryDirectory() as scratch:
            profile.save(path := Path(scratch, "profile.json"))
            options = "--like", path, "--nodes", nodes, "--seed", 1, "--out", Path(scratch, "twin"), "--json"
            began = os.times().children_user
            _, peak = run_with_peak([sys.executable, "-m", "epa", "generate", *map(str, options)])
            seconds, twin = os.times().children_user - began, epa.load(Path(scratch, "twin"))
        counts = nodes, twin.graph.n_edges, len(twin.arcs.skill)
        yield *(f"{count:,}" for count in counts), f"{seconds:.0f}", gigabytes(peak)


def memory(folder):
    """Time the whole command, with its files and report."""
    print_table(["Nodes", "Edges", "Endorsements", "CPU, s", "Peak"], memory_rows(folder))


if __name__ == "__main__":
    logging.getLogger("epa").setLevel(logging.ERROR)
    parts = {"fidelity": fidelity, "speed": speed, "memory": memory}
    for part in sys.argv[2:] or parts:
        parts[part](sys.argv[1])
