"""Axes for the result report's charts. They are plain SVG, as Matplotlib takes longer than a small job."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from epa.arrays import Floats

_MOST_TICKS = 7


class Axis(NamedTuple):
    """Places run from 0 to 1. Each tick is a place and its label."""

    places: Floats
    ticks: list[tuple[float, str]]


class Chart(NamedTuple):
    x_title: str
    y_title: str
    x: Axis
    y: Axis
    steps: bool = False  # a staircase through the points, and not the points alone
    line: bool = False  # straight lines through the points
    level: float | None = None  # the place of a dashed horizontal line


def log_axis(values: ArrayLike, *, shares: bool = False) -> Axis:
    """Spread values over whole powers of ten. Zeros get a tick of their own, one step below."""
    numbers = np.asarray(values, float)
    positive = numbers > 0
    if not positive.any():
        return Axis(np.zeros(len(numbers)), [(0.0, "0")])
    powers = np.log10(numbers, out=np.zeros(len(numbers)), where=positive)
    low, high = math.floor(powers[positive].min()), math.ceil(powers[positive].max())
    low = min(low, -1) if shares else low
    step = max(1, math.ceil((high - low) / (_MOST_TICKS - 1)))
    span = step * max(1, math.ceil((high - low) / step))
    low, high = (high - span, high) if shares else (low, low + span)
    start = low if positive.all() else low - step
    decimal = low >= -3 and high <= 6
    ticks = [
        ((power - start) / (high - start), _power_of_ten(power, decimal) if power >= low else "0")
        for power in range(start, high + 1, step)
    ]
    return Axis(np.where(positive, (powers - start) / (high - start), 0.0), ticks)


def linear_axis(counts: Floats) -> Axis:
    """Spread counts from 0 to the largest."""
    top = float(counts.max())
    ticks = round_ticks(0, top, whole=True).tolist()
    return Axis(
        counts / top,
        [(tick / top, f"{tick / 1e6:g}M" if top >= 1e6 and tick else f"{tick:,.0f}") for tick in ticks],
    )


def round_ticks(low: float, high: float, *, whole: bool) -> Floats:
    """Return a few multiples of 1, 2 or 5 times a power of ten, from `low` to `high`."""
    least = (high - low) / (_MOST_TICKS - 1)
    power = 10.0 ** math.floor(math.log10(least))
    step = max(next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least), float(whole))
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=np.float64) * step


def _power_of_ten(power: int, decimal: bool) -> str:
    return f"{10.0**power:,.{max(0, -power)}f}" if decimal or power == 0 else f"1e{power}"
