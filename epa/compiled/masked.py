"""The sum of the costs at the bits in which two packed rows differ, in vector instructions."""

from typing import TYPE_CHECKING, Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

if TYPE_CHECKING:

    def difference_cost(rows: Any, one: int, other: int, costs: Any) -> float: ...

else:
    _LANES = ir.VectorType(ir.FloatType(), 64)

    def _sum_lanes(builder, lanes):
        """Add in a fixed order, so that every processor gives the same sum."""
        width = 64
        while width > 1:
            width //= 2
            places = ir.VectorType(ir.IntType(32), width)
            low, high = (ir.Constant(places, list(range(first, first + width))) for first in (0, width))
            lanes = builder.fadd(*(builder.shuffle_vector(lanes, lanes, half) for half in (low, high)))
        return builder.extract_element(lanes, ir.IntType(32)(0))

    def _generate(context, builder, signature, args):
        rows, costs = (context.make_array(signature.args[at])(context, builder, args[at]) for at in (0, 3))
        words = builder.extract_value(rows.shape, 1)
        starts = [builder.gep(rows.data, [builder.mul(row, words)]) for row in args[1:3]]
        blocks = builder.bitcast(costs.data, _LANES.as_pointer())

        def chosen(word):
            differs = builder.xor(*(builder.load(builder.gep(start, [word])) for start in starts))
            mask = builder.bitcast(differs, ir.VectorType(ir.IntType(1), 64))
            block = builder.load(builder.gep(blocks, [word]), align=4)
            return builder.select(mask, block, ir.Constant(_LANES, None))

        total = cgutils.alloca_once_value(builder, chosen(words.type(0)))
        with cgutils.for_range(builder, words, start=words.type(1)) as loop:
            builder.store(builder.fadd(builder.load(total), chosen(loop.index)), total)
        return _sum_lanes(builder, builder.load(total))

    @intrinsic
    def difference_cost(typing_context, rows, one, other, costs):
        """`rows` are contiguous, and `costs` holds 64 float32 values for each word of a row."""
        if (rows.layout, rows.dtype, costs.layout, costs.dtype) == ("C", types.uint64, "C", types.float32):
            return types.float32(rows, types.int64, types.int64, costs), _generate
        return None
