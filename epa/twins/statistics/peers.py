"""How concentrated homophily is: who has *peers*, the neighbours who share a trait with them.

Homophily that is spread evenly over a skill's holders would make them too easy to predict.
"""

from epa.twins.counting import count_peers
from epa.twins.observed import Grouped
from epa.twins.profile import Measured, withheld
from epa.twins.statistics.base import Counts, Statistic
from epa.twins.targets import Estimate, Targets


class Peers(Statistic[None]):
    def measure(self, network: Grouped) -> Counts:
        peers = count_peers(network.arcs, network.traits, network.in_class, len(network.in_degrees.classes))
        return {
            "peer_arcs": withheld(peers.arcs, network.min_count),
            "with_peers": withheld(peers.people, network.min_count),
        }

    def estimate(self, profile: Measured, targets: Targets) -> None:
        shape = targets.layout.size, len(targets.in_degrees.classes)
        typical = profile.min_count / 3  # of the withheld counts, the small ones are the commoner
        targets.peer_arcs, targets.with_peers = (
            Estimate.of_counts(profile.counts(name, shape, may_withhold=True), typical, profile.min_count)
            for name in ("peer_arcs", "with_peers")
        )
