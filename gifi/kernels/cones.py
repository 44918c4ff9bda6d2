"""Project one variable's target on its cone of admissible quantifications, and normalize it.

All variables are described by ``layout``, one row each with the columns named below, and one ``pool``
of floats. At ``layout[j, DATA]`` the pool holds, for a BASIS variable with k categories and q terms:

    basis (k, q) | second differences (k - 2, 3), if ROUGH | means (q) | B'DB (q, q) | penalty (q, q) | b (q) | mu

where b and mu are the last solution, the second as a share of its bound;
and for a SUPPLIED variable the projections of its target and of the negated target, (2, k), from Python.
Categories START:END obey the cone. An extra category for missing values, END:STOP, is free.
Where no variable needs the pool it may be None, and Numba then compiles no solver for bases.
"""

import math

import numpy as np

from gifi.kernels.compiling import allocating_kernel, inlined_kernel, inner_kernel, kernel
from gifi.kernels.solvers import active_set, forward_substitute, up_and_down_blocks
from gifi.support.arrays import Floats, Ints

START, END, STOP, KIND, TERMS, NONNEGATIVE, ROUGH, CENTRED, DATA = range(9)
MULTIPLE, FREE, MONOTONE, BASIS, SUPPLIED = range(5)

Scratch = tuple[Floats, Floats, Floats, Ints]

# The search for a penalized variable's multiplier ends when the norm is this near its goal, or when the
# bracket is this narrow, both relatively. It fails below this share of the multiplier's upper bound.
_NORM_TOLERANCE = 1e-9
_BRACKET_TOLERANCE = 1e-10
_LEAST_MULTIPLIER = 1e-3
_NEWTON_STEPS = 80
# The pull towards the present quantification starts at no less than this, and doubles at most so often.
_LEAST_PULL = 1e-9
_PULL_DOUBLINGS = 60
# A projection is constant if its sum of squares about the mean is below this share of its own or its
# target's sum of squares, or below this much per unit of case weight.
_RELATIVE_CONSTANT_TOLERANCE = 1e-14
_ABSOLUTE_CONSTANT_TOLERANCE = 1e-28


def scratch_for(layout: Ints) -> Scratch:
    """Eight vectors, two square matrices and a list of indices, large enough for any variable.

    The last three vectors are for the callers of `project`.
    """
    q = max(1, *layout[:, TERMS].tolist())
    size = max(q, *(layout[:, STOP] - layout[:, START]).tolist())
    return np.empty((8, size)), np.empty((q, q)), np.empty((q, q)), np.empty(size, np.int64)


@allocating_kernel
def prepare_bases(layout: Ints, pool: Floats, d: Floats) -> None:
    """Fill in the means, the centred cross-products and the penalty matrix of every basis."""
    for j in range(layout.shape[0]):
        if layout[j, KIND] != BASIS:
            continue
        start = layout[j, START]
        k = layout[j, END] - layout[j, START]
        q = layout[j, TERMS]
        at = layout[j, DATA]
        bands = at + k * q
        rough = layout[j, ROUGH] * (k - 2)
        means = bands + 3 * rough
        gram = means + q
        penalty = means + q + q * q
        mass = 0.0
        for c in range(k):
            mass += d[start + c]
            for r in range(q):
                pool[means + r] += d[start + c] * pool[at + c * q + r]
        for r in range(q):
            if mass > 0.0:
                pool[means + r] /= mass
        for c in range(k):
            for r in range(q):
                pool[at + c * q + r] -= pool[means + r]
            for r in range(q):
                for t in range(q):
                    pool[gram + r * q + t] += d[start + c] * pool[at + c * q + r] * pool[at + c * q + t]
        bend = np.empty(q)
        for c in range(rough):
            for r in range(q):
                bend[r] = 0.0
                for t in range(3):
                    bend[r] += pool[bands + 3 * c + t] * pool[at + (c + t) * q + r]
            for r in range(q):
                for t in range(q):
                    pool[penalty + r * q + t] += bend[r] * bend[t]


@inner_kernel
def scale_penalty(layout: Ints, pool: Floats, j: int, factor: float, out: Floats) -> None:
    """Write into the pool ``out`` the penalty of variable j, if it has one, times ``factor``."""
    if not layout[j, ROUGH]:
        return
    k = layout[j, END] - layout[j, START]
    q = layout[j, TERMS]
    bands = layout[j, DATA] + k * q
    means = bands + 3 * (k - 2)
    for c in range(bands, means):
        out[c] = pool[c] * math.sqrt(factor)
    for c in range(means + q + q * q, means + q + 2 * q * q):
        out[c] = pool[c] * factor


@kernel
def roughness(layout: Ints, pool: Floats, j: int, y: Floats) -> float:
    """The penalty on the quantification ``y`` of variable j alone."""
    k = layout[j, END] - layout[j, START]
    total = 0.0
    bands = layout[j, DATA] + k * layout[j, TERMS]
    for c in range(layout[j, ROUGH] * (k - 2)):
        bend = pool[bands + 3 * c] * y[c] + pool[bands + 3 * c + 1] * y[c + 1] + pool[bands + 3 * c + 2] * y[c + 2]
        total += bend * bend
    return total


