"""Add four neighbouring numbers in one instruction, which Numba does not do for rows that are picked by an index."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from gifi.support.arrays import Floats

LANES = 4
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


def zeros_in_lanes(n_rows: int, width: int) -> Floats:
    """With the width rounded up to whole lanes, none of which straddles two lines of the cache."""
    width += -width % LANES
    room = np.zeros(n_rows * width + LANES)
    first = -room.ctypes.data % (LANES * room.itemsize) // room.itemsize
    return room[first : first + n_rows * width].reshape(n_rows, width)


def _add_lanes(typing: Any, target: Any, row: Any, source: Any, source_row: Any, column: Any) -> Any:
    """``target[row, column : column + LANES] += source[source_row, column : column + LANES]``, in a kernel."""
    if not all(array.dtype == types.float64 and array.layout == "C" and array.ndim == 2 for array in (target, source)):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def pointer(array_type: Any, array: Any, index: Any) -> Any:
            view = context.make_array(array_type)(context, builder, array)
            indices = [index, arguments[4]]
            first = cgutils.get_item_pointer(
                context, builder, array_type, view, indices, False, context.enable_boundscheck
            )
            return builder.bitcast(first, _VECTOR.as_pointer())

        into = pointer(target, arguments[0], arguments[1])
        added = pointer(source, arguments[2], arguments[3])
        builder.store(builder.fadd(builder.load(into, align=8), builder.load(added, align=8)), into, align=8)

    return types.void(target, types.intp, source, types.intp, types.intp), generate


add_lanes: Any = intrinsic(_add_lanes)
