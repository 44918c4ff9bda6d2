"""Small dense solvers: monotone regression, non-negative least squares, a symmetric inverse root."""

import math

from gifi.kernels.compiling import inner_kernel
from gifi.support.arrays import Floats, Ints

# A column depends on the earlier ones if its pivot is below this share of its diagonal entry.
_PIVOT_TOLERANCE = 1e-14
# A coefficient enters the active set if its slope is above this share of the largest right-hand side.
_SLOPE_TOLERANCE = 1e-12
# An off-diagonal entry is zero if its square is below this share of the product of its diagonal entries.
_JACOBI_TOLERANCE = 1e-32
_JACOBI_SWEEPS = 60


@inner_kernel
def up_and_down_blocks(target: Floats, weights: Floats, out: Floats, mass: Floats, first: Ints) -> None:
    """Weighted monotone regression of ``target`` (k) into ``out``. ``mass`` and ``first`` are scratch.

    Each category starts a block, which is pooled downwards while it lies below its neighbour.
    A category without weight joins the block before it.
    """
    blocks = 0
    for c in range(target.size):
        if weights[c] <= 0.0:
            continue
        mean = target[c]
        weight = weights[c]
        begin = c
        while blocks > 0 and out[blocks - 1] >= mean:
            blocks -= 1
            mean = (mean * weight + out[blocks] * mass[blocks]) / (weight + mass[blocks])
            weight += mass[blocks]
            begin = first[blocks]
        out[blocks] = mean
        mass[blocks] = weight
        first[blocks] = begin
        blocks += 1
    end = target.size
    for block in range(blocks - 1, -1, -1):
        begin = first[block] if block else 0
        mean = out[block]
        for c in range(begin, end):
            out[c] = mean
        end = begin


@inner_kernel
def forward_substitute(factor: Floats, free: Ints, count: int, right: Floats, out: Floats) -> None:
    """Solve ``factor @ out = right[free]`` in the leading ``count`` rows. A zero pivot gives zero."""
    for r in range(count):
        total = right[free[r]]
        for c in range(r):
            total -= factor[r, c] * out[c]
        out[r] = total / factor[r, r] if factor[r, r] > 0.0 else 0.0


@inner_kernel
def active_set(
    hessian: Floats, right: Floats, b: Floats, nonnegative: bool, factor: Floats, z: Floats, free: Ints
) -> int:
    """Minimize ``b'Hb - 2 right'b`` in place, over b >= 0 if asked, starting from the given ``b`` (q).

    Returns the number of free coefficients. They are listed in ``free``, and ``factor`` holds the
    Cholesky factor of their block of H. A coefficient that adds nothing to the others stays zero.
    """
    q = b.size
    count = 0
    largest = 0.0
    for r in range(q):
        largest = max(largest, abs(right[r]))
        if b[r] > 0.0 or not nonnegative:
            free[count] = r
            count += 1
    for _ in range(6 * q + 10):
        # Solve for the free coefficients, by the Cholesky factor of their block.
        for r in range(count):
            for c in range(r + 1):
                total = hessian[free[r], free[c]]
                for t in range(c):
                    total -= factor[r, t] * factor[c, t]
                if c < r:
                    factor[r, c] = total / factor[c, c] if factor[c, c] > 0.0 else 0.0
                elif total > _PIVOT_TOLERANCE * hessian[free[r], free[r]]:
                    factor[r, r] = math.sqrt(total)
                else:
                    factor[r, r] = 0.0
        forward_substitute(factor, free, count, right, z)
        for r in range(count - 1, -1, -1):
            total = z[r]
            for c in range(r + 1, count):
                total -= factor[c, r] * z[c]
            z[r] = total / factor[r, r] if factor[r, r] > 0.0 else 0.0

        # Walk towards the free solution, as far as the first coefficient that reaches zero.
        step = 1.0
        blocking = -1
        for r in range(count):
            if nonnegative and z[r] <= 0.0:
                if b[free[r]] <= 0.0:  # It has just entered, and only rounding let it in.
                    return count - 1
                reach = b[free[r]] / (b[free[r]] - z[r])
                if reach <= step:
                    step = reach
                    blocking = r
        kept = 0
        for r in range(count):
            b[free[r]] += step * (z[r] - b[free[r]])
            if r == blocking or (nonnegative and b[free[r]] <= 0.0):
                b[free[r]] = 0.0
            else:
                free[kept] = free[r]
                kept += 1
        if kept < count:
            count = kept
            continue

        # Free the coefficient at zero along which the loss falls fastest.
        entering = -1
        steepest = _SLOPE_TOLERANCE * largest
        for r in range(q if nonnegative else 0):
            if b[r] == 0.0:
                slope = right[r]
                for c in range(q):
                    slope -= hessian[r, c] * b[c]
                if slope > steepest:
                    entering = r
                    steepest = slope
        if entering < 0:
            break
        free[count] = entering
        count += 1
    return count


@inner_kernel
def inverse_root(s: Floats, out: Floats, vectors: Floats) -> float:
    """Write the symmetric ``s ** -0.5`` (p, p) into ``out``, by Jacobi rotations, which destroy ``s``.

    ``vectors`` is scratch. Returns the ratio of the smallest eigenvalue to the largest.
    """
    p = s.shape[0]
    for r in range(p):
        for c in range(p):
            vectors[r, c] = r == c
    for _ in range(_JACOBI_SWEEPS):
        rotated = False
        for r in range(p - 1):
            for c in range(r + 1, p):
                off = s[r, c]
                if off * off <= _JACOBI_TOLERANCE * abs(s[r, r] * s[c, c]):
                    continue
                rotated = True
                gap = 0.5 * (s[c, c] - s[r, r])
                tangent = off / (gap + math.copysign(math.sqrt(gap * gap + off * off), gap))
                cosine = 1.0 / math.sqrt(tangent * tangent + 1.0)
                sine = tangent * cosine
                first = s[r, r] - tangent * off
                second = s[c, c] + tangent * off
                for t in range(p):
                    u = s[t, r]
                    v = s[t, c]
                    s[t, r] = s[r, t] = cosine * u - sine * v
                    s[t, c] = s[c, t] = sine * u + cosine * v
                    u = vectors[t, r]
                    v = vectors[t, c]
                    vectors[t, r] = cosine * u - sine * v
                    vectors[t, c] = sine * u + cosine * v
                s[r, r] = first
                s[c, c] = second
                s[r, c] = s[c, r] = 0.0
        if not rotated:
            break
    least = s[0, 0]
    most = s[0, 0]
    for r in range(p):
        least = min(least, s[r, r])
        most = max(most, s[r, r])
        s[r, r] = 1.0 / math.sqrt(s[r, r])
    for r in range(p):
        for c in range(p):
            total = 0.0
            for t in range(p):
                total += vectors[r, t] * vectors[c, t] * s[t, t]
            out[r, c] = total
    return least / most
