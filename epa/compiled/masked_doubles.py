"""Moved to `masked`."""

from epa.compiled.masked import LANES, masked_sum

__all__ = ["LANES", "masked_sum"]
