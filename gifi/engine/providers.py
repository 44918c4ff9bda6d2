"""Products with ``C = G'W M^-1 G - d d' / sum(w m)``, which is all that the loops need of the data.

d holds the category weights G'w. With no variable weights M is left out, and C is the centred Burt
table. One provider works from the rows each time; the other counts C once. Each has a pairwise twin,
whose C is that of `gifi.engine.pairwise`, over the sum of any variable weights.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy.linalg import blas

from gifi import limits
from gifi.data.sample import RowSample, Sample
from gifi.engine import pairwise
from gifi.kernels import counting
from gifi.support.arrays import Floats, reciprocal
from gifi.support.checks import one_of

# Up to this size a kernel multiplies faster than BLAS.
_FEW_COLUMNS = 8
FEW_CATEGORIES = 1000
_TILE_CELLS = 500_000
# On few cells the threads of BLAS cost more than they save. It starts none for parts as small as the second number.
_FEW_CELLS = 1_000_000
_UNTHREADED_CELLS = 8000
# A step of block iteration takes as long, for each entry of a column, as a pass over so many codes.
_CODES_PER_ENTRY = 1000


def _less_outer(matrix: Floats, left: Floats, right: Floats) -> Floats:
    """In place, as the matrix may be most of the memory in use."""
    matrix = np.ascontiguousarray(matrix, dtype=float)
    step = len(matrix) if matrix.size > _FEW_CELLS else max(_UNTHREADED_CELLS // matrix.shape[1], 1)
    for start in range(0, len(matrix), step):
        rows = slice(start, start + step)
        blas.dger(-1.0, right, left[rows], a=matrix[rows].T, overwrite_a=True)
    return matrix


class Provider(ABC):
    def __init__(self, sample: Sample, variable_weights: Floats | None) -> None:
        self.offsets = sample.offsets
        self.total = sample.total
        self.marginals = sample.marginals
        #: Under pairwise treatment, the weight of the rows that each pair of variables shares.
        self.shared: Floats | None = None
        #: sum(w m), the weight with which the object scores are centred.
        self.mass = sample.total
        if variable_weights is not None:
            self.mass = float(variable_weights @ np.add.reduceat(self.marginals, self.offsets[:-1]))

    @abstractmethod
    def product(self, points: Floats) -> Floats:
        """``C @ points``, for (K, p) points."""

    @abstractmethod
    def block_product(self, j: int, points: Floats) -> Floats:
        """Variable j's block of ``C @ points``."""

    @abstractmethod
    def gram(self, quantification: Floats) -> Floats:
        """The (m, m) matrix of ``y_j' C_jl y_l``."""


class TableProvider(Provider):
    """Counts C once, in n m^2 steps. A product then takes K^2 p, whatever the number of rows."""

    def __init__(self, sample: Sample, variable_weights: Floats | None = None) -> None:
        table = sample.table(variable_weights)
        super().__init__(sample, variable_weights)
        self.table = _less_outer(table, self.marginals, self.marginals / self.mass)

    def suits_a_kernel(self, n_columns: int) -> bool:
        """Whether a kernel multiplies the table by so many columns sooner than BLAS does."""
        return n_columns <= _FEW_COLUMNS and len(self.table) <= FEW_CATEGORIES

    def product(self, points: Floats) -> Floats:
        if not self.suits_a_kernel(points.shape[1]):
            return self.table.dot(points)
        out = np.empty(points.shape)
        counting.multiply(self.table, np.array(points.T, order="C"), out)
        return out

    def block_product(self, j: int, points: Floats) -> Floats:
        return self.table[self.offsets[j] : self.offsets[j + 1]].dot(points)

    def gram(self, quantification: Floats) -> Floats:
        n_variables = self.offsets.size - 1
        out = np.empty((n_variables, n_variables))
        counting.reduce_table(self.table, self.offsets, quantification.copy(), out, np.empty(quantification.size))
        return out


