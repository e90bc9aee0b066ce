"""What a private profile holds of endorsements: two sums each for their number and their reciprocity.

One edge with the endorsements along it, or one person's skills with the endorsements that they receive, moves
each two sums by a bounded distance. docs/endorsements.md has the proofs.
"""

import numpy as np

from epa.arrays import Floats
from epa.twins.endorsements.counts import keys_of, positions_among
from epa.twins.noise.queries import PerUnit
from epa.twins.observed import Observed
from epa.twins.profile import Measured

ENDORSER_SENSITIVITY = PerUnit(1.0, 2**0.5)
RETURN_SENSITIVITY = PerUnit(1.5, 2**0.5)
# A holder with fewer neighbours counts for less, since hubs get most endorsements. The proof uses this value.
_FULL_WEIGHT_DEGREE = 16


def endorser_sums(network: Observed, released: Measured) -> Floats:
    """Return Σ w s and Σ w (1 − s) over holders, whose holdings have degree^s endorsers on average."""
    degrees, skills, table = network.received, network.set_sizes, network.dataset.endorsements
    endorsees = np.empty(0, np.int64) if table is None else table.endorsee
    counted = (skills > 0) & (degrees > 1)
    means = np.bincount(endorsees, minlength=len(skills))[counted] / skills[counted]
    exponents = np.log(np.maximum(means, 1)) / np.log(degrees[counted])
    weights = np.minimum(degrees[counted] / _FULL_WEIGHT_DEGREE, 1)
    return np.array([weights @ exponents, weights @ (1 - exponents)])


def return_sums(network: Observed, released: Measured) -> Floats:
    """Return the weight of the neighbours who endorse each other, and of those of whom only one does.

    Two neighbours weigh 1 / the larger of their degrees.
    """
    if (table := network.dataset.endorsements) is None:
        return np.zeros(2)
    pairs = np.unique(keys_of(table.endorser, table.endorsee))
    endorser, endorsee, degrees = pairs >> 32, pairs & 0xFFFFFFFF, network.dataset.graph.degrees
    returned = positions_among(keys_of(endorsee, endorser), pairs) >= 0
    weights = 1 / np.maximum(degrees[endorser], degrees[endorsee])
    return np.array([weights[returned].sum() / 2, weights[~returned].sum()])
