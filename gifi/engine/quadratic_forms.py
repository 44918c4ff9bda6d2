"""The null distribution of a weighted sum of squared correlations."""

import numpy as np
import scipy

from gifi.support.arrays import Floats

# Weights that differ by less than this share are equal.
_EQUAL = 1e-9
# The saddlepoint formula is 0 / 0 at the mean. Within this many standard deviations it takes its limit.
_AT_THE_MEAN = 1e-3
# The search for the saddlepoint keeps this share away from the poles.
_FROM_THE_POLE = 1e-14


def effective_count(weights: Floats) -> float:
    """Satterthwaite's degrees of freedom."""
    return float(weights.sum() ** 2 / (weights @ weights))


def share_tail(weights: Floats, n_dimensions: float, observed: float) -> float:
    """P(sum of weights[i] u[i]^2 >= observed), for a random unit vector u with ``n_dimensions`` elements.

    With equal weights that is the F test. There must be fewer weights than dimensions.
    """
    n_others = n_dimensions - weights.size
    greatest = weights.max()
    if observed <= _EQUAL * greatest:
        return 1.0
    if observed >= (1 - _EQUAL) * greatest:
        return 0.0
    if weights.min() >= (1 - _EQUAL) * greatest:
        return float(scipy.special.betainc(n_others / 2, weights.size / 2, 1 - observed / greatest))
    return _chance_of_a_positive_sum(
        factors=np.append(weights - observed, -observed),
        degrees=np.append(np.ones(weights.size), n_others),
    )


def small_sample_tail(weights: Floats, n_dimensions: float, sides: tuple[float, float], observed: float) -> float:
    """The same for the correlations between two sets of directions, where they outnumber the dimensions.

    ``sides`` are the effective sizes of the sets. It is the beta distribution with the mean and the variance that
    the share has if one set is rotated at random.
    """
    mean = weights.sum() / n_dimensions / min(sides)
    finite_sample = (1 - sides[0] / n_dimensions) * (1 - sides[1] / n_dimensions)
    variance = 2 * weights @ weights * finite_sample / (n_dimensions - 1) / (n_dimensions + 2) / min(sides) ** 2
    concentration = mean * (1 - mean) / variance - 1
    return float(scipy.special.betainc((1 - mean) * concentration, mean * concentration, max(1 - observed, 0.0)))


def _chance_of_a_positive_sum(factors: Floats, degrees: Floats) -> float:
    """Of chi-squared variables times factors of both signs, by the saddlepoint approximation (Kuonen 1999)."""
    mean = degrees @ factors
    variance = 2 * degrees @ factors**2
    if abs(mean) < _AT_THE_MEAN * np.sqrt(variance):
        skewness = 8 * degrees @ factors**3 / variance**1.5
        return float(scipy.special.ndtr(mean / np.sqrt(variance) - skewness / 6))

    def slope(point: float) -> float:
        return float(degrees @ (factors / (1 - 2 * point * factors)))

    poles = 1 / (2 * np.array([factors.min(), factors.max()]))
    saddle = scipy.optimize.brentq(slope, *(poles * (1 - _FROM_THE_POLE)))
    cumulant = -degrees @ np.log1p(-2 * saddle * factors) / 2
    curvature = 2 * degrees @ (factors / (1 - 2 * saddle * factors)) ** 2
    root = np.sign(saddle) * np.sqrt(-2 * cumulant)
    standardized = saddle * np.sqrt(curvature)
    return float(scipy.special.ndtr(-root - np.log(standardized / root) / root))