@kernel
def fit_basis(
    layout: Ints, pool: Floats, j: int, target: Floats, d: Floats, n: float, out: Floats, scratch: Scratch
) -> bool:
    """Regress ``target`` on the basis of variable j, into ``out``. All vectors are the variable's own.

    With a penalty P the norm matters: b(mu) minimizes mu b'Ab + b'Pb - 2 g'b, and Newton's method finds
    the multiplier mu at which y'Dy = n. Returns False if there is none.
    """
    k = layout[j, END] - layout[j, START]
    q = layout[j, TERMS]
    at = layout[j, DATA]
    gram = at + k * q + 3 * layout[j, ROUGH] * (k - 2) + q
    penalty = gram + q * q
    b = pool[gram + 2 * q * q : gram + 2 * q * q + q]
    vectors, hessian, factor, free = scratch
    right = vectors[2]
    z = vectors[3]
    image = vectors[4]
    mass = 0.0
    mean = 0.0
    size = 0.0
    unpenalized = 0.0
    for r in range(q):
        right[r] = 0.0
    for c in range(target.size):
        size += d[c] * target[c] ** 2
        if c >= k:
            unpenalized += d[c] * target[c] ** 2
            continue
        mass += d[c]
        mean += d[c] * target[c]
        for r in range(q):
            right[r] += pool[at + c * q + r] * d[c] * target[c]
    if mass > 0.0:
        mean /= mass
    unpenalized += mass * mean * mean

    high = math.sqrt(size / n) if layout[j, ROUGH] else 1.0
    bound = high
    floor = _LEAST_MULTIPLIER * high
    last_share = gram + 2 * q * q + q
    mu = high * pool[last_share] if _LEAST_MULTIPLIER < pool[last_share] < 1.0 else high
    low = 0.0
    if high == 0.0:
        return False
    for _ in range(_NEWTON_STEPS):
        for r in range(q):
            for t in range(q):
                hessian[r, t] = mu * pool[gram + r * q + t] + pool[penalty + r * q + t]
        count = active_set(hessian, right, b, layout[j, NONNEGATIVE] == 1, factor, z, free)
        if not layout[j, ROUGH]:
            break
        norm = unpenalized / mu**2
        slope = norm / mu
        for r in range(q):
            image[r] = 0.0
            for t in range(q):
                image[r] += pool[gram + r * q + t] * b[t]
            norm += b[r] * image[r]
        excess = math.sqrt(max(norm, 0.0) / n) - 1.0
        if abs(excess) < _NORM_TOLERANCE or high - low < _BRACKET_TOLERANCE * high:
            break
        if excess < 0.0 and mu <= floor:
            return False
        if excess > 0.0:
            low = mu
        else:
            high = mu
        forward_substitute(factor, free, count, image, z)
        for r in range(count):
            slope += z[r] * z[r]
        mu = max(mu + excess * norm / slope, floor) if slope > 0.0 else floor
        if not low < mu < high:
            mu = 0.5 * (low + high)
    pool[last_share] = mu / bound if layout[j, ROUGH] else 0.0
    for c in range(target.size):
        if c >= k:
            out[c] = target[c] / mu
            continue
        out[c] = mean / mu
        for r in range(q):
            out[c] += pool[at + c * q + r] * b[r]
    return True


@inlined_kernel
def project(
    layout: Ints,
    pool: Floats | None,
    j: int,
    target: Floats,
    sign: float,
    d: Floats,
    n: float,
    old: Floats,
    out: Floats,
    scratch: Scratch,
) -> float:
    """Restrict ``sign * target`` into ``out``. Returns the factor that normalizes it, or 0 if it is constant.

    All vectors are the variable's own; ``old`` is its present quantification.
    """
    k = layout[j, END] - layout[j, START]
    kind = layout[j, KIND]
    signed = scratch[0][0][: target.size]
    size = 0.0
    mass = 0.0
    shift = 0.0
    centre = 0.0
    for c in range(target.size):
        mass += d[c]
        shift += d[c] * target[c]
        centre += d[c] * old[c]
    if mass == 0.0:
        return 0.0
    for c in range(target.size):
        value = sign * (target[c] - layout[j, CENTRED] * shift / mass) if d[c] > 0.0 else 0.0
        out[c] = value
        signed[c] = value
        size += d[c] * signed[c] ** 2
    if kind == MONOTONE:
        up_and_down_blocks(signed[:k], d, out, scratch[0][1], scratch[3])
    elif pool is None:
        pass
    elif kind == SUPPLIED:
        for c in range(k):
            out[c] = pool[layout[j, DATA] + (c if sign > 0.0 else k + c)]
    elif kind == BASIS:
        # Where the penalty outweighs the target, no multiplier gives the right norm. A pull towards the
        # present quantification then makes one exist: it moves no fixed point, and the fit still rises.
        pull = max(0.25 * math.sqrt(size / n), _LEAST_PULL)
        for _ in range(_PULL_DOUBLINGS):
            if fit_basis(layout, pool, j, signed, d, n, out, scratch):
                break
            for c in range(target.size):
                signed[c] += pull * (old[c] - centre / mass)
            pull *= 2.0
    mean = 0.0
    squares = 0.0
    spread = 0.0
    for c in range(target.size):
        mean += d[c] * out[c]
        squares += d[c] * out[c] ** 2
    for c in range(target.size):
        spread += d[c] * (out[c] - mean / mass) ** 2
    if spread > _RELATIVE_CONSTANT_TOLERANCE * max(size, squares) and spread > _ABSOLUTE_CONSTANT_TOLERANCE * n:
        return math.sqrt(n / squares)
    return 0.0


@inlined_kernel
def requantify(
    layout: Ints,
    pool: Floats | None,
    j: int,
    target: Floats,
    d: Floats,
    n: float,
    y: Floats,
    out: Floats,
    scratch: Scratch,
) -> None:
    """Replace ``y`` by the normalized restriction of ``target``, or failing that of its negative.

    If both come out constant, ``y`` stays. All vectors are the variable's own; ``out`` is scratch.
    """
    for sign in (1.0, -1.0):
        scale = project(layout, pool, j, target, sign, d, n, y, out, scratch)
        if scale > 0.0:
            for c in range(y.size):
                y[c] = scale * out[c]
            return
