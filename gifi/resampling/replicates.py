"""One bootstrap replicate: refit under new case weights, align with the full solution, collect the statistics."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from gifi.data.sample import RowSample, Sample
from gifi.engine import components, regression
from gifi.engine.axes import PrincipalAxes
from gifi.engine.backfitting import mean_square
from gifi.engine.completion import Completion, axis_points, moments_of
from gifi.engine.components import ComponentSettings
from gifi.engine.correlations import correlations
from gifi.engine.orientation import Orientation, as_normalization
from gifi.engine.providers import Provider, fitted_marginals, is_pairwise, prefers_table, provider_for
from gifi.engine.regression import RegressionSettings
from gifi.engine.rotation import nearest_orthogonal
from gifi.errors import DataError
from gifi.kernels.cones import BASIS
from gifi.solutions import ComponentSolution, RegressionSolution, Solution
from gifi.solutions.partial_rows import rows_per_covariance
from gifi.support.arrays import Bools, Floats, Ints, signs_of
from gifi.threads import is_worth_threads

#: Up to this many variables, their correlations get intervals too.
CORRELATED = 200
_POINTS_ON_A_CURVE = 21
# Up to so many categories, the tables of two batches of resamples take little memory.
_COUNTED_AHEAD = 400

Statistics = dict[str, Floats]


class Replicate(NamedTuple):
    #: None if the resample had too few dimensions to be fitted.
    statistics: Statistics | None
    converged: bool
    #: The categories that are in the data and not in the resample.
    lost: Bools


class Replicator:
    """Called with one of its `samples`. It holds arrays only, so that it travels cheaply to other processes."""

    def __init__(self, solution: Solution) -> None:
        variables = solution.variables
        layout = variables.layout
        self.sample = solution.rows("bootstrap")
        self.layout = layout
        self.quantification = variables.quantification
        self.provider_choice = solution.parameters.get("provider", "auto")
        is_continuous = np.array([variable.continuous for variable in variables])
        self.is_discrete = ~layout.spread(is_continuous)
        #: The categories that get intervals: of a continuous variable, some evenly spaced by rank.
        self.kept = np.concatenate(
            [start + _kept_codes(*own) for start, *own in zip(layout.offsets, layout.sizes, is_continuous)]
        )
        cones = layout.cones(self.sample.marginals, self.sample.total)
        self.has_free_sign = cones.symmetric & ~layout.multiple
        self.is_smooth = layout.spread(np.array([cone.kind == BASIS for cone in cones.members]))
        #: The statistics of the full solution.
        self.estimates: Statistics = {}

    def samples(self, batch: list[Floats]) -> list[Any]:
        """The resamples that have these case weights."""
        return [self.sample.reweighted(weights) for weights in batch]

    def __call__(self, sample: Sample) -> Replicate:
        statistics: Statistics | None
        try:
            statistics, converged = self._refit(sample)
        except DataError:
            statistics = None
            converged = True
        lost = (sample.marginals == 0) & (self.sample.marginals > 0) & self.is_discrete
        if statistics is not None and lost.any():
            unplaced = (lost & ~self.is_smooth)[self.kept]  # Only a curve or a penalty can place an absent category.
            for name in statistics.keys() & {"quantifications", "category_points"}:
                statistics[name][unplaced] = np.nan
        return Replicate(statistics, converged, lost[self.kept])

    def _refit(self, sample: Any) -> tuple[Statistics, bool]:
        raise NotImplementedError

    def _free_signs(self, quantification: Floats, marginals: Floats) -> Floats:
        """-1 for each variable that came out reversed, where that means nothing."""
        agreement = self.layout.sums(marginals * quantification * self.quantification)
        return np.where(self.has_free_sign & (agreement < 0), -1.0, 1.0)


def _kept_codes(size: int, is_continuous: bool) -> Ints:
    if not is_continuous:
        return np.arange(size)
    return np.unique(np.linspace(0, size - 1, _POINTS_ON_A_CURVE).round().astype(int))


class ComponentReplicator(Replicator):
    def __init__(self, solution: ComponentSolution, settings: ComponentSettings, align: str, objects: bool) -> None:
        super().__init__(solution)
        self.settings = settings
        self.align = align
        self.objects = objects
        self.orthogonal_rotation = nearest_orthogonal(solution.orientation.rotation_matrix)
        self.n_pair_rows = rows_per_covariance(solution.variables)
        self.axes = solution.axes
        self.orientation = solution.orientation
        rotation = solution.orientation.rotation
        self.rotation = None if rotation is None else replace(rotation, n_starts=1)
        #: The variable of each kept category.
        self.owners = self.layout.spread(np.arange(self.layout.n_variables))[self.kept]
        self.normalization = as_normalization(solution.parameters["normalization"])
        self.start = solution.axes.state(self.layout, self.quantification)
        self.estimates = self._statistics(self.quantification, self.axes, self.orientation, self.sample, None)

    def samples(self, batch: list[Floats]) -> list[Any]:
        """Small tables are counted here, all at once."""
        is_small = self.sample.offsets[-1] <= _COUNTED_AHEAD and not is_worth_threads(self.sample.counting_cost)
        if is_small and prefers_table(self.sample, self.provider_choice):
            return self.sample.counted_under(np.array(batch), self.layout.weights)
        return super().samples(batch)

    def _refit(self, sample: Sample) -> tuple[Statistics, bool]:
        layout = self.layout
        provider = provider_for(sample, layout.weights, self.provider_choice)
        quantification, axes, convergence = components.solve(layout, provider, self.settings, self.start).components
        signs = self._free_signs(quantification, sample.marginals)
        if (signs < 0).any():
            quantification = quantification * layout.spread(signs)
            axes = axes.with_variable_signs(signs)
        rotation_matrix, has_rotated = self._aligning_rotation(axes, sample)
        shares = axes.eigenvalues / layout.total_weight
        orientation = Orientation.of(self.orientation.rotation, rotation_matrix, self.normalization, shares)
        statistics = self._statistics(quantification, axes, orientation, sample, provider)
        return statistics, convergence.converged and has_rotated

    def _aligning_rotation(self, axes: PrincipalAxes, sample: Sample) -> tuple[Floats, bool]:
        """The rotation matrix that takes a replicate's axes to the full solution's components."""
        layout = self.layout
        cross = (axes.loadings.T * layout.weights) @ self.axes.loadings
        if layout.multiple.any():
            shares = layout.spread(layout.weights * layout.multiple) * fitted_marginals(sample) / sample.total
            cross += (axes.centroids.T * shares) @ self.axes.centroids
        if self.align == "procrustes":
            return nearest_orthogonal(cross) @ self.orientation.rotation_matrix, True
        if self.rotation is None:
            return np.diag(signs_of(cross.diagonal())), True
        # Like the fit, the rotation starts from the full solution.
        start = nearest_orthogonal(cross) @ self.orthogonal_rotation
        rotation_matrix, converged = self.rotation.fit(axes.loadings @ start, layout.weights)
        rotation_matrix = start @ rotation_matrix
        matches = self.orientation.rotation_matrix.T @ cross.T @ rotation_matrix
        rows, order = linear_sum_assignment(np.abs(matches), maximize=True)
        return rotation_matrix[:, order] * signs_of(matches[rows, order]), converged

    def _statistics(
        self,
        quantification: Floats,
        axes: PrincipalAxes,
        orientation: Orientation,
        sample: Sample,
        provider: Provider | None,
    ) -> Statistics:
        layout = self.layout
        kept = self.kept
        pattern = orientation.pattern(axes.loadings)
        statistics = {
            "eigenvalues": axes.eigenvalues,
            "loadings": pattern[~layout.multiple],
            "quantifications": quantification[kept],
            "category_points": quantification[kept, None] * pattern[self.owners],
        }
        if layout.multiple.any():
            is_multiple = layout.multiple[self.owners]
            statistics["category_points"][is_multiple] = axes.centroids[kept[is_multiple]] @ orientation.category_matrix
            centroids = axes.centroids @ orientation.score_rotation
            shares = fitted_marginals(sample) / sample.total
            statistics["discrimination"] = layout.discrimination(centroids, shares)
        elif layout.n_variables <= CORRELATED:
            # For complete data the loop's own table is the plain one but for a factor, which cancels.
            if provider is None or not self.sample.complete:
                provider = provider_for(sample, None, self.provider_choice, n_products=1)
            below_diagonal = np.tri(layout.n_variables, k=-1, dtype=bool)
            statistics["correlations"] = correlations(layout, provider, quantification)[below_diagonal]
        if self.objects and is_pairwise(self.sample):
            points = axis_points(layout, quantification, axes)
            plain = provider_for(sample, None, self.provider_choice, n_products=2)
            moments = moments_of(layout, plain, points, by_pair=bool(self.sample.gaps[layout.weights > 0].any()))
            completion = Completion(layout, axes, orientation.object_matrix, moments, self.n_pair_rows)
            statistics["object_scores"] = completion.estimate(self.sample, points).scores
        elif self.objects:
            on_axes = axes.row_scores(layout, quantification, self.sample)
            statistics["object_scores"] = on_axes @ orientation.object_matrix
        return statistics


class RegressionReplicator(Replicator):
    def __init__(self, solution: RegressionSolution, settings: RegressionSettings) -> None:
        super().__init__(solution)
        self.settings = settings
        self.estimates = {
            "coefficients": solution.coefficients,
            "apparent_error": np.array([solution.apparent_error]),
            "quantifications": self.quantification[self.kept],
        }

    def _refit(self, sample: RowSample) -> tuple[Statistics, bool]:
        provider = regression.regression_provider(sample, self.provider_choice)
        # A warm start would hold each monotone predictor to its sign, and no interval could then cover zero.
        fit = regression.solve(self.layout, provider, self.settings).regression
        fit = fit.reflected(self.layout, self._free_signs(fit.quantification, sample.marginals))
        statistics = {
            "coefficients": fit.coefficients,
            "apparent_error": mean_square(provider, fit.residual_points(self.layout)),
            "quantifications": fit.quantification[self.kept],
        }
        return statistics, fit.converged
