"""What is wrong with a solution, in words that name the cause and the remedy."""

from collections.abc import Iterator
from functools import singledispatch

import numpy as np

from gifi.aspects import SumOfCorrelations
from gifi.engine.correlations import tolerances
from gifi.solutions.aspects import AspectSolution
from gifi.solutions.base import Solution
from gifi.solutions.components import ComponentSolution
from gifi.solutions.dummies import dummy_warnings
from gifi.solutions.gaps import gap_warnings, pair_warnings
from gifi.solutions.logistic import LogisticSolution
from gifi.solutions.regression import RegressionSolution
from gifi.solutions.sets import SetSolution
from gifi.support.arrays import Floats
from gifi.support.checks import counted, listing

#: A category with less than this share of the cases is rare.
RARE = 0.05
# A transformed outcome that is constant for this share of the cases describes only the others.
_NEARLY_ALL = 0.95
# Eigenvalues that differ by less than this share are tied.
_TIED = 1e-7
_PERFECT = 1 - 1e-5


@singledispatch
def fit_warnings(solution: Solution) -> Iterator[str]:
    return iter(())


@fit_warnings.register
def _of_components(solution: ComponentSolution) -> Iterator[str]:
    yield from gap_warnings(solution)
    yield from _rare_categories(solution)
    yield from dummy_warnings(solution)
    if not solution.fixed:
        eigenvalues = np.array([*solution.axes.eigenvalues.tolist(), solution.axes.next_eigenvalue])
        first = 0 if solution.orientation.rotation is None else solution.n_components - 1
        yield from _ties(solution, eigenvalues, solution.axes.variable_fit(solution.variables.layout), first)


def _ties(solution: Solution, eigenvalues: Floats, variable_fits: Floats, first: int = 0) -> Iterator[str]:
    """Of equal eigenvalues from the ``first`` on, between which any axes fit as well as any others."""
    n_components = variable_fits.shape[1]
    tied = np.flatnonzero(eigenvalues[:-1] - eigenvalues[1:] < _TIED * eigenvalues[:-1])
    tied = tied[tied >= first]
    if not tied.size:
        return
    dimensions = np.union1d(tied, tied + 1)
    fits = variable_fits[:, dimensions[dimensions < n_components]].sum(axis=1)
    names = [solution.variables.names[j] for j in np.argsort(-fits, kind="stable") if fits[j] > fits.max() / 10]
    remedy = "Read them only together"
    if dimensions[-1] == n_components:
        remedy = "Ask for more or fewer components, so that all or none of them are in the solution"
    elif solution.estimator == "CATPCA":
        remedy = "Rotate them, or read them only together"
    yield (
        f"Dimensions {listing(dimensions + 1, 10)} have tied eigenvalues, so their axes are arbitrary, and so is how "
        f"the columns {listing(names)} load on each. {remedy}."
    )


def _rare_categories(solution: ComponentSolution) -> Iterator[str]:
    """Those that hold over half the variance of a dimension."""
    variables = solution.variables
    layout = variables.layout
    shares = variables.fitted_marginals / variables.total
    shares[(shares >= RARE) | layout.spread(variables.weights == 0)] = 0.0
    shares = layout.without_excluded(shares)
    remedy = "name it in exclude_categories" if solution.estimator == "MCA" else "use a more restrictive level"
    for dimension, centroids in enumerate(solution.axes.centroids.T):
        held = centroids**2
        held *= shares
        category = int(held.argmax())
        if held[category] <= 0.5:
            continue
        j = int(np.searchsorted(layout.offsets, category, side="right")) - 1
        name = variables[j].category_names()[category - layout.offsets[j]]
        yield (
            f"The rare category {name!r} of column {variables[j].name!r} ({shares[category]:.1%} of the cases) "
            f"holds {min(held[category], 1):.0%} of the variance of dimension {dimension + 1}, which "
            f"therefore describes those few cases. Merge the category with another, or {remedy}."
        )


