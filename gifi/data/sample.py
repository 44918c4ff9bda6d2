"""What the loops know of the data: weighted rows of codes, or the tables counted from them.

G is the indicator matrix, n rows by K categories, and is never built. W holds the case weights, and M
each row's summed weights of the variables that it has. ``offsets[j]:offsets[j + 1]`` is variable j's block.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from itertools import accumulate
from typing import Any

import numpy as np

from gifi import limits
from gifi.data import packing
from gifi.data.coded import CodedColumns, pick
from gifi.errors import DataError
from gifi.kernels import accumulation
from gifi.kernels.lanes import zeros_in_lanes
from gifi.support.arrays import Bools, Floats, Ints, for_kernel, reciprocal
from gifi.threads import in_slices

# The kernels take empty weights for ones.
_ONES = np.empty(0)
# Less than this share of the case weights is rounding.
_ROUNDING = 1e-12
_LONG_BLOCK = 1000


def offsets_of(sizes: Sequence[int]) -> Ints:
    return np.array([0, *accumulate(sizes)], dtype=np.int64)


def are_long(offsets: Ints) -> bool:
    """Whether work on a variable at a time, which stays in the cache, beats work on all categories at once."""
    return bool(offsets[-1] > _LONG_BLOCK * (offsets.size - 1))


def check_table_size(n_categories: int, remedy: str) -> None:
    if n_categories > limits.TABLE_CATEGORIES:
        raise DataError(
            f"The variables have {n_categories:,} categories in all, and a cross table can hold "
            f"{limits.TABLE_CATEGORIES:,}. {remedy}"
        )


class RowSample:
    """Codes with case weights. ``gaps`` says which variables have missing values.

    ``pairwise`` says that each pair of variables counts over the rows that have both. Every sample that is made
    from this one inherits it.
    """

    def __init__(
        self, codes: Ints, offsets: Ints, gaps: Bools, weights: Floats | None = None, pairwise: bool = False
    ) -> None:
        self.pairwise = pairwise
        self.codes = codes
        self.offsets = offsets
        self.gaps = gaps
        self.weights = weights
        self.n_variables, self.n_rows = codes.shape
        self.total = float(self.n_rows if weights is None else weights.sum())
        self.complete = not gaps.any()

    @classmethod
    def of(cls, coded: CodedColumns, weights: Floats | None = None, pairwise: bool = False) -> "RowSample":
        offsets = offsets_of([variable.size for variable in coded.variables])
        return cls(coded.codes, offsets, coded.gaps, weights, pairwise)

    def reweighted(self, weights: Floats) -> "RowSample":
        """The same codes with other weights: a bootstrap sample."""
        return self._sharing_codes(weights, self.pairwise)

    def by_pair(self) -> "RowSample":
        """The same rows under pairwise treatment."""
        other = self._sharing_codes(self.weights, pairwise=True)
        vars(other)["marginals"] = self.marginals
        return other

    def _sharing_codes(self, weights: Floats | None, pairwise: bool) -> "RowSample":
        other = RowSample(self.codes, self.offsets, self.gaps, weights, pairwise)
        vars(other).update(_slots=self._slots, _of_the_codes=self._of_the_codes)
        return other

    def take(self, rows: Ints) -> "RowSample":
        weights = None if self.weights is None else self.weights[rows]
        return RowSample(pick(self.codes, rows), self.offsets, self.gaps, weights, self.pairwise)

    def with_codes(self, codes: Ints) -> "RowSample":
        """The same rows with other answers, which are missing in the same variables."""
        return RowSample(codes, self.offsets, self.gaps, self.weights, self.pairwise)

    def repeated(self, times: Ints) -> "RowSample":
        """Each row this many times, with no weights."""
        codes = np.ascontiguousarray(self.codes.repeat(times, axis=1))
        return RowSample(codes, self.offsets, self.gaps, pairwise=self.pairwise)

    def of_variables(self, variables: Ints) -> "RowSample":
        offsets = offsets_of(np.diff(self.offsets)[variables].tolist())
        return RowSample(self.codes[variables], offsets, self.gaps[variables], self.weights, self.pairwise)

    @property
    def case_weights(self) -> Floats:
        """The weights, which are ones if none were given."""
        return np.ones(self.n_rows) if self.weights is None else self.weights

    @cached_property
    def _slots(self) -> Ints:
        """The row of each category in the kernels' tables, where a row for its missing values precedes a variable."""
        return np.arange(self.offsets[-1]) + np.repeat(np.arange(1, self.n_variables + 1), np.diff(self.offsets))

    @cached_property
    def marginals(self) -> Floats:
        """``G'w``."""
        out = np.zeros(self.offsets[-1] + self.n_variables)
        weights = _ONES if self.weights is None else self.weights
        task = partial(accumulation.tally, self.codes, self.offsets, weights, out)
        in_slices(task, self.n_variables, self.codes.size)
        return out[self._slots]

    def answered(self, variable_weights: Floats) -> Floats:
        """The diagonal of M."""
        out = np.full(self.n_rows, float(variable_weights[~self.gaps].sum()))
        if not self.complete:
            codes = self.codes if self.gaps.all() else self.codes[self.gaps]
            task = partial(accumulation.answered, codes, variable_weights[self.gaps], out)
            in_slices(task, self.n_rows, codes.size)
        return out

    def row_weights(self, variable_weights: Floats | None) -> tuple[Floats | None, float]:
        """The diagonal of ``W M^-1`` (of W, with no variable weights) as an array or None, and a factor."""
        if variable_weights is None:
            return self.weights, 1.0
        if self.complete:
            return self.weights, 1 / float(variable_weights.sum())
        answered = self.answered(variable_weights)
        weights = 1.0 if self.weights is None else self.weights
        return np.divide(weights, answered, out=answered, where=answered > 0), 1.0

    @property
    def has_long_blocks(self) -> bool:
        return are_long(self.offsets)

    def _zeros(self, n_rows: int, width: int) -> Floats:
        """In the form that the kernels for this sample take."""
        return np.zeros((n_rows, width)) if self.has_long_blocks else zeros_in_lanes(n_rows, width)

    def _gather(self, points: Floats) -> Floats:
        width = points.shape[1]
        out = self._zeros(self.n_rows, width)
        if self.has_long_blocks:
            task = partial(accumulation.gather_unpadded, self.codes, self.offsets, for_kernel(points), out)
        else:
            padded = zeros_in_lanes(self.offsets[-1] + self.n_variables, width)
            padded[self._slots, :width] = points
            task = partial(accumulation.gather, self.codes, self.offsets, padded, out)
        in_slices(task, self.n_rows, self.codes.size)
        return out

    def _scatter(self, scores: Floats, width: int) -> Floats:
        is_long = self.has_long_blocks
        out = self._zeros(self.offsets[-1] + (0 if is_long else self.n_variables), width)
        scatter = accumulation.scatter_unpadded if is_long else accumulation.scatter
        in_slices(partial(scatter, self.codes, self.offsets, scores, out), self.n_variables, self.codes.size)
        return out if is_long else out[self._slots, :width]

    def gather(self, points: Floats) -> Floats:
        """``G @ points``."""
        return self._gather(points)[:, : points.shape[1]]

    def scatter(self, scores: Floats) -> Floats:
        """``G'W @ scores``."""
        width = scores.shape[1]
        padded = self._zeros(self.n_rows, width)
        padded[:, :width] = scores if self.weights is None else scores * self.weights[:, None]
        return self._scatter(padded, width)

    def product(self, points: Floats, weights: Floats | None) -> Floats:
        """``G' diag(weights) G @ points``."""
        scores = self._gather(points)
        if weights is not None:
            scores *= weights[:, None]
        return self._scatter(scores, points.shape[1])

    def columns(self, quantification: Floats, rows: slice = slice(None), missing: float = 0.0) -> Floats:
        """The quantified variables, (m, rows), for rows that follow each other."""
        start, stop, _ = rows.indices(self.n_rows)
        out = np.empty((self.n_variables, stop - start))
        accumulation.look_up(self.codes, self.offsets, for_kernel(quantification), missing, start, out)
        return out

    @cached_property
    def _of_the_codes(self) -> dict[str, Any]:
        """What no weight changes. All reweighted samples share it, whichever needs it first."""
        return {}

    @property
    def _packing(self) -> packing.Packing:
        if "packing" not in self._of_the_codes:
            self._of_the_codes["packing"] = packing.cheapest_packing(self.offsets, self.gaps, self.n_rows)
        return self._of_the_codes["packing"]

    @property
    def _packed(self) -> packing.PackedCodes:
        if "packed" not in self._of_the_codes:
            self._of_the_codes["packed"] = packing.pack(self.codes, self.offsets, self.gaps, self._packing)
        return self._of_the_codes["packed"]

    @property
    def counting_cost(self) -> float:
        """Roughly, the nanoseconds that counting the table takes."""
        return self._packing.cost

    def table(self, variable_weights: Floats | None = None) -> Floats:
        """``G'W M^-1 G``, or with no variable weights the Burt table ``G'WG``. The caller may change it."""
        check_table_size(int(self.offsets[-1]), "Discretize the columns with many values, or use provider='rows'.")
        weights, factor = self.row_weights(variable_weights)
        table = packing.count_pairs(self._packed, _ONES if weights is None else weights, self.counting_cost)
        if self.complete or variable_weights is None:
            vars(self).setdefault("marginals", table.diagonal().copy())  # This spares a pass over the rows.
        table *= factor
        return table

    def counted(self, variable_weights: Floats | None) -> "TableSample":
        is_passive = variable_weights is not None and not self.complete and not self.pairwise
        return TableSample(
            offsets=self.offsets,
            passive=self.table(variable_weights) if is_passive else None,
            burt=self.table(),
            total=self.total,
            n_rows=self.n_rows,
            total_variable_weight=1.0 if variable_weights is None else float(variable_weights.sum()),
            pairwise=self.pairwise,
        )

    def counted_under(self, weights: Floats, variable_weights: Floats) -> "list[TableSample]":
        """The tables under each row of ``weights``, as case weights."""
        is_passive = not self.complete and not self.pairwise
        all_weights = [weights]
        if is_passive:
            all_weights.append(weights * reciprocal(self.answered(variable_weights)))
        tables = packing.count_each(self._packed, np.concatenate(all_weights))
        return [
            TableSample(
                offsets=self.offsets,
                burt=tables[number],
                passive=tables[len(weights) + number] if is_passive else None,
                total=total,
                n_rows=self.n_rows,
                total_variable_weight=float(variable_weights.sum()),
                pairwise=self.pairwise,
            )
            for number, total in enumerate(weights.sum(axis=1).tolist())
        ]


