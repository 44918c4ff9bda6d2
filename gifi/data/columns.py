"""Read a frame's columns into codes."""

import datetime
import decimal
import numbers
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gifi.data.coded import CodedColumns
from gifi.data.containers import with_numpy_categories
from gifi.data.variables import Variable
from gifi.errors import DataError
from gifi.io.labels import ColumnLabels, labels_of
from gifi.kernels import encoding
from gifi.support.arrays import Bools, Floats, Ints, compact
from gifi.support.checks import plain
from gifi.threads import in_slices, mapped

# Below this many cells, one copy of the whole frame is cheaper than asking pandas for each column.
_FEW_CELLS = 1_000_000
# The squares of larger numbers overflow.
_LARGEST = 1e150
_FIRST_ROWS = 500
# Sorting costs about so many steps of a kernel for each value.
_SORTING_STEPS = 30
_NUMBERS = (numbers.Real, decimal.Decimal, np.bool_)
_TIMES = (datetime.date, datetime.time, datetime.timedelta)


class _CellTypeError(DataError, TypeError):
    """A cell holds a container. scikit-learn expects a TypeError for that."""


def read_columns(frame: pd.DataFrame) -> CodedColumns:
    """Number the distinct values of every column: in their own order, and text alphabetically."""
    dtypes = frame.dtypes.tolist()
    labels = labels_of(frame)
    coded, is_small = _read_small_numbers(frame, dtypes)
    measurements = _read_measurements(frame, dtypes, is_small, coded)
    for j, (small, dtype) in enumerate(zip(is_small.tolist(), dtypes)):
        if j in measurements:
            continue
        if not small:
            _read_any(coded, j, frame.iloc[:, j], labels.get(coded.variables[j].name, {}))
        elif dtype.kind == "b":
            coded.describe(j, kind="boolean", categories=coded.variables[j].categories.astype(bool))
    if labels:
        coded.variables = [with_labels(variable, labels.get(variable.name, {})) for variable in coded.variables]
    return coded


def with_labels(variable: Variable, entry: ColumnLabels) -> Variable:
    """The variable with what its file says of it."""
    if not entry:
        return variable
    value_labels = dict(entry.get("value_labels", ())) if variable.cuts is None else {}
    return replace(
        variable,
        label=entry.get("label", ""),
        measure=entry.get("measure", variable.measure),
        value_labels=value_labels or None,
    )


def _read_small_numbers(frame: pd.DataFrame, dtypes: list[Any]) -> tuple[CodedColumns, Bools]:
    """The columns of small whole numbers, which the kernels read; and which columns those are."""
    n_variables = frame.shape[1]
    codes = np.empty(frame.shape[::-1], dtype=np.int8)
    is_small = np.array([not isinstance(dtype, pd.CategoricalDtype) and dtype.kind in "iufb" for dtype in dtypes])
    _shift_to_bytes(frame, dtypes, codes, is_small)
    seen = np.zeros((n_variables, 256), dtype=bool)
    lookups = np.empty(seen.shape, dtype=np.int8)
    in_slices(partial(encoding.number_categories, codes, is_small, seen, lookups), n_variables, codes.size)

    owners, shifted = np.nonzero(seen[:, : encoding.SPAN])
    categories = shifted + encoding.LEAST
    values = categories.astype(float)
    edges = np.searchsorted(owners, np.arange(n_variables + 1)).tolist()
    variables = [
        Variable(name, "number", categories[start:stop], values[start:stop], seen=stop - start)
        for name, start, stop in zip(frame.columns.tolist(), edges, edges[1:])
    ]
    return CodedColumns(variables, codes, gaps=seen[:, 255].copy()), is_small


def _shift_to_bytes(frame: pd.DataFrame, dtypes: list[Any], codes: Ints, is_small: Bools) -> None:
    def shift(block: NDArray[Any], first: int = 0, work: int = 0) -> None:
        block = block.astype(_kernel_type(block.dtype), copy=False).view()
        block.flags.writeable = False  # So that one compiled signature serves every source.
        part = slice(first, first + block.shape[0])
        in_slices(partial(encoding.shift_to_bytes, block, codes[part], is_small[part]), block.shape[1], work)

    def shift_columns(start: int, stop: int) -> None:
        for j in range(start, stop):
            if is_small[j] and isinstance(dtypes[j], np.dtype):
                shift(columns[j].to_numpy()[None], first=j)
            elif is_small[j]:
                shift(columns[j].to_numpy(dtype=float, na_value=np.nan)[None], first=j)

    if is_small.all() and all(isinstance(dtype, np.dtype) for dtype in dtypes):
        if codes.size <= _FEW_CELLS:
            return shift(np.ascontiguousarray(frame.to_numpy(dtype=float).T))
        is_row_major = not frame.iloc[:, 0].to_numpy().flags.c_contiguous
        if is_row_major and len(set(dtypes)) == 1 and dtypes[0].itemsize == 8:
            return shift(frame.to_numpy().T, work=codes.size)
    columns = [column for _, column in frame.items()]
    in_slices(shift_columns, len(columns), codes.size)


def _kernel_type(dtype: np.dtype[Any]) -> type:
    if dtype == np.int8:
        return np.int8
    return np.int64 if dtype.kind in "ib" else np.float64


