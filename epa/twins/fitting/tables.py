"""Tables of counts under search. A table's cost is Σ weight · (count − target)².

Most moves here change a traits × traits table by p·qᵀ, where p and q are differences between two
people's traits. Such a change is priced from its few nonzero entries, before it is made.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epa.arrays import Bits, Floats, Ints, Nodes
from epa.compiled.bits import lowest_bit, without_lowest
from epa.compiled.jit import helper
from epa.twins.targets import Estimate

_FLOOR = 5  # keeps the smallest counts from outweighing all others


class Table(NamedTuple):
    errors: NDArray[np.float32]  # counts less their targets
    weights: NDArray[np.float32]


def new_table(counts: Floats | Ints, target: Estimate, weights: Floats | float = 1.0) -> Table:
    """Weigh each error as χ² does: by the spread that chance and the measurement's noise give its count."""
    errors, scaled = counts - target.values, weights / (target.values + target.variance + _FLOOR)
    return Table(*(np.ascontiguousarray(np.atleast_2d(table), np.float32) for table in (errors, scaled)))


class Difference(NamedTuple):
    """A sparse vector of +1 and −1: the traits that one of two people has and the other lacks."""

    traits: Nodes
    signs: NDArray[np.float32]
    length: Ints  # one number: how many entries are in use


def new_difference(traits: int) -> Difference:
    return Difference(np.zeros(traits, np.int32), np.zeros(traits, np.float32), np.zeros(1, np.int64))


@helper
def append_word(difference: Difference, word: int, differing: np.uint64, positive: np.uint64) -> None:
    """Add the `differing` bits of one word of traits, with +1 where the bit is in `positive` too."""
    length = difference.length[0] if word else 0
    while differing:
        place = lowest_bit(differing)
        difference.traits[length] = 64 * word + place
        difference.signs[length] = 2 * np.int64((positive >> np.uint64(place)) & np.uint64(1)) - 1
        differing, length = without_lowest(differing), length + 1
    difference.length[0] = length


@helper
def subtract(difference: Difference, rows: Bits, one: int, other: int, mask: Bits) -> None:
    """Set `difference` to the traits of `one` less those of `other`, within `mask`."""
    for word in range(rows.shape[1]):
        append_word(difference, word, (rows[one, word] ^ rows[other, word]) & mask[word], rows[one, word])


@helper
def price_entry(table: Table, row: int, column: int, step: float) -> float:
    return float(table.weights[row, column] * step * (2 * table.errors[row, column] + step))


@helper
def add_entry(table: Table, row: int, column: int, step: float) -> float:
    """Add `step` to one count, and return the change in cost."""
    price = price_entry(table, row, column, step)
    table.errors[row, column] += step
    return price


@helper
def price_product(table: Table, left: Difference, right: Difference) -> float:
    """Return the change in cost if left · rightᵀ were added to the table."""
    change = 0.0
    for at in range(left.length[0]):
        row, slope, curve = np.uint32(left.traits[at]), np.float32(0), np.float32(0)
        for other in range(right.length[0]):
            column = np.uint32(right.traits[other])
            slope += table.weights[row, column] * table.errors[row, column] * right.signs[other]
            curve += table.weights[row, column]
        change += 2 * left.signs[at] * slope + curve
    return change


@helper
def add_product(table: Table, left: Difference, right: Difference) -> None:
    for at in range(left.length[0]):
        row, sign = np.uint32(left.traits[at]), left.signs[at]
        for other in range(right.length[0]):
            table.errors[row, np.uint32(right.traits[other])] += sign * right.signs[other]
