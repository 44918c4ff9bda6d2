"""The I-spline level (Ramsay 1988)."""

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gifi import limits
from gifi.errors import ParameterError
from gifi.kernels.cones import BASIS
from gifi.levels.base import TIE_TOLERANCE, CompiledLevel
from gifi.levels.cone import Cone
from gifi.levels.curve import Curve, bspline, joining
from gifi.levels.numerical import linear_cone
from gifi.support.arrays import Floats
from gifi.support.checks import check_float, check_int, listing

# This allowance keeps a quantile that falls on a boundary from depending on rounding.
_QUANTILE_ALLOWANCE = 1e-12
# Knots that are closer than this share of the range are tied.
_KNOT_TOLERANCE = 1e-12
# From so many values on, and up to this degree, the pieces are evaluated as plain polynomials.
_MANY_VALUES = 5000
_HIGHEST_PLAIN_DEGREE = 3


def _basis(knots: Floats, degree: int, values: Floats) -> Floats:
    """I-splines: each is the sum of the B-splines after it, and so rises from 0 to 1."""
    terms = knots.size - 2 + degree
    splines = bspline(knots, np.tri(terms + 1, terms, -1), degree)
    inside = np.clip(values, knots[0], knots[-1])
    if values.size < _MANY_VALUES or degree > _HIGHEST_PLAIN_DEGREE:
        return splines(inside)
    # Between two knots each is a polynomial, and the values increase. This is four times as fast.
    basis = np.empty((terms, values.size))
    edges = [0, *np.searchsorted(inside, knots[1:-1]), values.size]
    for low, high, start, stop in zip(knots, knots[1:], edges, edges[1:]):
        own = bspline((knots - low) / (high - low), splines.c, degree)
        coefficients = [own(0.0, nu=order) / math.factorial(order) for order in range(degree, -1, -1)]
        place = (inside[start:stop] - low) / (high - low)
        piece = basis[:, start:stop]
        piece[:] = coefficients[0][:, None]
        for coefficient in coefficients[1:]:
            piece *= place
            piece += coefficient[:, None]
    return basis.T


def _quantiles(points: Floats, weights: Floats, count: int) -> Floats:
    """``count`` weighted quantiles of the increasing points, at equal shares.

    One that falls exactly between two points lies midway, so that reversing the points mirrors it.
    """
    cumulative = np.cumsum(weights) / weights.sum()
    shares = np.arange(1, count + 1) / (count + 1)
    below = points[np.searchsorted(cumulative, shares - _QUANTILE_ALLOWANCE)]
    above = points[np.searchsorted(cumulative, shares + _QUANTILE_ALLOWANCE)]
    return (below + above) / 2


def _thinned(knots: Floats, most: int) -> Floats:
    """At most so many of the knots, spread evenly over them."""
    positions = np.linspace(0, knots.size - 1, min(knots.size, most))
    return knots[positions.round().astype(int)]


def _with_ends(interior: Floats, low: float, high: float) -> Floats:
    """The ends, and between them the interior knots with ties merged."""
    tolerance = _KNOT_TOLERANCE * (high - low)
    knots = [low]
    for knot in interior:
        if knots[-1] + tolerance < knot < high - tolerance:
            knots.append(knot)
    return np.array([*knots, high])


@dataclass(frozen=True)
class Spline(CompiledLevel):
    """A smooth piecewise polynomial. As a string: ``"spline_ordinal"`` or ``"spline_nominal"``.

    Parameters
    ----------
    degree : int
        The degree of the pieces.
    knots : int or sequence of float
        The number of interior knots, placed at weighted quantiles, or their positions. Tied knots are
        merged. A variable with too few categories gets fewer knots, and then a lower degree.
    monotone : bool
        Whether the coefficients are non-negative, which makes the spline non-decreasing.

    Examples
    --------
    >>> import gifi
    >>> level = gifi.Spline(degree=3, knots=[30, 60], monotone=False)
    >>> model = gifi.CATPCA(levels={"age": level}).fit(gifi.datasets.anes96())
    """

    degree: int = 2
    knots: int | Sequence[float] = 2
    monotone: bool = True

    def __post_init__(self) -> None:
        degree = check_int("The degree of a spline", self.degree)
        if isinstance(self.knots, Iterable):
            places = tuple(sorted({check_float("A knot", knot, -np.inf) for knot in self.knots}))
            object.__setattr__(self, "knots", places)
            count = len(places)
        else:
            count = check_int("The number of knots", self.knots, 0)
        if degree + count > limits.SPLINE_TERMS:
            raise ParameterError(
                f"A spline's degree and knots may add up to {limits.SPLINE_TERMS}; got {degree + count}."
            )

    @property
    def title(self) -> str:
        kind = "ordinal" if self.monotone else "nominal"
        return f"spline {kind} (degree {self.degree}, knots {self.knots})"

    def grid(self, values: Floats, declared: bool) -> Floats:
        if isinstance(self.knots, tuple) and not all(values[0] < knot < values[-1] for knot in self.knots):
            raise ParameterError(
                f"the knots {listing(self.knots)} must lie between its ends, {values[0]:g} and "
                f"{values[-1]:g}. Move them, or give a number of knots."
            )
        return values

    def _knots_and_degree(self, weights: Floats, values: Floats) -> tuple[Floats, int]:
        """All knots, the ends included, and the degree that the seen categories can carry."""
        seen = slice(None) if weights.all() else np.flatnonzero(weights > 0)
        points = values[seen]
        degree = min(self.degree, points.size - 1)
        most_knots = points.size - 1 - degree
        if isinstance(self.knots, numbers.Integral):
            interior = _quantiles(points, weights[seen], min(int(self.knots), most_knots))
        else:
            interior = _thinned(np.array(self.knots, dtype=float), most_knots)
        return _with_ends(interior, points[0], points[-1]), degree

    def cone(self, weights: Floats, values: Floats) -> Cone:
        if np.count_nonzero(weights) < 2:
            return linear_cone(values)
        knots, degree = self._knots_and_degree(weights, values)
        return Cone(BASIS, basis=_basis(knots, degree, values), nonnegative=bool(self.monotone))

    def curve(self, quantification: Floats, weights: Floats, values: Floats) -> Curve | None:
        if np.count_nonzero(weights) < 2:
            return joining(values, quantification)
        knots, degree = self._knots_and_degree(weights, values)
        design = np.column_stack([np.ones(values.size), _basis(knots, degree, values)])
        increments, *_ = np.linalg.lstsq(design, quantification, rcond=None)
        return Curve(knots=knots, coefficients=np.cumsum(increments), degree=degree)

    def degrees_of_freedom(self, quantification: Floats, weights: Floats, values: Floats, fit: float) -> float:
        """The number of I-splines, without those whose coefficient the order holds at zero."""
        curve = self.curve(quantification, weights, values)
        assert curve is not None
        increments = np.diff(curve.coefficients)
        if not self.monotone:
            return float(increments.size)
        return float(np.count_nonzero(np.abs(increments) > TIE_TOLERANCE))
