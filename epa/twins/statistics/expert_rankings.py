"""How rankings of a skill's holders agree: by endorsements, by PageRank, and by their other skills."""

import math
from collections.abc import Iterator

import numpy as np

from epa.twins.endorsements.agreement import Agreement, agreement_of
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import Measured
from epa.twins.statistics.base import Counts, Statistic
from epa.twins.statistics.rows import Basis, Row
from epa.twins.targets import Targets

_ROWS = {  # the label and the margin of each
    "pagerank_by_count": ("PageRank against endorsements, correlation", 0.1),
    "one_skill_by_rest": ("One skill against the rest, correlation", 0.12),
}


class ExpertRankings(Statistic[Agreement]):
    def measure(self, network: Grouped) -> Counts:
        if (found := _agreement_in(network)) is None:
            return {}
        return {name: round(one, 3) for name, one in found._asdict().items() if not math.isnan(one)}

    def estimate(self, profile: Measured, targets: Targets) -> None:
        for name in _ROWS:
            if (correlation := profile.number(name, -1, 1)) is not None:
                targets.tables[name] = np.array(correlation)

    def describe(self, network: Observed, basis: Basis) -> Agreement | None:
        return _agreement_in(network)

    def expect(self, targets: Targets, basis: Basis) -> Agreement | None:
        if not targets.has_endorsements:
            return None
        return Agreement(**{name: float(targets.tables.get(name, math.nan)) for name in _ROWS})

    def judge(self, real: Agreement, made: Agreement, basis: Basis) -> Iterator[Row]:
        for name, (label, margin) in _ROWS.items():
            yield Row(name, label, margin, "everything", getattr(real, name), getattr(made, name))


def _agreement_in(network: Observed) -> Agreement | None:
    table = network.dataset.endorsements
    return None if table is None or not len(table.skill) else agreement_of(*table[:3])
