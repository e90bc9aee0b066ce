"""Measure the exact profile of a real network."""

import logging
from dataclasses import replace

import numpy as np

from epa.arrays import Holdings
from epa.errors import InputError
from epa.model.dataset import Dataset
from epa.model.graph import Graph
from epa.notebook import listed
from epa.spelling import option, spelled
from epa.twins.columns import column_of, require_few_values
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import Measured, exact, require_few_skills
from epa.twins.statistics.listing import STATISTICS

log = logging.getLogger("epa")

_MOVABLE = 0.01  # the share of all people whose skills a twin can add to other people's without distortion


def measure(dataset: Dataset, min_count: int = 1, seed: int = 0) -> Measured:
    """Return the counts of all statistics. What fewer than `min_count` people share is pooled or withheld."""
    dataset = _common_skills(
        replace(dataset, holdings=_within_reach(dataset.graph, dataset.holdings)), min_count
    )
    columns = tuple(column_of(attribute, min_count) for attribute in dataset.attributes)
    require_few_values(columns)
    plain = Observed(dataset, columns)
    hidden = tuple(group for statistic in STATISTICS for group in statistic.groups(plain, min_count))
    network = Grouped(dataset, columns, min_count=min_count, seed=seed, hidden=hidden)
    counts = {name: values for statistic in STATISTICS for name, values in statistic.measure(network).items()}
    return Measured(
        nodes=network.nodes,
        directed=network.directed,
        skills=dataset.skills,
        columns=(*columns, *(column for column, _ in hidden)),
        min_count=min_count,
        measurements=exact(counts),
    )


def _within_reach(graph: Graph, held: Holdings) -> Holdings:
    """A twin's nodes hold only what they are endorsed for, so those whom no arc enters hold nothing."""
    reached, skilled = np.isin(np.arange(graph.n_nodes), graph.endorsable), held.any(axis=1)
    stranded = int((skilled & ~reached).sum())
    if not stranded:
        return held
    fix = f"; {spelled('--undirected', 'directed=False')} ignores directions" * graph.directed
    who = f"{stranded:,} people with skills have no neighbour who could endorse them"
    if stranded <= (reached & ~skilled).sum() + _MOVABLE * graph.n_nodes:
        log.info(f"{who}, so a twin gives those skills to others{fix}.")
        return held
    log.warning(
        f"{who}, and are too many for others to stand in, so the profile leaves their skills out{fix}"
    )
    within: Holdings = held & reached[:, None]
    return within


def _common_skills(dataset: Dataset, min_count: int) -> Dataset:
    holders = dataset.holdings.sum(axis=0)
    kept, names = holders >= min_count, np.array(dataset.skills, object)
    if dataset.skills and not kept.any():
        fix = f"give a lower {option('min_count')}" if holders.any() else "give a graph that links them"
        raise InputError(f"the most common skill has {holders.max():,} holders who count; {fix}")
    require_few_skills(int(kept.sum()))
    if kept.all():
        return dataset
    log.info(
        f"Left out {(~kept).sum():,} skills with fewer holders than {min_count}: "
        f"{listed(list(map(repr, names[~kept])))}"
    )
    return dataset.with_skills(np.flatnonzero(kept))
