"""The two levels that keep only the grouping of the objects."""

from dataclasses import dataclass

from gifi import limits
from gifi.errors import ParameterError
from gifi.kernels.cones import FREE, MULTIPLE
from gifi.levels.base import CompiledLevel
from gifi.levels.cone import ANY_MASS, Cone
from gifi.support.arrays import Floats


class _Unordered(CompiledLevel):
    needs_order = False

    def cone(self, weights: Floats, values: Floats) -> Cone:
        return Cone(MULTIPLE if self.multiple else FREE, masses=ANY_MASS)

    def grid(self, values: Floats, declared: bool) -> Floats:
        if values.size > limits.NOMINAL_CATEGORIES:
            raise ParameterError(
                f"it has {values.size:,} categories, and the limit is {limits.NOMINAL_CATEGORIES:,}. "
                "Merge categories, or leave the column out."
            )
        return values


@dataclass(frozen=True)
class Nominal(_Unordered):
    """Any value for each category, the same in all dimensions. As a string: ``"nominal"``.

    Examples
    --------
    >>> import gifi
    >>> gifi.Nominal().restrict([3, 1, 2], [1, 1, 1], [1, 2, 3])
    array([3., 1., 2.])
    """

    title = "nominal"


@dataclass(frozen=True)
class MultipleNominal(_Unordered):
    """Any point for each category: the centroid of its objects. As a string: ``"multiple_nominal"``.

    Examples
    --------
    >>> import gifi
    >>> model = gifi.CATPCA(levels={"PID": gifi.MultipleNominal()}).fit(gifi.datasets.anes96())
    >>> model.quantifications_["PID"].shape
    (7, 2)
    """

    multiple = True
    title = "multiple nominal"
