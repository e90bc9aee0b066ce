"""From a table of endorsements: the two arc options that the built-in model takes where the user gives none.

They are all that a private profile has of endorsements.
"""

import numpy as np

from epa.arrays import Floats
from epa.limits import MAX_NODES
from epa.twins.endorsements.counts import tally
from epa.twins.noise import endorsement_sums as sums
from epa.twins.noise.queries import PerUnit, Query
from epa.twins.observed import Grouped
from epa.twins.profile import Measured
from epa.twins.statistics.base import Counts, Statistic, Steps
from epa.twins.targets import Targets

# The name of each option, and that of its measurement.
ARC_OPTIONS = {"mean_endorsers": "mean_endorsers", "reciprocity": "endorsement_reciprocity"}
ENDORSED = "endorsed"  # a private profile has this setting if its table was one of endorsements

_CLEAR = 5.0  # standard deviations; the ratio of two smaller sums says less than the model's default


class ArcOptions(Statistic[None]):
    def measure(self, network: Grouped) -> Counts:
        if network.dataset.endorsements is None:
            return {}
        values, counts = tally(network.dataset)
        return {
            "mean_endorsers": np.maximum(values["endorsers_per_holding"], 1).mean().round(3),
            "endorsement_reciprocity": round(counts["returned_pairs"] / len(values["skills_per_pair"]), 3),
        }

    def estimate(self, profile: Measured, targets: Targets) -> None:
        targets.numbers["mean_endorsers"] = profile.number("mean_endorsers", 1, MAX_NODES)
        targets.numbers["endorsement_reciprocity"] = profile.number("endorsement_reciprocity", 0, 1)

    def queries(self, public: Measured) -> Steps:
        if public.skills and public.settings.get(ENDORSED):
            label = "Endorsers of a holding"
            yield Query(
                "endorser_sums", label, sums.endorser_sums, sums.ENDORSER_SENSITIVITY, PerUnit(1.5, 4)
            )
            label = "Endorsements returned"
            yield Query("return_sums", label, sums.return_sums, sums.RETURN_SENSITIVITY, PerUnit(3.5, 4))

    def denoise(self, profile: Measured, targets: Targets) -> None:
        if not (profile.skills and profile.settings.get(ENDORSED)):
            return
        if (found := _clear_of_noise(profile, "endorser_sums")) is not None:
            holdings = targets.people.values[targets.layout.skills, targets.layout.in_classes].sum(axis=0)
            endorsers = np.maximum(targets.in_degrees.class_means, 1) ** (found[0] / found.sum())
            targets.numbers["mean_endorsers"] = round(
                float(np.average(endorsers, weights=holdings + 1e-9)), 2
            )
        if (found := _clear_of_noise(profile, "return_sums")) is not None:
            targets.numbers["endorsement_reciprocity"] = round(float(2 * found[0] / (found @ [2, 1])), 2)


def _clear_of_noise(profile: Measured, name: str) -> Floats | None:
    return np.maximum(profile[name], 0) if profile[name].max() >= _CLEAR * profile.noise(name) else None
