"""The deviance of logistic PCA under the logit link, and its gradient.

The arrays have the rows of the data along their last axis, where one instruction takes several.
"""

import math

import numpy as np

from gifi.kernels.compiling import fusing_kernel
from gifi.kernels.counting import multiply
from gifi.support.arrays import Floats, Ints

#: Rows go in tiles of a fixed length, so that a row's rounding does not depend on the other rows, as it does in BLAS.
TILE = 256
#: The lines of scratch that `descend` needs, beside one for each dimension and each category of a variable.
SPARE_LINES = 5
# The sums of the odds are multiplied, and their logarithm is taken after so many variables.
_FACTORS = 40
# The exponential of this, added to 1, changes nothing.
_NEGLIGIBLE = -40.0
# Adding this rounds to a whole number, which the last bits of the sum then hold.
_ROUNDER = 1.5 * 2.0**52
_LOG_TWO = math.log(2.0)
_EVEN_TERMS = tuple(1 / math.factorial(order) for order in range(12, -1, -2))
_ODD_TERMS = tuple(1 / math.factorial(order) for order in range(11, 0, -2))


@fusing_kernel
def _exponential(x: float) -> float:
    """For x up to 0, to within 1e-15. Unlike the library's function it can run on several values at a time."""
    x = x if x > _NEGLIGIBLE else _NEGLIGIBLE
    rounded = x * (1.0 / _LOG_TWO) + _ROUNDER
    rest = x - (rounded - _ROUNDER) * _LOG_TWO
    even = _EVEN_TERMS[0]
    for term in _EVEN_TERMS[1:]:
        even = even * (rest * rest) + term
    odd = _ODD_TERMS[0]
    for term in _ODD_TERMS[1:]:
        odd = odd * (rest * rest) + term
    power_of_two = np.int64((np.float64(rounded).view(np.int64) + 1023) << 52).view(np.float64)
    return (even + odd * rest) * power_of_two


@fusing_kernel
def descend(
    objects: Floats,
    categories: Floats,
    intercepts: Floats,
    codes: Ints,
    offsets: Ints,
    descent: Floats,
    deviance: Floats,
    scratch: Floats,
    origin: int,
    start: int,
    stop: int,
) -> None:
    """For rows start:stop, write the ``deviance`` (n), and minus its gradient in eta into ``descent`` (K, n).

    Eta is ``categories @ objects + intercepts``, with ``objects`` (p, n); with no dimensions, ``descent`` holds the
    first term. The intercept of a category that cannot be chosen is minus infinity. ``scratch`` has lines of `TILE`.
    The first column of ``descent`` belongs to the row ``origin``.
    """
    p = objects.shape[0]
    answer = scratch[0]
    largest = scratch[1]
    odds = scratch[2]
    product = scratch[3]
    loss = scratch[4]
    for low in range(start, stop, TILE):
        size = min(TILE, stop - low)
        for s in range(p):
            source = objects[s, low:]
            for i in range(size):
                scratch[SPARE_LINES + s, i] = source[i]
        for i in range(TILE):
            product[i] = 1.0
            loss[i] = 0.0
        for j in range(codes.shape[0]):
            first = offsets[j]
            etas = scratch[SPARE_LINES + p :]
            column = codes[j, low:]
            for i in range(size):
                answer[i] = column[i]
            for i in range(TILE):
                largest[i] = -math.inf
                odds[i] = 0.0
            for c in range(offsets[j + 1] - first):
                eta = etas[c]
                intercept = intercepts[first + c]
                for i in range(TILE):
                    eta[i] = intercept
                given = descent[first + c, low - origin :]
                for i in range(0 if p else size):
                    eta[i] += given[i]
                for s in range(p):
                    coordinate = categories[first + c, s]
                    along = scratch[SPARE_LINES + s]
                    for i in range(TILE):
                        eta[i] += coordinate * along[i]
                for i in range(TILE):
                    largest[i] = eta[i] if eta[i] > largest[i] else largest[i]
            for c in range(offsets[j + 1] - first):
                eta = etas[c]
                for i in range(TILE):
                    below = eta[i] - largest[i]
                    loss[i] -= below if answer[i] == c else 0.0
                    eta[i] = _exponential(below)
                    odds[i] += eta[i]
            for i in range(TILE):
                product[i] *= odds[i] if answer[i] >= 0 else 1.0
                odds[i] = 1.0 / odds[i] if answer[i] >= 0 else 0.0
            for c in range(offsets[j + 1] - first):
                eta = etas[c]
                out = descent[first + c, low - origin :]
                for i in range(size):
                    out[i] = (1.0 if answer[i] == c else 0.0) - eta[i] * odds[i]
            if (j + 1) % _FACTORS == 0 or j + 1 == codes.shape[0]:
                for i in range(size):
                    loss[i] += math.log(product[i])
                    product[i] = 1.0
        for i in range(size):
            deviance[low + i] = loss[i]


@fusing_kernel
def descend_and_move(
    objects: Floats,
    categories: Floats,
    intercepts: Floats,
    codes: Ints,
    offsets: Ints,
    weights: Floats,
    directions: Floats,
    deviance: Floats,
    moved: Floats,
    sums: Floats,
    scratch: Floats,
    descent: Floats,
    left: Floats,
    start: int,
    stop: int,
) -> None:
    """`descend` for the tiles start:stop, with the two products that a step takes, while the tile is in the cache.

    It adds ``directions' @ descent`` to ``moved`` (p, n), and writes ``descent @ W [moved', 1]`` into the tile's
    ``sums`` (K, p + 1). ``descent`` (K, `TILE`) and ``left`` (p + 1, `TILE`) are scratch, and hold no NaN.
    """
    p, n = objects.shape
    for tile in range(start, stop):
        low = tile * TILE
        size = min(TILE, n - low)
        descend(objects, categories, intercepts, codes, offsets, descent, deviance, scratch, low, low, low + size)
        last = len(descent) - 1
        for c in range(0, last + 1, 3):
            first = descent[c]
            second = descent[min(c + 1, last)]
            third = descent[min(c + 2, last)]
            for s in range(p):
                own = moved[s, low:]
                x = directions[c, s]
                y = directions[c + 1, s] if c + 1 <= last else 0.0
                z = directions[c + 2, s] if c + 2 <= last else 0.0
                for i in range(size):
                    own[i] += x * first[i] + y * second[i] + z * third[i]
        for i in range(TILE):
            left[p, i] = weights[low + i] if i < size else 0.0
            for s in range(p):
                left[s, i] = left[p, i] * moved[s, low + i] if i < size else 0.0
        multiply(descent, left, sums[tile])
