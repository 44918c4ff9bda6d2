"""The numeric form that a level takes for one variable, and a set of them packed for the kernels."""

import copy
import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gifi.errors import ParameterError
from gifi.kernels import cones
from gifi.kernels.cones import BASIS, DATA, END, FREE, KIND, MULTIPLE, ROUGH, START, STOP, SUPPLIED, TERMS
from gifi.support.arrays import Floats, Ints

#: A projection is constant if its range is below this share of the target's; a target, if its range is below this.
_CONSTANT_TOLERANCE = 1e-7
#: The `Cone.masses` of a cone that no weights change.
ANY_MASS = (0.0, math.inf)


class Cone(NamedTuple):
    """The admissible quantifications of one variable."""

    #: One of the kinds in `gifi.kernels.cones`.
    kind: int
    #: Columns that, with a constant, span the quantifications.
    basis: Floats | None = None
    nonnegative: bool = False
    #: The three weights of each penalized second difference.
    differences: Floats | None = None
    #: Whether a fit holds the mean at zero, where passive missing values would shift it.
    centred: bool = False
    #: The projection, for a level that is written in Python.
    function: Callable[[Floats], Floats] | None = None
    #: Between these sums of the category weights, the level gives this same cone. None if each weight matters.
    masses: tuple[float, float] | None = None

    @property
    def symmetric(self) -> bool:
        """Whether the negative of an admissible quantification is admissible too."""
        return self.kind == FREE or (self.kind == BASIS and not self.nonnegative)


class Cones:
    """The cones of all variables, for one set of category weights. It holds the solvers' warm starts.

    ``offsets`` gives each variable's block of categories, and ``sizes`` how many of them obey the cone.
    """

    def __init__(
        self,
        members: Sequence[Cone],
        offsets: Ints,
        sizes: Sequence[int],
        weights: Floats,
        total: float,
    ) -> None:
        self.members = members
        self.offsets = offsets
        self.weights = weights
        self.total = total
        self.layout = _layout(members, offsets, sizes)
        self.multiple = self.layout[:, KIND] == MULTIPLE
        self.symmetric = np.array([cone.symmetric for cone in members])
        #: The variables whose level is written in Python.
        self.supplied = [j for j, cone in enumerate(members) if cone.function is not None]
        self._blank_pool: Floats | None = None

    @cached_property
    def pool(self) -> Floats:
        """It is filled when first needed, which for a continuous variable may be never."""
        pool = self.blank_pool()
        if pool.size:
            cones.prepare_bases(self.layout, pool, self.weights)
        return pool

    @property
    def pool_if_any(self) -> Floats | None:
        """With None, a kernel compiles no solver for bases, which saves seconds."""
        return self.pool if self.pool.size else None

    def blank_pool(self) -> Floats:
        """A new pool, before any weights."""
        return _pool(self.members, self.layout) if self._blank_pool is None else self._blank_pool.copy()

    @cached_property
    def scratch(self) -> cones.Scratch:
        return cones.scratch_for(self.layout)

    def block(self, j: int) -> slice:
        """Where variable j lies among the stacked categories."""
        return slice(self.layout[j, START], self.layout[j, STOP])

    def supply(self, j: int, target: Floats) -> None:
        """Project the target of a Python level, and its negative, for the next kernel call to use."""
        function = self.members[j].function
        assert function is not None
        size = self.layout[j, END] - self.layout[j, START]
        start = self.layout[j, DATA]
        projections = self.pool[start : start + 2 * size].reshape(2, size)
        weights = self.weights[self.block(j)][:size]
        target = target[:size]
        seen = weights > 0
        if seen.sum() < 2:
            projections[0] = target
            projections[1] = -target
            return
        target_range = np.ptp(target[seen])
        any_varies = False
        for row, sign in enumerate((1.0, -1.0)):
            result = function(sign * target)
            # A shift keeps the variable centred even if the level has no intercept.
            shift = weights @ (sign * target - result) / weights.sum()
            projections[row] = result + shift
            if np.ptp(result[seen]) >= _CONSTANT_TOLERANCE * target_range:
                any_varies = True
        if not any_varies and target_range > _CONSTANT_TOLERANCE:
            raise ParameterError(
                f"The level of variable number {j + 1} gives a constant for its target and for the negative "
                "of it. A level must admit some quantification that is not constant."
            )

    def requantify(self, j: int, target: Floats, quantification: Floats) -> None:
        """Centre, restrict and normalize ``target``, into variable j's block of the stacked ``quantification``."""
        block = self.block(j)
        weights = self.weights[block]
        target = target - weights.dot(target) / self.total
        if self.members[j].function is not None:
            self.supply(j, target)
        own = quantification[block]
        cones.requantify(self.layout, self.pool_if_any, j, target, weights, self.total, own, own.copy(), self.scratch)

    def penalties(self, quantification: Floats) -> Floats:
        """Each variable's penalty, per unit of case weight."""
        result = np.zeros(len(self.members))
        for j in np.flatnonzero(self.layout[:, ROUGH]).tolist():
            result[j] = cones.roughness(self.layout, self.pool, j, quantification[self.block(j)])
        return result / self.total


