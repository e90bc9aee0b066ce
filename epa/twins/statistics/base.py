"""What a statistic is: the one object through which profiles, twins and `compare` all deal with it."""

from collections.abc import Iterable, Mapping
from typing import Generic, TypeAlias, TypeVar

from numpy.typing import ArrayLike

from epa.arrays import Ints
from epa.twins.columns import Column
from epa.twins.noise.queries import Query, Setting
from epa.twins.observed import Grouped, Observed
from epa.twins.profile import Measured
from epa.twins.statistics.rows import Basis, Row
from epa.twins.targets import Targets

Value = TypeVar("Value")
Counts: TypeAlias = Mapping[str, ArrayLike | None]  # by name; None is a number that is undefined
Steps: TypeAlias = Iterable[Query | Setting]


class Statistic(Generic[Value]):
    """Every method may be left out. A statistic that is only compared has `describe` and `judge`."""

    # Measuring, which the owner does.

    def groups(self, network: Observed, min_count: int) -> Iterable[tuple[Column, Ints]]:
        """Return hidden columns with everybody's code, which an exact twin keeps as it keeps attributes."""
        return ()

    def measure(self, network: Grouped) -> Counts:
        """Return the counts for an exact profile."""
        return {}

    def queries(self, public: Measured) -> Steps:
        """Return what a private profile measures, each with its proved sensitivity.

        `public` has the directedness, the skills' names and the columns, and no measurement yet.
        """
        return ()

    # Estimating, from the profile alone. Earlier statistics have filled in their targets by then.

    def estimate(self, profile: Measured, targets: Targets) -> None:
        """Fill in the targets from exact counts, and refuse counts that no network could have."""

    def denoise(self, profile: Measured, targets: Targets) -> None:
        """Fill in the targets from the noisy answers to the queries."""

    # Judging a synthetic network.

    def describe(self, network: Observed, basis: Basis) -> Value | None:
        """Return what is compared, or None if this network has nothing of the kind."""
        return None

    def expect(self, targets: Targets, basis: Basis) -> Value | None:
        """Return what `describe` gives for the real network, if a profile tells."""
        return None

    def judge(self, real: Value, made: Value, basis: Basis) -> Iterable[Row]:
        return ()
