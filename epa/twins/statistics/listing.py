"""The statistics, in the order in which they are measured and estimated: a later one may use an earlier."""

from typing import Any

from epa.twins.statistics.arc_options import ArcOptions
from epa.twins.statistics.assortativity import Assortativity
from epa.twins.statistics.attributes import AttributeLinks, AttributeValues
from epa.twins.statistics.base import Statistic
from epa.twins.statistics.communities import Communities
from epa.twins.statistics.components import Components
from epa.twins.statistics.degree_slopes import DegreeSlopes
from epa.twins.statistics.degrees import DegreeDistribution
from epa.twins.statistics.distances import DistancesAndCores
from epa.twins.statistics.endorsement_times import EndorsementTimes
from epa.twins.statistics.endorsements import Endorsements
from epa.twins.statistics.expert_rankings import ExpertRankings
from epa.twins.statistics.mixing import Mixing
from epa.twins.statistics.pattern import Pattern
from epa.twins.statistics.peers import Peers
from epa.twins.statistics.predictions import Predictions
from epa.twins.statistics.reciprocity import Reciprocity
from epa.twins.statistics.set_sizes import SetSizes
from epa.twins.statistics.triangles import Triangles
from epa.twins.statistics.triples import Triples

STATISTICS: list[Statistic[Any]] = [
    DegreeDistribution(),
    SetSizes(),
    Communities(),
    Pattern(),
    AttributeValues(),
    Reciprocity(),
    DegreeSlopes(),
    Assortativity(),
    Mixing(),
    AttributeLinks(),
    Peers(),
    Triangles(),
    Components(),
    ArcOptions(),
    Endorsements(),
    EndorsementTimes(),
    DistancesAndCores(),
    Triples(),
    Predictions(),
    ExpertRankings(),
]
