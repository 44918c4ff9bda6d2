"""Count the Burt table G'WG, and reduce it.

Several variables are packed into one number, a *cell* of their joint table. One pass over two packed
columns then counts all the pairs of variables between them.
"""

import numpy as np

from gifi.kernels.compiling import allocating_kernel, kernel, reordering_kernel
from gifi.support.arrays import Floats, Ints


@kernel
def pack(codes: Ints, groups: Ints, radices: Ints, sizes: Ints, cells: Ints, start: int, stop: int) -> None:
    """Write the cells (g, n) of groups start:stop. Group a holds variables ``groups[a]:groups[a + 1]``.

    A variable with missing values has a radix one above its size, and they take the digit 0.
    """
    for a in range(start, stop):
        cell = cells[a]
        for j in range(groups[a], groups[a + 1]):
            column = codes[j]
            radix = np.uint16(radices[j])
            shift = np.int16(radices[j] - sizes[j])
            for i in range(cell.size):
                cell[i] = cell[i] * radix + np.int16(column[i]) + shift


@kernel
def count_pairs(
    cells: Ints,
    weights: Floats,
    first_cell: Ints,
    members: Ints,
    edges: Ints,
    table: Floats,
    joint: Floats,
    half: Floats,
    turn: int,
    turns: int,
) -> None:
    """Fill ``table`` (K, K) for every ``turns``-th pair of groups. No weights means ones.

    ``edges[a]:edges[a + 1]`` are the categories of group a. Each of ``turns`` threads has its own ``turn``, and its own
    scratch: ``joint`` for the cells of two groups, and ``half`` for the categories of one by the cells of another.
    """
    g = cells.shape[0]
    pair = 0
    for a in range(g):
        for b in range(min(a + 1, g - 1), g):  # A group's own table is a margin of that with the next.
            pair += 1
            if pair % turns != turn:
                continue
            rows = first_cell[a + 1] - first_cell[a]
            columns = first_cell[b + 1] - first_cell[b]
            left = cells[a]
            right = cells[b]
            stride = np.uint64(columns)
            for c in range(rows * columns):
                joint[c] = 0.0
            if weights.size:
                for i in range(left.size):
                    joint[left[i] * stride + right[i]] += weights[i]
            else:
                for i in range(left.size):
                    joint[left[i] * stride + right[i]] += 1.0
            # Unfold the rows first, a whole line at a time, and then the columns of the smaller table.
            top = edges[a]
            height = edges[a + 1] - edges[a]
            low = edges[b]
            width = edges[b + 1] - edges[b]
            for c in range(height * columns):
                half[c] = 0.0
            for r in range(rows):
                source = joint[r * columns : (r + 1) * columns]
                if b == a + 1:
                    margin = 0.0
                    own = members[first_cell[a] + r]
                    for c in range(columns):
                        margin += source[c]
                    for h in own:
                        for k in own:
                            if h >= 0 and k >= 0:
                                table[h, k] += margin
                for t in range(members.shape[1]):
                    h = members[first_cell[a] + r, t] - top
                    if h >= 0:
                        line = half[h * columns : (h + 1) * columns]
                        for c in range(columns):
                            line[c] += source[c]
            for c in range(columns):
                for t in range(members.shape[1]):
                    k = members[first_cell[b] + c, t]
                    if k >= 0:
                        for h in range(height):
                            table[top + h, k] += half[h * columns + c]
            if a != b:
                for k in range(low, low + width):
                    for h in range(edges[a], edges[a + 1]):
                        table[k, h] = table[h, k]


@kernel
def reduce_table(table: Floats, offsets: Ints, y: Floats, out: Floats, line: Floats) -> None:
    """``out[j, l] = y_j' table_jl y_l``, with ``table`` (K, K), ``y`` (K), ``out`` (m, m) and scratch ``line`` (K)."""
    m = offsets.size - 1
    for j in range(m):
        for k in range(y.size):
            line[k] = 0.0
        for h in range(offsets[j], offsets[j + 1]):
            row = table[h]
            value = y[h]
            for k in range(y.size):
                line[k] += value * row[k]
        for other in range(m):
            total = 0.0
            for k in range(offsets[other], offsets[other + 1]):
                total += line[k] * y[k]
            out[j, other] = total


@reordering_kernel
def multiply(table: Floats, columns: Floats, out: Floats) -> None:
    """``out = table @ columns.T``, with ``columns`` (p, K). BLAS is slow for so few columns."""
    p, size = columns.shape
    for top in range(0, len(table), 3):
        middle = min(top + 1, len(table) - 1)
        bottom = min(top + 2, len(table) - 1)
        for left in range(0, p, 3):
            centre = min(left + 1, p - 1)
            right = min(left + 2, p - 1)
            # Nine sums at once fill the registers.
            a = b = c = d = e = f = g = h = i = 0.0
            for k in range(size):
                x = columns[left, k]
                y = columns[centre, k]
                z = columns[right, k]
                entry = table[top, k]
                a += entry * x
                b += entry * y
                c += entry * z
                entry = table[middle, k]
                d += entry * x
                e += entry * y
                f += entry * z
                entry = table[bottom, k]
                g += entry * x
                h += entry * y
                i += entry * z
            out[top, left] = a
            out[top, centre] = b
            out[top, right] = c
            out[middle, left] = d
            out[middle, centre] = e
            out[middle, right] = f
            out[bottom, left] = g
            out[bottom, centre] = h
            out[bottom, right] = i


@allocating_kernel
def count_each(
    cells: Ints,
    weights: Floats,
    first_cell: Ints,
    members: Ints,
    edges: Ints,
    tables: Floats,
    joint: Floats,
    half: Floats,
    turn: int,
    turns: int,
) -> None:
    """`count_pairs` for each row of ``weights`` (b, n), into ``tables`` (b, K, K). Rows without weight are skipped.

    The caller passes ``turn`` and ``turns``, since literals here would make Numba compile `count_pairs` again.
    """
    drawn = np.empty(cells.shape[1], np.uint64)
    for b in range(weights.shape[0]):
        count = 0
        for i in range(cells.shape[1]):
            drawn[count] = i
            count += weights[b, i] != 0.0
        own_weights = np.zeros(max(count, 1))
        own_cells = np.zeros((cells.shape[0], own_weights.size), cells.dtype)
        for i in range(count):
            own_weights[i] = weights[b, drawn[i]]
        for a in range(cells.shape[0]):
            for i in range(count):
                own_cells[a, i] = cells[a, drawn[i]]
        count_pairs(own_cells, own_weights, first_cell, members, edges, tables[b], joint, half, turn, turns)
