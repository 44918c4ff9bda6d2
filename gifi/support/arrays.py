"""Names for the array types that pass between the rooms, and a few things that every room does with arrays."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def compact(values: Floats) -> NDArray[Any]:
    """Integers, if all the values are whole, so that they show without a decimal point."""
    are_whole = (values == np.round(values)).all()
    are_exact = np.abs(values).max(initial=0) < 2**53
    return values.astype(np.int64) if are_whole and are_exact else values


def is_sparse_matrix(data: Any) -> bool:
    """One of SciPy's. A short command need not import them to know that it has none."""
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(data))


def reciprocal(weights: Floats) -> Floats:
    """One over each weight, and zero for a weight of zero."""
    return 1 / np.where(weights > 0, weights, np.inf)


def scale_rows(points: Floats, factors: Floats) -> None:
    """In place, a column at a time: NumPy is slow on many short rows."""
    for column in points.T:
        column *= factors


def signs_of(values: Floats) -> Floats:
    """-1 where a value is negative, and else 1."""
    return np.where(values < 0, -1.0, 1.0)


def for_kernel(values: Floats) -> Floats:
    """Floats in rows, and writable, so that one compiled signature serves. A copy only if need be."""
    return (
        np.array(values, dtype=float, order="C") if not values.flags.writeable else np.ascontiguousarray(values, float)
    )


def freeze(owner: object) -> None:
    """Make the arrays that an object holds read-only. Numba compiles anew for those, so kernels get copies."""
    for value in vars(owner).values():
        if isinstance(value, np.ndarray):
            value.setflags(write=False)
