"""The largest eigenvalues of a symmetric matrix, in decreasing order, with their vectors."""

from collections.abc import Callable

import numpy as np
import scipy

from gifi.kernels.lanes import LANES
from gifi.support.arrays import Floats

#: The matrix times a block of columns.
Product = Callable[[Floats], Floats]

# A vector has converged when its residual is below this share of the largest eigenvalue.
_RESIDUAL = 1e-12
_MOST_PRODUCTS = 500
# The basis grows to the first number of blocks, and is then cut back to the second.
_MOST_BLOCKS = 16
_KEPT_BLOCKS = 5


def leading(matrix: Floats, count: int) -> tuple[Floats, Floats]:
    order = len(matrix)
    values, vectors, n_found, _, failed = scipy.linalg.lapack.dsyevr(matrix, range="I", il=order - count + 1, iu=order)
    if failed or n_found != count:  # Many equal eigenvalues can defeat the partial solver.
        values, vectors = np.linalg.eigh(matrix)
        values = values[order - count :]
        vectors = vectors[:, order - count :]
    return values[:count][::-1], vectors[:, ::-1]


def leading_by_vectors(product: Product, order: int, count: int, tol: float = 0.0) -> tuple[Floats, Floats]:
    """By Lanczos iteration, one column at a time. A ``tol`` of zero stands for working precision."""
    start = np.random.default_rng(0).standard_normal(order)
    operator = scipy.sparse.linalg.LinearOperator((order, order), product, dtype=float)
    values, vectors = scipy.sparse.linalg.eigsh(operator, count, which="LA", v0=start, tol=tol)
    return values[::-1], vectors[:, ::-1]


def leading_by_blocks(product: Product, order: int, count: int) -> tuple[Floats, Floats]:
    """By block Lanczos iteration. It takes fewer passes over the rows, where a lane of columns costs as much as one."""
    width = count + -count % LANES
    if order <= _MOST_BLOCKS * width:
        return leading_by_vectors(product, order, count)
    draws = np.random.default_rng(0)
    basis = images = np.empty((order, 0))
    block = draws.standard_normal((order, width))
    for _ in range(_MOST_PRODUCTS):
        for _ in range(2):  # Once leaves too much rounding.
            block = np.linalg.qr(block - basis @ (basis.T @ block))[0]
        basis = np.hstack([basis, block])
        images = np.hstack([images, product(block)])
        values, mixtures = leading(basis.T @ images, min(_KEPT_BLOCKS * width, basis.shape[1]))
        vectors = basis @ mixtures[:, :width]
        block = images @ mixtures[:, :width] - vectors * values[:width]
        has_converged = np.linalg.norm(block, axis=0) <= _RESIDUAL * abs(values[0])
        if has_converged[:count].all():
            return values[:count], vectors[:, :count]
        # A residual that is mere rounding may lie in the basis.
        block[:, has_converged] = draws.standard_normal((order, has_converged.sum()))
        if basis.shape[1] >= _MOST_BLOCKS * width:
            basis = basis @ mixtures
            images = images @ mixtures
    return leading_by_vectors(product, order, count)
