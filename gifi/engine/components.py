"""Solve CATPCA and MCA: the start, the spline spans, several starts, the loop, and the principal axes."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from gifi.engine.als import Alternation, Run, State, loadings_of
from gifi.engine.axes import PrincipalAxes, reflection
from gifi.engine.canonical import CanonicalOrder
from gifi.engine.convergence import Convergence, Stopping, same_optimum
from gifi.engine.indefinite import ascends, shifted
from gifi.engine.layout import VariableLayout
from gifi.engine.linear import RankError, linear_solution
from gifi.engine.providers import Provider
from gifi.engine.spans import Spans, spanned
from gifi.engine.starts import has_a_line_to_match
from gifi.support.arrays import Floats
from gifi.support.seeds import Seed, generator


@dataclass(frozen=True, kw_only=True)
class ComponentSettings:
    n_components: int
    stopping: Stopping
    n_init: int = 1
    #: Whether the first start is random too.
    random_start: bool = False
    random_state: Seed = 0


class Configuration(NamedTuple):
    """Object scores from the user, by their centroids."""

    centroids: Floats
    #: Whether they stay as they are.
    fixed: bool = False


class Components(NamedTuple):
    quantification: Floats
    axes: PrincipalAxes
    #: Its history has a row per iteration, with the columns of `als.Fit`.
    convergence: Convergence


@dataclass(frozen=True, eq=False)
class ComponentFit:
    """Where the loop ended. The principal axes are found when first read, since a fold's score needs none."""

    loop: Alternation
    #: On the stand-ins, if there are any.
    run: Run
    #: The objective that each start reached.
    starts: Floats
    #: The centroids of a fixed configuration.
    fixed_centroids: Floats | None = None
    #: The stand-ins of the continuous variables, if the loop ran on those.
    spans: Spans | None = None

    @cached_property
    def state(self) -> State:
        """Where the loop ended, for the real categories."""
        return self.run.state if self.spans is None else self.spans.expanded(self.run.state)

    def fill_unseen(self, quantification: Floats) -> None:
        """Give the categories without weight their values."""
        layout = self.loop.layout
        placed = None if self.spans is None else self.spans.is_smooth & (layout.weights > 0)
        layout.fill_unseen(quantification, self.loop.marginals, placed)

    @cached_property
    def components(self) -> Components:
        """On the principal axes, with the supplementary variables fitted and all signs settled."""
        loop = self.loop
        layout = loop.layout
        ended = self.run.state.quantification
        quantification = ended.copy() if self.spans is None else self.spans.to_categories(ended)
        converged = self.run.converged
        if self.fixed_centroids is not None:
            self._settle_signs(quantification)
            axes = PrincipalAxes.of(layout, loop.marginals, loop.total, quantification, self.fixed_centroids)
            return Components(quantification, axes, self._convergence(converged))

        n_components = self.run.state.loadings.shape[1]
        solver = partial(linear_solution, layout) if self.spans is None else self.spans.linear_solution
        eigenvalues, centroids, next_eigenvalue = solver(loop.provider, quantification, n_components)
        supplementary = (layout.weights == 0) & ~layout.multiple
        if supplementary.any():
            fitted, settled = loop.fit_to_centroids(centroids, supplementary)
            quantification = np.where(layout.spread(supplementary), fitted, quantification)
            converged = converged and settled
        self._settle_signs(quantification)
        loadings = loadings_of(layout, loop.marginals, loop.total, centroids, quantification)
        for dimension in np.flatnonzero(reflection(layout, loadings, centroids, loop.marginals) < 0).tolist():
            centroids[:, dimension] *= -1
            loadings[:, dimension] = 0.0 - loadings[:, dimension]  # Zeros keep their sign.
        axes = PrincipalAxes.of(
            layout, loop.marginals, loop.total, quantification, centroids, eigenvalues, next_eigenvalue, loadings
        )
        return Components(quantification, axes, self._convergence(converged))

    def _settle_signs(self, quantification: Floats) -> None:
        """Also gives the unseen categories their values. The multiple variables get zeros."""
        layout = self.loop.layout
        signs = layout.signs(self.loop.cones, quantification) * ~layout.multiple
        if (signs != 1).any():
            quantification *= layout.spread(signs)
        self.fill_unseen(quantification)

    def _convergence(self, converged: bool) -> Convergence:
        history = np.array([*map(tuple, self.run.history)])
        return Convergence(history=history, converged=converged, stopping=self.loop.stopping, starts=self.starts)


