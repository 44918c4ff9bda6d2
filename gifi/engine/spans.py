"""Run the loop on continuous variables in the few dimensions that their splines span.

A spline with q terms lives in r = q + 1 dimensions, however many values the variable has. That space has a
basis T whose rows add up to 1 and whose columns are orthogonal with equal weights, just as the indicators of
r equally large categories are. So the loop runs unchanged on those r stand-ins and their small table, and
``T @ z`` takes its quantification back.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from gifi.data.sample import RowSample, TableSample, offsets_of
from gifi.engine.als import Alternation, State, state_for
from gifi.engine.linear import LinearSolution, linear_solution
from gifi.engine.providers import Provider, RowProvider, is_pairwise, provider_for
from gifi.kernels import accumulation
from gifi.kernels.cones import BASIS
from gifi.levels import ScalingLevel
from gifi.levels.cone import Cone
from gifi.support.arrays import Bools, Floats, Ints, reciprocal, scale_rows
from gifi.threads import mapped

# Below this many categories in all, the loop is quick as it is.
_WORTH_IT = 10_000
_MOST_STAND_INS = 1000
# A direction of a basis with less than this share of the largest one's variance is no direction.
_FLAT = 1e-13
_TILE_CELLS = 250_000
# The rows are summed in so many parts, whatever the number of threads.
_PARTS = 8


@dataclass(frozen=True, eq=False)
class _SpannedLevel(ScalingLevel):
    cone: Cone

    def prepare(self, weights: Floats, values: Floats) -> Cone:
        return self.cone


class _Span(NamedTuple):
    """One variable's stand-ins."""

    level: ScalingLevel
    values: Floats
    marginals: Floats
    #: T, with a row per code and a last row of zeros for the missing values. None if T is the identity.
    to_codes: Floats | None = None


@dataclass(frozen=True, eq=False)
class Spans:
    """The loop on the stand-ins, and the way between its states and those of the real categories."""

    loop: Alternation
    spans: list[_Span]
    #: The loop that it stands for.
    real: Alternation

    @property
    def is_smooth(self) -> Bools:
        """The variables whose quantification comes back as a curve, also through the values that have no weight."""
        return np.array([span.to_codes is not None for span in self.spans])

    def reduced(self, state: State) -> State:
        return State(self._to_stand_ins(state.quantification), state.loadings, self._to_stand_ins(state.points))

    def expanded(self, state: State) -> State:
        return State(self.to_categories(state.quantification), state.loadings, self.to_categories(state.points))

    def to_categories(self, stacked: Floats) -> Floats:
        out = np.empty((self.real.marginals.size, *stacked.shape[1:]))

        def expand(j: int) -> None:
            own = stacked[self.loop.layout.block(j)]
            to_codes = self.spans[j].to_codes
            if to_codes is None:
                out[self.real.layout.block(j)] = own
            else:
                np.dot(to_codes[:-1], own, out=out[self.real.layout.block(j)])

        self.real.layout.each(expand)
        return out

    def _to_stand_ins(self, stacked: Floats) -> Floats:
        """By weighted least squares."""

        def reduce(j: int) -> Floats:
            span = self.spans[j]
            block = self.real.layout.block(j)
            if span.to_codes is None:
                return stacked[block]
            weighted = np.multiply(stacked[block].T, self.real.marginals[block], order="C")
            return np.dot(weighted, span.to_codes[:-1]).T / span.marginals[0]

        return np.ascontiguousarray(np.concatenate(self.real.layout.each(reduce)))

    def linear_solution(self, provider: Provider, quantification: Floats, n_components: int) -> LinearSolution:
        """The axes come from the stand-ins' table. The real categories' centroids then take one pass over the rows."""
        layout = self.loop.layout
        reduced = self._to_stand_ins(quantification)
        found = linear_solution(layout, self.loop.provider, reduced, n_components)
        points = state_for(layout, self.loop.marginals, self.loop.total, found.centroids, reduced).points
        centroids = provider.product(self.to_categories(points * (layout.total_weight / found.eigenvalues)))

        def to_means(j: int) -> None:
            block = self.real.layout.block(j)
            scale_rows(centroids[block], reciprocal(provider.marginals[block]))

        self.real.layout.each(to_means)
        return found._replace(centroids=centroids)


def spanned(loop: Alternation) -> Spans | None:
    """The same problem with stand-ins, if that is much smaller."""
    layout = loop.layout
    if not isinstance(loop.provider, RowProvider) or layout.offsets[-1] < _WORTH_IT:
        return None
    n_terms = np.array([0 if cone.basis is None else cone.basis.shape[1] for cone in loop.cones.members])
    is_smooth = _is_smooth(loop, n_terms)
    if np.where(is_smooth, n_terms + 1, layout.sizes).sum() > _MOST_STAND_INS:
        return None

    # The system hands out one large block of memory much faster than many smaller ones.
    ends = offsets_of(((layout.sizes + 1) * (n_terms + 1) * is_smooth).tolist())
    rooms = np.split(np.empty(ends[-1]), ends[1:-1])
    spans = layout.each(lambda j: _span(loop, j, rooms[j]) if is_smooth[j] else _as_it_is(loop, j))
    offsets = offsets_of([span.marginals.size for span in spans])
    sample = loop.provider.sample
    # The rows of T add up to 1, so the stand-ins' table has the margins that pairwise treatment needs.
    by_pair = is_pairwise(sample)
    counted = TableSample(
        offsets=offsets,
        burt=_table(sample, spans, is_smooth, None)
        if by_pair
        else np.diag(np.concatenate([span.marginals for span in spans])),
        passive=None if by_pair else _table(sample, spans, is_smooth, layout.weights),
        pairwise=by_pair,
        total=sample.total,
        n_rows=sample.n_rows,
        total_variable_weight=layout.total_weight,
    )
    smaller = replace(
        layout,
        levels=[span.level for span in spans],
        values=[span.values for span in spans],
        offsets=offsets,
    )
    return Spans(Alternation(smaller, provider_for(counted, layout.weights), loop.stopping), spans, real=loop)


