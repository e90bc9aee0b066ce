"""Small results and networks to test with, and naive measures of their arcs."""

import statistics
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

import epa
from epa.model.dataset import Attribute
from epa.model.times import Times

ODD_NAMES = [
    *("007", "7", "NA", "C#", "=SUM(A1)", "'=SUM(A1)", "-5", "@me", "<script>alert(1)</script>", "a,b"),
    *('say "hi"', "two\nlines", "cr\r\nlf", "\ttab", " padded ", "#hash", "R&D", "{0}", "日本語", "skill"),
]


@dataclass(frozen=True)
class Keep(epa.Solver):
    def search(self, problem, run):
        return run.state().holdings


class AbsoluteError(epa.Problem):
    def distance(self, achieved):
        return float(np.abs(self.weights * (self.target - achieved)).mean())


def result_on(graph, skills=3, share=0.4, *, seed=0, kind=epa.EPA, exact=False):
    """Return a result with random holdings, whose target is their pattern, rounded unless `exact`."""
    names = [f"s{i}" for i in range(skills)] if isinstance(skills, int) else skills
    blank = epa.EPA(graph, np.eye(len(names)))
    held = np.zeros((blank.n_nodes, len(names)), bool)
    held[blank.endorsable] = np.random.default_rng(seed).random(held[blank.endorsable].shape) < share
    target = blank.pattern(held) if exact else blank.pattern(held).round(2)
    return epa.solve(kind(blank.graph, epa.Matrix(target, names)), Keep(), start=held)


def karate(**options):
    return epa.endorse(result_on(nx.karate_club_graph(), **options))


def with_attributes(network):
    """Add a category with odd names, which node 0 lacks, and a number, which node 1 lacks."""
    nodes = np.arange(network.graph.n_nodes)
    team = Attribute("=team", np.where(nodes == 0, np.nan, nodes % len(ODD_NAMES)), tuple(ODD_NAMES))
    return replace(
        network, attributes=(team, Attribute("pay, net", np.where(nodes == 1, np.nan, nodes / 4 - 1.5)))
    )


def dated(unit="whole", step=1.0):
    """Return the karate club, where the edge (u, v) is made at u + v, and endorses up to 20 steps later."""
    edges = np.array(nx.karate_club_graph().edges)
    network = epa.endorse(result_on(epa.Graph(edges, 34, times=Times(edges.sum(axis=1) * step, unit))))
    delays = np.random.default_rng(0).integers(21, size=len(network.arcs.skill))
    return replace(
        network, times=Times((network.arcs.endorser + network.arcs.endorsee + delays) * step, unit)
    )


def named(names, skills=3):
    """Return a network on a cycle of nodes with these names."""
    return epa.endorse(result_on(nx.cycle_graph(names), skills, 0.7))


def triples(network):
    """Return (endorser, endorsee, skill) by name."""
    names = network.graph.names
    return [(names[u], names[v], network.skills[s]) for u, v, s in zip(*network.arcs, strict=True)]


def naive_measures(graph, arcs):
    holdings, pairs = {(v, skill) for _, v, skill in arcs}, {(u, v) for u, v, _ in arcs}
    if not holdings:
        return dict.fromkeys(("mean_endorsers", "reciprocity", "homophily"))
    ratios = []
    for skill in {skill for _, skill in holdings}:
        ends = [((u, skill) in holdings) + ((v, skill) in holdings) for u, v in graph.edges()]
        ratios.append(ends.count(2) / len(ends) / (sum(ends) / (2 * len(ends))) ** 2)
    return {
        "mean_endorsers": len(arcs) / len(holdings),
        "reciprocity": sum((v, u) in pairs for u, v in pairs) / len(pairs),
        "homophily": statistics.median(ratios),
    }
