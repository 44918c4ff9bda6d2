"""Turn columns of small whole numbers, which most survey data are, into codes without sorting or hashing."""

import numpy as np

from gifi.kernels.compiling import kernel
from gifi.support.arrays import Bools, Floats, Ints

#: The span of small values. It has 127 members, so that every code fits in a signed byte.
LEAST = -16
GREATEST = 110
SPAN = GREATEST - LEAST + 1
_TILE_ROWS = 1024


@kernel
def shift_to_bytes(values: Floats | Ints, codes: Ints, small: Bools, start: int, stop: int) -> None:
    """Write ``values - LEAST`` into ``codes``, both (m, n), for rows start:stop. NaN becomes -1.

    ``small[j]`` turns False for a variable with any other value. The rows go in tiles, so that a
    row-major block is read from memory only once.
    """
    for low in range(start, stop, _TILE_ROWS):
        high = min(low + _TILE_ROWS, stop)
        for j in range(values.shape[0]):
            if not small[j]:
                continue
            source = values[j, low:high]
            out = codes[j, low:high]
            misfits = 0
            for i in range(source.size):
                x = source[i]
                inside = (x >= LEAST) & (x <= GREATEST)
                whole = np.int32(x if inside else LEAST - 1)
                present = x == x
                misfits += present & ((whole != x) | (not inside))  # Without a branch, the loop is vectorized.
                out[i] = whole - LEAST
            if misfits:
                small[j] = False


@kernel
def number_categories(codes: Ints, small: Bools, seen: Bools, lookups: Ints, start: int, stop: int) -> None:
    """Renumber the shifted values of variables start:stop from 0, in place.

    ``seen`` (m, 256) marks the shifted values that occur; its last column marks missing values.
    ``lookups``, bytes of the same shape, is scratch.
    """
    for j in range(start, stop):
        if not small[j]:
            continue
        column = codes[j]
        found = seen[j]
        lookup = lookups[j]
        least = np.uint8(255)
        greatest = np.int8(-1)
        highest = np.uint8(0)
        for i in range(column.size):
            least = min(least, np.uint8(column[i]))
            highest = max(highest, np.uint8(column[i]))
            greatest = max(greatest, column[i])
        found[255] = highest == 255
        # Once every value between the ends has been met, the other rows have nothing to add.
        wanted = greatest - np.int64(least) + 1
        for i in range(column.size):
            if not found[np.uint8(column[i])]:
                found[np.uint8(column[i])] = True
                wanted -= 1
                if wanted == 0:
                    break
        count = 0
        first = 0
        last = 0
        for value in range(SPAN):
            lookup[value] = count
            if found[value]:
                if count == 0:
                    first = value
                last = value
                count += 1
        if last - first + 1 == count:
            for i in range(column.size):
                column[i] = max(np.int8(column[i] - first), np.int8(-1))
        else:
            lookup[255] = -1
            for i in range(column.size):
                column[i] = lookup[np.uint8(column[i])]
