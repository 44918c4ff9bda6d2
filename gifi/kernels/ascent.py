"""Repeat the step of alternating least squares until the objective stops increasing.

The loop is written once. `ascend` runs it in Python around any step, and `ascend_table` is the same function compiled
around the step on a cross table. That takes seconds to compile, so only resampling asks for it.

A state is one vector: the quantification (K), the loadings (m, p), and the weighted category points (K, p).
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gifi.kernels.als import orthonormal_centroids, quantify
from gifi.kernels.compiling import allocating_kernel, compiled_as, inner_kernel
from gifi.kernels.cones import Scratch
from gifi.kernels.counting import multiply
from gifi.support.arrays import Floats, Ints

#: The sums that `gifi.kernels.als.quantify` returns. They are NaN if the object scores lost a dimension.
Sums = tuple[float, float, float, float]
LOST = (math.nan, math.nan, math.nan, math.nan)
#: Object scores whose variances differ by more than this factor have lost a dimension.
SINGULAR = 1e-15
#: A variable whose squared loadings add up to less than the first has no target. It starts at the second instead.
STUCK = 1e-16
NUDGE = 1e-3

# Extrapolation waits until SPSS would have stopped, so a run with its settings is the published iteration.
_PUBLISHED_TOLERANCE = 1e-5
_PUBLISHED_ITERATIONS = 100
_LONGEST_LEAP = 100.0


class TableProblem(NamedTuple):
    table: Floats
    layout: Ints
    pool: Floats
    scratch: Scratch
    marginals: Floats
    total: float
    weights: Floats
    total_weight: float


def _transposed_in_loops(points: Floats) -> Floats:
    columns = np.empty((points.shape[1], points.shape[0]))
    for c in range(points.shape[0]):
        for s in range(points.shape[1]):
            columns[s, c] = points[c, s]
    return columns


@compiled_as(_transposed_in_loops)
def _transposed(points: Floats) -> Floats:
    return points.T.copy()


def step_on_table(problem: TableProblem, state: Floats) -> Sums:
    """One iteration, in place. It runs in Python too."""
    table, layout, pool, scratch, marginals, total, weights, total_weight = problem
    k = marginals.size
    m = weights.size
    p = (state.size - k) // (m + k)
    loadings = state[k : k + m * p].reshape(m, p)
    points = state[k + m * p :].reshape(k, p)
    product = np.empty((k, p))
    centroids = np.empty((k, p))
    multiply(table, _transposed(points), product)
    condition = orthonormal_centroids(points, product, marginals, total, total_weight, centroids, np.empty((3, p, p)))
    if not condition > SINGULAR or math.isnan(centroids[0, 0]):
        return LOST
    return quantify(layout, pool, marginals, total, weights, centroids, state[:k], loadings, points, scratch)


@compiled_as(step_on_table)
def _step(problem: Any, state: Floats) -> Sums:
    step: Callable[[Floats], Sums] = problem
    return step(state)


@inner_kernel
def nudge(loadings: Floats) -> None:
    """Give one variable's loadings a direction, if they have none."""
    fit = 0.0
    for loading in loadings:
        fit += loading**2
    for s in range(loadings.size if fit < STUCK else 0):
        loadings[s] = NUDGE / (s + 1)


def _copy_in_a_loop(source: Floats, target: Floats) -> None:
    for c in range(source.size):
        target[c] = source[c]


@compiled_as(_copy_in_a_loop)
def _copy(source: Floats, target: Floats) -> None:
    target[:] = source


def _leap_in_loops(trail: Floats, first_loading: int, first_point: int) -> None:
    changes = 0.0
    bends = 1e-300
    for c in range(first_point, trail.shape[1]):
        changes += (trail[1, c] - trail[0, c]) ** 2
        bends += (trail[2, c] - 2.0 * trail[1, c] + trail[0, c]) ** 2
    length = min(math.sqrt(changes / bends), _LONGEST_LEAP)
    for c in range(first_loading, trail.shape[1]):
        change = trail[1, c] - trail[0, c]
        bend = trail[2, c] - 2.0 * trail[1, c] + trail[0, c]
        trail[2, c] = trail[0, c] + 2.0 * length * change + length**2 * bend


@compiled_as(_leap_in_loops)
def _leap(trail: Floats, first_loading: int, first_point: int) -> None:
    """Replace the last of three states by their squared extrapolation (SQUAREM)."""
    first, second, third = trail[:, first_loading:]
    change = second - first
    bend = third - second - change
    points = slice(first_point - first_loading, None)
    length = min(math.sqrt(change[points] @ change[points] / (1e-300 + bend[points] @ bend[points])), _LONGEST_LEAP)
    third[:] = first + 2.0 * length * change + length**2 * bend


def ascend(
    problem: Any,
    state: Floats,
    edges: tuple[int, int],
    previous: float,
    tol: float,
    max_iter: int,
    accelerate: bool,
    is_warm: bool,
) -> tuple[list[Sums], bool]:
    """Iterate in place, from a state whose objective is ``previous``. Returns the history, and if it converged.

    ``problem`` is the step, or for `ascend_table` a `TableProblem`. The loadings and the points start at ``edges``.
    A state that ``is_warm`` is the solution of a like problem, so extrapolation need not wait.
    """
    history: list[Sums] = []
    n_known = int(previous > -math.inf)
    trail = np.empty((3, state.size))
    n_in_trail = 0
    while len(history) < max_iter:
        sums = _step(problem, state)
        history.append(sums)
        objective = sums[0] + sums[2] - sums[3]
        gain = objective - previous
        previous = objective
        if math.isnan(gain) or abs(gain) < tol:
            return history, abs(gain) < tol
        crawls = n_in_trail > 0 or gain < _PUBLISHED_TOLERANCE or n_known + len(history) > _PUBLISHED_ITERATIONS
        if not (accelerate and (crawls or is_warm)):
            continue
        _copy(state, trail[n_in_trail])
        n_in_trail += 1
        if n_in_trail < 3:
            continue
        if n_known + len(history) < max_iter:
            _leap(trail, edges[0], edges[1])
            sums = _step(problem, trail[2])
            objective = sums[0] + sums[2] - sums[3]
            if objective > previous:
                _copy(trail[2], state)
                previous = objective
                history.append(sums)
        _copy(state, trail[0])
        n_in_trail = 1
    return history, False


ascend_table = allocating_kernel(ascend)
