"""One sweep of backfitting, from the centred Burt table or from the residuals of the rows.

The outcome is the last variable. ``z`` (K) holds its quantification, and minus each predictor's
quantification times its coefficient, so that ``G z`` is the residual. An empty ``table`` means that
the rows are used: ``codes`` (m, n), case weights ``w`` (n) and ``residual`` (n).
"""

import math

import numpy as np

from gifi.kernels.compiling import inner_kernel, kernel
from gifi.kernels.cones import ROUGH, START, STOP, Scratch, project, roughness
from gifi.support.arrays import Floats, Ints

Source = tuple[Floats, Ints, Floats, Floats]

# Losses, and penalties, that differ by less than this are equal.
_LOSS_TOLERANCE = 1e-14
# The quantifications that a sweep tries for one variable, in order: the present one; the projection with the
# coefficient's sign; that with the other sign, if the first gave a constant or the coefficient is zero; and
# that of no target, which straightens a penalized variable.
_PRESENT, _SAME_SIGN, _OTHER_SIGN, _NO_TARGET = range(4)


@inner_kernel
def partial_centroids(layout: Ints, d: Floats, j: int, z: Floats, source: Source, out: Floats) -> None:
    """The centred category means, into ``out``, of the residual without variable j's own term."""
    table, codes, w, residual = source
    start = layout[j, START]
    k = layout[j, STOP] - layout[j, START]
    for c in range(k):
        out[c] = 0.0
        for h in range(table.shape[1]):
            out[c] += table[start + c, h] * z[h]
    for i in range(residual.size):
        out[np.uint32(codes[j, i])] += w[i] * residual[i]
    mass = 0.0
    total = 0.0
    for c in range(k):
        mass += d[start + c]
        total = total + out[c] - d[start + c] * z[start + c]
    # Constants fit one another perfectly, so without centring a rounding error would grow at every sweep.
    for c in range(k):
        if d[start + c] > 0.0:
            out[c] = out[c] / d[start + c] - z[start + c] - total / mass
        else:
            out[c] = 0.0


@kernel
def sweep(
    layout: Ints,
    pool: Floats,
    d: Floats,
    n: float,
    order: Ints,
    lasso: float,
    ridge: float,
    signs: Floats,
    y: Floats,
    beta: Floats,
    z: Floats,
    source: Source,
    scratch: Scratch,
) -> float:
    """Update the variables in ``order``, one at a time. Returns how much the penalized loss fell.

    The outcome's ``beta`` is -1. Where ``signs`` is not zero, the coefficient may not take the other sign.
    """
    outcome = layout.shape[0] - 1
    codes = source[1]
    residual = source[3]
    decrease = 0.0
    work = scratch[0][5:]
    for j in order:
        start = layout[j, START]
        k = layout[j, STOP] - layout[j, START]
        u = work[0, :k]
        target = work[1, :k]
        trial = work[2, :k]
        own = y[start : start + k]
        mass = d[start : start + k]
        partial_centroids(layout, d, j, z, source, u)
        size = 0.0
        cross = 0.0
        b = beta[j]
        for c in range(k):
            size += mass[c] * u[c] ** 2 / n
            cross += mass[c] * u[c] * own[c] / n
        size = math.sqrt(size)
        penalty = roughness(layout, pool, j, own) / n
        if b == 0.0 and 2.0 * size <= lasso and penalty < _LOSS_TOLERANCE:
            continue  # No quantification could bring this predictor in.
        l1 = 0.0 if j == outcome else lasso
        l2 = 0.0 if j == outcome else ridge
        before = b * b * (1.0 + l2) - 2.0 * b * cross + l1 * abs(b) + penalty
        best = before
        old = b
        negative = b < 0.0 or (b == 0.0 and signs[j] < 0.0)
        lead = -1.0 if negative else 1.0
        reach = abs(b) if b else size
        for attempt in range(_NO_TARGET + 1):
            scale = 1.0
            if attempt == _PRESENT:
                for c in range(k):
                    trial[c] = own[c]
            elif attempt == _NO_TARGET and not (layout[j, ROUGH] and b == 0.0):
                break
            else:
                for c in range(k):
                    target[c] = 0.0 if attempt == _NO_TARGET else u[c] * reach
                sign = -lead if attempt == _OTHER_SIGN else lead
                scale = project(layout, pool, j, target, sign, mass, n, own, trial, scratch)
            if scale == 0.0:
                continue
            cross = 0.0
            for c in range(k):
                trial[c] *= scale
                cross += mass[c] * u[c] * trial[c] / n
            new = math.copysign(max(abs(cross) - l1 / 2.0, 0.0), cross) / (1.0 + l2)
            if j == outcome:
                new = -1.0
            elif new * signs[j] < 0.0:
                new = 0.0
            loss = new * new * (1.0 + l2) - 2.0 * new * cross + l1 * abs(new) + roughness(layout, pool, j, trial) / n
            if loss < best or (loss < best + _LOSS_TOLERANCE and new != 0.0):
                best = loss
                b = new
                for c in range(k):
                    own[c] = trial[c]
            if attempt == _SAME_SIGN and old != 0.0 and b != 0.0:
                break
        decrease = decrease + before - best
        beta[j] = b
        for c in range(k):
            u[c] = -b * own[c] - z[start + c]
            z[start + c] += u[c]
        for i in range(residual.size):
            residual[i] += u[np.uint32(codes[j, i])]
    return decrease
