"""Solve a model on any sample, and score the fit on any other. No pandas object is built."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import block_diag

from gifi.data.sample import Sample
from gifi.engine import components, regression
from gifi.engine.als import State
from gifi.engine.backfitting import Shrinkage, mean_square
from gifi.engine.components import ComponentFit
from gifi.engine.eigenpairs import leading
from gifi.engine.layout import VariableLayout
from gifi.engine.linear import RankError
from gifi.engine.penalty_path import following
from gifi.engine.providers import FEW_CATEGORIES, Provider, is_pairwise, prefers_table, provider_for
from gifi.errors import DataError, ParameterError
from gifi.models import refitting
from gifi.notices import unconverged_warning
from gifi.resampling.folds import Fold
from gifi.resampling.grids import PenaltyGrid
from gifi.resampling.running import replicated
from gifi.resampling.setup import Setup
from gifi.support.arrays import Floats

# A direction of a variable's category points with less variance than this is no direction.
_FLAT = 1e-12
# So many numbers may be in a stack of correlation matrices.
_STACK = 10**6


class Trained(NamedTuple):
    quantification: Floats
    #: (K, p): the category values that add up to a row's scores, or to its residual.
    points: Floats
    #: Each variable's loadings, or its coefficient.
    coefficients: Floats
    #: Where a fit with other levels or penalties can start.
    start: Any

    def degrees_of_freedom(self, layout: VariableLayout, marginals: Floats) -> Floats:
        """The parameters that each variable's quantification uses."""
        fits = (self.coefficients**2).sum(axis=1)
        single = layout.degrees_of_freedom(self.quantification, marginals, fits)
        if not layout.multiple.any():
            return single
        multiple = (layout.sums(1.0 * (marginals > 0)) - 1) * self.points.shape[1]
        return np.where(layout.multiple, multiple, single)


class Learner:
    """A higher score is better. It counts its fits, and those that did not converge."""

    #: What the score measures, and the factor that takes a score to that.
    measure: str
    sign: float

    def __init__(self, setup: Setup) -> None:
        self.layout = setup.layout()
        self.provider_choice = setup.model.provider
        self._converged: list[bool] = []

    def provider(self, sample: Sample, n_products: float = 500) -> Provider:
        raise NotImplementedError

    def fit(
        self,
        layout: VariableLayout,
        provider: Provider,
        start: Trained | None = None,
        finished: bool = False,
    ) -> Trained:
        """A ``finished`` fit has its signs and supplementary variables settled, which no score depends on."""
        raise NotImplementedError

    def score(self, trained: Trained, provider: Provider) -> float:
        raise NotImplementedError

    def scores(self, fits: Sequence[Trained], provider: Provider) -> list[float]:
        return [self.score(trained, provider) for trained in fits]

    def check(self, folds: Sequence[Fold]) -> None:
        """Refuse folds that cannot be scored."""

    def path(self, grid: PenaltyGrid, provider: Provider, finished: bool = False) -> list[Trained]:
        """A fit for each penalty, each from the one before."""
        fits: list[Trained] = []
        for layout in grid.layouts:
            fits.append(self.fit(layout, provider, fits[-1] if fits else None, finished))
        return fits

    def path_scores(self, grid: PenaltyGrid, fold: Fold) -> list[float]:
        return self.scores(self.path(grid, self.provider(fold.train)), self.provider(fold.test))

    def cross_validated(self, grid: PenaltyGrid, folds: Sequence[Fold]) -> Floats:
        """The held-out scores, folds by penalties."""
        scores = replicated(
            partial(self.path_scores, grid),
            folds,
            total=len(folds),
            n_rows=folds[0].test.n_rows,
            n_jobs=1,
            title="Penalties",
            on_threads=self.suits_threads(folds[0].test),
        )
        return np.array(list(scores))

    def suits_threads(self, sample: Sample) -> bool:
        """Whether the fits are small, and compiled. A level from the user need not be safe on threads."""
        return False

    def warnings(self) -> list[str]:
        return unconverged_warning(self._converged.count(False), len(self._converged))

    def _count(self, converged: bool) -> None:
        self._converged.append(converged)


