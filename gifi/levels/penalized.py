"""The level with a penalty on second differences (Hoshiyar, Kiers and Gertheiss)."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from gifi import limits
from gifi.errors import ParameterError
from gifi.kernels.cones import BASIS, FREE, MONOTONE
from gifi.levels.base import TIE_TOLERANCE, CompiledLevel
from gifi.levels.cone import ANY_MASS, Cone
from gifi.levels.curve import Curve, joining
from gifi.levels.numerical import linear_cone
from gifi.support.arrays import Floats
from gifi.support.checks import check_float

# Outside these penalties per unit of case weight, the level equals its limit to working precision.
_NEGLIGIBLE_PENALTY = 1e-13
_OVERWHELMING_PENALTY = 1e8
# A gap between two values that is below this share of the mean gap makes their differences meaningless.
_LEAST_RELATIVE_GAP = 1e-6
# The degrees of freedom take a variable's fit to be at least this, so that the smoother stays defined.
_LEAST_FIT = 1e-4
# A direction whose variance and roughness are both below the square of this, relatively, is none.
_LEAST_SIZE = 1e-12


@lru_cache(maxsize=64)
def _steps_and_differences(positions: bytes) -> tuple[Floats, Floats]:
    """The basis of unit steps, and second divided differences that are 1, -2, 1 on an even grid.

    The positions of the categories come as bytes, which the cache can hash.
    """
    gaps = np.diff(np.frombuffer(positions))
    steps = np.tri(gaps.size + 1, gaps.size, -1)
    before = gaps[:-1] / gaps.mean()
    after = gaps[1:] / gaps.mean()
    differences = np.column_stack([1 / before, -1 / before - 1 / after, 1 / after])
    widths = (before + after) / 2
    return steps, differences / np.sqrt(widths)[:, None]


@lru_cache(maxsize=256)
def _penalized_cone(positions: bytes, strength: float, monotone: bool) -> Cone:
    steps, differences = _steps_and_differences(positions)
    masses = (strength / _OVERWHELMING_PENALTY, strength / _NEGLIGIBLE_PENALTY)
    return Cone(BASIS, basis=steps, nonnegative=monotone, differences=math.sqrt(strength) * differences, masses=masses)


@lru_cache(maxsize=1024)
def _spectrum(positions: bytes, weights: bytes, free: tuple[bool, ...]) -> tuple[tuple[float, float], ...]:
    """The sum of squares and the roughness of each direction, among the ``free`` steps, that decouples the two.

    A path of penalties asks for the same ones again and again.
    """
    steps, differences = _steps_and_differences(positions)
    steps = steps[:, list(free)]
    mass = np.frombuffer(weights).sum()
    shares = np.frombuffer(weights) / mass
    centred = steps - shares @ steps
    bends = sum(differences[:, [shift]] * steps[shift : shift + len(differences)] for shift in range(3))
    # The left singular vectors are the centred values and the bends of directions whose squares add up to 1.
    both, sizes, _ = np.linalg.svd(np.vstack([np.sqrt(shares)[:, None] * centred, bends]), full_matrices=False)
    both = both[:, sizes > _LEAST_SIZE * sizes.max(initial=0)]
    directions = both @ np.linalg.eigh(both[: len(steps)].T @ both[: len(steps)])[1]
    squares = mass * (directions[: len(steps)] ** 2).sum(axis=0)
    return tuple(zip(squares.tolist(), (directions[len(steps) :] ** 2).sum(axis=0).tolist()))


def _check_gaps(values: Floats) -> None:
    gaps = np.diff(values)
    if gaps.min() < _LEAST_RELATIVE_GAP * gaps.mean():
        raise ParameterError(
            f"its values near {values[gaps.argmin()]:g} are so much closer than the others that their differences "
            "mean nothing. Round them, or use a spline level."
        )


@dataclass(frozen=True)
class Penalized(CompiledLevel):
    """A quantification that pays for every bend. As a string: ``"penalized"`` or ``"penalized_nominal"``.

    The step minimizes ``(t - y)'D(t - y) + lam (k - 1) |second differences of y|^2`` with ``y'Dy = n``.
    The k categories are those of an ordered Categorical, or every integer from the least value to the
    greatest; the penalty places the ones that nobody chose.

    Parameters
    ----------
    lam : float
        0 gives the ordinal or nominal level, and a large value the numerical one. It weighs against the
        sum of the case weights. `select_penalty` chooses it from the data.
    monotone : bool
        Whether the quantification must be non-decreasing.

    Examples
    --------
    >>> import gifi
    >>> items = gifi.datasets.anes96()[["selfLR", "ClinLR", "DoleLR", "PID"]]
    >>> model = gifi.CATPCA(levels=gifi.Penalized(0.5)).fit(items)
    """

    lam: float = 1.0
    monotone: bool = True

    def __post_init__(self) -> None:
        if self.lam != math.inf:
            check_float("lam", self.lam)

    @property
    def title(self) -> str:
        name = "penalized" if self.monotone else "penalized non-monotone"
        return f"{name} (lam {self.lam:.3g})"

    def grid(self, values: Floats, declared: bool) -> Floats:
        integers = not declared and bool((values == np.round(values)).all())
        size = values[-1] - values[0] + 1 if integers else values.size
        if size > limits.DENSE_CATEGORIES:
            raise ParameterError(
                f"its grid from {values[0]:g} to {values[-1]:g} has {size:,.0f} categories, and the limit is "
                f"{limits.DENSE_CATEGORIES}. Use a spline level, discretize it, or pass an ordered Categorical."
            )
        if not integers and size > 2:
            _check_gaps(values)
        if size > values.size:
            return values[0] + np.arange(size)
        return values

    def cone(self, weights: Floats, values: Floats) -> Cone:
        strength = self.lam * (values.size - 1)
        total = sum(weights.tolist())
        if values.size <= 2 or not strength:
            return Cone(MONOTONE if self.monotone else FREE, masses=ANY_MASS)
        if strength > _OVERWHELMING_PENALTY * total:
            return linear_cone(values)._replace(nonnegative=bool(self.monotone))
        if strength < _NEGLIGIBLE_PENALTY * total:
            return Cone(MONOTONE if self.monotone else FREE)
        return _penalized_cone(values.tobytes(), strength, bool(self.monotone))

    def curve(self, quantification: Floats, weights: Floats, values: Floats) -> Curve | None:
        if self.cone(weights, values).kind == BASIS:
            return joining(values, quantification)
        return super().curve(quantification, weights, values)

    def degrees_of_freedom(self, quantification: Floats, weights: Floats, values: Floats, fit: float) -> float:
        """The trace of the smoother, over the steps that the order leaves free."""
        cone = self.cone(weights, values)
        if cone.basis is None:
            return super().degrees_of_freedom(quantification, weights, values, fit)
        if cone.differences is None:
            return 1.0
        own = quantification.tolist()
        free = tuple([not self.monotone or after - before > TIE_TOLERANCE for before, after in pairwise(own)])
        strength = self.lam * (values.size - 1) / max(fit, _LEAST_FIT)
        spectrum = _spectrum(values.tobytes(), weights.astype(float, copy=False).tobytes(), free)
        return max(1.0, float(sum([squares / (squares + strength * rough) for squares, rough in spectrum])))
