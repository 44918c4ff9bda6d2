"""What the missing columns of each row add to its scores, and to their variance."""

import math

import numpy as np

from gifi.kernels.compiling import allocating_kernel
from gifi.support.arrays import Bools, Floats


@allocating_kernel
def complete(
    is_missing: Bools, precision: Floats, pulls: Floats, weights: Floats, scores: Floats, variances: Floats
) -> None:
    """With P the block of ``precision`` (k, k) for a row's gaps, and W and u theirs of ``weights`` (k, p) and
    ``pulls`` (n, k): add ``u' P^-1 W`` to its ``scores``, and the diagonal of ``W' P^-1 W`` to its ``variances``.
    """
    k, p = weights.shape
    gaps = np.empty(k, np.int64)
    # A row for each gap: of the Cholesky factor L, and of L^-1 [W, u].
    factor = np.empty((k, k))
    solved = np.empty((k, p + 1))
    for i in range(is_missing.shape[0]):
        r = 0
        for j in range(k):
            if not is_missing[i, j]:
                continue
            gaps[r] = j
            for c in range(r + 1):
                rest = precision[j, gaps[c]]
                for t in range(c):
                    rest -= factor[r, t] * factor[c, t]
                factor[r, c] = rest / factor[c, c] if c < r else math.sqrt(rest)
            for s in range(p + 1):
                rest = weights[j, s] if s < p else pulls[i, j]
                for t in range(r):
                    rest -= factor[r, t] * solved[t, s]
                solved[r, s] = rest / factor[r, r]
            for s in range(p):
                scores[i, s] += solved[r, p] * solved[r, s]
                variances[i, s] += solved[r, s] ** 2
            r += 1
