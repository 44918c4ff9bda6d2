"""Rotation of component loadings to simple structure."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gifi.engine import simplicity
from gifi.errors import DataError, ParameterError
from gifi.support.arrays import Floats, signs_of
from gifi.support.checks import check_float, check_int, one_of

METHODS = ("varimax", "quartimax", "equamax", "promax", "oblimin")
# Loadings shorter than this have no direction.
_SHORT = 1e-9
# A later start is kept only if it is simpler by this much, per variable.
_SAME_CRITERION = 1e-9
_ILL_CONDITIONED = 1e7


class Rotated(NamedTuple):
    #: The pattern is ``loadings @ matrix``, and the scores ``scores @ inv(matrix).T``.
    matrix: Floats
    converged: bool


@dataclass(frozen=True)
class Rotation:
    """A rotation with its options.

    Parameters
    ----------
    method : {"varimax", "quartimax", "equamax", "promax", "oblimin"}
    kaiser : bool
        Whether each variable's loadings have unit length while the rotation is sought.
    kappa : float
        The power of promax, from 1.
    delta : float
        The obliqueness of oblimin, at most 0.8.
    n_starts : int
        The criterion can have local optima. The first start is the principal axes, as in SPSS; the others are
        random, with a fixed seed.

    Examples
    --------
    >>> import gifi
    >>> model = gifi.CATPCA(rotation=gifi.Rotation("promax", kappa=3)).fit(gifi.datasets.anes96())
    >>> model.component_correlations_.shape
    (2, 2)
    """

    method: str = "varimax"
    kaiser: bool = True
    kappa: float = 4.0
    delta: float = 0.0
    n_starts: int = 24

    def __post_init__(self) -> None:
        one_of("rotation", self.method, METHODS)
        check_float("kappa", self.kappa, 1, 9999)
        check_float("delta", self.delta, -9999, 0.8)
        check_int("n_starts", self.n_starts)

    @property
    def oblique(self) -> bool:
        return self.method in ("promax", "oblimin")

    @property
    def title(self) -> str:
        return f"{self.method} {'with' if self.kaiser else 'without'} Kaiser normalization"

    def fit(self, loadings: Floats, weights: Floats) -> Rotated:
        """Rotate loadings.

        Parameters
        ----------
        loadings : ndarray, (m, p)
        weights : ndarray, (m,)
            How many times each row counts.

        Returns
        -------
        Rotated
            The ``matrix``, and whether it ``converged``. The rotated columns are sorted by their sums of squared
            loadings, and signed to a positive sum.
        """
        lengths = np.sqrt((loadings**2).sum(axis=1, keepdims=True))
        used = (weights > 0) & (lengths[:, 0] > _SHORT)
        loadings = loadings[used]
        lengths = lengths[used]
        weights = weights[used]
        n_components = loadings.shape[1]
        if len(loadings) < n_components or np.linalg.matrix_rank(loadings) < n_components:
            raise ParameterError(
                f"A rotation of {n_components} components needs the loadings of at least {n_components} independent "
                "variables that are not multiple nominal. Ask for fewer components, or do not rotate."
            )
        matrix, converged = self._simplest(loadings / lengths if self.kaiser else loadings, weights / weights.sum())
        if self.method == "promax":
            matrix = matrix @ _promax(loadings @ matrix, lengths, weights, self.kappa)
        pattern = loadings @ matrix
        order = np.argsort(-(weights @ pattern**2), kind="stable")
        return Rotated((matrix * signs_of(weights @ pattern))[:, order], converged)

    def _simplest(self, rows: Floats, shares: Floats) -> Rotated:
        n_components = rows.shape[1]
        starts = _starts(rows, shares, self.n_starts)
        gamma = {"quartimax": 0.0, "equamax": n_components / 2}.get(self.method, 1.0)
        # One plane has one best angle.
        best = _best(simplicity.orthomax(rows, shares, gamma, starts if n_components > 2 else starts[:1]))
        if self.method != "oblimin":
            return best
        found = simplicity.oblimin(rows, shares, self.delta, np.concatenate([best.matrix[None], starts[1:]]))
        if np.isinf(found.complexities[0]):
            raise _collapsed("oblimin", "Lower delta")
        return _best(found)


def as_rotation(rotation: object) -> Rotation | None:
    if rotation is None or isinstance(rotation, Rotation):
        return rotation
    return Rotation(one_of("rotation", rotation, METHODS))


def nearest_orthogonal(matrices: Floats) -> Floats:
    """Of a matrix of cross-products, or of each in a stack, this is the Procrustes rotation."""
    left, _, right = np.linalg.svd(matrices)
    return left @ right


def _starts(rows: Floats, shares: Floats, n_starts: int) -> Floats:
    """The identity, then random rotations of axes whose signs no reversal of a variable changes."""
    if n_starts == 1:
        return np.eye(rows.shape[1])[None]
    axis_signs = signs_of((shares * rows[:, 0] ** 3) @ rows)
    starts = axis_signs[:, None] * _random_rotations(n_starts, rows.shape[1])
    starts[0] = np.eye(rows.shape[1])
    return starts


@lru_cache(maxsize=16)
def _random_rotations(count: int, size: int) -> Floats:
    return np.linalg.qr(np.random.default_rng(0).standard_normal((count, size, size)))[0]


def _best(found: simplicity.Found) -> Rotated:
    """The first of the simplest, among those that converged if any did."""
    complexities = found.complexities
    if complexities.size == 1:
        return Rotated(found.matrices[0], bool(found.converged[0]))
    if found.converged.any():
        complexities = np.where(found.converged, complexities, np.inf)
    first = int(np.argmax(complexities <= complexities.min() + _SAME_CRITERION))
    return Rotated(found.matrices[first], bool(found.converged[first]))


def _collapsed(method: str, remedy: str) -> DataError:
    return DataError(f"The {method} rotation made the components collinear. {remedy}, or ask for fewer components.")


def _promax(varimax: Floats, lengths: Floats, weights: Floats, kappa: float) -> Floats:
    sizes = np.abs(varimax / lengths)
    target = np.sign(varimax) * (sizes / sizes.max(axis=0)) ** kappa
    roots = np.sqrt(weights)[:, None]
    matrix = np.linalg.lstsq(varimax * roots, target * roots, rcond=None)[0]
    if np.linalg.cond(matrix) > _ILL_CONDITIONED:
        raise _collapsed("promax", "Lower kappa")
    return matrix * np.linalg.norm(np.linalg.inv(matrix), axis=1)
