"""Count the cross tables of many variables, with several of them packed into one number."""

from functools import lru_cache, partial
from itertools import accumulate, pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from gifi.kernels import counting
from gifi.support.arrays import Bools, Floats, Ints
from gifi.threads import in_slices, is_worth_threads, thread_count

_MOST_IN_A_GROUP = 8
# Below this many rows, packing cannot repay its larger tables.
_WORTH_PACKING = 200
# Rows without weight are dropped before counting if the others are less than this share.
_MOSTLY = 0.8


class Packing(NamedTuple):
    """Which variables share a number."""

    #: Roughly, the nanoseconds that counting takes.
    cost: float
    #: The first variable of each group, and last the number of variables.
    groups: Ints
    #: The same for the groups' cells.
    first_cell: Ints


class PackedCodes(NamedTuple):
    cells: Ints
    first_cell: Ints
    #: For each cell of each group, the stacked category of each of its variables, or -1.
    members: Ints
    edges: Ints

    def scratch(self) -> tuple[Floats, Floats]:
        most_cells = (self.first_cell[1:] - self.first_cell[:-1]).max()
        most_categories = (self.edges[1:] - self.edges[:-1]).max()
        return np.empty(most_cells**2), np.empty(most_cells * most_categories)


def cheapest_packing(offsets: Ints, gaps: Bools, n_rows: int) -> Packing:
    """Packing saves passes over the rows, but each pass then has a larger table to clear and unfold."""
    return _cheapest(tuple((offsets[1:] - offsets[:-1] + gaps).tolist()), n_rows)


@lru_cache(maxsize=8)  # Folds, chunks and refits ask for the same again.
def _cheapest(radices: tuple[int, ...], n_rows: int) -> Packing:
    cell_limits = (1, 64, 256) if n_rows > _WORTH_PACKING else (1,)
    cost, starts, cells = min((_grouping(radices, limit, n_rows) for limit in cell_limits), key=itemgetter(0))
    return Packing(cost, groups=np.array([*starts, len(radices)]), first_cell=np.array([0, *accumulate(cells)]))


def _grouping(radices: tuple[int, ...], most_cells: int, n_rows: int) -> tuple[float, list[int], list[int]]:
    """The cost, and each group's first variable and number of cells."""
    starts: list[int] = []
    cells: list[int] = []
    for j, radix in enumerate(radices):
        if cells and cells[-1] * radix <= most_cells and j - starts[-1] < _MOST_IN_A_GROUP:
            cells[-1] *= radix
        else:
            starts.append(j)
            cells.append(radix)
    n_groups = len(starts)
    passes = (n_rows + 150) * (n_groups * (n_groups - 1) / 2 + 1)
    unfolding = 0.25 * (1 + len(radices) / n_groups) * sum(cells) ** 2
    return passes + unfolding, starts, cells


def pack(codes: Ints, offsets: Ints, gaps: Bools, packing: Packing) -> PackedCodes:
    _, groups, first_cell = packing
    sizes = offsets[1:] - offsets[:-1]
    radices = sizes + gaps
    cells = np.zeros((groups.size - 1, codes.shape[1]), dtype=np.uint16)
    in_slices(partial(counting.pack, codes, groups, radices, sizes, cells), len(cells), codes.size)
    members = _members(tuple(zip(sizes.tolist(), gaps.tolist())), tuple(groups.tolist()))
    return PackedCodes(cells=cells, first_cell=first_cell, members=members, edges=offsets[groups])


@lru_cache(maxsize=2)
def _members(variables: tuple[tuple[int, bool], ...], groups: tuple[int, ...]) -> Ints:
    """Those of `PackedCodes`. A variable is given by its size, and by whether it has gaps."""
    width = max(stop - start for start, stop in pairwise(groups))
    offsets = [0, *accumulate(size for size, _ in variables)]
    parts = []
    for start, stop in pairwise(groups):
        own = _members_of_a_group(variables[start:stop], width)
        parts.append(np.where(own >= 0, own + offsets[start], -1))
    return np.concatenate(parts)


@lru_cache(maxsize=64)
def _members_of_a_group(variables: tuple[tuple[int, bool], ...], width: int) -> Ints:
    """Counted from the group's first category, and filled up to ``width`` with -1."""
    sizes, gaps = np.array(variables).T
    codes = np.indices(sizes + gaps).reshape(len(variables), -1).T - gaps
    members = np.full((len(codes), width), -1)
    members[:, : len(variables)] = np.where(codes >= 0, codes + sizes.cumsum() - sizes, -1)
    return members


def count_pairs(packed: PackedCodes, weights: Floats, cost: float) -> Floats:
    """``G' diag(weights) G``. Empty weights stand for ones."""
    cells, first_cell, members, edges = packed
    if np.count_nonzero(weights) < _MOSTLY * weights.size:  # A bootstrap sample leaves out a third of the rows.
        drawn = np.flatnonzero(weights)
        cells = cells.take(drawn, axis=1)
        weights = weights[drawn]
    table = np.zeros((edges[-1], edges[-1]))
    n_threads = thread_count() if is_worth_threads(cost) else 1

    def count(start: int, stop: int) -> None:
        # Each thread takes every n-th pair of groups, unless one call has them all.
        first, step = (0, 1) if stop - start == n_threads else (start, n_threads)
        counting.count_pairs(cells, weights, first_cell, members, edges, table, *packed.scratch(), first, step)

    in_slices(count, n_threads, cost)
    return table


def count_each(packed: PackedCodes, weights: Floats) -> Floats:
    """A table for each row of weights, in one call that leaves Python to other threads."""
    cells, first_cell, members, edges = packed
    tables = np.zeros((len(weights), edges[-1], edges[-1]))
    counting.count_each(cells, weights, first_cell, members, edges, tables, *packed.scratch(), 0, 1)
    return tables
