"""Regression with optimal scaling: one predictor at a time, then the outcome, which is the last variable.

The loss is the mean squared residual, plus ``lasso * sum|beta| + ridge * sum(beta^2)``, plus the
penalties of the levels.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from gifi.engine.canonical import CanonicalOrder
from gifi.engine.convergence import Stopping
from gifi.engine.layout import VariableLayout
from gifi.engine.providers import Provider, RowProvider, TableProvider
from gifi.engine.starts import first_quantification, free_centroids, label_free, with_gaps_beside_a_line
from gifi.kernels import backfitting
from gifi.kernels.cones import SUPPLIED
from gifi.levels import Numerical
from gifi.levels.numerical import IncreasingLine
from gifi.support.arrays import Floats, Ints

# The exact solution for the coefficients takes the cube of the number of predictors.
_EXACT_PREDICTORS = 500
_FIRST_PHASE = Stopping(tol=1e-6, max_iter=200)
#: Directions of the predictors' correlations below this share of the largest count as collinear.
COLLINEAR = 1e-11


class Shrinkage(NamedTuple):
    lasso: float = 0.0
    ridge: float = 0.0

    @property
    def rescaling(self) -> float:
        """The elastic net shrinks twice, and this factor undoes the ridge's part."""
        return 1 + self.ridge if self.lasso and self.ridge else 1.0


@dataclass(eq=False)
class Regression:
    """The loop's state. ``beta`` ends in the outcome's -1, and is not rescaled."""

    quantification: Floats
    beta: Floats
    shrinkage: Shrinkage
    #: The loss at the start and after each sweep.
    history: list[float] = field(default_factory=list)
    converged: bool = False

    @property
    def coefficients(self) -> Floats:
        return self.beta[:-1] * self.shrinkage.rescaling

    @property
    def loss(self) -> float:
        return self.history[-1]

    def residual_points(self, layout: VariableLayout) -> Floats:
        """(K, 1): the category values that add up to a row's residual."""
        return (self.quantification * layout.spread(np.append(-self.coefficients, 1.0)))[:, None]

    def reflected(self, layout: VariableLayout, signs: Floats) -> "Regression":
        """The same fit, with the variables whose sign is -1 reversed."""
        beta = self.beta * signs * signs[-1] + 0.0  # No negative zeros.
        quantification = self.quantification * layout.spread(signs)
        return Regression(quantification, beta, self.shrinkage, self.history, self.converged)


def mean_square(provider: Provider, points: Floats) -> Floats:
    """The weighted mean square of ``G @ points`` about zero, for each column of points."""
    about_the_mean = (points * provider.product(points)).sum(axis=0)
    sums = provider.marginals @ points
    return (about_the_mean + sums**2 / provider.total) / provider.total


def _sweep_order(layout: VariableLayout, provider: Provider) -> Ints:
    outcome = layout.n_variables - 1
    order = CanonicalOrder(layout, provider).variables
    return np.append(order[order != outcome], outcome)


