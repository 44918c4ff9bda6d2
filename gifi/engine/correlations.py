"""Correlations between quantified variables, from the centred Burt table."""

import numpy as np

from gifi import limits
from gifi.engine.layout import VariableLayout
from gifi.engine.providers import Provider
from gifi.errors import DataError
from gifi.support.arrays import Floats

# A variable with less variance than this is constant.
_CONSTANT = 1e-14
# A predictor with less tolerance than this is collinear with the others.
_COLLINEAR = 1e-9


def check_correlation_size(n_variables: int) -> None:
    if n_variables > limits.CORRELATED_VARIABLES:
        raise DataError(
            f"This needs the correlations of {n_variables:,} variables, and the limit is "
            f"{limits.CORRELATED_VARIABLES:,}. Use fewer columns."
        )


def modes(layout: VariableLayout, quantification: Floats, marginals: Floats) -> Floats:
    """The quantification of each variable's commonest category, the first on a tie."""
    greatest = layout.spread(np.maximum.reduceat(marginals, layout.offsets[:-1]))
    commonest = np.flatnonzero(marginals == greatest)
    return quantification[commonest[np.searchsorted(commonest, layout.offsets[:-1])]]


def correlations(layout: VariableLayout, plain: Provider, quantification: Floats, fill: Floats | None = None) -> Floats:
    """The correlation matrix, with each variable's missing values set to ``fill`` (by default its mode).

    ``plain`` is a provider without variable weights. A constant variable correlates zero with the rest.
    """
    check_correlation_size(layout.n_variables)
    if fill is None:
        fill = modes(layout, quantification, plain.marginals)
    # A missing value adds zero to a product, so the shift makes it stand for the fill.
    covariance = plain.gram(quantification - layout.spread(fill))
    variances = covariance.diagonal()
    scale = 1 / np.sqrt(np.where(variances > _CONSTANT * plain.total, variances, np.inf))
    result = np.clip((covariance + covariance.T) / 2 * np.outer(scale, scale), -1, 1)
    np.fill_diagonal(result, 1.0)
    return result


def weighted_eigenvalues(correlation: Floats, weights: Floats) -> Floats:
    """The eigenvalues over the variables that have a weight, the largest first."""
    active = weights > 0
    roots = np.sqrt(weights[active])
    return np.linalg.eigvalsh(correlation[np.ix_(active, active)] * np.outer(roots, roots))[::-1]


def tolerances(correlation: Floats) -> Floats:
    """The share of each variable's variance that the others leave unexplained: zero if collinear."""
    values, vectors = np.linalg.eigh(correlation)
    unexplained = 1 / (vectors**2 @ (1 / np.maximum(values, 1e-18)))
    return np.where(unexplained < _COLLINEAR, 0.0, unexplained)


def need_positive_definite(plain: Provider, quantification: Floats) -> None:
    """Refuse pairwise correlations that no complete data could give. A regression on them has no least error."""
    if plain.shared is None:
        return
    covariances = plain.gram(quantification) / plain.total
    if not np.isfinite(covariances).all() or np.linalg.eigvalsh(covariances)[0] < -_COLLINEAR:
        raise DataError(
            "The pairwise correlations have a negative eigenvalue: no complete data could give them all, and this "
            "method has no solution for them. Leave out the columns with the fewest answers, use more restrictive "
            "levels, or use missing='listwise'."
        )
