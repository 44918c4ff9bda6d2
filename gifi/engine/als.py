"""Alternating least squares for CATPCA and MCA.

This is the published loop with the object scores left implicit: the centroids of the centred,
orthonormalized scores follow from one product with C.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from gifi.engine.convergence import Stopping
from gifi.engine.layout import VariableLayout
from gifi.engine.linear import RankError
from gifi.engine.providers import Provider, TableProvider
from gifi.engine.starts import first_quantification, free_centroids, with_gaps_beside_a_line
from gifi.kernels import als, ascent
from gifi.levels.cone import Cones
from gifi.support.arrays import Bools, Floats

# Variables are fitted to fixed object scores until each gains less than this.
_SETTLED = Stopping(tol=1e-13, max_iter=10_000)


class Fit(NamedTuple):
    """Sums over the variables, with their weights, after one iteration."""

    single: float
    single_centroids: float
    multiple: float
    penalty: float

    @property
    def objective(self) -> float:
        """What never falls: the sum of the eigenvalues, less the penalty."""
        return self.single + self.multiple - self.penalty


@dataclass(eq=False)
class State:
    """``points`` are the category points, each variable's times its weight."""

    quantification: Floats
    loadings: Floats
    points: Floats
    #: The category weights of the loop that ended here, if one did.
    marginals: Floats | None = None

    def copy(self) -> "State":
        return State(self.quantification.copy(), self.loadings.copy(), self.points.copy())

    def as_vector(self) -> Floats:
        """As `gifi.kernels.ascent` takes it."""
        return np.concatenate([self.quantification, self.loadings.ravel(), self.points.ravel()])

    def laid_over(self, vector: Floats) -> "State":
        """The state of this shape whose arrays are the parts of a vector."""
        n_categories, n_components = self.points.shape
        rest = vector[n_categories:].reshape(-1, n_components)
        return State(vector[:n_categories], loadings=rest[:-n_categories], points=rest[-n_categories:])

    def reflect(self, layout: VariableLayout, signs: Floats) -> None:
        """Reverse the quantifications and loadings of the variables whose sign is -1. The points stay."""
        self.quantification *= layout.spread(signs)
        self.loadings *= signs[:, None]


class Run(NamedTuple):
    state: State
    history: list[Fit]
    converged: bool

    @property
    def objective(self) -> float:
        return self.history[-1].objective


class Alternation:
    """The loop for one set of levels on one sample."""

    def __init__(self, layout: VariableLayout, provider: Provider, stopping: Stopping) -> None:
        self.layout = layout
        self.provider = provider
        self.stopping = stopping
        self.marginals = provider.marginals
        self.total = provider.total
        self.cones = layout.cones(self.marginals, self.total)

    def run(self, state: State, start: Fit | None = None, is_warm: bool = False) -> Run:
        """Iterate from ``state`` until the objective stops increasing. ``start`` is the fit that it has.

        A state that ``is_warm`` is the solution of a like problem.
        """
        n_components = state.loadings.shape[1]
        edges = (state.quantification.size, state.quantification.size + state.loadings.size)

        def step(own: Floats) -> ascent.Sums:
            try:
                return self.step(state if own is vector else state.laid_over(own))
            except RankError:
                return ascent.LOST

        vector = state.as_vector()
        state = state.laid_over(vector)
        state.marginals = self.marginals
        previous = -math.inf if start is None else start.objective
        rule = self.stopping.rule(is_warm)
        problem = self.table_problem(n_components)
        if problem is None:
            sums, converged = ascent.ascend(step, vector, edges, previous, *rule)
        elif self.stopping.is_repeated:
            sums, converged = ascent.ascend_table(problem, vector, edges, previous, *rule)
        else:
            lean = problem._replace(pool=cast(Floats, self.cones.pool_if_any))
            sums, converged = ascent.ascend(partial(ascent.step_on_table, lean), vector, edges, previous, *rule)
        if math.isnan(sums[-1][0]):
            raise RankError(n_components, n_components - 1)
        history = [] if start is None else [start]
        return Run(state, [*history, *(Fit(*own) for own in sums)], converged)

    def table_problem(self, n_components: int) -> ascent.TableProblem | None:
        """What the kernels take, if they can do the whole step."""
        provider = self.provider
        if self.cones.supplied or self.layout.is_excluded is not None:
            return None
        if not isinstance(provider, TableProvider) or not provider.suits_a_kernel(n_components):
            return None
        return self.on_table(provider.table)

    def on_table(self, table: Floats) -> ascent.TableProblem:
        return ascent.TableProblem(
            table=table,
            layout=self.cones.layout,
            pool=self.cones.pool,
            scratch=self.cones.scratch,
            marginals=self.marginals,
            total=self.total,
            weights=self.layout.weights,
            total_weight=self.layout.total_weight,
        )

    def step(self, state: State) -> Fit:
        """One iteration: object scores, their orthonormalization, then the quantifications."""
        centroids = self.layout.without_excluded(self.centroids(state.points))
        return quantify(self.cones, self.layout.weights, centroids, state)

    def centroids(self, points: Floats) -> Floats:
        return orthonormal_centroids(self.provider, points, self.layout.total_weight)

    def start_at(self, centroids: Floats, quantification: Floats | None = None) -> tuple[State, Fit]:
        """The state for the object scores with these centroids. By default the variables are linear."""
        layout = self.layout
        if quantification is None:
            quantification = first_quantification(layout, self.marginals, self.total, centroids)
        state = state_for(layout, self.marginals, self.total, centroids, quantification)
        centroid_fits = layout.weights * layout.discrimination(centroids, self.marginals / self.total).sum(axis=1)
        fit = Fit(
            single=float(layout.weights @ (state.loadings**2).sum(axis=1)),
            single_centroids=float(centroid_fits[~layout.multiple].sum()),
            multiple=float(centroid_fits[layout.multiple].sum()),
            penalty=0.0,
        )
        unstick(state.loadings)
        return state, fit

    def numerical_start(self, n_components: int) -> tuple[State, Fit]:
        """The first phase, in which the variables that have an order are lines, and the others are free.

        Lines are solved exactly; but where they have extra categories, it takes the loop to place those.
        """
        layout = self.layout
        state, fit = self.start_at(free_centroids(layout, self.provider, n_components))
        if not with_gaps_beside_a_line(layout).any():
            return state, fit
        state, history, _ = Alternation(layout.first_phase(), self.provider, self.stopping).run(state, fit)
        state.reflect(layout, layout.increasing_signs(state.quantification, self.marginals / self.total))
        return state, history[-1]

    def random_start(self, points: Floats) -> tuple[State, Fit]:
        """At the object scores that these category points give."""
        return self.start_at(self.centroids(points * self.layout.spread(self.layout.weights)[:, None]))

    def warm_start(self, state: State) -> State:
        """The state of another run, made fit for these weights."""
        quantification = state.quantification
        if state.marginals is not self.marginals:
            quantification = self.layout.standardized(quantification, self.marginals, self.total)
        return State(quantification, unstick(state.loadings.copy()), state.points)

    def fit_to_centroids(self, centroids: Floats, chosen: Bools) -> tuple[Floats, bool]:
        """Quantify the chosen variables for fixed object scores. Returns all quantifications, and if they settled."""
        state, _ = self.start_at(centroids)
        weights = chosen.astype(float)
        centroids = np.array(centroids, order="C")
        previous = -math.inf
        for _ in range(_SETTLED.max_iter):
            objective = quantify(self.cones, weights, centroids, state).objective
            if abs(objective - previous) < _SETTLED.tol * weights.sum():
                return state.quantification, True
            previous = objective
        return state.quantification, False


