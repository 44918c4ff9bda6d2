"""Accept a frame or an array, with its case weights."""

import os
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from gifi import limits
from gifi.data import containers
from gifi.errors import DataError
from gifi.io.scanning import Scan
from gifi.support.arrays import Floats, is_sparse_matrix
from gifi.support.checks import known_columns, listing, plain

# The products of larger weights overflow.
_LARGEST_WEIGHT = 1e100


def is_frame(data: object) -> bool:
    """Whether the data are in memory, and their columns have names."""
    return isinstance(data, pd.DataFrame) or containers.is_foreign_frame(data)


def as_frame(data: Any) -> pd.DataFrame:
    """The data as a pandas frame, with no copy where that can be. An array's columns are named 0, 1, ..."""
    frame = data if isinstance(data, pd.DataFrame) else _converted(data)
    if 0 in frame.shape:
        what = "sample" if frame.shape[1] else "feature"
        raise DataError(f"The data have 0 {what}(s) (shape={frame.shape}) while a minimum of 1 is required.")
    if frame.shape[1] > limits.VARIABLES:
        raise DataError(f"The data have {frame.shape[1]:,} columns, and the limit is {limits.VARIABLES:,}.")
    if not frame.columns.is_unique:
        repeated = [name for name, count in Counter(frame.columns).items() if count > 1]
        raise DataError(f"There are duplicate column names: {listing(repeated)}. Rename or drop the repeats.")
    return frame


def _converted(data: Any) -> pd.DataFrame:
    if isinstance(data, str | os.PathLike | Scan):
        raise DataError("This needs the rows in memory, and not a file. Pass the frame that gifi.read gives.")
    if containers.is_foreign_frame(data):
        return containers.frame_from(data)
    if type(data).__module__.startswith("dask") and hasattr(data, "columns"):
        raise DataError("This needs the rows in memory, and not a Dask frame. Call its compute method first.")
    if is_sparse_matrix(data):
        raise DataError("Sparse input is not supported. Pass a dense array or a frame, one column per variable.")
    if isinstance(data, list | tuple) and any(isinstance(row, np.ma.MaskedArray) for row in data):
        data = np.ma.array(data)
    array = containers.unmasked(data) if isinstance(data, np.ndarray) else np.asarray(data)
    if array.dtype.kind in "US" and isinstance(data, list | tuple):
        array = np.array(data, dtype=object)  # Or else the numbers among text would become text.
    if array.ndim != 2:
        raise DataError(
            f"Expected a frame or a 2D array, got {array.ndim}D {type(data).__name__}. "
            "Reshape your data to one row per object and one column per variable."
        )
    return pd.DataFrame(array, copy=False)


def as_column(values: Any, frame: pd.DataFrame, argument: str) -> pd.Series:
    """One value per row of ``frame``, by position."""
    has_own_index = isinstance(values, pd.Series | pd.DataFrame)
    if is_frame(values) and as_frame(values).shape[1] == 1:
        values = as_frame(values).iloc[:, 0]
    elif containers.is_foreign_column(values):
        values = containers.column_from(values)
    elif not isinstance(values, pd.Series | pd.Categorical):
        values = np.asarray(values)
        if values.ndim != 1:
            raise DataError(f"{argument} should be a 1d array, one value per row; got shape {values.shape}.")
    if len(values) != len(frame):
        raise DataError(f"{argument} has {len(values):,} values for {len(frame):,} rows. Give one per row.")
    if has_own_index and _is_reordered(values.index, frame.index):
        raise DataError(
            f"{argument} has the rows of the data in another order. Reindex it to match, or pass "
            ".to_numpy() to go by position."
        )
    return pd.Series(values, copy=False).set_axis(frame.index)


def _is_reordered(index: pd.Index, other: pd.Index) -> bool:
    return not index.equals(other) and index.is_unique and other.is_unique and bool(index.isin(other).all())


def split_weights(frame: pd.DataFrame, sample_weight: Any) -> tuple[pd.DataFrame, Floats | None]:
    """The frame and its checked case weights, which may be given as the name of one of its columns."""
    if sample_weight is None:
        return frame, None
    if not isinstance(sample_weight, str):
        return frame, _checked_weights(as_column(sample_weight, frame, "sample_weight"), "sample_weight")
    known_columns("sample_weight", sample_weight, frame.columns.tolist())
    weights = _checked_weights(frame[sample_weight], f"The weight column {sample_weight!r}")
    return frame.drop(columns=sample_weight), weights


def _checked_weights(column: pd.Series, what: str) -> Floats:
    weights = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan, copy=True)
    is_bad = ~((weights >= 0) & (weights <= _LARGEST_WEIGHT))
    if is_bad.any():
        first = int(is_bad.argmax())
        raise DataError(
            f"{what} is {plain(column.iloc[first])!r} in row {plain(column.index[first])!r}, but weights cannot "
            f"be negative, missing or infinite ({is_bad.sum():,} such). Use 0 to keep a row out of the fit."
        )
    return weights
