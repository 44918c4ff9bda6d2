"""Dummy columns among multiple nominal variables: one variable that was given as several."""

import os
from collections.abc import Iterator

import numpy as np

from gifi.data.sample import RowSample, Sample
from gifi.solutions.base import Solution
from gifi.support.arrays import Floats, Ints
from gifi.support.checks import listing

_ROWS_LOOKED_AT = 5000
_MOST_COLUMNS = 1000
# Columns exclude each other by design if, were they independent, this many rows would have both.
_EXPECTED_TOGETHER = 8


def dummy_warnings(solution: Solution) -> Iterator[str]:
    variables = solution.variables
    if not variables.multiple.any():
        return
    is_binary = variables.multiple & (variables.weights > 0) & (variables.layout.n_values == 2)
    binary = np.flatnonzero(is_binary & ~variables.layout.is_text)[:_MOST_COLUMNS]
    if binary.size < 2 or solution.data is None:
        return
    together, answered, n_rows = _counts(solution.data.sample, binary)
    names = [variables.names[j] for j in binary]
    groups = []
    for group in _exclusive_groups(together):
        shares = together.diagonal()[group] / answered[group]
        expected = n_rows * (shares.sum() ** 2 - shares @ shares) / 2
        prefix = os.path.commonprefix([str(names[member]) for member in group])  # noqa: RUF071
        is_whole = abs(shares.sum() - 1) < 1e-9
        # One dummy is often dropped. Then the rest share the variable's name, as get_dummies gives it.
        is_named = len(prefix) > 1 and not prefix[-1].isalnum()
        if expected >= _EXPECTED_TOGETHER and (is_whole or is_named):
            groups.append([names[member] for member in group])
    if groups:
        more = f" {len(groups) - 1} more groups of columns do too." if len(groups) > 1 else ""
        yield (
            f"The columns {listing(groups[0])} exclude each other, as the dummies of one variable do.{more} "
            "Each counts as a variable of its own, which changes every result. Pass the variables themselves: "
            "pandas.from_dummies gives them back."
        )


def _counts(sample: Sample, binary: Ints) -> tuple[Floats, Floats, int]:
    """The weight of the rows that are high in both of each pair of variables, and of those that answer each."""
    offsets = sample.offsets[binary]
    if isinstance(sample, RowSample):
        step = -(-sample.n_rows // _ROWS_LOOKED_AT)
        sample = sample.take(np.arange(0, sample.n_rows, step)).of_variables(binary)
        offsets = sample.offsets[:-1]
    burt = sample.table()
    answered = burt.diagonal()[offsets] + burt.diagonal()[offsets + 1]
    return burt[np.ix_(offsets + 1, offsets + 1)], np.maximum(answered, 1e-300), sample.n_rows


def _exclusive_groups(together: Floats) -> Iterator[list[int]]:
    """Variables of which no two are high in the same row, gathered in their order."""
    left = list(range(len(together)))
    while left:
        group = [left.pop(0)]
        for other in np.array(left, dtype=int)[together[group[0], left] == 0].tolist():
            if not together[other, group].any():
                group.append(other)
                left.remove(other)
        if len(group) > 1:
            yield group
