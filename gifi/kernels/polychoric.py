"""The maximum likelihood correlation of two normal variables that were cut at known thresholds.

The derivative of the bivariate normal distribution function in the correlation r is its density. So a cell's
probability is that at r = 0 plus an integral of the densities at its corners; or that at r = 1, less one. The
first is quick. The second keeps its relative precision for r near 1, and in cells far from the diagonal.
"""

import math

import numpy as np

from gifi.kernels.compiling import allocating_kernel, inlined_kernel, inner_kernel, kernel
from gifi.support.arrays import Floats, Ints

#: No estimate lies further from zero.
BOUND = 1 - 1e-6
_PRECISION = 1e-8
_MOST_STEPS = 100
# The quick integral serves up to this correlation, and for cells of at least this probability.
_MODERATE = 0.85
_LIKELY = 1e-7
_UNDERFLOW = 1e-290


def _gauss_legendre(edges: Floats) -> Floats:
    """Nodes and weights, (2, n), with twelve nodes between each two edges."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    halves = np.diff(edges)[:, None] / 2
    return np.array([(edges[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel()])


_QUICK_RULE = _gauss_legendre(np.array([0.0, 1.0]))
# Near r = 1 the density changes fast at one end or the other, so the panels shrink towards both.
_FINE_RULE = _gauss_legendre(np.array([0.0, *4.0 ** np.arange(-7, 0), *(1 - 0.5 ** np.arange(1, 10)), 1.0]))


@inlined_kernel
def _add_densities(out: Floats, rows: Floats, columns: Floats, angle: float, factor: float) -> None:
    """To the inner corners, ``factor`` times the density at r = cos(angle) > 0, times sin(angle)."""
    apart = 0.5 / math.sin(angle) ** 2
    together = 1 / (1 + math.cos(angle))
    for i in range(1, rows.size - 1):
        for j in range(1, columns.size - 1):
            exponent = (rows[i] - columns[j]) ** 2 * apart + rows[i] * columns[j] * together
            out[i, j] += factor / (2 * math.pi) * math.exp(-exponent)


@inlined_kernel
def _in_cell(corners: Floats, i: int, j: int) -> float:
    return corners[i + 1, j + 1] - corners[i, j + 1] - corners[i + 1, j] + corners[i, j]


@kernel
def _score(table: Floats, rows: Floats, columns: Floats, r: float, work: Floats) -> tuple[float, float]:
    """The slope of the log-likelihood at r >= 0, and the information per case.

    ``rows`` and ``columns`` are (2, k + 1): the cumulative shares from 0 to 1, and the thresholds.
    """
    integrals = work[0]
    densities = work[1]
    angle = math.acos(r)
    densities[:] = 0.0
    _add_densities(densities, rows[1], columns[1], angle, 1 / math.sin(angle))

    is_quick = r <= _MODERATE
    while True:
        rule = _QUICK_RULE if is_quick else _FINE_RULE
        start = math.pi / 2 if is_quick else 0.0
        integrals[:] = 0.0
        for node in range(rule.shape[1]):
            at = start + (angle - start) * rule[0, node]
            _add_densities(integrals, rows[1], columns[1], at, (start - angle) * rule[1, node])

        score = 0.0
        information = 0.0
        least = 1.0
        for i in range(table.shape[0]):
            for j in range(table.shape[1]):
                if is_quick:
                    base = (rows[0, i + 1] - rows[0, i]) * (columns[0, j + 1] - columns[0, j])
                else:
                    base = max(min(rows[0, i + 1], columns[0, j + 1]) - max(rows[0, i], columns[0, j]), 0.0)
                probability = base + _in_cell(integrals, i, j)
                if table[i, j] > 0:
                    least = min(least, probability)
                if probability > _UNDERFLOW:
                    slope = _in_cell(densities, i, j)
                    score += table[i, j] * slope / probability
                    information += slope * slope / probability
        if not is_quick or least > _LIKELY:
            return (score if least > _UNDERFLOW else -math.inf), information
        is_quick = False


@allocating_kernel
def _estimate(table: Floats, rows: Floats, columns: Floats, start: float) -> float:
    """The root of the score between 0 and `BOUND`, by secant steps inside a shrinking bracket."""
    work = np.empty((2, rows.shape[1], columns.shape[1]))
    low = 0.0
    high = BOUND
    r = start
    previous = math.nan
    previous_score = math.nan
    for step in range(_MOST_STEPS):
        score, information = _score(table, rows, columns, r, work)
        if score >= 0:
            low = r
        else:
            high = r
        curvature = (previous_score - score) / (r - previous)
        if not 0 < curvature < math.inf:
            curvature = information
        proposal = r + score / curvature
        if not low <= proposal <= high or step % 8 == 7:
            proposal = (low + high) / 2
        if abs(proposal - r) < _PRECISION:
            return proposal
        previous = r
        previous_score = score
        r = proposal
    return r


@inlined_kernel
def _direction(table: Floats) -> tuple[bool, bool]:
    """Whether any two cases are in the same order on both variables; and whether any are in the opposite order."""
    has_concordant = False
    has_discordant = False
    leftmost = table.shape[1]
    rightmost = -1
    for i in range(table.shape[0]):
        first = table.shape[1]
        last = -1
        for j in range(table.shape[1]):
            if table[i, j] > 0:
                first = min(first, j)
                last = j
        has_concordant |= last > leftmost
        has_discordant |= first < rightmost
        leftmost = min(leftmost, first)
        rightmost = max(rightmost, last)
    return has_concordant, has_discordant


@inner_kernel
def _has_weight(cells: Floats) -> bool:
    """NumPy's sum along an axis takes seconds to compile."""
    total = 0.0
    for cell in cells:
        total += cell
    return total != 0.0


