"""Invented networks with dated endorsements, and measures of them by plain loops."""

from collections import Counter, defaultdict
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd

from epa.model.dataset import Dataset, EndorsementTable
from epa.model.graph import Graph
from epa.model.times import Times
from epa.twins.observed import Observed
from epa.twins.statistics.endorsement_times import EndorsementTimes
from epa.twins.statistics.endorsements import Endorsements
from epa.twins.statistics.expert_rankings import ExpertRankings
from epa.twins.statistics.rows import Basis

START = 1_600_000_000


def dataset_of(rows, nodes, skills, *, edges=(), directed=False, unit="whole"):
    """Return the network of rows (endorser, endorsee, skill[, time]), with an edge under each."""
    columns = np.array(rows, np.float64).T
    endorser, endorsee, skill = columns[:3].astype(np.int64)
    ends = np.array([*zip(endorser, endorsee, strict=True), *edges])
    graph = Graph(np.unique(ends if directed else np.sort(ends), axis=0), nodes, directed=directed)
    held = np.zeros((nodes, skills), bool)
    held[endorsee, skill] = True
    table = EndorsementTable(endorser, endorsee, skill, Times(columns[3], unit) if len(columns) > 3 else None)
    return Dataset(graph, tuple(f"s{one}" for one in range(skills)), held, (), table)


def invented(nodes=300, skills=6, *, seed=0, directed=False, askers=0.0):
    """People arrive one by one, visit some neighbours in bursts, and often return an endorsement.

    A share of `askers` only gives, and the others then only receive.
    """
    rng = np.random.default_rng(seed)
    graph = nx.powerlaw_cluster_graph(nodes, 4, 0.4, seed=seed)
    arrival = START + 1e7 * np.sqrt(np.arange(nodes) / nodes)
    zeal, asks = rng.beta(0.8, 0.8, nodes), rng.random(nodes) < askers
    held = rng.random((nodes, skills)) < np.linspace(0.7, 0.15, skills)
    rows = []
    for giver in graph:
        time = arrival[giver]
        for taker in sorted(graph[giver]):
            if rng.random() < zeal[giver] and (not askers or (asks[giver] and not asks[taker])):
                time = max(time, arrival[taker]) + np.ceil(rng.lognormal(9, 2))
                given = np.flatnonzero(held[taker] & (rng.random(skills) < 0.6))
                rows += [
                    (giver, taker, one, int(time + rng.exponential(86_400) * (rng.random() < 0.15)))
                    for one in given
                ]
    edges = () if askers else list(graph.edges)
    used = np.unique([row[:2] for row in rows] + list(edges))
    rows = [(*np.searchsorted(used, row[:2]), *row[2:]) for row in rows]
    return dataset_of(rows, len(used), skills, edges=edges, directed=directed)


def judged(real, made):
    """Return the rows about endorsements by name. `real` is a dataset, or a profile's targets."""
    basis, rows = Basis(made.skills, made.holdings.sum(axis=0), (), (1, 1), False), {}
    for statistic in Endorsements(), EndorsementTimes(), ExpertRankings():
        known = isinstance(real, Dataset)
        one = statistic.describe(Observed(real), basis) if known else statistic.expect(real, basis)
        if one is not None:
            rows |= {
                row.name: row
                for row in statistic.judge(one, statistic.describe(Observed(made), basis), basis)
            }
    return rows


def frames_of(dataset):
    """Return the graph and the endorsements as an owner would give them."""
    columns = ["endorser", "endorsee", "skill", "time"][: 3 + (dataset.endorsements.times is not None)]
    rows = pd.DataFrame(rows_of(dataset.endorsements), columns=columns).astype(int)
    return dataset.graph, rows.assign(skill="s" + rows.skill.astype(str))


def rows_of(table):
    columns = [*table[:3], *([] if table.times is None else [table.times.values])]
    return list(zip(*(column.tolist() for column in columns), strict=True))


def plain_counts(dataset):
    """Return the distributions as lists of values, and the single counts."""
    rows = {row[:3] for row in rows_of(dataset.endorsements)}
    pairs, people = Counter(row[:2] for row in rows), range(dataset.graph.n_nodes)
    given, received = (Counter(row[end] for row in rows) for end in (0, 1))
    return {
        "endorsers_per_holding": list(Counter(row[1:] for row in rows).values()),
        "skills_per_pair": list(pairs.values()),
        "endorsements_given": [given[one] for one in people],
        "endorsements_received": [received[one] for one in people],
        "returned_pairs": sum((v, u) in pairs for u, v in pairs),
        "returned_endorsements": sum(min(count, pairs[v, u]) for (u, v), count in pairs.items()),
        "returned_for_same_skill": sum((v, u, skill) in rows for u, v, skill in rows),
        "endorsements_by_holders": sum(bool(dataset.holdings[u, skill]) for u, _, skill in rows),
    }


def plain_times(table):
    rows = sorted(rows_of(table), key=lambda row: row[3])
    people, holdings, moments = {}, {}, defaultdict(set)
    for u, v, skill, time in rows:
        people.setdefault(u, time), people.setdefault(v, time), holdings.setdefault((v, skill), time)
        moments[u].add(time)
    visits = Counter((u, v, time) for u, v, _, time in rows)
    return {
        "endorsement_times": [row[3] for row in rows],
        "arrivals": list(people.values()),
        "new_holdings": list(holdings.values()),
        "endorser_gaps": [later - time for own in moments.values() for time, later in pairwise(sorted(own))],
        "given_together": sum(size for size in visits.values() if size > 1),
    }