def _is_smooth(loop: Alternation, n_terms: np.ndarray) -> Bools:
    """The variables with an unpenalized basis that is far smaller than their number of values."""
    layout = loop.layout
    has_basis = np.array([cone.kind == BASIS and cone.differences is None for cone in loop.cones.members])
    varies = np.array([np.count_nonzero(loop.marginals[block] > 0) > 1 for block in layout.blocks()])
    return has_basis & varies & (layout.sizes > 10 * n_terms + 20) & ~layout.has_extra


def _span(loop: Alternation, j: int, room: Floats) -> _Span:
    """T is written into ``room``."""
    cone = loop.cones.members[j]
    assert cone.basis is not None
    values = loop.layout.values[j]
    weights = loop.marginals[loop.layout.block(j)]
    mass = weights.sum()
    # A row for each term of the basis, and one of ones. NumPy is slow on short rows.
    terms = np.ones((cone.basis.shape[1] + 1, values.size))
    centred = terms[:-1]
    centred[:] = cone.basis.T
    means = centred @ weights / mass
    centred -= means[:, None]
    weighted = centred * weights
    variances, directions = np.linalg.eigh(weighted @ centred.T / mass)
    kept = variances > _FLAT * variances[-1]
    size = int(kept.sum()) + 1
    to_contrasts = directions[:, kept] / np.sqrt(variances[kept] * size) @ scipy.linalg.helmert(size)
    to_codes = room[: (values.size + 1) * size].reshape(-1, size)
    to_codes[-1] = 0.0
    np.dot(terms.T, np.vstack([to_contrasts, np.full(size, 1 / size)]), out=to_codes[:-1])
    return _Span(
        level=_SpannedLevel(cone._replace(basis=(weighted @ to_codes[:-1]).T * (size / mass) + means, masses=None)),
        values=(weights * (values - values[0])) @ to_codes[:-1] * (size / mass),
        marginals=np.full(size, mass / size),
        to_codes=to_codes,
    )


def _as_it_is(loop: Alternation, j: int) -> _Span:
    layout = loop.layout
    return _Span(level=layout.levels[j], values=layout.values[j], marginals=loop.marginals[layout.block(j)])


def _table(sample: RowSample, spans: list[_Span], is_smooth: Bools, variable_weights: Floats | None) -> Floats:
    """``T'G'W M^-1 GT``, or with no variable weights ``T'G'WGT``. Only the smooth variables are spelled out."""
    weights, factor = sample.row_weights(variable_weights)
    of_smooth = is_smooth.repeat([span.marginals.size for span in spans])
    table = np.zeros((of_smooth.size, of_smooth.size))
    others = None
    if not is_smooth.all():
        others = sample.of_variables(np.flatnonzero(~is_smooth))
        others = others if weights is None else others.reweighted(weights)
        table[np.ix_(~of_smooth, ~of_smooth)] = others.table()

    roots = np.ones(sample.n_rows) if weights is None else np.sqrt(weights)
    drawn = np.flatnonzero(roots)
    step = _TILE_CELLS // max(int(of_smooth.sum()), 1)

    def add_up(part: int) -> Floats:
        """The smooth variables' columns of the table, over a fixed part of the rows."""
        own_rows = np.array_split(drawn, _PARTS)[part]
        sums = np.zeros((of_smooth.size, of_smooth.sum()))
        room = np.empty((min(step, own_rows.size), sums.shape[1]))
        for start in range(0, own_rows.size, step):
            rows = own_rows[start : start + step]
            tile = room[: rows.size]
            _spell_out(sample, spans, rows, roots[rows], tile)
            sums[of_smooth] += np.dot(tile.T, tile)
            if others is not None:
                sums[~of_smooth] += others.take(rows).reweighted(roots[rows]).scatter(tile)
        return sums

    if is_smooth.any():
        table[:, of_smooth] = sum(mapped(add_up, _PARTS, drawn.size * of_smooth.size))
    table[np.ix_(of_smooth, ~of_smooth)] = table[np.ix_(~of_smooth, of_smooth)].T
    return factor * table


def _spell_out(sample: RowSample, spans: list[_Span], rows: Ints, factors: Floats, out: Floats) -> None:
    """Write these rows of ``GT``, for the smooth variables, each times its factor."""
    first = 0
    for column, span in zip(sample.codes, spans):
        if span.to_codes is not None:
            accumulation.look_up_rows(column, rows, span.to_codes, factors, out, first)
            first += span.marginals.size
