"""Refuse counts of time that `measure_times` could not have made. The compiled search relies on them."""

import numpy as np

from epa.arrays import Floats
from epa.errors import InputError
from epa.twins.endorsements.bands import require_bands
from epa.twins.endorsements.periods import MOST_PERIODS, MOST_TICKS
from epa.twins.endorsements.time_counts import EPOCHS, GAP_BINS, UNITS
from epa.twins.profile import Measured

_EPOCHS = {"arrival_epochs": "arrivals_per_epoch", "holding_epochs": "new_holdings_per_epoch"}


def checked_time_counts(profile: Measured) -> dict[str, Floats]:
    """Return a profile's counts of time by name, or none if it has no times."""
    if "time_unit" not in profile and "endorsements_per_period" not in profile:
        return {}
    found = {name: profile.counts(name, ()) for name in ("time_unit", "given_together")}
    found |= {name: profile.counts(name, (None,)) for name in ("endorsements_per_period", "endorser_gaps")}
    periods, most = len(found["endorsements_per_period"]), profile.nodes * len(profile.skills)
    for name in "received_in_past", "received_in_future":
        found[name] = require_bands(name, profile.counts(name, (None,)), most)
    shapes: dict[str, tuple[int | None, ...]] = {
        "time_step": (),
        "past_by_future": (),
        "period_starts": (periods,),
        "period_ends": (periods,),
        "moments_per_visit": (None,),
    }
    found |= {name: profile.shaped(name, shape) for name, shape in shapes.items()}
    for name, counts in _EPOCHS.items():
        found[name] = firsts = profile.counts(name, (None,))
        found[counts] = profile.counts(counts, firsts.shape)
        rising = firsts[0] == 0 and (np.diff(firsts, append=periods) > 0).all()
        _require(
            rising and len(firsts) <= EPOCHS, name, f"at most {EPOCHS} rising numbers of periods, from 0"
        )
    _require(found["time_unit"] < len(UNITS), "time_unit", f"a position in {', '.join(UNITS)}")
    _require(1e-13 < found["time_step"] < np.inf, "time_step", "a positive number")
    _require(abs(found["past_by_future"]) <= profile.nodes, "past_by_future", "a sum of products of ranks")
    _require(len(found["endorser_gaps"]) <= GAP_BINS, "endorser_gaps", f"at most {GAP_BINS} counts")
    _require(np.abs(found["moments_per_visit"] - 0.5).max() <= 0.5, "moments_per_visit", "shares from 0 to 1")
    busy = periods <= MOST_PERIODS and found["endorsements_per_period"].any()
    _require(busy, "endorsements_per_period", f"at most {MOST_PERIODS:,} counts, not all 0")
    starts, ends = (np.ceil(found[name]) for name in ("period_starts", "period_ends"))
    in_order = (starts < ends).all() and (ends[:-1] <= starts[1:]).all()
    bounded = max(-starts[0], ends[-1]) <= 8 * MOST_TICKS  # the outer periods reach past the real times
    _require(in_order and bounded, "period_starts", "the starts of periods that follow each other")
    return found


def _require(holds: object, name: str, what: str) -> None:
    if not holds:
        raise InputError(f"{name} is not {what}")
