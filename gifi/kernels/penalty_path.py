"""Follow a solution through many penalties."""

import math

from gifi.kernels.ascent import TableProblem, ascend_table, nudge
from gifi.kernels.compiling import allocating_kernel
from gifi.kernels.cones import scale_penalty
from gifi.support.arrays import Bools, Floats


@allocating_kernel
def follow(
    problem: TableProblem,
    chosen: Bools,
    factors: Floats,
    states: Floats,
    rule: tuple[float, int, bool, bool],
    converged: Bools,
) -> int:
    """Multiply the penalties of the ``chosen`` variables by each factor, and ascend from the state before.

    ``states`` has the start, and a row for each factor. Returns how many were fitted before one lost a dimension.
    """
    unscaled = problem.pool.copy()
    k = problem.marginals.size
    m = problem.weights.size
    p = (states.shape[1] - k) // (m + k)
    for step in range(factors.size):
        state = states[step + 1]
        for c in range(state.size):
            state[c] = states[step, c]
        for j in range(m):
            nudge(state[k + j * p : k + (j + 1) * p])
            if chosen[j]:
                scale_penalty(problem.layout, unscaled, j, factors[step], problem.pool)
        history, converged[step] = ascend_table(
            problem, state, (k, k + m * p), -math.inf, rule[0], rule[1], rule[2], rule[3]
        )
        if math.isnan(history[-1][0]):
            return step
    return factors.size
