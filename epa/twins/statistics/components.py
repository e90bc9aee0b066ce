"""The connected components, with directions ignored. People without edges are not counted."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from epa.twins.counting import components_of
from epa.twins.noise.queries import PerUnit, Query
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import Measured
from epa.twins.statistics.base import Counts, Statistic, Steps
from epa.twins.statistics.rows import Basis, Row
from epa.twins.targets import Targets


class Parts(NamedTuple):
    components: float
    largest: float = np.nan  # its share of the people


class Components(Statistic[Parts]):
    def measure(self, network: Grouped) -> Counts:
        return {"components": _count(network)}

    def estimate(self, profile: Measured, targets: Targets) -> None:
        targets.numbers["components"] = profile.number("components", 1, profile.nodes)

    def queries(self, public: Measured) -> Steps:
        yield Query("components", "Components", lambda network, _: _count(network), PerUnit(1), PerUnit(0.5))

    def denoise(self, profile: Measured, targets: Targets) -> None:
        count = float(np.rint(profile["components"]))
        targets.numbers["components"] = max(count, 1) if count > 3 * profile.noise("components") else 1

    def describe(self, network: Observed, basis: Basis) -> Parts:
        count, label = components_of(network.links, network.nodes)
        return Parts(count, np.bincount(label).max() / network.nodes)

    def expect(self, targets: Targets, basis: Basis) -> Parts | None:
        return None if (count := targets.numbers["components"]) is None else Parts(count)

    def judge(self, real: Parts, made: Parts, basis: Basis) -> Iterator[Row]:
        # A larger network has more small components, and still one large one. A twin's components are only
        # ever joined, so their number is fitted only where it is 1.
        at_this_size = 1 + (real.components - 1) * basis.nodes[1] / basis.nodes[0]
        yield Row(
            "components",
            "Components",
            0.25,
            "everything" if real.components == 1 else None,
            real.components,
            made.components,
            gap=made.components - at_this_size,
            relative=True,
            far_off=["the largest"] * bool(abs(real.largest - made.largest) > 0.1),
        )


def _count(network: Observed) -> int:
    return components_of(network.links, network.nodes)[0]