@dataclass(eq=False, kw_only=True)
class TableSample:
    """The tables of some rows. They add up, over folds, chunks or partitions."""

    offsets: Ints
    burt: Floats
    #: ``G'W M^-1 G`` for the model's variable weights, where values are missing.
    passive: Floats | None
    total: float
    n_rows: int
    #: The sum of those variable weights.
    total_variable_weight: float
    #: As for `RowSample`. Pairwise treatment needs the Burt table alone.
    pairwise: bool = False

    @property
    def complete(self) -> bool:
        if not self.pairwise:
            return self.passive is None
        answered = np.add.reduceat(self.marginals, self.offsets[:-1])
        return bool((answered >= (1 - _ROUNDING) * self.total).all())

    def by_pair(self) -> "TableSample":
        """The same tables under pairwise treatment."""
        return replace(self, passive=None, pairwise=True)

    @cached_property
    def marginals(self) -> Floats:
        return self.burt.diagonal().copy()

    def table(self, variable_weights: Floats | None = None) -> Floats:
        """As for `RowSample`."""
        if variable_weights is None:
            return self.burt.copy()
        if self.passive is None:
            return self.burt / variable_weights.sum()
        return self.passive.copy()

    def passive_table(self) -> Floats:
        return self.burt / self.total_variable_weight if self.passive is None else self.passive


Sample = RowSample | TableSample


def summed(parts: Sequence[TableSample]) -> TableSample:
    is_passive = any(part.passive is not None for part in parts)
    return TableSample(
        offsets=parts[0].offsets,
        burt=reduce(np.add, (part.burt for part in parts)),
        passive=reduce(np.add, (part.passive_table() for part in parts)) if is_passive else None,
        total=sum(part.total for part in parts),
        n_rows=sum(part.n_rows for part in parts),
        total_variable_weight=parts[0].total_variable_weight,
        pairwise=parts[0].pairwise,
    )


def pooled(parts: Sequence[Sample]) -> Sample:
    """The sample of all the rows in ``parts``, which were split from one sample."""
    tables = [part for part in parts if isinstance(part, TableSample)]
    if tables:
        return summed(tables)
    rows = [part for part in parts if isinstance(part, RowSample)]
    codes = np.concatenate([part.codes for part in rows], axis=1)
    weights = None if rows[0].weights is None else np.concatenate([part.case_weights for part in rows])
    return RowSample(codes, rows[0].offsets, rows[0].gaps, weights, rows[0].pairwise)
