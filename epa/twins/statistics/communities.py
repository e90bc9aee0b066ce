"""Communities, and how many edges stay within their parts. A private profile has none."""

from collections.abc import Iterator

import numpy as np

from epa.errors import InputError
from epa.twins.communities import louvain, modularity
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import MAX_GROUPS, Measured
from epa.twins.statistics.base import Counts, Statistic
from epa.twins.statistics.rows import Basis, Row
from epa.twins.targets import Targets


class Communities(Statistic[float]):
    def measure(self, network: Grouped) -> Counts:
        parts, sizes = network.subcommunity, np.bincount(network.subcommunity)
        # As many equal parts as would give two members of the community the same chance to share one.
        counts = np.bincount(network.community) ** 2.0 / np.bincount(network.community, sizes[parts])
        return {
            "subcommunities": np.rint(counts),
            "locality": round(float(np.equal(*parts[network.links.T]).mean()), 4),
        }

    def estimate(self, profile: Measured, targets: Targets) -> None:
        counts = profile.counts("subcommunities", (None,))
        if len(counts) > MAX_GROUPS or not counts.all() or counts.sum() > profile.nodes:
            raise InputError(f"subcommunities does not split up to {MAX_GROUPS} communities among the nodes")
        targets.subcommunities = counts.astype(np.int64)
        targets.locality = profile.number("locality", 0, 1) or 0.0

    def describe(self, network: Observed, basis: Basis) -> float:
        return modularity(network.links, louvain(network.adjacency, np.random.default_rng(basis.seed)))

    def judge(self, real: float, made: float, basis: Basis) -> Iterator[Row]:
        # It is fitted through the arcs between communities.
        yield Row("modularity", "Modularity", 0.06, None if basis.private else "everything", real, made)
