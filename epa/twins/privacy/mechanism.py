"""Noise, thresholds and the budget. OpenDP draws the noise and says what each draw costs."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epa.arrays import Floats, Ints
from epa.errors import InputError
from epa.twins.noise.queries import PerUnit

# Counts are released as whole numbers of 2⁻²⁰, since noise in floating point can leak. That rounding, and
# the rounding in the sums, move two neighbours' counts apart by less than this share of a sensitivity.
_UNIT, _ROUNDING = 2**20, 0.01
_SPARE = 0.001  # of the budget, which pays for that margin where a sensitivity would otherwise be 0


class Mechanism:
    """Spends a budget of (ε, δ) in shares. A `preview` calibrates the noise in the same way, and adds none.

    `thresholds` is the most calls of `frequent`, which together get half of δ.
    """

    def __init__(self, epsilon: float, delta: float, thresholds: int, *, preview: bool = False) -> None:
        self.rho = largest_rho(epsilon, delta / 2 if thresholds else delta)
        self.preview = preview
        self.spent = np.zeros(2)  # ρ for an edge, and for a person
        self._thresholds_left, self._delta_each = thresholds, delta / 2 / max(thresholds, 1)

    def counts(self, values: ArrayLike, sensitivity: PerUnit, share: PerUnit) -> tuple[Floats, float]:
        """Return the values with discrete Gaussian noise, and its standard deviation."""
        dp, exact = _opendp(), np.asarray(values, np.float64)
        bounds = _UNIT * (np.array(sensitivity) + _ROUNDING * max(sensitivity))
        shares = (1 - _SPARE) * np.maximum(share, 2 * _ROUNDING**2 * max(share))
        scale = float((bounds / np.sqrt(2 * self.rho * shares)).max())
        gaussian = dp.m.make_gaussian(
            dp.vector_domain(dp.atom_domain(T="i64")), dp.l2_distance(T="f64"), scale
        )
        self._charge([gaussian.map(float(bound)) for bound in bounds])
        units = np.rint(exact.ravel() * _UNIT).astype(np.int64).tolist()
        noisy = np.array(units if self.preview or not units else gaussian(units)) / _UNIT
        return noisy.reshape(exact.shape).round(2), float(f"{scale / _UNIT:.4g}")

    def frequent(self, people: Ints, keys_each: int, share: float) -> tuple[dict[int, int], float]:
        """Return the noisy counts that pass a threshold, by position, and that threshold.

        Nobody may be counted under more than `keys_each` keys, and edges must play no part.
        """
        distance = 2 * keys_each, (2 * keys_each) ** 0.5, 1.0  # in how many keys, in L2, and in any one key
        scale = distance[1] / (2 * self.rho * share * (1 - _SPARE)) ** 0.5
        threshold = _lowest_threshold(scale, distance, self._delta_each)
        self._thresholds_left -= 1
        self._charge([0.0, _thresholded(scale, threshold).map(distance)[0]])
        # OpenDP's δ leaves out a count that lands on the threshold itself, and yet it releases that count.
        threshold += 1
        counts = {int(key): int(people[key]) for key in np.flatnonzero(people)}
        passed = {key: count for key, count in counts.items() if count >= threshold}
        return passed if self.preview else _thresholded(scale, threshold)(counts), threshold

    def _charge(self, rho: list[float]) -> None:
        self.spent += rho
        if self.spent.max() > self.rho or self._thresholds_left < 0:
            raise RuntimeError("the queries would spend more than the budget; this is a fault in epa")


@functools.cache
def largest_rho(epsilon: float, delta: float) -> float:
    """Return the largest ρ, to three digits, at which ρ-zCDP gives (ε, δ)-differential privacy."""
    dp = _opendp()
    unit_noise = dp.m.make_gaussian(dp.atom_domain(T="i64"), dp.absolute_distance(T="f64"), 1.0)
    converted = dp.c.make_zCDP_to_approxDP(unit_noise)
    # At a sensitivity of √(2ρ), noise of scale 1 costs ρ.
    rho = dp.binary_search(
        lambda rho: converted.map((2 * rho) ** 0.5).delta(epsilon) <= delta, (1e-30, 2.0 * epsilon + 1)
    )
    step = 10.0 ** (np.floor(np.log10(rho)) - 2)
    return float(f"{(np.ceil(rho / step) - 1) * step:.3g}")


@functools.cache
def _lowest_threshold(scale: float, distance: tuple[int, float, float], delta: float) -> int:
    def is_safe(threshold: int) -> bool:
        return bool(_thresholded(scale, threshold).map(distance)[1] <= delta)

    return int(_opendp().binary_search(is_safe, (2, int(50 * scale) + 10)))


def _thresholded(scale: float, threshold: int) -> Any:
    dp = _opendp()
    counts = dp.map_domain(dp.atom_domain(T="i64"), dp.atom_domain(T="i64"))
    return dp.m.make_gaussian_threshold(
        counts, dp.l02inf_distance(dp.absolute_distance(T="f64")), scale, threshold
    )


def _opendp() -> Any:
    try:
        import opendp.prelude as dp
    except ImportError:
        raise InputError(
            "a private profile needs the library OpenDP; install it with: pip install 'opendp>=0.16'"
        ) from None
    dp.enable_features("contrib")
    return dp
