"""Print the times of twins, for docs/twins.md.

    python benchmarks/twin_speed.py FOLDER [sizes] [attributes] [million]

FOLDER has the real networks, which are not shipped. Without a word after it, all three tables are made.
`million` needs NetworKit: pip install networkit
"""

import json
import sys
import tempfile
import time
from pathlib import Path

import igraph
import numpy as np
import pandas as pd
from cases import REAL_NETWORKS, files_of, print_table, shown
from memory import gigabytes, run_with_peak

import epa

CASES = [
    ("blogcatalog", 1, 1),
    ("deezer", 1, 1),
    ("deezer", 4, 1),
    ("deezer", 4, 2),
]  # times its size, threads
MILLION = 24  # times Deezer's size


def run(*arguments):
    """Return a whole command's answer, seconds and peak memory."""
    began = time.perf_counter()
    output, peak = run_with_peak([sys.executable, "-m", "epa", *map(str, arguments), "--json"])
    return json.loads(output), time.perf_counter() - began, peak


def profile_of(folder, name, scratch, *options):
    (graph, people), out = files_of(folder, name), scratch / f"{name}-{len(options)}.json"
    facts, *_ = run(
        "profile", "--graph", graph, "--people", people, "--drop-unmatched", "--out", out, *options
    )
    return out, facts["nodes"]


def twin_of(profile, scratch, *options):
    return run("generate", "--like", profile, "--seed", 1, "--force", "--out", scratch / "twin", *options)


def sizes(folder, scratch):
    profiles = {name: profile_of(folder, name, scratch) for name in dict.fromkeys(case[0] for case in CASES)}

    def row(name, factor, threads):
        profile, nodes = profiles[name]
        facts, seconds, peak = twin_of(profile, scratch, "--nodes", factor * nodes, "--threads", threads)
        counts = f"{factor * nodes:,}", f"{facts['edges']:,}", threads, shown(facts["delta"])
        return REAL_NETWORKS[name], *counts, f"{seconds:.1f} s", gigabytes(peak)

    header = "Twin of", "Nodes", "Edges", "Threads", "Delta", "Time", "Peak memory"
    print_table(header, (row(*case) for case in CASES))


def attributes(folder, scratch):
    """Give Deezer's people three categories and two numbers, which neighbours tend to share."""
    graph, rng = epa.read_graph(files_of(folder, "deezer")[0]), np.random.default_rng(0)
    values = rng.normal(size=(graph.n_nodes, 5))
    for one, other in graph.edges.T, graph.edges.T[::-1]:
        np.add.at(values, one, values[other] / np.sqrt(graph.degrees[one, None]))
    table = pd.DataFrame({"node": graph.names, "age": 40 + 4 * values[:, 0], "pay": np.exp(values[:, 1] / 4)})
    for name, count, column in zip(("gender", "team", "city"), (2, 8, 30), values.T[2:], strict=True):
        table[name] = [f"{name} {code}" for code in pd.qcut(column, count, labels=False)]
    table.round(2).to_csv(scratch / "nodes.csv", index=False)
    chosen = [part for name in table.columns[1:] for part in ("--attribute", name)]
    plain, five = (
        twin_of(profile_of(folder, "deezer", scratch, *options)[0], scratch)[1]
        for options in ((), ("--people", scratch / "nodes.csv", *chosen))
    )
    header = "Deezer's twin", "With five attributes", "Ratio"
    print_table(header, [(f"{plain:.1f} s", f"{five:.1f} s", f"{five / plain:.2f}")])


def structure(edges):
    graph = igraph.Graph(edges=edges)
    figures = graph.transitivity_avglocal_undirected(mode="zero"), graph.assortativity_degree()
    return f"{graph.vcount():,}", *(f"{one:.3f}" for one in figures)


def million(folder, scratch):
    """Set the twin beside ReCoN (Staudt and others, 2017), which scales up a graph that it can see."""
    import networkit

    profile, nodes = profile_of(folder, "deezer", scratch)
    facts, seconds, peak = twin_of(profile, scratch, "--nodes", MILLION * nodes)
    print(
        f"\nThe whole command took {seconds:.0f} s and {gigabytes(peak)}; delta is {shown(facts['delta'])}."
    )
    real = epa.read_graph(files_of(folder, "deezer")[0]).edges
    networkit.setNumberOfThreads(1)
    source = networkit.Graph(nodes)
    for one, other in real.tolist():
        source.addEdge(one, other)
    began = time.perf_counter()
    scaled = networkit.generators.LFRGenerator.fit(source, scale=MILLION).generate()
    made = {
        "ReCoN": (time.perf_counter() - began, list(scaled.iterEdges())),
        "Twin": (facts["seconds"], pd.read_csv(scratch / "twin" / "edges.csv").to_numpy()),
    }
    rows = [
        (name, f"{took:.0f} s", f"{1e6 * took / len(edges):.0f} µs", *structure(edges))
        for name, (took, edges) in made.items()
    ]
    header = "", "Time to build", "Per edge", "Nodes", "Clustering", "Assortativity"
    print_table(header, [("Deezer", "", "", *structure(real)), *rows])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as place:
        twin_of("deezer", Path(place), "--nodes", 200)  # compiles
        for job in sizes, attributes, million:
            if job.__name__ in sys.argv[2:] or not sys.argv[2:]:
                job(sys.argv[1], Path(place))
