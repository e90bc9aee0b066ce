"""Print the tables of docs/twins.md, and draw the README's picture of a real network beside its twin.

    python benchmarks/twins.py FOLDER [fidelity] [privacy] [speed] [picture]

FOLDER has the real networks, which are not shipped. Without a word after it, all four are made.
"""

import json
import random
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import igraph
import numpy as np
from cases import REAL_NETWORKS, print_table, shown
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from memory import gigabytes, run_with_peak

import epa
from epa.analysis.dataset import Reading, read_dataset
from epa.report.page import COLOURS, figure_style

SIZES = {"blogcatalog": [1], "deezer": [1, 4, 24]}  # times the real size; the last is a million nodes
LIMITED = {24: ("--time-limit", 120)}  # that one is there for its memory
MIN_COUNTS = 1, 10


def files_of(folder, name):
    return Path(folder, f"{name}-edges.txt.gz"), Path(folder, f"{name}-skills.csv.gz")


@cache
def compared_twin(files, min_count):
    twin = epa.generate(like=epa.profile(*files, min_count=min_count, drop_unmatched=True), seed=1)
    return twin, epa.compare(twin, *files, drop_unmatched=True)


def cell(statistic):
    text = (
        f"{statistic.gap:.3f}"
        if statistic.real is None
        else f"{statistic.real:.3g}, {statistic.synthetic:.3g}"
    )
    return text if statistic.close else f"**{text}**"


def fidelity(folder):
    found = [compared_twin(files_of(folder, name), 1)[1].statistics for name in REAL_NETWORKS]
    rows = (
        (first.label, "yes" if first.fitted else "no", *(cell(one[name]) for one in found))
        for name, first in found[0].items()
    )
    print_table(["Statistic", "Fitted", *REAL_NETWORKS.values()], rows)


def privacy(folder):
    def row(name, min_count):
        twin, found = compared_twin(files_of(folder, name), min_count)
        summary, judged = found.summary()["unique_skill_sets"], found.statistics.values()
        returned = f"{summary['returned']:,} of {summary['real']:,} ({summary['share']:.0%})"
        close = f"{sum(bool(one.close) for one in judged)} of {len(judged)}"
        return REAL_NETWORKS[name], min_count, len(twin.skills), returned, close

    header = "Network", "`--min-count`", "Skills kept", "Unique skill sets that came back", "Close statistics"
    print_table(header, (row(name, least) for name in REAL_NETWORKS for least in MIN_COUNTS))


def speed(folder):
    def run(*arguments):
        began = time.perf_counter()
        output, peak = run_with_peak([sys.executable, "-m", "epa", *map(str, arguments), "--json"])
        return json.loads(output), time.perf_counter() - began, peak

    def rows(scratch):
        for name, factors in SIZES.items():
            (graph, people), profile = files_of(folder, name), f"{scratch}/{name}.json"
            real = run("profile", "--graph", graph, "--people", people, "--drop-unmatched", "--out", profile)[
                0
            ]
            for factor in factors:
                nodes, out = round(factor * real["nodes"]), f"{scratch}/{name}-{factor}"
                limit = LIMITED.get(factor, ())
                facts, seconds, peak = run(
                    "generate", "--like", profile, "--nodes", nodes, "--out", out, *limit
                )
                sizes = f"{nodes:,}", f"{facts['edges']:,}", shown(facts["delta"])
                per_edge = "Cut short" if limit else f"{1e6 * seconds / facts['edges']:.0f} µs"
                yield REAL_NETWORKS[name], *sizes, f"{seconds:.0f} s", per_edge, gigabytes(peak)

    with tempfile.TemporaryDirectory() as scratch:
        run("generate", "--like", "deezer", "--nodes", 200, "--out", f"{scratch}/compiled")
        print_table(["Twin of", "Nodes", "Edges", "Delta", "Time", "An edge", "Peak memory"], rows(scratch))


def draw(axes, title, graph, held, commonest):
    """Colour each person by the rarest that they hold of the commonest skills."""
    random.seed(1)
    linked = igraph.Graph(graph.n_nodes, graph.edges).connected_components()
    giant, members = linked.giant(), linked[int(np.argmax(linked.sizes()))]
    places = np.array(giant.layout_fruchterman_reingold(niter=2000, grid=False).coords)
    colours = np.full(len(members), "#bbbbbb", object)
    for skill, colour in zip(commonest, COLOURS, strict=False):
        colours[held[members, skill]] = colour
    axes.add_collection(LineCollection(places[giant.get_edgelist()], color="#999", linewidth=0.1, alpha=0.4))
    axes.scatter(*places.T, s=7, c=list(colours), linewidths=0, zorder=2)
    axes.set(title=title)
    axes.set_axis_off()


def picture(folder):
    files = files_of(folder, "facebook")
    graph, twin = epa.read_graph(files[0]), compared_twin(files, 1)[0]
    held = read_dataset(graph, files[1], Reading(skills=twin.skills, drop_unmatched=True)).holdings
    commonest = np.argsort(-held.sum(axis=0), kind="stable")[: len(COLOURS) - 1]
    with figure_style():
        figure = Figure(figsize=(9, 3.6))
        left, right = figure.subplots(1, 2)
        draw(left, "A real Facebook network, coloured by circle", graph, held, commonest)
        draw(right, "Its twin, made from counts alone", twin.graph, twin.result.holdings, commonest)
        figure.savefig(Path(__file__).parents[1] / "docs" / "twin.png", dpi=110)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    # Speed comes first, since a child's peak memory starts from its parent's size.
    for job in speed, fidelity, privacy, picture:
        if job.__name__ in sys.argv[2:] or not sys.argv[2:]:
            job(sys.argv[1])
