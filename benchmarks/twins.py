"""Print how like the real networks their twins are, for docs/twins.md, and draw its picture.

    python benchmarks/twins.py FOLDER [fidelity] [disclosure] [picture]

FOLDER has the real networks, which are not shipped. Without a word after it, all three are made.
"""

import random
import sys
from functools import cache
from pathlib import Path

import igraph
import numpy as np
from cases import REAL_NETWORKS, files_of, print_table
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import epa
from epa.analysis.dataset import Reading, read_dataset
from epa.report.page import COLOURS, figure_style

MIN_COUNTS = 1, 10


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
        (
            first.label.partition(" (far off")[0],
            "yes" if first.fitted else "no",
            *(cell(one[name]) for one in found),
        )
        for name, first in found[0].items()
    )
    print_table(["Statistic", "Fitted", *REAL_NETWORKS.values()], rows)


def disclosure(folder):
    def row(name, min_count):
        twin, found = compared_twin(files_of(folder, name), min_count)
        summary, judged = found.summary()["unique_skill_sets"], found.statistics.values()
        returned = f"{summary['returned']:,} of {summary['real']:,} ({summary['share']:.0%})"
        close = f"{sum(bool(one.close) for one in judged)} of {len(judged)}"
        return REAL_NETWORKS[name], min_count, len(twin.skills), returned, close

    header = "Network", "`--min-count`", "Skills kept", "Unique skill sets that came back", "Close statistics"
    print_table(header, (row(name, least) for name in REAL_NETWORKS for least in MIN_COUNTS))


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
    for job in fidelity, disclosure, picture:
        if job.__name__ in sys.argv[2:] or not sys.argv[2:]:
            job(sys.argv[1])
