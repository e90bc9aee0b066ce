"""When edges and endorsements were made."""

from __future__ import annotations

import math
from datetime import UTC, date, datetime
from numbers import Real
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Floats, read_only
from epa.errors import InputError

Unit: TypeAlias = Literal["whole", "number", "date", "datetime"]

SECONDS_PER_DAY = 86_400
DAY_DECIMALS = 5  # of a time in days, which then tells seconds apart
_MICROSECONDS = 1e6  # per second


class Times(NamedTuple):
    """Moments, and how to write them. Dates and datetimes are held as seconds since 1970, in UTC."""

    values: Floats
    unit: Unit

    @property
    def on_calendar(self) -> bool:
        """Whether these are dates or datetimes, and not plain numbers."""
        return self.unit in ("date", "datetime")

    def take(self, which: slice | NDArray[Any]) -> Times:
        return Times(read_only(self.values[which]), self.unit)

    def rounded(self) -> Times:
        """Drop what the unit cannot show, so that the times stay the same when they are saved."""
        values = np.asarray(self.values, np.float64)
        if self.unit == "whole" and np.abs(values).max(initial=0) >= 2**63:  # too large for an integer
            return Times(read_only(values), "number")
        if self.unit == "whole":
            values = np.floor(values)
        elif self.unit == "date":
            values = np.floor(values / SECONDS_PER_DAY) * SECONDS_PER_DAY
        elif self.unit == "datetime":
            values = np.rint(values * _MICROSECONDS) / _MICROSECONDS
        return Times(read_only(values), self.unit)

    def to_numpy(self) -> NDArray[Any]:
        """Return the times as integers, floats or `datetime64`, according to their unit."""
        if self.unit == "datetime":
            return np.rint(self.values * _MICROSECONDS).astype(np.int64).view("datetime64[us]")
        if self.unit == "date":
            return (self.values // SECONDS_PER_DAY).astype(np.int64).view("datetime64[D]")
        return self.values.astype(np.int64) if self.unit == "whole" else self.values

    def to_list(self) -> list[Any]:
        """Return the times as Python's numbers, or on a calendar as ISO text."""
        values = self.to_numpy().tolist()
        return [value.isoformat() for value in values] if self.on_calendar else list(values)

    def shown(self, value: float, *, exact: bool = True) -> str:
        """Return one moment of this unit as text. Unless it must be `exact`, a day will do for a datetime."""
        if self.on_calendar:
            second = np.datetime64(math.floor(value), "s")
            to_day = self.unit == "date" or not exact
            return str(second.astype("datetime64[D]") if to_day else second).replace("T", " ")
        return f"{value:.15g}" if exact else f"{value:.10g}"

    def value_of(self, moment: object) -> float:
        """Return a number, a date, a datetime or its ISO text as `values` would hold it."""
        if isinstance(moment, Real) and not isinstance(moment, bool) and math.isfinite(moment):
            return float(moment)
        if not self.on_calendar:
            raise InputError(f"the time is {moment!r}; give a number, as this network's times are numbers")
        try:
            iso = str(moment.astype("datetime64[us]")) if isinstance(moment, np.datetime64) else moment
            parsed = datetime.fromisoformat(iso.isoformat() if isinstance(iso, date) else str(iso))
        except ValueError:
            raise InputError(f"the time is {moment!r}; give a date such as '2020-12-31'") from None
        return (parsed if parsed.tzinfo else parsed.replace(tzinfo=UTC)).timestamp()


def checked_times(times: Times, count: int, things: str) -> Times:
    """Return `times` rounded to their unit, if there is a finite one for each of `count` `things`."""
    if np.shape(times.values) != (count,) or not np.isfinite(times.values).all():
        raise InputError(f"the times do not fit the {count:,} {things}; give one finite time for each")
    return times.rounded()
