"""The linear problem inside CATPCA: the best components for given quantifications.

It gives the start, where the single variables are numerical, and the principal axes at the end. With B
mapping each single variable to its quantification, and each category of a multiple one to itself, the
eigenvalues are those of ``(m / n) B'CB``.
"""

from typing import NamedTuple

import numpy as np
import scipy

from gifi.engine.eigenpairs import leading, leading_by_blocks, leading_by_vectors
from gifi.engine.layout import VariableLayout
from gifi.engine.providers import Provider, RowProvider, TableProvider
from gifi.errors import DataError
from gifi.support.arrays import Bools, Floats, Ints, reciprocal

# Past this order, Lanczos iteration beats a full reduction; from the rows it does so much sooner.
_DENSE_ORDER = 400
_DENSE_ORDER_FROM_ROWS = 40
# An eigenvalue below this share of the first is zero.
_NEGLIGIBLE = 1e-10


class RankError(DataError):
    """The data have fewer dimensions than were asked for."""

    def __init__(self, wanted: int, rank: int) -> None:
        super().__init__(wanted, rank)
        self.rank = rank

    def __str__(self) -> str:
        return (
            f"n_components={self.args[0]} is more than the rank of the data, which is {self.rank}: some "
            f"variables are linear functions of others, or the rows are too few. Ask for at most {self.rank}."
        )


class LinearSolution(NamedTuple):
    eigenvalues: Floats
    centroids: Floats
    #: That of the first dimension left out; zero if there is none, or if finding it would take long.
    next_eigenvalue: float


class _Mapping(NamedTuple):
    """B, whose row c has ``entries[c]`` in column ``columns[c]``."""

    entries: Floats
    columns: Ints

    @property
    def order(self) -> int:
        return int(self.columns[-1]) + 1


def linear_solution(
    layout: VariableLayout,
    provider: Provider,
    quantification: Floats,
    n_components: int,
    is_free: Bools | None = None,
) -> LinearSolution:
    """The first principal axes. The free categories (by default those of multiple variables) are not quantified."""
    is_free = layout.spread(layout.multiple) if is_free is None else is_free
    mapping = _mapping(layout, provider, quantification, is_free & layout.spread(layout.weights > 0))
    count = (
        n_components + 1 if mapping.order <= _DENSE_ORDER_FROM_ROWS or _is_quick(provider, mapping) else n_components
    )
    values, vectors = _eigenpairs(provider, mapping, min(count, mapping.order))
    values = values * (layout.total_weight / provider.total)
    rank = int(np.count_nonzero(values > _NEGLIGIBLE * max(values[0], 1e-2 * layout.total_weight)))
    if rank < n_components:
        raise RankError(n_components, rank)
    points = np.ascontiguousarray(mapping.entries[:, None] * vectors[mapping.columns, :n_components])
    to_means = layout.total_weight * reciprocal(provider.marginals)
    return LinearSolution(
        eigenvalues=values[:n_components],
        centroids=provider.product(points) * to_means[:, None] / np.sqrt(values[:n_components]),
        next_eigenvalue=float(values[n_components:].sum()),
    )


def _is_quick(provider: Provider, mapping: _Mapping) -> bool:
    """Whether B'CB is small, and can be had without a pass over the rows for each column."""
    has_no_free_category = mapping.order == provider.offsets.size - 1
    return mapping.order <= _DENSE_ORDER and (has_no_free_category or isinstance(provider, TableProvider))


def _mapping(layout: VariableLayout, provider: Provider, quantification: Floats, is_free: Bools) -> _Mapping:
    roots = np.sqrt(layout.without_excluded(layout.spread(layout.weights)))
    if not is_free.any():
        return _Mapping(roots * quantification, layout.spread(np.arange(layout.n_variables)))
    entries = roots * np.where(is_free, np.sqrt(provider.total * reciprocal(provider.marginals)), quantification)
    opens_a_column = is_free.copy()
    opens_a_column[layout.offsets[:-1]] = True
    return _Mapping(entries, np.cumsum(opens_a_column) - 1)


def _eigenpairs(provider: Provider, mapping: _Mapping, count: int) -> tuple[Floats, Floats]:
    """The leading ones of B'CB."""
    entries, columns = mapping
    order = mapping.order
    wants_most = 4 * count > order
    is_dense = order <= _DENSE_ORDER or wants_most
    if is_dense and order == provider.offsets.size - 1:
        return leading(provider.gram(entries), count)
    if is_dense and isinstance(provider, TableProvider):
        starts = np.flatnonzero(np.diff(columns, prepend=-1))
        half = np.add.reduceat(provider.table * entries[:, None], starts)
        return leading(np.add.reduceat(half * entries, starts, axis=1), count)

    matrix = scipy.sparse.csr_array((entries, columns, np.arange(entries.size + 1)), shape=(entries.size, order))

    def apply(vectors: Floats) -> Floats:
        return matrix.T @ provider.product(matrix @ vectors.reshape(order, -1))

    if order <= _DENSE_ORDER_FROM_ROWS or wants_most:
        identity = np.eye(order)
        return leading(np.hstack([apply(identity[:, start : start + 8]) for start in range(0, order, 8)]), count)
    if isinstance(provider, RowProvider) and provider.has_spare_lanes(order):
        return leading_by_blocks(apply, order, count)
    return leading_by_vectors(apply, order, count)
