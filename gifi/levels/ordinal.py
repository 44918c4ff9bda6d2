"""The level that keeps the order of the categories."""

from dataclasses import dataclass

from gifi.kernels.cones import MONOTONE
from gifi.levels.base import CompiledLevel
from gifi.levels.cone import ANY_MASS, Cone
from gifi.support.arrays import Floats

_CONE = Cone(MONOTONE, masses=ANY_MASS)


@dataclass(frozen=True)
class Ordinal(CompiledLevel):
    """Any non-decreasing quantification, by up-and-down blocks. As a string: ``"ordinal"``.

    Examples
    --------
    >>> import gifi
    >>> gifi.Ordinal().restrict([1, 3, 2], [1, 1, 1], [1, 2, 3])
    array([1. , 2.5, 2.5])
    """

    title = "ordinal"

    def cone(self, weights: Floats, values: Floats) -> Cone:
        return _CONE
