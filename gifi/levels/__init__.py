"""Scaling levels: how a variable's unrestricted category values become admissible ones."""

from gifi.levels.base import ScalingLevel, StoredLevel
from gifi.levels.constrained import Constrained
from gifi.levels.names import LEVEL_NAMES, as_level
from gifi.levels.nominal import MultipleNominal, Nominal
from gifi.levels.numerical import Numerical
from gifi.levels.ordinal import Ordinal
from gifi.levels.penalized import Penalized
from gifi.levels.spline import Spline

__all__ = [
    "LEVEL_NAMES",
    "Constrained",
    "MultipleNominal",
    "Nominal",
    "Numerical",
    "Ordinal",
    "Penalized",
    "ScalingLevel",
    "Spline",
    "StoredLevel",
    "as_level",
]