@fit_warnings.register
def _of_sets(solution: SetSolution) -> Iterator[str]:
    if solution.eigenvalues[0] >= _PERFECT:
        yield (
            "Every set fits the first dimension perfectly. Either the sets hold collinear variables, or the "
            f"levels have more degrees of freedom than {counted(solution.variables.cases.used, 'row')} can carry. "
            "Merge rare categories, or use more restrictive levels."
        )
    else:
        yield from _ties(solution, solution.eigenvalues, solution.axes.multiple_fit)


@fit_warnings.register
def _of_aspects(solution: AspectSolution) -> Iterator[str]:
    """An aspect that rewards positive correlations cannot reverse a monotone variable, and so flattens it."""
    yield from pair_warnings(solution)
    aspect = solution.parameters.get("aspect")
    if not isinstance(aspect, SumOfCorrelations) or aspect.power % 2 == 0:
        return
    variables = solution.variables
    with_others = (solution.correlations**aspect.power).sum(axis=1) - 1
    opposed = [name for name, total in zip(variables.names, with_others) if total < -_TIED]
    if opposed:
        yield (
            f"Column {listing(opposed)} runs against the others, and its level keeps its direction, so the fit made "
            "its correlations as weak as it could. Reverse it, or use SumOfAbsoluteCorrelations."
        )


@fit_warnings.register
def _of_logistic(solution: LogisticSolution) -> Iterator[str]:
    return dummy_warnings(solution)


@fit_warnings.register
def _of_regression(solution: RegressionSolution) -> Iterator[str]:
    yield from pair_warnings(solution)
    outcome = solution.outcome.name
    if solution.r_squared < 1e-12:
        cause = "No predictor is related to it."
        if solution.shrinkage.lasso:
            cause = "The lasso removed every predictor; lower it."
        yield f"The prediction of the outcome {outcome!r} is constant. {cause}"
    if _has_collapsed(solution):
        yield (
            f"The transformed outcome {outcome!r} has become constant for over {_NEARLY_ALL:.0%} of the cases, so "
            "the fit describes the few others. Give it the numerical or a penalized level."
        )
    if any(solution.shrinkage):
        return
    if _is_saturated(solution):
        yield (
            f"The predictors use {solution.degrees_of_freedom.sum():.0f} degrees of freedom, more than "
            f"{counted(solution.variables.cases.used, 'row')} can carry, so the fit is perfect by construction. "
            "Add a lasso or ridge penalty, or use more restrictive levels."
        )
    else:
        yield from _collinear_predictors(solution)


def _has_collapsed(solution: RegressionSolution) -> bool:
    variables = solution.variables
    block = variables.layout.block(len(variables) - 1)
    quantification = variables.quantification[block]
    shares = variables.shares[block]
    is_tied_with_mode = np.abs(quantification - quantification[shares.argmax()]) < 1e-6
    return bool(shares.size > 2 and shares[is_tied_with_mode].sum() > _NEARLY_ALL > shares.max())


def _is_saturated(solution: RegressionSolution) -> bool:
    variables = solution.variables
    most_degrees = int((variables.layout.sizes[:-1] - 1).sum())
    if most_degrees < variables.cases.used - 1:  # This spares counting them.
        return False
    return bool(solution.degrees_of_freedom.sum() >= max(variables.cases.used, variables.total) - 1)


def _collinear_predictors(solution: RegressionSolution) -> Iterator[str]:
    matrices = {"": solution.original_correlations, " once transformed": solution.transformed_correlations}
    for when, matrix in matrices.items():
        if matrix is None:
            return
        collinear = [name for name, tolerance in zip(solution.inputs, tolerances(matrix[:-1, :-1])) if not tolerance]
        if collinear:
            yield (
                f"The predictors {listing(collinear)} are perfectly collinear{when}, so their coefficients are "
                "not unique. Leave one out, or add a ridge penalty."
            )
            return
