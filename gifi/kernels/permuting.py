"""Fit many permutations of one variable. Only its own row and column of blocks in the table change."""

import math
from typing import NamedTuple

import numpy as np

from gifi.kernels.ascent import TableProblem, ascend_table, nudge
from gifi.kernels.compiling import allocating_kernel, inner_kernel
from gifi.kernels.cones import START, STOP, prepare_bases
from gifi.support.arrays import Bools, Floats, Ints


class Rows(NamedTuple):
    #: (n, m): the stacked category of each answer, or K if it is missing.
    slots: Ints
    #: The diagonals of W and of W M^-1.
    case_weights: Floats
    row_weights: Floats
    #: sum(w m).
    mass: float


@inner_kernel
def _recount(problem: TableProblem, rows: Rows, j: int, column: Ints, counts: Floats) -> None:
    """Give variable j these codes, in the table and in the marginals. ``counts`` (k, K + 1) is zeros."""
    table = problem.table
    d = problem.marginals
    start = problem.layout[j, START]
    stop = problem.layout[j, STOP]
    slots = rows.slots
    for c in range(start, stop):
        d[c] = 0.0
    for i in range(column.size):
        if column[i] >= 0:
            line = counts[column[i]]
            weight = rows.row_weights[i]
            for other in range(slots.shape[1]):
                line[slots[i, other]] += weight
            d[start + column[i]] += rows.case_weights[i]
    for c in range(start, stop):
        # The slots hold the variable's true order, so its own block is still to be put on the diagonal.
        line = counts[c - start]
        own = 0.0
        for k in range(start, stop):
            own += line[k]
            line[k] = 0.0
        line[c] = own
        for k in range(d.size):
            table[c, k] = table[k, c] = line[k] - d[c] * d[k] / rows.mass


@inner_kernel
def _enter(problem: TableProblem, j: int, eigenvalues: Floats, y: Floats, loadings: Floats, points: Floats) -> None:
    """Standardize variable j's part of ``y``, and give it the ``loadings`` (p) that it has on the present axes."""
    d = problem.marginals
    start = problem.layout[j, START]
    stop = problem.layout[j, STOP]
    mass = 0.0
    mean = 0.0
    squares = 0.0
    for c in range(start, stop):
        mass += d[c]
        mean += d[c] * y[c]
    for c in range(start, stop):
        y[c] -= mean / mass
        squares += d[c] * y[c] ** 2
    for c in range(start, stop):
        y[c] *= math.sqrt(problem.total / squares)
    for s in range(loadings.size):
        covariance = 0.0
        for c in range(start, stop):
            for k in range(d.size):
                covariance += y[c] * problem.table[c, k] * points[k, s]
        loadings[s] = covariance / problem.total * problem.total_weight / eigenvalues[s]
    nudge(loadings)


@allocating_kernel
def fit_each(
    problem: TableProblem,
    blank_pool: Floats,
    rows: Rows,
    j: int,
    columns: Ints,
    start: Floats,
    eigenvalues: Floats,
    rule: tuple[float, int, bool, bool],
    fits: Floats,
    converged: Bools,
) -> None:
    """Write variable j's fit under each of the ``columns`` (b, n): infinite, if the scores lose a dimension.

    Each fit sets out from the state ``start``, on principal axes to which j adds nothing. ``problem`` is overwritten.
    """
    k = problem.marginals.size
    p = eigenvalues.size
    edges = (k, k + problem.weights.size * p)
    for b in range(columns.shape[0]):
        counts = np.zeros((problem.layout[j, STOP] - problem.layout[j, START], k + 1))
        _recount(problem, rows, j, columns[b], counts)
        for c in range(blank_pool.size):
            problem.pool[c] = blank_pool[c]
        prepare_bases(problem.layout, problem.pool, problem.marginals)
        state = start.copy()
        loadings = state[k + j * p : k + (j + 1) * p]
        _enter(problem, j, eigenvalues, state[:k], loadings, state[edges[1] :].reshape(k, p))
        history, has_converged = ascend_table(problem, state, edges, -math.inf, rule[0], rule[1], rule[2], rule[3])
        is_lost = math.isnan(history[-1][0])
        fits[b] = math.inf if is_lost else 0.0
        for s in range(0 if is_lost else p):
            fits[b] += loadings[s] ** 2
        converged[b] = has_converged or is_lost