@inlined_kernel
def _disorder(table: Floats, amount: float) -> None:
    """Move ``amount`` off the diagonal of the fullest block of four neighbouring cells. The margins stay."""
    fullest = 0.0
    top = left = bottom = right = 0
    rows = [i for i in range(table.shape[0]) if _has_weight(table[i, :])]
    columns = [j for j in range(table.shape[1]) if _has_weight(table[:, j])]
    for i in range(len(rows) - 1):
        for j in range(len(columns) - 1):
            smaller = min(table[rows[i], columns[j]], table[rows[i + 1], columns[j + 1]])
            if smaller > fullest:
                fullest = smaller
                top = rows[i]
                bottom = rows[i + 1]
                left = columns[j]
                right = columns[j + 1]
    amount = min(amount, fullest / 2)
    table[top, left] -= amount
    table[bottom, right] -= amount
    table[top, right] += amount
    table[bottom, left] += amount


@allocating_kernel
def fit_pairs(
    burt: Floats,
    offsets: Ints,
    cuts: Floats,
    pairs: Ints,
    correction: float,
    out: Floats,
    kinds: Ints,
    start: int,
    stop: int,
) -> None:
    """The correlation of each of ``pairs[start:stop]``, from a Burt table with no empty category.

    ``cuts`` is (2, K + m): each variable's cumulative shares and thresholds, with both ends. ``kinds`` gets 0 for a
    pair whose table shows no order at all, 1 for one in perfect order, and else 2.
    """
    for number in range(start, stop):
        j = pairs[number, 0]
        k = pairs[number, 1]
        table = burt[offsets[j] : offsets[j + 1], offsets[k] : offsets[k + 1]].copy()
        rows = cuts[:, offsets[j] + j : offsets[j + 1] + j + 1].copy()
        columns = cuts[:, offsets[k] + k : offsets[k + 1] + k + 1].copy()
        has_concordant, has_discordant = _direction(table)
        kinds[number] = int(has_concordant) + int(has_discordant)
        out[number] = 0.0
        if kinds[number] == 0:
            continue

        total = table.sum()
        work = np.empty((2, rows.shape[1], columns.shape[1]))
        score, information = _score(table, rows, columns, 0.0, work)
        is_negative = has_discordant if kinds[number] == 1 else score < 0
        if is_negative:
            table = table[:, ::-1].copy()
            columns = columns[:, ::-1].copy()
            for edge in range(columns.shape[1]):
                columns[0, edge] = 1 - columns[0, edge]
                columns[1, edge] = -columns[1, edge]
        sign = -1.0 if is_negative else 1.0
        if kinds[number] == 1 and correction == 0:
            out[number] = sign * BOUND
            continue
        if kinds[number] == 1:
            _disorder(table, correction)
        first_step = min(abs(score) / (total * information), _MODERATE)
        out[number] = sign * _estimate(table / total, rows, columns, first_step)
