"""The likelihood of logistic PCA (de Leeuw 2005).

Row i and category c have a value eta, from the row's point a and the category's point b: the inner
product plus an intercept, or minus the distance.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from gifi.kernels import softmax
from gifi.support.arrays import Bools, Floats, Ints, for_kernel
from gifi.threads import in_slices

# Distances are taken as if the two points lay this far apart in one more dimension, which removes the kink at zero.
_SOFTENING = 0.1
# An exponential costs about as much as this many plain steps of a kernel.
_STEPS_PER_CELL = 8


class Points(NamedTuple):
    objects: Floats
    categories: Floats
    intercepts: Floats


class Evaluation(NamedTuple):
    #: (n, K). The step under the inner-product rule needs none.
    eta: Floats | None
    #: Of each row.
    deviance: Floats
    #: (n, K): minus the gradient of the deviance in eta.
    descent: Floats


class Move(NamedTuple):
    #: Of each row, before the move.
    deviance: Floats
    objects: Floats
    #: (p + 1, K): the weighted sums of the descent times each dimension of the moved objects, and times 1.
    sums: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Likelihood:
    """``usable`` marks the categories that can be chosen at all."""

    offsets: Ints
    usable: Bools
    rule: str
    link: str
    ridge: float

    @property
    def curvature(self) -> float:
        """A bound on the second derivatives of one answer's deviance in its etas."""
        return 0.5 if self.link == "logit" else 2.0

    @property
    def shrinkage(self) -> float:
        """The ridge, on the scale of the least-squares problem that majorizes the deviance."""
        return self.ridge / self.curvature + 1e-12

    def eta(self, points: Points) -> Floats:
        objects, categories, intercepts = points
        # One dimension at a time, so that a row's result does not depend on the rest of the batch.
        if self.rule == "inner_product":
            return sum((objects[:, [s]] * categories[:, s] for s in range(objects.shape[1])), intercepts)
        squares = sum((objects[:, [s]] - categories[:, s]) ** 2 for s in range(objects.shape[1]))
        return -np.sqrt(squares + _SOFTENING**2)

    def log_probabilities(self, eta: Floats) -> Floats:
        if self.link == "probit":
            other_category = np.arange(eta.shape[1]) ^ 1
            return scipy.special.log_ndtr(eta - eta[:, other_category])
        starts = self.offsets[:-1]
        sizes = np.diff(self.offsets)
        eta = np.where(self.usable, eta, -np.inf)
        eta -= np.maximum.reduceat(eta, starts, axis=1).repeat(sizes, axis=1)
        return eta - np.log(np.add.reduceat(np.exp(eta), starts, axis=1)).repeat(sizes, axis=1)

    def evaluate(self, codes: Ints, points: Points, room: Floats | None = None) -> Evaluation:
        """``room`` (K, n) may take the gradient. New memory for it would cost as much as the arithmetic."""
        if self.link == "probit":
            return self._under_probit(codes, self.eta(points))
        n_rows = codes.shape[1]
        descent = np.empty((self.usable.size, n_rows)) if room is None else room
        deviance = np.empty(n_rows)
        eta = None
        if self.rule == "distance":
            eta = self.eta(points)
            descent[:] = eta.T
            points = Points(np.empty((n_rows, 0)), np.empty((self.usable.size, 0)), np.zeros(self.usable.size))
        arrays = self._for_kernel(codes, points)

        def task(start: int, stop: int) -> None:
            softmax.descend(*arrays, descent, deviance, self._scratch(points), 0, start, stop)

        in_slices(task, n_rows, _STEPS_PER_CELL * descent.size)
        return Evaluation(eta, deviance, descent.T)

    def move(self, codes: Ints, points: Points, weights: Floats, base: Floats, directions: Floats) -> Move:
        """Under the inner-product rule: take the objects to ``base + descent @ directions``."""
        if self.link == "probit":
            at = self.evaluate(codes, points)
            objects = base + at.descent @ directions
            return Move(at.deviance, objects, sums=np.vstack([objects.T * weights, weights]) @ at.descent)
        n_rows, n_components = base.shape
        arrays = (*self._for_kernel(codes, points), for_kernel(weights), for_kernel(directions))
        deviance = np.empty(n_rows)
        moved = np.array(base.T, order="C")
        sums = np.empty((-(-n_rows // softmax.TILE), self.usable.size, n_components + 1))

        def task(start: int, stop: int) -> None:
            descent = np.zeros((self.usable.size, softmax.TILE))
            left = np.empty((n_components + 1, softmax.TILE))
            softmax.descend_and_move(*arrays, deviance, moved, sums, self._scratch(points), descent, left, start, stop)

        in_slices(task, len(sums), _STEPS_PER_CELL * n_rows * self.usable.size)
        return Move(deviance, moved.T, sums.sum(axis=0).T)

    def _for_kernel(self, codes: Ints, points: Points) -> tuple[Floats, Floats, Floats, Ints, Ints]:
        intercepts = np.where(self.usable, points.intercepts, -np.inf)
        codes = np.array(codes, order="C")
        return for_kernel(points.objects.T), for_kernel(points.categories), intercepts, codes, self.offsets.copy()

    def _scratch(self, points: Points) -> Floats:
        most_categories = (self.offsets[1:] - self.offsets[:-1]).max()
        return np.zeros((softmax.SPARE_LINES + points.objects.shape[1] + most_categories, softmax.TILE))

    def _under_probit(self, codes: Ints, eta: Floats) -> Evaluation:
        answered = codes.T >= 0
        rows = np.arange(len(eta))[:, None]
        chosen = np.maximum(codes.T, 0) + self.offsets[:-1]
        margin = eta[rows, chosen] - eta[rows, chosen ^ 1]
        chosen_logs = np.where(answered, scipy.special.log_ndtr(margin), 0.0)
        hazard = answered * np.exp(-(margin**2) / 2 - chosen_logs) / np.sqrt(2 * np.pi)
        descent = np.zeros_like(eta)
        descent[rows, chosen] = hazard
        descent[rows, chosen ^ 1] = -hazard
        return Evaluation(eta, -chosen_logs.sum(axis=1), descent)

    def pulls(self, at: Evaluation) -> tuple[Floats, Floats]:
        """For the distance rule: the weights of the squared distances, and of the pushes apart.

        A negative target distance adds to the first, as in Heiser's majorization for negative dissimilarities.
        """
        assert at.eta is not None
        ratio = (at.eta + at.descent / self.curvature) / at.eta
        return 1 + np.maximum(-ratio, 0), np.maximum(ratio, 0)
