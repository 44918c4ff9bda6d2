"""Keep the loop ascending on a pairwise table that has negative eigenvalues.

Adding the same amount to every eigenvalue changes neither the best quantifications nor the principal axes. It
does slow the loop, so it is done only after a run on the table itself has gone wrong.
"""

from typing import NamedTuple

import numpy as np
import scipy

from gifi.engine.als import Alternation, Run
from gifi.engine.layout import VariableLayout
from gifi.engine.providers import Provider
from gifi.support.arrays import Floats, reciprocal

# A fall of the objective below this is rounding.
_ROUNDING = 1e-9
_DENSE_ORDER = 400
# The shift passes the least eigenvalue by this factor, which covers the error with which that is found.
_MARGIN = 1.05


def ascends(run: Run) -> bool:
    """Whether it converged, and no iteration after the first lost anything."""
    gains = np.diff([fit.objective for fit in run.history[1:]])
    return run.converged and bool((gains > -_ROUNDING).all())


class _Shifted(Provider):
    """C, with each variable's own block enlarged by its entry of ``extra``."""

    def __init__(self, layout: VariableLayout, provider: Provider, extra: Floats) -> None:
        self.offsets = provider.offsets
        self.total = provider.total
        self.marginals = provider.marginals
        self.mass = provider.mass
        self.shared = provider.shared
        self._layout = layout
        self._provider = provider
        #: The variables that have no excluded category.
        self._is_whole = layout.sums(layout.without_excluded(np.ones(layout.offsets[-1]))) == layout.sizes
        self._diagonal = layout.spread(extra) * provider.marginals

    def _own(self, values: Floats) -> Floats:
        if self._layout.is_excluded is not None:  # Centring would raise some eigenvalues less than others.
            sums = self._layout.sums(self.marginals * values) * self._is_whole / self.total
            return self._diagonal * (values - self._layout.spread(sums))
        return self._diagonal * self._layout.centred(values, self.marginals)

    def product(self, points: Floats) -> Floats:
        return self._provider.product(points) + np.column_stack([self._own(column) for column in points.T])

    def block_product(self, j: int, points: Floats) -> Floats:
        return self.product(points)[self._layout.block(j)]

    def gram(self, quantification: Floats) -> Floats:
        own = self._layout.sums(quantification * self._own(quantification))
        return self._provider.gram(quantification) + np.diag(own)


class Shift(NamedTuple):
    loop: Alternation
    #: What was added to each eigenvalue.
    amount: float

    def undone(self, run: Run) -> Run:
        """With the objectives of the table itself. The parts of each keep their proportions."""
        added = run.state.loadings.shape[1] * self.amount
        history = []
        for fit in run.history:
            kept = 1 - added / (fit.single + fit.multiple)
            history.append(
                fit._replace(
                    single=kept * fit.single,
                    single_centroids=kept * fit.single_centroids,
                    multiple=kept * fit.multiple,
                )
            )
        return run._replace(history=history)


def shifted(loop: Alternation) -> Shift:
    """The same problem, with no negative eigenvalue under any quantification."""
    layout = loop.layout
    amount = _MARGIN * max(-_least_eigenvalue(layout, loop.provider), 0.0)
    extra = amount * reciprocal(layout.weights) / layout.total_weight
    return Shift(Alternation(layout, _Shifted(layout, loop.provider, extra), loop.stopping), amount)


def _least_eigenvalue(layout: VariableLayout, provider: Provider) -> float:
    """Of the problem in which every category is free."""
    roots = np.sqrt(layout.total_weight * layout.spread(layout.weights) * reciprocal(provider.marginals))[:, None]
    order = roots.size

    def apply(vectors: Floats) -> Floats:
        return roots * provider.product(roots * vectors.reshape(order, -1))

    if order <= _DENSE_ORDER:
        return float(np.linalg.eigvalsh(apply(np.eye(order)))[0])
    # Lanczos iteration is slow to settle on a value near zero, so it looks for one that lies 1 lower.
    lowered = scipy.sparse.linalg.LinearOperator(
        (order, order), lambda vector: apply(vector)[:, 0] - vector.ravel(), dtype=float
    )
    start = np.random.default_rng(0).standard_normal(order)
    return (
        float(scipy.sparse.linalg.eigsh(lowered, 1, which="SA", v0=start, tol=1e-3, return_eigenvectors=False)[0]) + 1
    )
