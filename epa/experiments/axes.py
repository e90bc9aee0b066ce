"""Logarithmic axes with a place for 0, which is the delta that matters most."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

_WIDE, _NARROW = 1.5, 0.7  # in decades: label powers of ten above the first, even steps below the second
_PLAIN = -3.5, 5  # in decades: an axis that reaches outside this range has exponents in all its labels


def log_axis(axes: Axes, side: str, values: Any) -> float:
    """Make the x or y axis logarithmic. Return where to draw 0: at a dotted line below all else."""
    numbers = np.asarray(values, float)
    positive = numbers[np.isfinite(numbers) & (numbers > 0)]
    low, high = np.log10([positive.min(), positive.max()]) if positive.size else (-1, 0)
    step = max(1, math.ceil((high - low) / 4))
    floor: float = 10.0 ** (math.floor(low) - step)
    axis, has_zero = getattr(axes, f"{side}axis"), (numbers == 0).any()
    axes.set(**{f"{side}scale": "log"})
    if has_zero or high - low > _WIDE:
        decades = 10.0 ** np.arange(math.floor(low), high + 1, step)
        axis.set_ticks([floor] * int(has_zero) + list(decades))
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high - low > _NARROW else MaxNLocator(5))
    axis.set_minor_locator(NullLocator())
    plain = _PLAIN[0] <= low and high <= _PLAIN[1]
    axis.set_major_formatter(FuncFormatter(lambda x, _: "0" if x == floor else _tick(x, plain=plain)))
    margin = 0.05 * (high - low) + 0.08
    axes.set(**{f"{side}lim": (floor / 2**step if has_zero else 10 ** (low - margin), 10 ** (high + margin))})
    if has_zero:
        (axes.axhline if side == "y" else axes.axvline)(floor, color="#aaa", linestyle=":", linewidth=0.8)
    return floor


def _tick(value: float, *, plain: bool) -> str:
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{value:,g}" if plain or int(exponent) == 0 else f"{float(mantissa):g}e{int(exponent)}"