def orthonormal_centroids(provider: Provider, points: Floats, total_weight: float) -> Floats:
    """The centroids of the object scores that these weighted category points give."""
    out = np.empty_like(points)
    product = provider.product(points)
    squares = np.empty((3, points.shape[1], points.shape[1]))
    condition = als.orthonormal_centroids(
        points, product, provider.marginals, provider.total, float(total_weight), out, squares
    )
    # A pairwise table can give scores a negative variance, whose root is NaN.
    if not condition > ascent.SINGULAR or math.isnan(out[0, 0]):
        raise RankError(points.shape[1], points.shape[1] - 1)
    return out


def quantify(cones: Cones, weights: Floats, centroids: Floats, state: State) -> Fit:
    """The quantification step, for the variables that have a weight."""
    for j in cones.supplied:
        if weights[j]:
            cones.supply(j, centroids[cones.block(j)] @ state.loadings[j])
    sums = als.quantify(
        cones.layout,
        cones.pool_if_any,
        cones.weights,
        cones.total,
        weights,
        centroids,
        state.quantification,
        state.loadings,
        state.points,
        cones.scratch,
    )
    return Fit(*sums)


def unstick(loadings: Floats) -> Floats:
    """A variable with no loading at all has no target, and could never leave its start."""
    is_stuck = (loadings**2).sum(axis=1) < ascent.STUCK
    if is_stuck.any():
        loadings[is_stuck] = ascent.NUDGE / np.arange(1, loadings.shape[1] + 1)
    return loadings


def loadings_of(
    layout: VariableLayout, marginals: Floats, total: float, centroids: Floats, quantification: Floats
) -> Floats:
    """Those of the multiple variables are zero."""
    if layout.has_long_blocks:
        blocks = layout.blocks()
        sums = layout.each(lambda j: np.dot(marginals[blocks[j]] * quantification[blocks[j]], centroids[blocks[j]]))
        loadings = np.array(sums) / total
    else:
        loadings = layout.sums(centroids * (marginals * quantification / total)[:, None])
    loadings[layout.multiple] = 0.0
    return loadings


def weighted_points(layout: VariableLayout, centroids: Floats, quantification: Floats, loadings: Floats) -> Floats:
    """Each variable's category points, times its weight."""
    if layout.has_long_blocks:
        points = np.empty(centroids.shape)
        free = layout.without_excluded(centroids)

        def fill(j: int) -> None:
            block = layout.block(j)
            if layout.multiple[j]:
                points[block] = free[block] * layout.weights[j]
            else:
                np.dot(quantification[block, None], loadings[j, None] * layout.weights[j], out=points[block])

        layout.each(fill)
        return points
    on_vectors = quantification[:, None] * layout.spread(loadings)
    points = np.where(layout.spread(layout.multiple)[:, None], layout.without_excluded(centroids), on_vectors)
    return np.ascontiguousarray(points * layout.spread(layout.weights)[:, None])


def state_for(
    layout: VariableLayout, marginals: Floats, total: float, centroids: Floats, quantification: Floats
) -> State:
    """The loadings and points that go with these centroids and quantifications."""
    loadings = loadings_of(layout, marginals, total, centroids, quantification)
    return State(quantification, loadings, weighted_points(layout, centroids, quantification, loadings))
