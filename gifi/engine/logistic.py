"""Solve logistic PCA: the start from MCA, the loop, and the principal axes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gifi.data.sample import RowSample
from gifi.engine.axes import reflection
from gifi.engine.convergence import Convergence, Stopping
from gifi.engine.layout import VariableLayout
from gifi.engine.likelihood import Likelihood, Points
from gifi.engine.linear import linear_solution
from gifi.engine.logistic_loop import LogisticAlternation, LogisticRun, place_objects
from gifi.engine.providers import provider_for
from gifi.support.arrays import Floats, Ints
from gifi.threads import quiet_blas

# A row whose loss is lower by this much at another point has another optimum there.
_ANOTHER_OPTIMUM = 1e-3


@dataclass(frozen=True, kw_only=True)
class LogisticSettings:
    n_components: int
    rule: str
    link: str
    ridge: float
    #: The variables whose category points lie on a line through the origin.
    rank_one: list[int]
    stopping: Stopping


class LogisticFit(NamedTuple):
    points: Points
    #: The weighted share of each variable's answers that is the likeliest category.
    correct: Floats
    #: Its history has the deviance and the ridge penalty.
    convergence: Convergence


def solve(
    layout: VariableLayout, sample: RowSample, settings: LogisticSettings, start: Points | None = None
) -> LogisticFit:
    """A ``start`` has a point for each row of the sample."""
    likelihood = Likelihood(
        offsets=layout.offsets,
        usable=sample.marginals > 0,
        rule=settings.rule,
        link=settings.link,
        ridge=settings.ridge,
    )
    # Rows with the same answers have the same point, so each pattern is fitted once.
    patterns, pattern_of = _patterns(sample.codes)
    weights = np.bincount(pattern_of, sample.weights).astype(float)
    loop = LogisticAlternation(likelihood, patterns, weights, settings.rank_one)
    if start is None:
        start = _start_from_mca(layout, sample, loop, settings.n_components)
    else:
        first_rows = np.unique(pattern_of, return_index=True)[1]
        start = Points(start.objects[first_rows], start.categories.copy(), start.intercepts.copy())
    with quiet_blas():  # Its products are thin.
        points, history, converged = _run(loop, start, settings.stopping)

    to_axes = np.linalg.eigh((points.objects.T * weights) @ points.objects)[1][:, ::-1]
    no_loadings = np.zeros((layout.n_variables, settings.n_components))
    to_axes = to_axes * reflection(layout, no_loadings, points.categories @ to_axes, sample.marginals)
    return LogisticFit(
        points=Points(
            objects=(points.objects @ to_axes)[pattern_of],
            categories=points.categories @ to_axes,
            intercepts=points.intercepts,
        ),
        correct=_correct(layout, loop, points),
        convergence=Convergence(history=history, converged=converged, stopping=settings.stopping),
    )


def _run(loop: LogisticAlternation, start: Points, stopping: Stopping) -> LogisticRun:
    """Under the distance rule a row can be caught behind a category. Such rows are placed anew, and the run goes on."""
    run = loop.run(start, stopping)
    while run.converged and loop.likelihood.rule == "distance":
        _, categories, intercepts = run.points
        anew = run.points._replace(objects=score_rows(loop.likelihood, loop.codes, categories, intercepts))
        is_better = _row_losses(loop, anew) < _row_losses(loop, run.points) - _ANOTHER_OPTIMUM
        if not is_better.any():
            break
        start = anew._replace(objects=np.where(is_better[:, None], anew.objects, run.points.objects))
        rest = loop.run(start, stopping._replace(max_iter=stopping.max_iter - len(run.history)))
        run = rest._replace(history=np.vstack([run.history, rest.history]))
    return run


def _row_losses(loop: LogisticAlternation, points: Points) -> Floats:
    penalties = loop.likelihood.ridge / 2 * (points.objects**2).sum(axis=1)
    return loop.likelihood.evaluate(loop.codes, points).deviance + penalties


def score_rows(likelihood: Likelihood, codes: Ints, categories: Floats, intercepts: Floats) -> Floats:
    """Each row's likeliest point, or NaN if it has no answer."""
    patterns, pattern_of = _patterns(codes)
    distinct = RowSample(patterns, likelihood.offsets, gaps=np.ones(len(codes), dtype=bool))
    n_answers = distinct.answered(np.ones(len(codes)))[:, None]
    start = np.zeros((distinct.n_rows, categories.shape[1]))
    if likelihood.rule == "distance":
        start = distinct.gather(categories) / np.maximum(n_answers, 1)
    scores = place_objects(likelihood, patterns, Points(start, categories, intercepts))
    return np.where(n_answers > 0, scores, np.nan)[pattern_of]


def _start_from_mca(layout: VariableLayout, sample: RowSample, loop: LogisticAlternation, n_components: int) -> Points:
    no_quantification = np.zeros(sample.marginals.size)
    provider = provider_for(sample, layout.weights)
    eigenvalues, centroids, _ = linear_solution(layout, provider, no_quantification, n_components)
    patterns = RowSample(loop.codes, layout.offsets, sample.gaps)
    means = patterns.gather(centroids) / patterns.answered(layout.weights)[:, None]
    intercepts = np.zeros(sample.marginals.size)
    if loop.likelihood.rule == "inner_product" and loop.likelihood.link == "logit":
        intercepts = np.log(np.maximum(sample.marginals / sample.total, 1e-12))
    return Points(
        objects=means * layout.n_variables / eigenvalues,
        categories=loop.on_lines(centroids, np.sqrt(sample.marginals), np.eye(n_components)),
        intercepts=intercepts,
    )


def _correct(layout: VariableLayout, loop: LogisticAlternation, points: Points) -> Floats:
    logs = loop.likelihood.log_probabilities(loop.likelihood.eta(points))
    shares = []
    for block, codes in zip(layout.blocks(), loop.codes):
        is_correct = logs[:, block].argmax(axis=1) == codes
        shares.append(loop.weights @ is_correct / (loop.weights @ (codes >= 0) or 1.0))
    return np.array(shares)


def _patterns(codes: Ints) -> tuple[Ints, Ints]:
    """The distinct rows (m, patterns), and the pattern of each row."""
    rows = np.ascontiguousarray(codes.T)
    as_bytes = rows.ravel().view(f"V{rows[0].nbytes}")
    _, first, pattern_of = np.unique(as_bytes, return_index=True, return_inverse=True)
    return np.ascontiguousarray(rows[first].T), pattern_of