def _read_any(coded: CodedColumns, j: int, column: pd.Series, labels: ColumnLabels) -> None:
    name = coded.variables[j].name
    if column.dtype.kind == "c":
        raise DataError(f"Column {name!r} holds complex numbers. Complex data not supported: use the real part.")
    column = with_numpy_categories(column)
    if isinstance(column.dtype, pd.CategoricalDtype):
        _read_categorical(coded, j, column, labels)
        return
    if column.dtype == np.float16:
        column = column.astype(float)
    try:
        codes, distinct = pd.factorize(column)
    except TypeError as error:
        cell = next((cell for cell in column if not isinstance(cell, Hashable)), column.iloc[0])
        raise _CellTypeError(
            f"Column {name!r} holds {cell!r}. Each cell of the argument must be a string or a number."
        ) from error
    variable, lookup = _sorted(name, pd.Index(distinct, tupleize_cols=False), keep_order=False)
    coded.put(j, variable, np.append(lookup, -1)[codes])


def _read_measurements(frame: pd.DataFrame, dtypes: list[Any], is_small: Bools, coded: CodedColumns) -> set[int]:
    """Read the long columns whose first rows seldom repeat. Returns which those are."""
    if len(frame) < 10 * _FIRST_ROWS:
        return set()
    floats = {j: frame.iloc[:, j].to_numpy() for j in np.flatnonzero(~is_small).tolist() if dtypes[j] == np.float64}
    chosen = [j for j, numbers in floats.items() if np.unique(numbers[:_FIRST_ROWS]).size > 0.9 * _FIRST_ROWS]
    if chosen:
        coded.codes = coded.codes.astype(np.int32)
    work = _SORTING_STEPS * len(frame) * len(chosen)
    mapped(lambda i: _read_by_sorting(coded, chosen[i], floats[chosen[i]]), len(chosen), work)
    return set(chosen)


def _read_by_sorting(coded: CodedColumns, j: int, numbers: Floats) -> None:
    """One sort numbers them, where hashing them first would leave as many to sort."""
    order = np.argsort(numbers)[: numbers.size - np.count_nonzero(np.isnan(numbers))]
    ascending = numbers[order]
    is_new = np.concatenate([[True], ascending[1:] != ascending[:-1]])
    codes = np.full(numbers.size, -1, dtype=np.int32)
    codes[order] = np.cumsum(is_new, dtype=np.int32) - 1
    values = ascending[is_new]
    name = coded.variables[j].name
    _refuse_huge(name, values)
    coded.put(j, Variable(name, "number", compact(values), values, seen=values.size), codes)


def _read_categorical(coded: CodedColumns, j: int, column: pd.Series, labels: ColumnLabels) -> None:
    name = coded.variables[j].name
    codes = column.cat.codes.to_numpy()
    if column.cat.ordered:
        coded.put(j, _ordered(name, column.cat.categories, labels), codes)
    else:
        variable, lookup = _sorted(name, column.cat.categories, keep_order=True)
        coded.put(j, replace(variable, measure="nominal"), np.append(lookup, -1)[codes])
    coded.drop_unseen(j)


def _objects(distinct: pd.Index) -> NDArray[Any]:
    return np.fromiter(map(plain, distinct), dtype=object, count=len(distinct))


def _holds_numbers(distinct: pd.Index) -> bool:
    return distinct.dtype.kind in "iufb" or all(isinstance(item, _NUMBERS) for item in distinct)


def _ordered(name: Hashable, distinct: pd.Index, labels: ColumnLabels) -> Variable:
    """Increasing numbers are their own positions. Other categories stand at 1, 2, ..."""
    categories = _objects(distinct)
    values = np.arange(1.0, len(distinct) + 1)
    positions = dict(labels.get("positions", ()))
    stated = pd.Index([positions.get(item, item) for item in distinct], tupleize_cols=False)
    if _holds_numbers(stated) and distinct.dtype != bool:
        numbers = stated.to_numpy(dtype=float)
        if np.isfinite(numbers).all() and (np.diff(numbers) > 0).all():
            values = numbers
            categories = categories if positions else compact(numbers)
    return Variable(name, "ordered", categories, values, seen=len(distinct))


def _sorted(name: Hashable, distinct: pd.Index, keep_order: bool) -> tuple[Variable, Ints]:
    """The variable for these distinct values, and the code of each. Text may keep the order that it has."""
    if _holds_numbers(distinct):
        return _sorted_numbers(name, distinct)
    if distinct.dtype.kind in "mM" or isinstance(distinct[0], _TIMES):
        raise DataError(
            f"Column {name!r} holds dates or times ({distinct[0]}, ...). Convert them to numbers, such as days "
            "since a start, or leave the column out."
        )
    categories = _objects(distinct)
    order = np.arange(len(distinct))
    if not keep_order:
        texts = [str(item) for item in categories]
        order = np.array(sorted(order, key=texts.__getitem__))
    values = np.arange(1.0, len(distinct) + 1)
    return Variable(name, "text", categories[order], values, seen=len(distinct)), np.argsort(order)


def _refuse_huge(name: Hashable, values: Floats) -> None:
    if values.size and not max(-values[0], values[-1]) < _LARGEST:
        raise DataError(
            f"Column {name!r} has the value {values[np.abs(values).argmax()]}, which is infinite or too "
            "large. Replace it with a finite number, or with NaN to make it missing."
        )


def _sorted_numbers(name: Hashable, distinct: pd.Index) -> tuple[Variable, Ints]:
    values, lookup = np.unique(distinct.to_numpy(dtype=float), return_inverse=True)
    _refuse_huge(name, values)
    if values.size < len(distinct):
        raise DataError(
            f"Column {name!r} has numbers too long to tell apart, such as {plain(distinct[-1])!r}. "
            "If they are labels, pass them as text."
        )
    if distinct.inferred_type == "boolean":
        return Variable(name, "boolean", values.astype(bool), values, seen=values.size), lookup
    return Variable(name, "number", compact(values), values, seen=values.size), lookup
