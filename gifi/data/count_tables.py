"""A table of counts with its labels: from a frame, an array, a sparse matrix, or two columns of answers."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

from gifi.data.columns import read_columns
from gifi.data.frames import as_column, as_frame, is_frame, split_weights
from gifi.data.variables import Variable
from gifi.errors import DataError
from gifi.io.labels import notes_of
from gifi.notices import warn
from gifi.support.arrays import Floats, is_sparse_matrix
from gifi.support.checks import counted, listing, plain

# Two columns of answers make a sparse table if it would have more cells than this.
_DENSE_CELLS = 1_000_000
# Two columns of numbers look like answers if they have this many rows, and each value occurs this often on average.
_MANY_ROWS = 30
_REPEATS = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class CountTable:
    #: Floats, as an array or a ``csr_array``. It may be the user's own, so nothing writes to it.
    counts: Any
    rows: pd.Index
    columns: pd.Index
    #: Whether the columns have names, by which those of new rows are matched.
    named: bool
    #: The two variables, if the table was counted from them.
    variables: tuple[Variable, ...] = ()
    #: For each row, its counts times their squared weights. None with no weights.
    squared_weights: Any = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def count_table(X: Any, y: Any = None, sample_weight: Any = None) -> CountTable:
    """Of a table, or of two columns if the data cannot well be one."""
    if y is not None and isinstance(X, pd.Series | pd.Categorical):
        return cross_table(_beside(X, y), sample_weight)
    if not is_frame(X):
        return table_of(X, sample_weight)
    frame = as_frame(X)
    answers = frame.drop(columns=sample_weight, errors="ignore") if isinstance(sample_weight, str) else frame
    if answers.shape[1] == 2 and not all(map(_holds_numbers, answers.dtypes)) and not _are_counts(answers):
        return cross_table(frame, sample_weight)
    if not _look_like_codes(answers):
        return table_of(frame, sample_weight)
    table = cross_table(frame, sample_weight)
    message = (
        f"The columns {listing(answers.columns)} were taken as answers, and cross-tabulated. fit_columns does that "
        "without this warning. If they are a table of counts, give its rows labels, or pass an array."
    )
    return replace(table, warnings=(warn(message), *table.warnings))


def _beside(first: Any, second: Any) -> pd.DataFrame:
    frame = pd.Series(first).to_frame("row" if getattr(first, "name", None) is None else first.name)
    name = getattr(second, "name", None)
    frame["column" if name is None or name in frame else name] = as_column(second, frame, "y")
    return frame


def _holds_numbers(dtype: Any) -> bool:
    return dtype.kind in "iuf"


def _has_row_labels(frame: pd.DataFrame) -> bool:
    return frame.index.dtype.kind not in "iu" or frame.index.name is not None or frame.columns.name is not None


def _are_counts(frame: pd.DataFrame) -> bool:
    """Whether it is a labelled table whose numbers are stored as objects."""
    return _has_row_labels(frame) and all(map(_holds_numbers, frame.infer_objects().dtypes))


def _look_like_codes(frame: pd.DataFrame) -> bool:
    if frame.shape[1] != 2 or len(frame) < _MANY_ROWS or frame.columns.name is not None:
        return False
    return not _has_row_labels(frame) and bool((_REPEATS * frame.nunique() <= len(frame)).all())


def cross_table(data: Any, sample_weight: Any = None) -> CountTable:
    """The summed weights of each pair of answers. A row that lacks either answer is left out, and counted."""
    frame, weights = split_weights(as_frame(data), sample_weight)
    if frame.shape[1] != 2:
        raise DataError(f"A cross table takes two columns; got {listing(frame.columns)}. For more, use MCA.")
    coded = read_columns(frame)
    is_complete = (coded.codes >= 0).all(axis=0)
    if not is_complete.any():
        raise DataError(f"No row has an answer in both of the columns {listing(frame.columns)}.")
    notes = list(notes_of(data))
    if not is_complete.all():
        notes.append(
            f"Of {counted(len(frame), 'case')}, {np.count_nonzero(~is_complete):,} lacked an answer and were left out."
        )
    cells = tuple(coded.codes[:, is_complete].astype(np.int64))
    shape = tuple(variable.size for variable in coded.variables)

    def summed(values: Floats) -> Any:
        table = scipy.sparse.coo_array((values[is_complete], cells), shape=shape).tocsr()
        return table.toarray() if shape[0] * shape[1] <= _DENSE_CELLS else table

    rows, columns = (pd.Index(own.category_names(), name=own.name, tupleize_cols=False) for own in coded.variables)
    return CountTable(
        counts=summed(np.ones(len(frame)) if weights is None else weights),
        rows=rows,
        columns=columns,
        named=True,
        variables=tuple(coded.variables),
        squared_weights=None if weights is None else summed(weights**2),
        notes=tuple(notes),
    )


def table_of(data: Any, sample_weight: Any = None) -> CountTable:
    """The checked cells of a table. A weight multiplies its row."""
    if is_sparse_matrix(data):
        table = _of_sparse(data)
        labels = pd.DataFrame(index=table.rows)
        weights = split_weights(labels, sample_weight)[1]
    else:
        frame, weights = split_weights(as_frame(data), sample_weight)
        table = _of_frame(_with_row_labels(frame) if is_frame(data) else frame, named=is_frame(data))
    _check_cells(table)
    if weights is None:
        return table
    counts = table.counts * weights[:, None]
    squares = counts * weights[:, None]
    if is_sparse_matrix(counts):
        return replace(table, counts=counts.tocsr(), squared_weights=squares.tocsr())
    return replace(table, counts=counts, squared_weights=squares)


def _of_sparse(matrix: Any) -> CountTable:
    if matrix.ndim != 2 or 0 in matrix.shape or matrix.dtype.kind == "c":
        raise DataError(f"A table has rows and columns of real numbers; got shape {matrix.shape}, of {matrix.dtype}.")
    counts = scipy.sparse.csr_array(matrix, dtype=float, copy=True)
    counts.sum_duplicates()
    rows, columns = map(pd.RangeIndex, counts.shape)
    return CountTable(counts=counts, rows=rows, columns=columns, named=False)


def _with_row_labels(frame: pd.DataFrame) -> pd.DataFrame:
    """A first column of distinct texts holds the labels, as it must in a frame that has no index."""
    first = frame.iloc[:, 0]
    if _has_row_labels(frame) or first.dtype.kind != "O" or frame.shape[1] < 2:
        return frame
    is_text = all(isinstance(cell, str) for cell in first) and pd.to_numeric(first, errors="coerce").isna().any()
    return frame.set_index(frame.columns[0]) if is_text and first.is_unique else frame


def _of_frame(frame: pd.DataFrame, named: bool) -> CountTable:
    if all(isinstance(dtype, pd.SparseDtype) and _is_blank(dtype.fill_value) for dtype in frame.dtypes):
        counts = _stored_cells(frame)
    else:
        counts = _numbers(frame)
    return CountTable(counts=counts, rows=frame.index, columns=frame.columns, named=named, notes=tuple(notes_of(frame)))


def _stored_cells(frame: pd.DataFrame) -> Any:
    """Of sparse columns. pandas converts them only if their fill value is 0."""
    columns = [column.array for _, column in frame.items()]
    cells = np.concatenate([column.sp_values for column in columns])
    rows = np.concatenate([column.sp_index.to_int_index().indices for column in columns])
    starts = np.cumsum([0, *(column.npoints for column in columns)])
    return _of_sparse(scipy.sparse.csc_array((cells, rows, starts), shape=frame.shape)).counts


def _is_blank(fill_value: Any) -> bool:
    """pandas gives the cells that a sparse matrix of floats leaves out as NaN."""
    return bool(pd.isna(fill_value) or fill_value == 0)


def _numbers(frame: pd.DataFrame) -> Floats:
    kinds = {dtype.kind for dtype in frame.dtypes}
    if "c" in kinds:
        raise DataError("The table holds complex numbers. Complex data not supported: use the real part.")
    if kinds <= set("iufb") and all(isinstance(dtype, np.dtype) for dtype in frame.dtypes):
        return frame.to_numpy(dtype=float)
    return np.column_stack([_column_of_numbers(name, column) for name, column in frame.items()])


class _NoNumberError(DataError, TypeError):
    """scikit-learn expects a TypeError for a cell that is no number."""


def _column_of_numbers(name: Hashable, column: pd.Series) -> Floats:
    cells = column.astype(object)
    numbers = pd.to_numeric(cells.where(cells.map(pd.api.types.is_scalar)), errors="coerce")
    is_other = (numbers.isna() & cells.notna()).to_numpy()
    if is_other.any():
        row = int(is_other.argmax())
        raise _NoNumberError(
            f"The table has {plain(cells.iloc[row])!r} in row {plain(cells.index[row])!r}, column {plain(name)!r}. "
            "The argument must be a table in which no string stands for a number. Put the row labels in the index; "
            "for answers, pass just the two columns, or use MCA."
        )
    return numbers.to_numpy(dtype=float, na_value=np.nan)


def _check_cells(table: CountTable) -> None:
    is_sparse = is_sparse_matrix(table.counts)
    cells = table.counts.data if is_sparse else table.counts
    if cells.min(initial=0) >= 0 and np.isfinite(cells.sum()):
        return
    is_bad = ~(np.isfinite(cells) & (cells >= 0))
    if not is_bad.any():
        raise DataError("The table's total is too large for a float. Divide all cells by the same number.")
    first = int(is_bad.argmax())
    if is_sparse:
        row = int(np.searchsorted(table.counts.indptr, first, side="right")) - 1
        column = int(table.counts.indices[first])
    else:
        row, column = divmod(first, cells.shape[1])
    value = table.counts[row, column]
    where = f"in row {plain(table.rows[row])!r}, column {plain(table.columns[column])!r} ({is_bad.sum():,} such)"
    if np.isnan(value):
        raise DataError(f"The table has a missing value (NaN) {where}. If it means that nothing was counted, write 0.")
    if value < 0:
        raise DataError(f"Negative values in data: the table has {value:g} {where}. A count cannot be negative.")
    raise DataError(f"The table has {value:g} {where}. Every cell must be a finite count.")
