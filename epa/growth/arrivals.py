"""From the curve A(t) to the day on which each node arrives."""

import numpy as np

from epa.arrays import Floats
from epa.errors import InputError
from epa.growth.presets import DAYS_PER_MONTH, Arrivals

_GRID = np.linspace(0, 1, 4097) ** 2  # finer at first, where a run that stops early needs it


class Schedule:
    """The arrivals up to day `horizon`: `newcomers` of them, or as many as the curve says."""

    def __init__(self, arrivals: Arrivals, horizon: float, newcomers: int | None) -> None:
        self._days = horizon * _GRID
        arrived = _cumulative(arrivals, self._days)
        if newcomers and arrived[-1] == 0:
            raise InputError(f"A(t) does not rise by day {horizon:g}; give a curve of all arrivals so far")
        self._arrived = arrived / arrived[-1] * newcomers if newcomers else arrived
        self.newcomers = int(arrived[-1] + 1e-9) if newcomers is None else newcomers

    def first(self, count: int) -> Floats:
        """Return the days on which the first `count` newcomers arrive."""
        numbers = np.minimum(np.arange(1.0, count + 1), self._arrived[-1])
        after = np.searchsorted(self._arrived, numbers)
        low, high = self._arrived[after - 1], self._arrived[after]
        days: Floats = self._days[after] - np.diff(self._days)[after - 1] * (high - numbers) / (high - low)
        return days


def _cumulative(arrivals: Arrivals, days: Floats) -> Floats:
    try:
        curve = np.array([arrivals(day / DAYS_PER_MONTH) for day in days.tolist()], float)
    except OverflowError:
        curve = np.array([np.inf])
    if not np.isfinite(curve).all():
        raise InputError(f"A(t) is not finite up to day {days[-1]:g}; give fewer days or another curve")
    if len(falls := np.flatnonzero(np.diff(curve) < -1e-12 * np.abs(curve).max())):
        raise InputError(
            f"A(t) counts all arrivals so far, but falls after day {days[falls[0]]:.0f}; "
            "give fewer days or a curve that only rises"
        )
    return np.maximum.accumulate(curve - curve[0])