class ComponentLearner(Learner):
    measure = "variance accounted for"
    sign = 1.0

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.settings = refitting.component_settings(setup.model, setup.data)

    def provider(self, sample: Sample, n_products: float = 500) -> Provider:
        return provider_for(sample, self.layout.weights, self.provider_choice, n_products)

    def suits_threads(self, sample: Sample) -> bool:
        is_small = sample.offsets[-1] <= FEW_CATEGORIES and prefers_table(sample, self.provider_choice, 100)
        return bool(is_small) and not self.layout.cones(sample.marginals, sample.total).supplied

    def check(self, folds: Sequence[Fold]) -> None:
        fewest = min(fold.test.n_rows for fold in folds)
        if fewest < self.settings.n_components + 2:
            raise DataError(
                f"A test fold has {fewest} row(s), which {self.settings.n_components} component(s) fit perfectly "
                "whatever the levels. Use fewer folds."
            )

    def fit(
        self,
        layout: VariableLayout,
        provider: Provider,
        start: Trained | None = None,
        finished: bool = False,
    ) -> Trained:
        return self._trained(self._solve(layout, provider, start), finished)

    def path(self, grid: PenaltyGrid, provider: Provider, finished: bool = False) -> list[Trained]:
        # Multiple and supplementary variables are finished on the principal axes, which the quick way leaves out.
        needs_axes = finished and bool((self.layout.multiple | (self.layout.weights == 0)).any())
        fits: list[Trained] = []
        while (done := len(fits)) < len(grid.layouts):
            fit = self._solve(grid.layouts[done], provider, fits[-1] if fits else None)
            fits.append(self._trained(fit, finished))
            if needs_axes or not grid.is_plain or not 0 < grid.lams[done] < np.inf:
                continue
            layout = fit.loop.layout
            is_smooth = grid.chosen & (layout.n_values > 2)
            for state, converged in following(fit, grid.chosen, grid.lams[done + 1 :] / grid.lams[done]):
                self._count(converged)
                quantification = state.quantification.copy()
                if finished:
                    quantification *= layout.spread(layout.signs(fit.loop.cones, quantification))
                layout.fill_unseen(quantification, provider.marginals, placed=is_smooth)
                fits.append(Trained(quantification, state.points, coefficients=state.loadings, start=state))
        return fits

    def _trained(self, fit: ComponentFit, finished: bool) -> Trained:
        layout = fit.loop.layout
        self._count(fit.run.converged)
        if finished:
            state = fit.components.axes.state(layout, fit.components.quantification)
        else:
            state = State(fit.state.quantification.copy(), fit.state.loadings, fit.state.points)
            fit.fill_unseen(state.quantification)
        return Trained(state.quantification, state.points, coefficients=state.loadings, start=fit.state)

    def _solve(self, layout: VariableLayout, provider: Provider, start: Trained | None) -> ComponentFit:
        """Where a variable is constant in these rows and too few are left, with as many components as there are."""
        settings = self.settings
        state = None if start is None else start.start
        while True:
            try:
                return components.solve(layout, provider, settings, state)
            except RankError as error:
                if state is None and not error.rank:
                    raise
                if state is None:
                    settings = replace(settings, n_components=error.rank)
                state = None

    def score(self, trained: Trained, provider: Provider) -> float:
        """The share of variance in a new PCA of the rows, as the training fit quantifies them."""
        layout = self.layout
        roots = np.sqrt(layout.spread(layout.weights))
        columns = roots * layout.standardized(trained.quantification, provider.marginals, provider.total)
        if layout.multiple.any():
            blocks = []
            for block, multiple in zip(layout.blocks(), layout.multiple):
                if multiple:
                    points = _orthonormal(trained.points[block], provider.marginals[block], provider.total)
                    blocks.append(roots[block, None] * points)
                else:
                    blocks.append(columns[block, None])
            mapping = block_diag(*blocks)
            gram = mapping.T @ provider.product(mapping)
        else:
            gram = provider.gram(columns)
        eigenvalues, _ = leading(gram, min(self.settings.n_components, len(gram)))
        return float(eigenvalues.sum() / provider.total)

    def scores(self, fits: Sequence[Trained], provider: Provider) -> list[float]:
        """The same for all at once, where each is so small that the calls would be the work."""
        layout = self.layout
        if layout.multiple.any() or layout.offsets[-1] > FEW_CATEGORIES or len(fits) * layout.n_variables**2 > _STACK:
            return super().scores(fits, provider)
        stacked = np.transpose([trained.quantification for trained in fits])
        columns = (
            np.sqrt(layout.spread(layout.weights))
            * layout.standardized(stacked, provider.marginals[:, None], provider.total).T
        )
        eigenvalues = np.linalg.eigvalsh([provider.gram(own) for own in columns])
        return (eigenvalues[:, -self.settings.n_components :].sum(axis=1) / provider.total).tolist()


def _orthonormal(points: Floats, weights: Floats, total: float) -> Floats:
    """Standardized, uncorrelated quantifications that span these."""
    centred = points - weights @ points / (weights.sum() or 1.0)
    variances, directions = np.linalg.eigh((centred.T * weights) @ centred / total)
    return centred @ directions / np.sqrt(np.where(variances > _FLAT, variances, np.inf))


class RegressionLearner(Learner):
    measure = "prediction error"
    sign = -1.0

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.settings = refitting.settings_of(setup.model, setup.data)
        if is_pairwise(setup.data.sample):
            raise ParameterError(
                f"{setup.caller} measures the errors of predicted rows, which a row with gaps does not have. Use "
                "missing='listwise', 'mode' or 'category' in place of 'pairwise'."
            )

    def provider(self, sample: Sample, n_products: float = 500) -> Provider:
        return provider_for(sample, None, self.provider_choice, n_products)

    def fit(
        self,
        layout: VariableLayout,
        provider: Provider,
        start: Trained | None = None,
        finished: bool = False,
        shrinkage: Shrinkage | None = None,
    ) -> Trained:
        settings = self.settings if shrinkage is None else replace(self.settings, shrinkage=shrinkage)
        fit = regression.solve(layout, provider, settings, None if start is None else start.start)
        self._count(fit.state.converged)
        found = fit.regression if finished else fit.state
        if not finished:
            layout.fill_unseen(found.quantification, provider.marginals)
        return Trained(
            quantification=found.quantification,
            points=found.residual_points(layout),
            coefficients=np.append(found.coefficients, -1.0)[:, None],
            start=fit,
        )

    def score(self, trained: Trained, provider: Provider) -> float:
        """Minus the mean squared residual of the transformed outcome."""
        return -float(mean_square(provider, trained.points)[0])


def learner_for(setup: Setup) -> Learner:
    return RegressionLearner(setup) if setup.is_regression else ComponentLearner(setup)
