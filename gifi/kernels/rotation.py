"""Optimize the criteria of simple structure. ``rows`` are the (m, p) loadings, and ``shares`` their weights."""

import math

import numpy as np

from gifi.kernels.compiling import allocating_kernel, kernel
from gifi.support.arrays import Floats

_MOST_SWEEPS = 2000
# Orthomax has converged when no plane rotates by more than this angle.
_STILL = 1e-10
# A plane whose criterion varies by less than this has no best angle.
_FLAT = 1e-13
_MOST_TRIALS = 40_000
# Oblimin has converged when its gradient is this small; or the second, once rounding hides any further descent.
_LEVEL = 1e-8
_NEARLY_LEVEL = 1e-5
_MOST_HALVINGS = 40
# Axes that span less than this volume are collinear.
_COLLAPSED = 1e-7


@kernel
def orthomax(columns: Floats, shares: Floats, gamma: float) -> bool:
    """Kaiser's method: rotate one pair of dimensions at a time through its best angle. Returns if it converged.

    ``columns`` (p, m + p) has for each dimension its loadings, and then its column of the rotation matrix.
    """
    for _ in range(_MOST_SWEEPS):
        largest = 0.0
        for r in range(columns.shape[0] - 1):
            for c in range(r + 1, columns.shape[0]):
                x = columns[r]
                y = columns[c]
                squares = 0j
                fourth_powers = 0j
                for j in range(shares.size):
                    square = complex(x[j] * x[j] - y[j] * y[j], 2.0 * x[j] * y[j])
                    squares += shares[j] * square
                    fourth_powers += shares[j] * square * square
                criterion = fourth_powers - gamma * squares * squares
                if abs(criterion) <= _FLAT:
                    continue
                angle = math.atan2(criterion.imag, criterion.real) / 4.0
                cosine = math.cos(angle)
                sine = math.sin(angle)
                for j in range(x.size):
                    before = x[j]
                    x[j] = cosine * before + sine * y[j]
                    y[j] = cosine * y[j] - sine * before
                largest = max(largest, abs(angle))
        if largest < _STILL:
            return True
    return False


@allocating_kernel
def oblimin(rows: Floats, shares: Floats, delta: float, size: float, axes: Floats) -> tuple[float, bool]:
    """Direct oblimin by gradient projection (Jennrich 2002), in place on ``axes`` (p, p), columns of unit length.

    ``size`` is the scale of the gradient. Returns the criterion, infinite if the axes collapsed, and if it converged.
    """
    p = axes.shape[0]
    gradient = np.empty((p, p))
    trial = np.empty((p, p))
    trial_gradient = np.empty((p, p))
    value = _oblimin_criterion(rows, shares, delta, axes, gradient)
    step = 2.0
    halvings = 0
    for _ in range(_MOST_TRIALS):
        steepness = 0.0
        for r in range(p):
            for c in range(p):
                steepness += gradient[r, c] ** 2
        if steepness < (_LEVEL * size) ** 2 or halvings >= _MOST_HALVINGS:
            return value, steepness < (_NEARLY_LEVEL * size) ** 2
        for c in range(p):
            squares = 0.0
            for r in range(p):
                trial[r, c] = axes[r, c] - step * gradient[r, c]
                squares += trial[r, c] ** 2
            for r in range(p):
                trial[r, c] /= math.sqrt(squares)
        trial_value = _oblimin_criterion(rows, shares, delta, trial, trial_gradient)
        if trial_value == math.inf:
            return trial_value, False
        if value - trial_value <= 0.5 * step * steepness:
            step /= 2.0
            halvings += 1
            continue
        for r in range(p):
            for c in range(p):
                axes[r, c] = trial[r, c]
                gradient[r, c] = trial_gradient[r, c]
        value = trial_value
        step *= 2.0
        halvings = 0
    return value, False


@allocating_kernel
def _oblimin_criterion(rows: Floats, shares: Floats, delta: float, axes: Floats, gradient: Floats) -> float:
    """Its value; and its ``gradient`` along the unit spheres."""
    m, p = rows.shape
    inverse = np.zeros((p, p))
    if _invert(axes.copy(), inverse) < _COLLAPSED:
        return math.inf
    pattern = np.zeros((m, p))
    lengths = np.zeros(m)
    mean_others = np.zeros(p)
    for j in range(m):
        for s in range(p):
            for t in range(p):
                pattern[j, s] += rows[j, t] * inverse[s, t]
            lengths[j] += pattern[j, s] ** 2
        for s in range(p):
            mean_others[s] += shares[j] * (lengths[j] - pattern[j, s] ** 2)
    products = np.zeros((p, p))
    for j in range(m):
        for t in range(p):
            slope = shares[j] * pattern[j, t] * (lengths[j] - pattern[j, t] ** 2 - delta * mean_others[t])
            for s in range(p):
                products[s, t] += pattern[j, s] * slope
    value = 0.0
    for c in range(p):
        value += products[c, c] / 4.0
        along_axis = 0.0
        for r in range(p):
            gradient[r, c] = 0.0
            for t in range(p):
                gradient[r, c] -= products[c, t] * inverse[t, r]
            along_axis += axes[r, c] * gradient[r, c]
        for r in range(p):
            gradient[r, c] -= along_axis * axes[r, c]
    return value


@kernel
def _invert(matrix: Floats, inverse: Floats) -> float:
    """Gauss-Jordan elimination, which destroys ``matrix``, into zeros. Returns the size of the determinant."""
    p = matrix.shape[0]
    for r in range(p):
        inverse[r, r] = 1.0
    volume = 1.0
    for c in range(p):
        best = c
        for r in range(c + 1, p):
            if abs(matrix[r, c]) > abs(matrix[best, c]):
                best = r
        pivot = matrix[best, c]
        if pivot == 0.0:
            return 0.0
        volume *= abs(pivot)
        for t in range(p):
            matrix[best, t], matrix[c, t] = matrix[c, t], matrix[best, t] / pivot
            inverse[best, t], inverse[c, t] = inverse[c, t], inverse[best, t] / pivot
        for r in range(p):
            factor = matrix[r, c] if r != c else 0.0
            for t in range(p):
                matrix[r, t] -= factor * matrix[c, t]
                inverse[r, t] -= factor * inverse[c, t]
    return volume
