"""The level that keeps the distances between the categories."""

from dataclasses import dataclass

import numpy as np

from gifi.kernels.cones import BASIS
from gifi.levels.base import CompiledLevel
from gifi.levels.cone import ANY_MASS, Cone
from gifi.levels.curve import Curve
from gifi.support.arrays import Floats


def linear_cone(values: Floats) -> Cone:
    """The straight lines. The basis is the values, scaled to run from 0 to 1."""
    span = (values[-1] - values[0]) or 1.0
    line = (values - values[0]) / span
    return Cone(BASIS, basis=line[:, None], centred=True)


@dataclass(frozen=True)
class Numerical(CompiledLevel):
    """Linear in the category values, gaps included. As a string: ``"numerical"``.

    Examples
    --------
    >>> import gifi
    >>> gifi.Numerical().restrict([1, 3, 2], [1, 1, 1], [1, 2, 3])
    array([1.5, 2. , 2.5])
    """

    title = "numerical"

    def cone(self, weights: Floats, values: Floats) -> Cone:
        return linear_cone(values)._replace(masses=ANY_MASS)

    def curve(self, quantification: Floats, weights: Floats, values: Floats) -> Curve | None:
        ends = np.array([0, -1])
        return Curve(knots=values[ends], coefficients=quantification[ends], extrapolates=values.size > 1)

    def degrees_of_freedom(self, quantification: Floats, weights: Floats, values: Floats, fit: float) -> float:
        return 1.0


@dataclass(frozen=True)
class IncreasingLine(Numerical):
    """A non-decreasing line, so that its coefficient carries the sign. The loops use it inside."""

    def cone(self, weights: Floats, values: Floats) -> Cone:
        return linear_cone(values)._replace(nonnegative=True, masses=ANY_MASS)
