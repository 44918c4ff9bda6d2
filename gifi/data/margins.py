"""Which rows and columns of a table shape a correspondence analysis: not totals, empty or supplementary ones."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gifi.data.categories import find_category
from gifi.data.count_tables import CountTable
from gifi.data.types import Names
from gifi.errors import DataError, ParameterError
from gifi.notices import warn
from gifi.support.arrays import Bools, Floats, Ints, is_sparse_matrix
from gifi.support.checks import counted, listing, plain, suggestion

_TOTAL = re.compile(
    r"((grand|row|column|col|sub)[ _-]?)?(totals?|sums?)|all|overall|(active )?margin|total(e|es|i|aux)|totaal"
    r"|total g[eé]n[eé]ral|(ins)?gesamt(ergebnis|summe)?|summe|suma|soma|somme|somma|som|ensemble|eindtotaal"
)
# A total of rounded numbers, such as percentages, may be off by this share.
_ROUNDING = 0.02
_SIDES = ("row", "column")


class Side(NamedTuple):
    """The positions of the rows, or of the columns, that get a point."""

    active: Ints
    supplementary: Ints


class Selection(NamedTuple):
    rows: Side
    columns: Side
    warnings: list[str]


def block(counts: Any, rows: Ints, columns: Ints) -> Any:
    """Some rows and columns, in their own order. It copies nothing if they are all."""
    if rows.size < counts.shape[0]:
        counts = counts[rows]
    return counts[:, columns] if columns.size < counts.shape[1] else counts


def select(table: CountTable, supplementary_rows: Names, supplementary_columns: Names) -> Selection:
    labels = (table.rows, table.columns)
    if not table.rows.is_unique:
        repeated = table.rows[table.rows.duplicated()].unique()
        raise DataError(f"The table has duplicate row labels: {listing(repeated)}. Add those rows up, or rename them.")
    by_side = (table.counts, table.counts.T)
    is_supplementary = [_named(table, 0, supplementary_rows), _named(table, 1, supplementary_columns)]
    is_active = [~own for own in is_supplementary]
    messages: list[str] = []
    if not table.variables:
        for side in (0, 1):
            totals, doubts = _totals(by_side[side], labels[side], is_active[side], _SIDES[side])
            is_active[side][totals] = False
            messages += doubts

    is_left = [is_active[side] & (by_side[side] @ (1.0 * is_active[1 - side]) > 0) for side in (0, 1)]
    sides = []
    for side, noun in enumerate(_SIDES):
        has_counts = by_side[side] @ (1.0 * is_left[1 - side]) > 0
        empty = labels[side][(is_active[side] | is_supplementary[side]) & ~has_counts]
        if len(empty):
            among = f" in the active {_SIDES[1 - side]}s" if any(own.any() for own in is_supplementary) else ""
            messages.append(
                f"Set aside: {counted(len(empty), f'empty {noun}')} ({listing(empty, 10)}). "
                f"With no counts{among}, a {noun} has no point."
            )
        sides.append(Side(np.flatnonzero(is_left[side]), np.flatnonzero(is_supplementary[side] & has_counts)))
    rows, columns = sides
    if min(rows.active.size, columns.active.size) < 2:
        raise DataError(
            "Correspondence analysis needs at least 2 rows and 2 columns that are not empty, of weight zero "
            f"or supplementary; got {rows.active.size} sample(s) and {columns.active.size} feature(s)."
        )
    return Selection(rows, columns, [warn(message) for message in messages])


def _named(table: CountTable, side: int, names: Any) -> Bools:
    labels = (table.rows, table.columns)[side]
    is_named = np.zeros(len(labels), dtype=bool)
    if names is None:
        return is_named
    is_one = (
        isinstance(names, str) or not isinstance(names, Iterable) or (isinstance(names, tuple) and labels.nlevels > 1)
    )
    position_of = {label: position for position, label in enumerate(labels)}
    for name in [names] if is_one else names:
        position = position_of.get(name)
        if position is None and table.variables:
            position = find_category(table.variables[side], name)
        if position is None:
            raise ParameterError(
                f"supplementary_{_SIDES[side]}s names the {_SIDES[side]} {plain(name)!r}, which the table does not "
                f"have. {suggestion(name, labels)}"
            )
        is_named[position] = True
    return is_named


def _totals(counts: Any, labels: pd.Index, is_active: Bools, side: str) -> tuple[list[int], list[str]]:
    """The rows that add up the others and are called so, with what to say of them and of those in doubt."""
    is_called_so = np.zeros(len(labels), dtype=bool)
    if labels.dtype.kind == "O":
        is_called_so[:] = [_is_called_total(label) for label in labels]
    totals = []
    messages = []
    for position in np.flatnonzero(is_called_so & is_active).tolist():
        name = f"The table's {side} {plain(labels[position])!r}"
        sums = [counts.T @ (1.0 * (~is_called_so & among)) for among in (is_active, True)]
        if any(np.allclose(_row(counts, position), own, rtol=_ROUNDING, atol=0) for own in sums):
            totals.append(position)
            messages.append(f"{name} is the sum of the others, and was set aside. Drop it to silence this.")
        else:
            messages.append(
                f"{name} is not the sum of the others, so it counts as a category. If it is a total or a base, "
                "drop it, or make it supplementary."
            )
    others = np.flatnonzero(is_active & ~is_called_so)
    if others.size > 2:
        half = counts.T @ (0.5 * (is_active & ~is_called_so))
        messages += [
            f"The table's {side} {plain(labels[position])!r} is the sum of the others, and counts as a category, "
            "which shrinks every inertia. If it is a total, drop it."
            for position in others[[0, -1]].tolist()
            if half.any() and np.allclose(_row(counts, position), half, rtol=1e-9, atol=0)
        ]
    return totals, messages


def _is_called_total(label: Any) -> bool:
    text = label[0] if isinstance(label, tuple) else label
    return isinstance(text, str) and _TOTAL.fullmatch(text.strip(" :").casefold()) is not None


def _row(counts: Any, position: int) -> Floats:
    return counts[[position]].toarray()[0] if is_sparse_matrix(counts) else counts[position]
