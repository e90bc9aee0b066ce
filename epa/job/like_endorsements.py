"""A twin's endorsements: fitted and dated as far as its profile describes them, and else from the model."""

import logging
from dataclasses import dataclass, replace

import numpy as np

from epa.arcs.measures import Arcs
from epa.arcs.shape import Shape
from epa.arrays import Holdings, read_only
from epa.io.profiles import Profile
from epa.model.graph import Graph
from epa.model.times import Times
from epa.report.likeness import endorsers_are_fitted
from epa.results.network import Network
from epa.spelling import option
from epa.twins.endorsements.dating import date_endorsements
from epa.twins.endorsements.endorsers import fit_endorsers
from epa.twins.fitting.annealing import Annealer

log = logging.getLogger("epa")

_SHARE_PER_STAGE = 0.2  # of a time limit


@dataclass(frozen=True)
class Plan:
    """Which of the two stages run after the graph and the skills are fitted, and with which arc options."""

    profile: Profile
    shape: Shape
    fits: bool
    dates: bool

    @classmethod
    def of(cls, profile: Profile, asked: Shape) -> "Plan":
        """Where the model draws the endorsements, it takes from the real ones what is not asked."""
        if asked.homophily is not None:
            log.warning(
                f"{option('homophily')} moves the skills afterwards, away from where the profile puts them"
            )
        targets = profile.targets
        if endorsers_are_fitted(profile, asked.asked()):
            return cls(profile, asked, True, targets.has_times)
        if targets.has_endorsements:
            name = "reciprocity" if asked.mean_endorsers is None else "mean_endorsers"
            log.info(f"With {option(name)}, the endorsements come from the model, and are not fitted.")
        real = profile.summary()["endorsements"]
        shape = replace(
            asked, **{name: value for name, value in real.items() if getattr(asked, name) is None}
        )
        return cls(profile, shape, False, targets.has_times)

    @property
    def share(self) -> float:
        """The share of a time limit that is set aside for the stages."""
        return _SHARE_PER_STAGE * (self.fits + self.dates)

    def draw(self, annealer: Annealer, graph: Graph, held: Holdings, rng: np.random.Generator) -> Arcs:
        annealer.rng = rng
        endorser, endorsee, skill = fit_endorsers(
            graph, held, self.profile.targets.tables, annealer, 1 / (1 + self.dates)
        )
        return Arcs(read_only(endorser), read_only(endorsee), read_only(skill))

    def date(self, annealer: Annealer, network: Network) -> Times:
        return date_endorsements(network.arcs, network.graph.n_nodes, self.profile.targets.tables, annealer)
