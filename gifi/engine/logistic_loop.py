"""The loop of logistic PCA: quadratic majorization, with momentum.

Each step replaces the deviance by a parabola above it, and fits eta to that parabola's minimum by least squares.
"""

from typing import NamedTuple

import numpy as np

from gifi.engine.convergence import Stopping
from gifi.engine.likelihood import Evaluation, Likelihood, Move, Points
from gifi.support.arrays import Floats, Ints

# Single steps gain little long before the optimum, so the gain is taken over this share of the run, or this many.
_WINDOW_SHARE = 0.2
_LEAST_WINDOW = 10
_PLACING = Stopping(tol=1e-9, max_iter=5000)


class LogisticRun(NamedTuple):
    points: Points
    #: The deviance and the ridge penalty, at the start and after each iteration.
    history: Floats
    converged: bool


class LogisticAlternation:
    """``rank_one`` lists the variables whose category points lie on a line through the origin."""

    def __init__(self, likelihood: Likelihood, codes: Ints, weights: Floats, rank_one: list[int]) -> None:
        self.likelihood = likelihood
        self.codes = codes
        self.weights = weights
        self.lines = [slice(*likelihood.offsets[j : j + 2]) for j in rank_one]
        self._room = np.empty((likelihood.usable.size, codes.shape[1]))

    def run(self, points: Points, stopping: Stopping) -> LogisticRun:
        """Each step is carried on by momentum, unless that would raise the objective."""
        loss, at_points = self.measure(points)
        history = [loss]
        previous = points
        speed = 0
        for _ in range(stopping.max_iter):
            stepped = self.step(points, at_points)
            speed += 1
            momentum = speed / (speed + 3)
            points = Points(*(now + momentum * (now - before) for now, before in zip(stepped, previous)))
            points = points._replace(categories=self._on_their_lines(points.categories))
            loss, at_points = self.measure(points)
            if loss.sum() > history[-1].sum():
                speed = 0
                points = stepped
                loss, at_points = self.measure(points)
            previous = stepped
            history.append(loss)
            window = max(_LEAST_WINDOW, int(_WINDOW_SHARE * len(history)))
            if len(history) > window and history[-1 - window].sum() - loss.sum() < stopping.tol * history[0][0]:
                return LogisticRun(points, np.array(history), converged=True)
        return LogisticRun(points, np.array(history), converged=False)

    def _on_their_lines(self, categories: Floats) -> Floats:
        if not self.lines:
            return categories
        return self.on_lines(categories, np.ones(len(categories)), np.eye(categories.shape[1]))

    def measure(self, points: Points) -> tuple[Floats, Evaluation | Move]:
        """The deviance and the penalty, with what a step from here needs. That holds until the next call."""
        at: Evaluation | Move
        if self.likelihood.rule == "inner_product":
            at = self._objects_step(points)
        else:
            at = self.likelihood.evaluate(self.codes, points, self._room)
        size = (self.weights @ points.objects**2).sum() + (points.categories**2).sum()
        return np.array([self.weights @ at.deviance, self.likelihood.ridge / 2 * size]), at

    def step(self, points: Points, at: Evaluation | Move) -> Points:
        if isinstance(at, Move):
            return self._categories_step(points, at)
        return self._distance_step(points, at)

    def _objects_step(self, points: Points) -> Move:
        """The target is ``eta + descent / curvature``. Its products are taken term by term, as eta has a low rank."""
        objects, categories, _ = points
        gram = categories.T @ categories
        inverse = np.linalg.inv(gram + self.likelihood.shrinkage * np.eye(len(gram)))
        base = (inverse @ gram @ objects.T).T  # The kernel has the rows along the last axis.
        return self.likelihood.move(
            self.codes, points, self.weights, base, categories @ inverse / self.likelihood.curvature
        )

    def _categories_step(self, points: Points, move: Move) -> Points:
        before, categories, intercepts = points
        total = self.weights.sum()
        centre = self.weights @ move.objects / total
        objects = move.objects - centre
        # The weighted objects, and the shares of the weights, times the target.
        left = np.vstack([objects.T * self.weights, self.weights / total])
        with_descent = np.vstack([move.sums[:-1] - np.outer(centre, move.sums[-1]), move.sums[-1] / total])
        products = left @ before @ categories.T + with_descent / self.likelihood.curvature
        gram = left[:-1] @ objects + self.likelihood.shrinkage * np.eye(categories.shape[1])
        categories = np.linalg.solve(gram, products[:-1]).T
        categories = self.on_lines(categories, np.ones(len(categories)), np.linalg.cholesky(gram))
        return Points(objects, categories, intercepts=intercepts + products[-1])

    def _distance_step(self, points: Points, at: Evaluation) -> Points:
        objects, categories, intercepts = points
        weights = self.weights[:, None]
        hold, push = self.likelihood.pulls(at)
        moved = (hold - push) @ categories + push.sum(axis=1, keepdims=True) * objects
        moved /= hold.sum(axis=1, keepdims=True) + self.likelihood.shrinkage
        mass = self.weights @ hold + self.likelihood.shrinkage
        pulled = hold.T @ (weights * moved) - push.T @ (weights * objects) + (self.weights @ push)[:, None] * categories
        categories = self.on_lines(pulled / mass[:, None], np.sqrt(mass), np.eye(objects.shape[1]))
        return Points(moved, categories, intercepts)

    def on_lines(self, categories: Floats, row_roots: Floats, metric_root: Floats) -> Floats:
        """The nearest points that obey the rank-one restrictions, in the given weights and metric."""
        for block in self.lines:
            in_metric = categories[block] @ metric_root
            direction = np.linalg.svd(row_roots[block, None] * in_metric, full_matrices=False)[2][0]
            categories[block] = np.outer(in_metric @ direction, np.linalg.solve(metric_root.T, direction))
        return categories


def place_objects(likelihood: Likelihood, codes: Ints, start: Points) -> Floats:
    """Each row's best point for fixed categories, by majorization with momentum. Rows stop one by one."""
    objects = start.objects.copy()
    previous = start.objects.copy()
    speed = np.zeros(len(objects))
    rows = np.arange(len(objects))
    for _ in range(_PLACING.max_iter):
        now = objects[rows]
        momentum = speed[rows] / (speed[rows] + 3)
        ahead = now + momentum[:, None] * (now - previous[rows])
        moved = _moved_objects(likelihood, codes[:, rows], start._replace(objects=ahead))
        overshot = ((moved - ahead) * (moved - now)).sum(axis=1) < 0
        speed[rows] = np.where(overshot, 0, speed[rows] + 1)
        previous[rows] = now
        objects[rows] = moved
        rows = rows[np.abs(moved - ahead).max(axis=1) > _PLACING.tol]
        if not rows.size:
            break
    return objects


def _moved_objects(likelihood: Likelihood, codes: Ints, points: Points) -> Floats:
    """One step for the rows alone. With einsum, unlike BLAS, a row's rounding does not depend on the batch."""
    objects, categories, _ = points
    at = likelihood.evaluate(codes, points)
    if likelihood.rule == "inner_product":
        inverse = np.linalg.inv(categories.T @ categories + likelihood.shrinkage * np.eye(objects.shape[1]))
        slope = np.einsum("ic,cs->is", at.descent / likelihood.curvature, categories) - likelihood.shrinkage * objects
        return objects + np.einsum("is,st->it", slope, inverse)
    hold, push = likelihood.pulls(at)
    moved = np.einsum("ic,cs->is", hold - push, categories) + push.sum(axis=1, keepdims=True) * objects
    return moved / (hold.sum(axis=1, keepdims=True) + likelihood.shrinkage)