class RowProvider(Provider):
    """Gathers and scatters over the codes: n m p steps a product, whatever the number of categories."""

    def __init__(self, sample: RowSample, variable_weights: Floats | None = None) -> None:
        super().__init__(sample, variable_weights)
        self.sample = sample
        self._weights, self._factor = sample.row_weights(variable_weights)

    def has_spare_lanes(self, order: int) -> bool:
        """Whether a few columns of this length cost little more than one, since the pass over the rows is the work."""
        return self.shared is None and self.sample.codes.size > _CODES_PER_ENTRY * order

    def product(self, points: Floats) -> Floats:
        result = self.sample.product(points, self._weights)
        result *= self._factor
        return _less_outer(result, self.marginals, self.marginals @ points / self.mass)

    def block_product(self, j: int, points: Floats) -> Floats:
        marginals = self.marginals[self.offsets[j] : self.offsets[j + 1]]
        only = slice(j, j + 1)
        column = RowSample(
            self.sample.codes[only], np.array([0, marginals.size]), self.sample.gaps[only], self._weights
        )
        sums = column.scatter(self.sample.gather(self._factor * points))
        return sums - np.outer(marginals, self.marginals @ points / self.mass)

    def gram(self, quantification: Floats) -> Floats:
        n_variables = self.sample.n_variables
        out = np.zeros((n_variables, n_variables))
        step = max(_TILE_CELLS // n_variables, 64)
        for start in range(0, self.sample.n_rows, step):
            rows = slice(start, start + step)
            tile = self.sample.columns(quantification, rows)
            if self._weights is not None:
                tile *= np.sqrt(self._weights[rows])
            out += tile @ tile.T
        sums = np.add.reduceat(self.marginals * quantification, self.offsets[:-1])
        return self._factor * out - np.outer(sums, sums / self.mass)


class PairwiseTableProvider(TableProvider):
    """Each block of C from the rows that its two variables share. The Burt table holds all that this takes."""

    def __init__(self, sample: Sample, variable_weights: Floats | None = None) -> None:
        self.table = sample.table()
        total_weight = _as_if_complete(self, sample, variable_weights)
        self.shared = pairwise.centre_by_pair(self.table, self.offsets, self.total)
        self.table /= total_weight


class PairwiseRowProvider(RowProvider):
    """The same C from the rows, in n m^2 p steps a product, whatever the number of categories."""

    def __init__(self, sample: RowSample, variable_weights: Floats | None = None) -> None:
        total_weight = _as_if_complete(self, sample, variable_weights)
        self.sample = sample
        self.shared = pairwise.shared_weights(sample, sample.case_weights)
        self._per_case = reciprocal(self.shared)
        self._scale = self._per_case * (self.total / total_weight)

    def _sums(self, quantification: Floats) -> Floats:
        """At [j, k], the sum of quantified variable k over the rows that answer j."""
        return pairwise.sums_among_answers(self.sample, quantification).T

    def product(self, points: Floats) -> Floats:
        sample = self.sample
        weights = sample.case_weights
        out = np.zeros(points.shape)
        for s, quantification in enumerate(points.T):
            scaled_means = self._scale * self._per_case * self._sums(quantification)
            for rows, answered in pairwise.tiles(sample):
                terms = self._scale @ sample.columns(quantification, rows) - scaled_means @ answered
                terms *= answered * weights[rows]
                categories = np.maximum(sample.codes[:, rows], 0) + self.offsets[:-1, None]
                out[:, s] += np.bincount(categories.ravel(), terms.ravel(), len(out))
        return out

    def block_product(self, j: int, points: Floats) -> Floats:
        return self.product(points)[self.offsets[j] : self.offsets[j + 1]]

    def gram(self, quantification: Floats) -> Floats:
        weights = self.sample.case_weights
        products = np.zeros_like(self._scale)
        for rows, _ in pairwise.tiles(self.sample):
            tile = self.sample.columns(quantification, rows)
            products += (tile * weights[rows]) @ tile.T
        sums = self._sums(quantification)
        return self._scale * (products - sums * sums.T * self._per_case)


def _as_if_complete(provider: Provider, sample: Sample, variable_weights: Floats | None) -> float:
    """Give a pairwise provider the marginals and the mass of complete data. Returns the summed variable weights."""
    total_weight = 1.0 if variable_weights is None else float(variable_weights.sum())
    Provider.__init__(provider, sample, None)
    provider.marginals = pairwise.completed_marginals(sample.marginals, sample.offsets, sample.total)
    provider.mass = sample.total * total_weight
    return total_weight


def is_pairwise(sample: Sample) -> bool:
    """With no missing value, pairwise treatment is the ordinary one."""
    return sample.pairwise and not sample.complete


def fitted_marginals(sample: Sample) -> Floats:
    """The category weights that the sample's provider has."""
    if not is_pairwise(sample):
        return sample.marginals
    return pairwise.completed_marginals(sample.marginals, sample.offsets, sample.total)


def prefers_table(sample: Sample, choice: str = "auto", n_products: float = 50) -> bool:
    """Whether the table serves this many products sooner. The costs are rough nanoseconds."""
    one_of("provider", choice, ("auto", "table", "rows"))
    if choice == "table" or not isinstance(sample, RowSample):
        return True
    n_categories = float(sample.offsets[-1])
    if choice == "rows" or n_categories > limits.TABLE_CATEGORIES:
        return False
    by_rows = n_products * (3 * sample.codes.size + 60 * n_categories + 30_000)
    if is_pairwise(sample):
        by_rows *= 20 + sample.n_variables / 10  # Each product visits every pair of variables.
    by_table = sample.counting_cost + n_categories**2 * (3 + 0.4 * n_products)
    return by_table < by_rows


def provider_for(
    sample: Sample,
    variable_weights: Floats | None = None,
    choice: str = "auto",
    n_products: float = 50,
) -> Provider:
    """The provider that ``choice`` names, or else the quicker one for about ``n_products`` products."""
    if not prefers_table(sample, choice, n_products) and isinstance(sample, RowSample):
        return (PairwiseRowProvider if is_pairwise(sample) else RowProvider)(sample, variable_weights)
    return (PairwiseTableProvider if is_pairwise(sample) else TableProvider)(sample, variable_weights)