class ReusableCones:
    """Makes the `Cones` for other weights without asking the levels again. Every member has `Cone.masses`."""

    def __init__(self, first: Cones) -> None:
        self._least, self._most = np.array([cone.masses for cone in first.members]).T
        self._blank = copy.copy(first)
        self._blank._blank_pool = first.blank_pool()
        start, end, stop = first.layout[:, [START, END, STOP]].T
        self._is_restricted = np.arange(stop[-1]) < end.repeat(stop - start)
        self._holds_always = all(cone.masses == ANY_MASS for cone in first.members)

    def reweighted(self, weights: Floats, total: float) -> Cones | None:
        """None if some level would give another cone."""
        if not self._holds_always:
            masses = np.add.reduceat(weights * self._is_restricted, self._blank.offsets[:-1])
            if ((masses < self._least) | (masses > self._most)).any():
                return None
        other = copy.copy(self._blank)
        other.weights = weights
        other.total = total
        return other


def _layout(members: Sequence[Cone], offsets: Ints, sizes: Sequence[int]) -> Ints:
    """As `gifi.kernels.cones` describes it."""
    rows = []
    used = 0
    for cone, start, stop, size in zip(members, offsets.tolist(), offsets[1:].tolist(), sizes):
        terms = 0 if cone.basis is None else cone.basis.shape[1]
        rough = cone.differences is not None
        rows.append((start, start + size, stop, cone.kind, terms, cone.nonnegative, rough, cone.centred, used))
        if cone.kind in (BASIS, SUPPLIED):
            used += size * terms + 3 * rough * (size - 2) + _room(size, terms)
    return np.array(rows, dtype=np.int64)


def _pool(members: Sequence[Cone], layout: Ints) -> Floats:
    pieces: list[Floats] = [np.empty(0)]
    piece_of: dict[tuple[int, int], Floats] = {}  # Variables often share one cone.
    for j, cone in enumerate(members):
        if cone.kind in (BASIS, SUPPLIED):
            key = (id(cone), layout.item(j, END) - layout.item(j, START))
            if key not in piece_of:
                piece_of[key] = _piece_of_pool(cone, key[1], layout.item(j, TERMS))
            pieces.append(piece_of[key])
    return np.concatenate(pieces)


def _room(size: int, terms: int) -> int:
    """For two matrices, two vectors and the multiplier of a basis; or else for two projections."""
    return 2 * terms * (terms + 1) + 1 if terms else 2 * size


def _piece_of_pool(cone: Cone, size: int, terms: int) -> Floats:
    arrays = [array.ravel() for array in (cone.basis, cone.differences) if array is not None]
    return np.concatenate([*arrays, np.zeros(_room(size, terms))])


def project(cone: Cone, target: Floats, weights: Floats, values: Floats) -> Floats:
    """One projection by the compiled solvers."""
    total = float(weights.sum())
    packed = Cones(
        members=[cone._replace(centred=False)],
        offsets=np.array([0, target.size]),
        sizes=[target.size],
        weights=weights,
        total=total,
    )
    start = values - weights @ values / total
    deviation = np.sqrt(weights @ start**2 / total)
    if deviation:
        start /= deviation
    result = np.empty(target.size)
    cones.project(packed.layout, packed.pool_if_any, 0, target, 1.0, weights, total, start, result, packed.scratch)
    return result
