"""The fits that follow one fit when some of its penalties change, each from the one before, in one compiled call."""

import numpy as np

from gifi.engine.als import State
from gifi.engine.components import ComponentFit
from gifi.kernels import penalty_path
from gifi.support.arrays import Bools, Floats


def following(fit: ComponentFit, chosen: Bools, factors: Floats) -> list[tuple[State, bool]]:
    """For the chosen variables' penalties times each factor: the state, and whether it converged.

    The list ends early, or is empty, where `gifi.engine.components.solve` has to take over.
    """
    loop = fit.loop
    if fit.spans is not None or loop.provider.shared is not None:
        return []
    start = fit.run.state
    problem = loop.table_problem(start.loadings.shape[1])
    if problem is None:
        return []
    factors = factors[: _n_of_the_same_kind(fit, chosen, factors)]
    if not factors.size:
        return []
    vector = start.as_vector()
    states = np.empty((factors.size + 1, vector.size))
    states[0] = vector
    converged = np.empty(factors.size, dtype=bool)
    rule = loop.stopping.rule(is_warm=True)
    problem = problem._replace(pool=problem.pool.copy())
    count = penalty_path.follow(problem, chosen.copy(), factors.copy(), states, rule, converged)
    return [(start.laid_over(own), bool(flag)) for own, flag in zip(states[1 : count + 1], converged)]


def _n_of_the_same_kind(fit: ComponentFit, chosen: Bools, factors: Floats) -> int:
    """How many factors come before the first at which a level turns into one of its limits."""
    layout = fit.loop.layout
    masses = layout.sums(fit.loop.marginals * layout.is_restricted)
    is_same = factors > 0
    for j in np.flatnonzero(chosen & (layout.n_values > 2)).tolist():
        cone = fit.loop.cones.members[j]
        if cone.differences is None or cone.masses is None:
            return 0
        is_same &= (cone.masses[0] * factors <= masses[j]) & (masses[j] <= cone.masses[1] * factors)
    return int(np.append(is_same, False).argmin())
