"""Sums of the terms that the bits of packed rows choose, in vector instructions."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numpy.typing import NDArray

from epa.arrays import Bits, Floats
from epa.compiled.plain import compiled_as

LANES = 32  # doubles added at a time: half a word, which spares the common case of few skills
_SINGLE_LANES = 64  # single-precision numbers added at a time: one for each bit of a word


def _emit_row(context: Any, builder: Any, kind: Any, value: Any, row: Any) -> tuple[Any, Any]:
    """Emit the address and the length of a row of a contiguous matrix."""
    matrix = context.make_array(kind)(context, builder, value)
    width = builder.extract_value(matrix.shape, 1)
    return builder.gep(matrix.data, [builder.mul(row, width)]), width


def _emit_sum(
    builder: Any, rows: list[Any], combine: Callable[[Any, Any], Any], terms: Any, lanes: int, blocks: Any
) -> Any:
    """Emit the sum of `blocks` × `lanes` terms, each taken if `combine` of the two rows has its bit."""
    vector = ir.VectorType(terms.type.pointee, lanes)
    masks = [builder.bitcast(row, ir.IntType(lanes).as_pointer()) for row in rows]
    vectors = builder.bitcast(terms, vector.as_pointer())
    term_bytes = 8 if isinstance(vector.element, ir.DoubleType) else 4

    def chosen(block: Any) -> Any:
        bits = combine(*(builder.load(builder.gep(mask, [block])) for mask in masks))
        mask = builder.bitcast(bits, ir.VectorType(ir.IntType(1), lanes))
        values = builder.load(builder.gep(vectors, [block]), align=term_bytes)
        return builder.select(mask, values, ir.Constant(vector, None))

    total = cgutils.alloca_once_value(builder, chosen(blocks.type(0)))
    with cgutils.for_range(builder, blocks, start=blocks.type(1)) as loop:
        builder.store(builder.fadd(builder.load(total), chosen(loop.index)), total)
    sums = builder.load(total)
    while (half := sums.type.count // 2) > 0:  # in a fixed order, so that every processor gives the same sum
        places = (list(range(first, first + half)) for first in (0, half))
        halves = (ir.Constant(ir.VectorType(ir.IntType(32), half), part) for part in places)
        sums = builder.fadd(*(builder.shuffle_vector(sums, sums, part) for part in halves))
    return builder.extract_element(sums, ir.IntType(32)(0))


def _plain_sum(words: Bits, terms: NDArray[Any], lanes: int) -> Any:
    """Compute what `_emit_sum` does with NumPy, adding in the same order."""
    mask = np.unpackbits(words.view(np.uint8), count=len(terms), bitorder="little")
    sums = np.where(mask, terms, 0).reshape(-1, lanes).sum(axis=0)
    while len(sums) > 1:
        sums = sums[: len(sums) // 2] + sums[len(sums) // 2 :]
    return sums[0]


def _are_contiguous(rows: Any, terms: Any, number: Any) -> bool:
    return (rows.layout, rows.dtype, terms.layout, terms.dtype) == ("C", types.uint64, "C", number)


def _difference_cost(typing_context: Any, rows: Any, one: Any, other: Any, costs: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        (first, words), (second, _) = (_emit_row(context, builder, rows, args[0], at) for at in args[1:3])
        terms = context.make_array(costs)(context, builder, args[3]).data
        return _emit_sum(builder, [first, second], builder.xor, terms, _SINGLE_LANES, words)

    signature = types.float32(rows, types.int64, types.int64, costs)
    return (signature, emit) if _are_contiguous(rows, costs, types.float32) else None


@compiled_as(_difference_cost)
def difference_cost(rows: Bits, one: int, other: int, costs: NDArray[np.float32]) -> np.float32:
    """Add up `costs` at the bits in which two rows differ.

    Both arrays are contiguous, and `costs` holds 64 values for each word of a row.
    """
    return np.float32(_plain_sum(rows[one] ^ rows[other], costs, _SINGLE_LANES))


def _masked_sum(typing_context: Any, rows: Any, has: Any, lacks: Any, terms: Any, line: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pair = [_emit_row(context, builder, rows, args[0], at)[0] for at in args[1:3]]
        values, width = _emit_row(context, builder, terms, args[3], args[4])
        blocks = builder.udiv(width, width.type(LANES))
        return _emit_sum(builder, pair, lambda a, b: builder.and_(a, builder.not_(b)), values, LANES, blocks)

    signature = types.float64(rows, types.int64, types.int64, terms, types.int64)
    return (signature, emit) if _are_contiguous(rows, terms, types.float64) else None


@compiled_as(_masked_sum)
def masked_sum(rows: Bits, has: int, lacks: int, terms: Floats, line: int) -> float:
    """Add up `terms[line]` at the bits that one row has and another lacks.

    Both arrays are contiguous, and the length of a line of `terms` is a multiple of LANES.
    """
    return float(_plain_sum(rows[has] & ~rows[lacks], terms[line], LANES))
