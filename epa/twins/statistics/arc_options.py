"""From a table of endorsements: the two arc options that a twin takes where the user gives none."""

import numpy as np

from epa.limits import MAX_NODES
from epa.twins.observed import Grouped
from epa.twins.profile import Measured
from epa.twins.statistics.base import Counts, Statistic
from epa.twins.targets import Targets

# The name of each option, and that of its measurement.
ARC_OPTIONS = {"mean_endorsers": "mean_endorsers", "reciprocity": "endorsement_reciprocity"}


class ArcOptions(Statistic[None]):
    def measure(self, network: Grouped) -> Counts:
        if network.dataset.endorsements is None:
            return {}
        endorser, endorsee, skill = network.dataset.endorsements[:3]
        holdings = len(np.unique(endorsee * network.held.shape[1] + skill))
        pairs = np.unique(endorser * network.nodes + endorsee)
        returned = np.isin(pairs % network.nodes * network.nodes + pairs // network.nodes, pairs)
        return {
            "mean_endorsers": round(len(skill) / holdings, 3),
            "endorsement_reciprocity": returned.mean().round(3),
        }

    def estimate(self, profile: Measured, targets: Targets) -> None:
        targets.numbers["mean_endorsers"] = profile.number("mean_endorsers", 1, MAX_NODES)
        targets.numbers["endorsement_reciprocity"] = profile.number("endorsement_reciprocity", 0, 1)
