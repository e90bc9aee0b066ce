"""The parameters of the growth model, and their values for known networks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from epa.errors import require_number

Arrivals = Callable[[float], float]  # months → nodes that have arrived by then

DAYS_PER_MONTH = 30
DEFAULT_NODES = 1493  # the size of the paper's example


@dataclass(frozen=True)
class Polynomial:
    coefficients: Sequence[float]  # the highest power first

    def __call__(self, months: float) -> float:
        value = 0.0
        for coefficient in self.coefficients:
            value = value * months + coefficient
        return value


@dataclass(frozen=True)
class Model:
    """A(t), the sleep law s^-alpha · e^(-beta · degree · s), the daily death rate, and the horizon."""

    arrivals: Arrivals
    alpha: float
    beta: float
    lambda_: float
    days: float | None

    def __post_init__(self) -> None:
        require_number("alpha", self.alpha, 0, 0.99)  # from 1 up the paper's law has no constant
        require_number("beta", self.beta, 1e-12)
        require_number("lambda", self.lambda_, 0, strict=True)
        if self.days is not None:
            require_number("days", self.days, 0, 10_000_000, strict=True)


def _flickr_arrivals(months: float) -> float:
    return math.exp(0.25 * months)


PAPER_ARRIVALS_PER_DAY = 7.4  # fitted to the paper's Table 2, which no reading of its A(t) meets
PAPER_ITERATIONS = 1000

# Table 1 as printed. The horizons are ours; docs/growth.md gives the reasons.
PRESETS = {
    "linkedin": Model(Polynomial((3900, 76000, -130000)), 0.78, 0.00036, 0.0018, 3650),
    "flickr": Model(_flickr_arrivals, 0.84, 0.002, 0.0092, 621),
    "delicious": Model(Polynomial((16, 3000, 40000)), 0.92, 0.00032, 0.0052, 292),
    "answers": Model(Polynomial((-4544, 160000, -2500)), 0.85, 0.0038, 0.0019, 121),
    "paper": Model(Polynomial((PAPER_ARRIVALS_PER_DAY * DAYS_PER_MONTH, 0)), 0.78, 0.00036, 0.0018, None),
}
