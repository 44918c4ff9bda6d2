"""Products with the indicator matrix G, by gathering and scattering over the codes.

Tables of points are *padded*: one row before each variable's block stands for "missing", so variable j
and code c have row ``offsets[j] + j + 1 + c`` and the loops need no branch. Their columns come in
fours, which one instruction adds. Where the tables are as large as the data, padding would cost more than it saves.
"""

import numpy as np

from gifi.kernels.compiling import kernel
from gifi.kernels.lanes import LANES, add_lanes
from gifi.support.arrays import Floats, Ints

# So many rows' totals stay in the cache while all variables are added to them.
_TILE_ROWS = 512


@kernel
def gather(codes: Ints, offsets: Ints, points: Floats, out: Floats, start: int, stop: int) -> None:
    """``out += G @ points`` for rows start:stop. ``points`` is padded (K + m, p), ``out`` (n, p)."""
    for low in range(start, stop, _TILE_ROWS):
        for j in range(codes.shape[0]):
            column = codes[j, low : min(low + _TILE_ROWS, stop)]
            base = offsets[j] + j + 1
            for lane in range(0, points.shape[1], LANES):
                for i in range(column.size):
                    add_lanes(out, low + i, points, base + column[i], lane)


@kernel
def scatter(codes: Ints, offsets: Ints, scores: Floats, out: Floats, start: int, stop: int) -> None:
    """``out += G' @ scores`` for variables start:stop. ``scores`` is (n, p), ``out`` padded (K + m, p)."""
    n = codes.shape[1]
    # Sums into one category must wait for each other, so a row takes four variables in turn.
    end_of_fours = stop - (stop - start) % 4
    for lane in range(0, scores.shape[1], LANES):
        for j in range(start, end_of_fours, 4):
            first = offsets[j] + j + 1
            second = offsets[j + 1] + j + 2
            third = offsets[j + 2] + j + 3
            fourth = offsets[j + 3] + j + 4
            for i in range(n):
                add_lanes(out, first + codes[j, i], scores, i, lane)
                add_lanes(out, second + codes[j + 1, i], scores, i, lane)
                add_lanes(out, third + codes[j + 2, i], scores, i, lane)
                add_lanes(out, fourth + codes[j + 3, i], scores, i, lane)
        for j in range(end_of_fours, stop):
            first = offsets[j] + j + 1
            for i in range(n):
                add_lanes(out, first + codes[j, i], scores, i, lane)


@kernel
def gather_unpadded(codes: Ints, offsets: Ints, points: Floats, out: Floats, start: int, stop: int) -> None:
    """As `gather`, with ``points`` (K, p). One variable at a time stays in the cache."""
    for j in range(codes.shape[0]):
        column = codes[j]
        for i in range(np.uint64(start), np.uint64(stop)):
            if column[i] >= 0:
                k = np.uint64(offsets[j] + column[i])
                for s in range(points.shape[1]):
                    out[i, s] += points[k, s]


@kernel
def scatter_unpadded(codes: Ints, offsets: Ints, scores: Floats, out: Floats, start: int, stop: int) -> None:
    """As `scatter`, with ``out`` (K, p)."""
    for j in range(start, stop):
        column = codes[j]
        for i in range(column.size):
            if column[i] >= 0:
                k = np.uint64(offsets[j] + column[i])
                for s in range(scores.shape[1]):
                    out[k, s] += scores[i, s]


@kernel
def look_up(codes: Ints, offsets: Ints, values: Floats, missing: float, first_row: int, out: Floats) -> None:
    """Write into ``out`` (m, rows) the ``values`` (K) of the codes from ``first_row`` on."""
    for j in range(codes.shape[0]):
        column = codes[j, first_row:]
        for i in range(out.shape[1]):
            out[j, i] = values[np.uint64(offsets[j] + column[i])] if column[i] >= 0 else missing


@kernel
def look_up_rows(column: Ints, rows: Ints, table: Floats, factors: Floats, out: Floats, first_column: int) -> None:
    """``out[i, first_column:] = factors[i] * table[column[rows[i]]]``. The last row of the table stands for missing."""
    for i in range(rows.size):
        source = table[column[rows[i]]]
        target = out[i, first_column:]
        for s in range(source.size):
            target[s] = factors[i] * source[s]


@kernel
def tally(codes: Ints, offsets: Ints, weights: Floats, out: Floats, start: int, stop: int) -> None:
    """``out += G' @ weights`` for variables start:stop. ``out`` is padded (K + m); no weights means ones."""
    for j in range(start, stop, 2):
        other = min(j + 1, stop - 1)  # Two variables in turn wait less for their sums.
        base = offsets[j] + j + 1
        other_base = offsets[other] + other + 1
        for i in range(codes.shape[1]):
            weight = weights[i] if weights.size else 1.0
            out[np.uint64(base + codes[j, i])] += weight
            if other != j:
                out[np.uint64(other_base + codes[other, i])] += weight


@kernel
def answered(codes: Ints, variable_weights: Floats, out: Floats, start: int, stop: int) -> None:
    """Add to ``out`` (n) the weights of the variables that each of rows start:stop has."""
    for low in range(start, stop, _TILE_ROWS):
        high = min(low + _TILE_ROWS, stop)
        total = out[low:high]
        for j in range(codes.shape[0]):
            column = codes[j, low:high]
            weight = variable_weights[j]
            for i in range(column.size):
                total[i] += weight if column[i] >= 0 else 0.0