class Backfitting:
    """The loop for one set of levels on one sample. The provider has no variable weights.

    ``signs`` has the sign that each coefficient must have, or 0; and last a 0 for the outcome.
    """

    def __init__(
        self,
        layout: VariableLayout,
        provider: Provider,
        stopping: Stopping,
        signs: Floats,
        order: Ints | None = None,
    ) -> None:
        self.layout = layout
        self.provider = provider
        self.stopping = stopping
        self.signs = signs
        self.marginals = provider.marginals
        self.total = provider.total
        #: Of the variables in a sweep, the outcome last.
        self.order = _sweep_order(layout, provider) if order is None else order
        # A line that could decrease would let its coefficient escape a fixed sign.
        levels = [
            IncreasingLine() if sign and level == Numerical() else level for level, sign in zip(layout.levels, signs)
        ]
        self.cones = layout.with_levels(levels).cones(self.marginals, self.total)

    def run_from(self, start: Regression, shrinkage: Shrinkage) -> Regression:
        """Iterate from a fit that may have had other weights, levels or penalties."""
        quantification = self.layout.standardized(start.quantification, self.marginals, self.total)
        varies = self.layout.sums(np.abs(quantification)) > 0
        beta = np.append(start.beta[:-1] * varies[:-1], -1.0)
        return self.run(Regression(quantification, beta, shrinkage), self.signs)

    def numerical_start(self, shrinkage: Shrinkage) -> Regression:
        """The solution in which every variable that has an order is an increasing line."""
        lines = self.layout.first_phase()
        if self.signs.any() and not lines.unordered[-1]:  # Or else the outcome could reverse every sign.
            lines = lines.with_levels([*lines.levels[:-1], IncreasingLine()])
        phase = Backfitting(lines, self.provider, _FIRST_PHASE, self.signs, self.order)
        beta = np.append(np.zeros(self.layout.n_variables - 1), -1.0)
        fit = phase.run(Regression(self._first_quantification(), beta, shrinkage), self.signs)
        fit = fit.reflected(self.layout, self.layout.increasing_signs(fit.quantification, self.marginals / self.total))
        # A sweep keeps a quantification that it cannot better, so it must be one that the level admits.
        for j in self.cones.supplied:
            self.cones.requantify(j, fit.quantification[self.layout.block(j)].copy(), fit.quantification)
        return fit

    def _first_quantification(self) -> Floats:
        """Lines; but an outcome with free categories takes the values that the predictors, one by one, tell best."""
        layout = self.layout
        linear = layout.linear(self.marginals, self.total)
        if not (label_free(layout) | with_gaps_beside_a_line(layout))[-1]:
            return linear
        # A heavy outcome makes the first component that combination of its categories.
        weights = np.append(np.ones(layout.n_variables - 1), float(layout.n_variables))
        centroids = free_centroids(replace(layout, weights=weights), self.provider, 1)
        outcome = layout.block(layout.n_variables - 1)
        linear[outcome] = first_quantification(layout, self.marginals, self.total, centroids)[outcome]
        return linear

    def run(self, fit: Regression, signs: Floats) -> Regression:
        """Sweep, in place, until the loss stops falling."""
        residual_terms = -fit.quantification * self.layout.spread(fit.beta)
        source = self._source(residual_terms)
        everything = self.order
        order = everything
        fit.history = [self._loss(fit)]
        fit.converged = False
        for _ in range(self.stopping.max_iter):
            fallen = self._sweep(fit, residual_terms, source, order, signs)
            fit.history.append(fit.history[-1] - fallen)
            if self.provider.shared is not None and fit.loss < 0:  # Pairs that contradict each other have no floor.
                break
            has_settled = fallen < self.stopping.tol
            if has_settled and order.size == everything.size:
                fit.converged = True
                break
            # Most of the work is on the predictors in the model; the rest are tried when those have settled.
            order = everything if has_settled or not fit.shrinkage.lasso else everything[fit.beta[everything] != 0]
        return fit

    def _source(self, residual_terms: Floats) -> backfitting.Source:
        if isinstance(self.provider, TableProvider):
            return self.provider.table, np.empty((0, 0), dtype=np.int8), np.empty(0), np.empty(0)
        assert isinstance(self.provider, RowProvider)
        sample = self.provider.sample
        residuals = sample.gather(residual_terms[:, None])[:, 0].copy()
        return np.empty((0, 0)), sample.codes, sample.case_weights, residuals

    def _sweep(
        self,
        fit: Regression,
        residual_terms: Floats,
        source: backfitting.Source,
        order: Ints,
        signs: Floats,
    ) -> float:
        """Returns how much the loss fell."""
        cones = self.cones
        # The kernel stops before each level that is written in Python, for its projection to be supplied.
        runs = np.split(order, np.flatnonzero(np.isin(order, cones.supplied))) if cones.supplied else [order]
        fallen = 0.0
        for run in runs:
            if run.size and cones.members[run[0]].kind == SUPPLIED:
                target = np.empty(self.layout.sizes[run[0]])
                backfitting.partial_centroids(cones.layout, self.marginals, run[0], residual_terms, source, target)
                cones.supply(run[0], target)
            fallen += backfitting.sweep(
                cones.layout,
                cones.pool,
                self.marginals,
                self.total,
                run,
                fit.shrinkage.lasso,
                fit.shrinkage.ridge,
                signs,
                fit.quantification,
                fit.beta,
                residual_terms,
                source,
                cones.scratch,
            )
        return fallen

    def _loss(self, fit: Regression) -> float:
        beta = fit.beta[:-1]
        terms = fit.quantification * self.layout.spread(fit.beta)
        error = mean_square(self.provider, terms[:, None])[0]
        shrinkage = fit.shrinkage.lasso * np.abs(beta).sum() + fit.shrinkage.ridge * beta @ beta
        return float(error + shrinkage + self.cones.penalties(fit.quantification).sum())

    def exact_beta(self, fit: Regression) -> Floats:
        """Solve for the non-zero coefficients, since backfitting only approaches them."""
        beta = fit.beta.copy()
        active = np.flatnonzero(beta[:-1])
        if not active.size or beta.size > _EXACT_PREDICTORS:
            return beta
        lasso, ridge = fit.shrinkage
        gram = self.provider.gram(fit.quantification) / self.total
        signs = np.sign(beta[active])
        system = gram[np.ix_(active, active)] + ridge * np.eye(active.size)
        exact = np.linalg.lstsq(system, gram[active, -1] - lasso / 2 * signs, rcond=COLLINEAR)[0]
        must_keep_sign = (self.signs[active] != 0) | (lasso > 0)
        if (np.sign(exact) == signs)[must_keep_sign].all():
            beta[active] = exact
        return beta
