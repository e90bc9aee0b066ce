"""The steps of a private profile. docs/privacy-proof.md proves each sensitivity."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from epa.arrays import Floats, Ints
from epa.twins.observed import Observed
from epa.twins.profile import Measured


class PerUnit(NamedTuple):
    """A number for each kind of neighbour: one edge more, or another record for one person."""

    edge: float = 0.0
    person: float = 0.0


class Query(NamedTuple):
    """Counts that are released with noise. The functions are given the profile as released so far.

    The shape of the counts may depend on that profile, and never on the network. People who have no edge,
    skill or attribute must not count, since a file need not list them.
    """

    name: str
    label: str
    answer: Callable[[Observed, Measured], ArrayLike]
    sensitivity: PerUnit | Callable[[Measured], PerUnit]  # how far one neighbour moves the counts, in L2
    share: PerUnit | Callable[[Measured], PerUnit]  # of the budget, beside the other queries' shares

    def claim(self, released: Measured) -> PerUnit:
        return self.share if isinstance(self.share, PerUnit) else self.share(released)

    def bound(self, released: Measured) -> PerUnit:
        return self.sensitivity if isinstance(self.sensitivity, PerUnit) else self.sensitivity(released)


class Setting(NamedTuple):
    """A whole number that shapes later queries. It follows from released numbers, and so costs nothing."""

    name: str
    choose: Callable[[Measured], float]
    low: int
    high: int


def soft_classes(degrees: Ints | Floats, knots: int) -> sparse.csr_array:
    """Share each person between the two of the knots 1, 2, 4, … that their degree lies between.

    With hard classes, one edge could move a hub to another class, with all its links.
    """
    clipped = np.clip(degrees, 1, 2 ** (knots - 1))
    lower = np.minimum(np.frexp(clipped)[1] - 1, knots - 2)
    upper_share = clipped / 2.0**lower - 1
    entries = np.c_[1 - upper_share, upper_share].ravel(), np.c_[lower, lower + 1].ravel()
    return sparse.csr_array((*entries, 2 * np.arange(len(degrees) + 1)), shape=(len(degrees), knots))


def holder_weights(sizes: Ints, cap: int) -> Floats:
    """Return the weight of a person with so many skills, at which their row's length is √cap at most."""
    return np.sqrt(np.minimum(1, cap / np.maximum(sizes, 1)))


def pair_weights(sizes: Ints, cap: int) -> Floats:
    """The same for a person's pairs of skills, whose length is then at most that of `cap` skills' pairs."""
    return np.sqrt(np.minimum(1, cap * (cap - 1) / np.maximum(sizes * (sizes - 1.0), 1)))


def scaled_rows(table: sparse.csr_array, weights: Floats) -> sparse.csr_array:
    return sparse.csr_array(sparse.diags_array(weights) @ table)
