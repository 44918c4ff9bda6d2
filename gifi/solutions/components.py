"""The solution of CATPCA, on which that of MCA builds."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import pandas as pd

from gifi.data import chunks
from gifi.data.new_data import PlacedRows
from gifi.data.sample import RowSample
from gifi.data.types import Data
from gifi.engine.als import weighted_points
from gifi.engine.axes import PrincipalAxes
from gifi.engine.completion import Completion, Moments, axis_points, column_owners, moments_of
from gifi.engine.correlations import correlations
from gifi.engine.orientation import Orientation
from gifi.engine.providers import Provider, provider_for
from gifi.errors import ParameterError
from gifi.notices import warn
from gifi.solutions import partial_rows
from gifi.solutions.labels import by_iteration, index_of, square
from gifi.solutions.scoring import ScoringSolution, rowwise
from gifi.support.arrays import Floats, Ints
from gifi.support.checks import check_float, counted, listing, one_of
from gifi.support.seeds import generator

# With more correlations than this, they would be most of a saved model.
_SAVED_CORRELATIONS = 10**6
# A score from less than this share of the answers gets a warning.
_FEW_ANSWERS = 0.25
_MANY_CATEGORIES = 100_000


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class ComponentSolution(ScoringSolution):
    """The solution of `CATPCA`.

    Attributes
    ----------
    axes : PrincipalAxes
        The eigenvalues, loadings and centroids, before any rotation.
    orientation : Orientation
        The rotation and the normalization.
    fixed : bool
        Whether the object scores were given, and kept as they were.
    pair_rows : ndarray or None
        For a pairwise fit with missing values, the number of rows that each pair of variables shares.
    """

    axes: PrincipalAxes
    orientation: Orientation
    fixed: bool = False
    pair_rows: Floats | None = None
    #: What needs the data, as it was saved. With the data it is computed when first read.
    saved_original_correlations: Floats | None = None
    saved_transformed_correlations: Floats | None = None
    saved_moments: Moments | None = None

    @property
    def n_components(self) -> int:
        return self.axes.eigenvalues.size

    @property
    def total_weight(self) -> float:
        """The sum of the variable weights."""
        return self.variables.layout.total_weight

    @property
    def pattern(self) -> Floats:
        """The loadings as the user sees them: rotated and normalized."""
        return self.orientation.pattern(self.axes.loadings)

    @property
    def structure(self) -> Floats:
        """The correlations of the variables with the rotated components."""
        return self.orientation.structure(self.axes.loadings)

    @property
    def rotated_variances(self) -> Floats:
        return self.orientation.variances(self.axes.eigenvalues)

    @property
    def centroids(self) -> Floats:
        """The mean object scores of every category, stacked."""
        return self.axes.centroids @ self.orientation.object_matrix

    @cached_property
    def multiple_points(self) -> Floats:
        points = self.axes.centroids @ self.orientation.category_matrix
        points.setflags(write=False)
        return points

    @property
    def variable_contributions(self) -> Floats:
        """The share of each dimension's variance that each variable gives. They add up to 1."""
        variables = self.variables
        discrimination = self.axes.centroid_fit
        if self.orientation.rotation is not None:
            centroids = self.axes.centroids @ self.orientation.score_rotation
            discrimination = variables.layout.discrimination(centroids, variables.fitted_marginals / variables.total)
        pattern = self.axes.loadings @ self.orientation.rotation_matrix
        fits = variables.weights[:, None] * np.where(variables.multiple[:, None], discrimination, pattern**2)
        return fits / fits.sum(axis=0)

    def loadings(self) -> pd.DataFrame:
        """The `pattern` of the variables that are not multiple nominal."""
        return self.by_single_variable(self.pattern)

    def centroids_by_variable(self) -> dict[Hashable, pd.DataFrame]:
        centroids = self.centroids
        return {name: self.variables.points_by_category(j, centroids) for j, name in enumerate(self.variables.names)}

    def history(self) -> pd.Series:
        """The sum of the eigenvalues, less the penalty, at the start and after each iteration."""
        single, _, multiple, penalty = self.convergence.history.T
        return by_iteration(single + multiple - penalty, "objective")

    # Scores

    @property
    def scores_new_rows(self) -> bool:
        return not self.fixed

    def with_scores(self) -> Self:
        """With the scores of the fitted rows, if those are kept. Those that take a regression wait until read."""
        if not self.has_rows or self.pair_rows is not None:
            return self
        sample = self.rows("This")
        if self.variables.marginals.size <= max(sample.n_rows, _MANY_CATEGORIES):
            return replace(self, scores=self._scores_of(sample, self._points()))
        # With more categories than rows, it is quicker to centre and scale the rows.
        on_axes = self.axes.row_scores(self.variables.layout, self.variables.quantification, sample)
        return replace(self, scores=on_axes @ self.orientation.object_matrix)

    def fitted_scores(self, purpose: str) -> Floats:
        if self.pair_rows is None:
            return super().fitted_scores(purpose)
        self.rows(purpose)
        return self._completed_scores

    @cached_property
    def _completed_scores(self) -> Floats:
        scores = self._completion.estimate(self.rows("This"), self._axis_points()).scores
        scores.setflags(write=False)
        return scores

    def score(self, placed: PlacedRows) -> Floats:
        scores = self._mean_scores(placed)
        if self.variables.pairwise and not placed.sample.complete:
            rows = np.flatnonzero((placed.sample.codes[self.variables.weights > 0] < 0).any(axis=0))
            scores[rows] = self._completion.estimate(placed.sample.take(rows), self._on_axes(placed)).scores
        return scores

    def _checked_scores(self, frame: pd.DataFrame, placed: PlacedRows) -> Floats:
        scores = super()._checked_scores(frame, placed)
        given = partial_rows.as_answered(self.variables, placed)[0] if placed.filled.any() else placed.sample
        self._warn_of_few_answers(given, frame.index)
        return scores

    def own_scores(self) -> Floats | None:
        if self.scores is not None:
            self._warn_of_few_answers(self.rows("This"), self.row_index)
        return self.scores

    def _warn_of_few_answers(self, sample: RowSample, index: pd.Index) -> None:
        """Warn of the rows whose scores rest on less than a quarter of the variables."""
        if sample.complete:
            return
        is_active = 1.0 * (self.variables.weights > 0)
        shares = sample.answered(is_active) / is_active.sum()
        few = index[(shares > 0) & (shares < _FEW_ANSWERS)]
        if not len(few):
            return
        effect = "lie near the mean whatever the truth" if self.variables.pairwise else "can lie far out"
        warn(
            f"{counted(len(few), 'row')} answered less than a quarter of the variables ({listing(few)}). Such scores "
            f"{effect}. Use estimate_scores (--estimate), which gives standard errors and leaves these rows blank."
        )

    @cached_property
    def moments(self) -> Moments:
        """The means and covariances of the quantified variables, from the rows that each pair shares."""
        if self.saved_moments is not None:
            return self.saved_moments
        variables = self.variables
        if self.data is None:
            return partial_rows.moments_from_correlations(variables, self.saved_transformed_correlations)
        plain = provider_for(self.data.sample.by_pair(), n_products=2)
        return self.moments_from(plain)

    def moments_from(self, plain: Provider) -> Moments:
        """The same from a pairwise provider that has no variable weights."""
        by_pair = bool(self.variables.passive_weights[self.variables.weights > 0].any())
        return moments_of(self.variables.layout, plain, self._axis_points(), by_pair)

    @cached_property
    def _completion(self) -> Completion:
        n_rows = partial_rows.rows_per_covariance(self.variables)
        return Completion(self.variables.layout, self.axes, self.orientation.object_matrix, self.moments, n_rows)

    def _axis_points(self) -> list[Floats]:
        return axis_points(self.variables.layout, self.variables.quantification, self.axes)

    def _on_axes(self, placed: PlacedRows) -> list[Floats]:
        """The columns that scores are made of. An excluded category adds nothing to a score."""
        to_axes = np.linalg.inv(self.orientation.category_matrix)
        columns = []
        for j, own in enumerate(placed.points):
            if self.variables.multiple[j]:
                own = rowwise(own, to_axes)
            if self.variables[j].excluded:
                own[np.isin(placed.fitted_codes[j], self.variables[j].excluded)] = 0.0
            columns.append(own)
        return columns

    def estimate_scores(self, X: Data, min_answered: float = 0.5) -> Any:
        """Scores with standard errors and the share answered, as the estimator's ``estimate_scores`` gives them."""
        min_answered = check_float("min_answered", min_answered, 0, 1)
        self._need_a_rule()
        if chunks.is_source(X):
            columns = partial_rows.estimate_names(self.dimensions)
            light = replace(self._for_scoring(), saved_moments=self.moments)
            return self._by_chunk(X, partial(light.estimate_scores, min_answered=min_answered), columns)
        return self._estimates(*self.place(X), min_answered)

    def estimated_columns(self, frame: pd.DataFrame, min_answered: float) -> pd.DataFrame:
        """`new_columns`, with those of `estimate_scores` in the place of the scores."""
        self._need_a_rule()
        frame, placed = self.place(frame)
        return pd.concat([self._estimates(frame, placed, min_answered), self._scaled(frame, placed)], axis=1)

    def _estimates(self, frame: pd.DataFrame, placed: PlacedRows, min_answered: float) -> pd.DataFrame:
        sample, answered = partial_rows.as_answered(self.variables, placed)
        scores, errors = self._completion.estimate(sample, self._on_axes(placed))
        is_complete = answered == 1
        scores[is_complete] = self._mean_scores(placed)[is_complete]
        estimates = np.hstack([scores, errors])
        estimates[(answered < min_answered) | (answered == 0)] = np.nan
        columns = partial_rows.estimate_names(self.dimensions)
        return pd.DataFrame(np.column_stack([estimates, answered]), frame.index, columns)

    def _mean_scores(self, placed: PlacedRows) -> Floats:
        """The published rule: the mean of the points of a row's answers."""
        points = []
        for j, own in enumerate(self._on_axes(placed)):
            on_axes = own if self.variables.multiple[j] else own * self.axes.loadings[j]
            points.append(self.variables.weights[j] * on_axes)
        return self._scores_of(placed.sample, np.vstack(points))

    def _points(self) -> Floats:
        variables = self.variables
        return weighted_points(variables.layout, self.axes.centroids, variables.quantification, self.axes.loadings)

    def _need_a_rule(self) -> None:
        if self.fixed:
            raise ParameterError(
                "A fixed configuration gives no rule for scoring rows. Read object_scores_, or fit with fixed=False."
            )

    def _score_terms(self, points: Floats, sizes: Ints) -> Floats:
        """Weighted points on the principal axes, as terms whose mean over a row's variables is its score."""
        self._need_a_rule()
        centred = points - np.outer(self.variables.weights.repeat(sizes), self.axes.centre)
        return rowwise(centred, self.axes.scale[:, None] * self.orientation.object_matrix)

    def _scores_of(self, sample: RowSample, points: Floats) -> Floats:
        sums = sample.gather(self._score_terms(points, sample.offsets[1:] - sample.offsets[:-1]))
        if sample.complete:
            return sums / self.total_weight
        answered = sample.answered(self.variables.weights)
        return sums / np.where(answered > 0, answered, np.nan)[:, None]

    def scoring_table(self) -> pd.DataFrame:
        """The points per category. The points of a complete row's answers add up to its object scores."""
        variables = self.variables
        layout = variables.layout
        points = self._score_terms(self._points(), layout.sizes) / self.total_weight
        has_curve = layout.spread(np.array([curve is not None for curve in variables.curves]))
        is_usable = layout.spread(variables.weights > 0) & (has_curve | (variables.marginals > 0))
        return pd.DataFrame(points, variables.category_index(titled=False), self.dimensions)[is_usable]

    def scores_on_axes(self, purpose: str) -> Floats:
        """The standardized scores of the fitted rows, before any rotation."""
        return self.fitted_scores(purpose) @ np.linalg.inv(self.orientation.object_matrix)

    def approximations(self) -> pd.DataFrame:
        """For the rows in the analysis, what the components make of each transformed variable."""
        scores = self.scores_on_axes("The approximations")
        columns = [
            scores @ (self.orientation.category_matrix if multiple else loadings[:, None])
            for multiple, loadings in zip(self.variables.multiple, self.axes.loadings)
        ]
        return pd.DataFrame(np.hstack(columns), self.row_index, self.quantified_names)

    def residuals(self) -> pd.DataFrame:
        """The transformed variables less their `approximations`."""
        sample = self.rows("The residuals")
        columns = [
            np.where(codes[:, None] < 0, np.nan, fitted.points[codes])
            for fitted, codes in zip(self.fitted_variables, sample.codes)
        ]
        return np.hstack(columns) - self.approximations()

    def projected_centroids(self) -> Floats:
        """Each category's centroid, projected on the direction of each single variable."""
        loadings = self.axes.loadings[~self.variables.multiple]
        directions = loadings / np.maximum(np.linalg.norm(loadings, axis=1), 1e-12)[:, None]
        return self.axes.centroids @ directions.T

    # Correlations

    @property
    def has_correlations(self) -> bool:
        return self.data is not None or self.saved_original_correlations is not None

    def original_correlations(self) -> Floats:
        """The correlations of the category values, with the mode for a passive missing value, or pairwise."""
        if self.saved_original_correlations is not None:
            return self.saved_original_correlations
        layout = self.variables.layout
        return correlations(layout, self.plain_provider(), layout.positions(self.variables.marginals))

    def correlation_matrices(self, missing: str = "mode") -> Floats:
        """Of the transformed variables: one matrix, or one per dimension if a variable is multiple nominal."""
        one_of("missing", missing, ("mode", "category", "random"))
        if missing != "mode" and self.pair_rows is not None:
            raise ParameterError("A pairwise fit has pairwise correlations, and fills nothing in. Leave out missing=.")
        if missing == "mode" and self.saved_transformed_correlations is not None:
            return self.saved_transformed_correlations
        layout = self.variables.layout
        provider = provider_for(self._with_random_answers(), n_products=5) if missing == "random" else None
        provider = provider or self.plain_provider()
        fills = self._missing_quantifications() if missing == "category" else None
        is_multiple = layout.spread(layout.multiple)
        matrices = []
        for s in range(self.n_components if layout.multiple.any() else 1):
            values = np.where(is_multiple, self.multiple_points[:, s], self.variables.quantification)
            matrices.append(correlations(layout, provider, values, None if fills is None else fills[:, s]))
        return np.array(matrices)

    def transformed_correlations(self, missing: str = "mode") -> pd.DataFrame:
        """`correlation_matrices` by name; stacked by dimension if any variable is multiple nominal."""
        names = index_of(self.variables.names)
        tables = [square(matrix, names) for matrix in self.correlation_matrices(missing)]
        if not self.variables.multiple.any():
            return tables[0]
        return pd.concat(dict(zip(self.dimensions, tables)))

    def _missing_quantifications(self) -> Floats:
        """(m, p): what an extra category would get for the rows that lack each variable."""
        sample = self.rows("An extra category for the correlations")
        scores = self.scores_on_axes("This")
        centroids = np.zeros_like(self.axes.loadings)
        for j in np.flatnonzero((sample.codes < 0).any(axis=1)):
            lacks = sample.codes[j] < 0
            centroids[j] = np.average(scores[lacks], axis=0, weights=sample.case_weights[lacks])
        loadings = self.axes.loadings
        on_vectors = (centroids * loadings).sum(axis=1) / np.maximum((loadings**2).sum(axis=1), 1e-12)
        free = centroids @ self.orientation.category_matrix
        return np.where(self.variables.multiple[:, None], free, on_vectors[:, None])

    def _with_random_answers(self) -> RowSample:
        sample = self.rows("Random imputation for the correlations")
        draws = generator(self.parameters["random_state"])
        codes = sample.codes.copy()
        for column, block in zip(codes, self.variables.layout.blocks()):
            counts = sample.marginals[block]
            column[column < 0] = draws.choice(counts.size, np.count_nonzero(column < 0), p=counts / counts.sum())
        return RowSample(codes, sample.offsets, np.zeros(len(codes), dtype=bool), sample.weights)

    def without_rows(self) -> Self:
        saved = super().without_rows()
        centroids = self.variables.points_on_grids(self.axes.centroids, saved.variables, self.axes.loadings)
        saved = replace(saved, axes=replace(self.axes, centroids=centroids))
        n_columns = column_owners(self.variables.layout, self.n_components).size
        if self.data is not None and not self.fixed and n_columns**2 <= _SAVED_CORRELATIONS:
            saved = replace(saved, saved_moments=self.moments)
        if self.data is None or len(self.variables) ** 2 * self.n_components > _SAVED_CORRELATIONS:
            return saved
        return replace(
            saved,
            saved_original_correlations=self.original_correlations(),
            saved_transformed_correlations=self.correlation_matrices(),
        )


def cronbach_alpha(eigenvalues: Any, total_weight: float) -> Floats:
    if total_weight <= 1:  # Alpha compares at least two items' worth of variance.
        return np.zeros_like(eigenvalues)
    return total_weight * (eigenvalues - 1) / ((total_weight - 1) * np.maximum(eigenvalues, 1e-300))