def solve(
    layout: VariableLayout,
    provider: Provider,
    settings: ComponentSettings,
    start: State | Configuration | None = None,
) -> ComponentFit:
    """The best components. From the state of another fit, as in resampling, there is only that one start."""
    loop = Alternation(layout, provider, settings.stopping)
    if isinstance(start, Configuration) and start.fixed:
        return _fit_to_fixed(loop, start.centroids)
    if isinstance(start, Configuration):
        return ComponentFit(loop, *_best_ascent(loop, settings, start))

    spans = spanned(loop)
    if spans is None:
        return ComponentFit(loop, *_best_ascent(loop, settings, start))
    run, starts = _best_ascent(spans.loop, settings, None if start is None else spans.reduced(start))
    return ComponentFit(loop, run, starts, spans=spans)


def _best_ascent(
    loop: Alternation,
    settings: ComponentSettings,
    start: State | Configuration | None,
) -> tuple[Run, Floats]:
    """A pairwise table's negative eigenvalues can throw the loop off. It then runs on a table that has none."""
    if loop.provider.shared is None:
        return _best_of_starts(loop, settings, start)
    with suppress(RankError):
        run, starts = _best_of_starts(loop, settings, start)
        if ascends(run) and starts.all():
            return run, starts
    shift = shifted(loop)
    run, starts = _best_of_starts(shift.loop, settings, start)
    return shift.undone(run), np.maximum(starts - settings.n_components * shift.amount, 0.0)


def _best_of_starts(
    loop: Alternation,
    settings: ComponentSettings,
    start: State | Configuration | None,
) -> tuple[Run, Floats]:
    if isinstance(start, State):
        best = loop.run(loop.warm_start(start), is_warm=True)
        return best, np.array([best.objective])

    is_random = settings.random_start or settings.n_init > 1
    draws = generator(settings.random_state) if is_random else None
    order = CanonicalOrder(loop.layout, loop.provider)
    if start is not None:
        best = loop.run(*loop.start_at(start.centroids))
    elif draws is not None and settings.random_start:
        best = loop.run(*loop.random_start(order.random_points(draws, settings.n_components)))
    else:
        best = _from_numerical_start(loop, settings.n_components)
    objectives = [best.objective]
    while draws is not None and len(objectives) < settings.n_init:
        try:
            run = loop.run(*loop.random_start(order.random_points(draws, settings.n_components)))
        except RankError:  # This start lost a dimension; it counts as one that did not reach the best.
            objectives.append(0.0)
            continue
        objectives.append(run.objective)
        if run.objective > best.objective + same_optimum(loop.stopping.tol):
            best = run
    return best, np.array(objectives)


def _from_numerical_start(loop: Alternation, n_components: int) -> Run:
    """Nominal variables start free of their labels. If lines through their values do better, the run starts there."""
    run = loop.run(*loop.numerical_start(n_components))
    if not has_a_line_to_match(loop.layout):
        return run
    try:
        state, on_lines = Alternation(loop.layout.on_lines(), loop.provider, loop.stopping).numerical_start(
            n_components
        )
    except RankError:
        return run
    if on_lines.objective > run.objective + same_optimum(loop.stopping.tol):
        return loop.run(state, on_lines)
    return run


def _fit_to_fixed(loop: Alternation, centroids: Floats) -> ComponentFit:
    everything = np.ones(loop.layout.n_variables, dtype=bool)
    quantification, converged = loop.fit_to_centroids(centroids, everything)
    state, fit = loop.start_at(centroids, quantification)
    penalty = float(loop.layout.weights @ loop.cones.penalties(quantification))
    run = Run(state, [fit._replace(penalty=penalty)], converged)
    return ComponentFit(loop, run, starts=np.empty(0), fixed_centroids=centroids)
