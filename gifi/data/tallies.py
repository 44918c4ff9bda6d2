"""The counts of one chunk of rows, and their sums. Each chunk numbers the categories that it happens to have."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy

from gifi import limits
from gifi.data.cases import Cases, select_rows
from gifi.data.coded import pick
from gifi.data.columns import read_columns
from gifi.data.discretize import Cuts
from gifi.data.frames import as_frame, split_weights
from gifi.data.options import Treatment
from gifi.data.sample import RowSample, TableSample, offsets_of, summed
from gifi.data.variables import Variable
from gifi.errors import DataError
from gifi.support.arrays import Bools, Floats, Ints, compact
from gifi.support.checks import listing


@dataclass(eq=False, kw_only=True)
class Tally:
    """A variable whose missing values are to be imputed has them in its extra category for now."""

    variables: list[Variable]
    parts: list[TableSample]
    #: The weight of each category before listwise deletion, which decides the mode.
    before_deletion: Floats
    cases: Cases

    def regrouped(self, variables: list[Variable], lookups: Sequence[Ints]) -> "Tally":
        """With code c of variable j counted as ``lookups[j][c]``; -1 drops a category that has no weight."""
        offsets = offsets_of([variable.size for variable in variables])
        places = np.concatenate([np.where(lookup < 0, -1, lookup + start) for lookup, start in zip(lookups, offsets)])
        if np.array_equal(offsets, self.parts[0].offsets) and np.array_equal(places, np.arange(offsets[-1])):
            return replace(self, variables=variables)
        check_size(variables)
        kept = np.flatnonzero(places >= 0)
        mapping = scipy.sparse.csr_array((np.ones(kept.size), (places[kept], kept)), shape=(offsets[-1], places.size))

        def moved(table: Floats) -> Floats:
            return np.ascontiguousarray(mapping @ (mapping @ table).T)

        parts = [
            replace(
                part,
                offsets=offsets,
                burt=moved(part.burt),
                passive=None if part.passive is None else moved(part.passive),
            )
            for part in self.parts
        ]
        return Tally(variables=variables, parts=parts, before_deletion=mapping @ self.before_deletion, cases=self.cases)


def check_size(variables: Sequence[Variable]) -> None:
    widest = max(variables, key=lambda variable: variable.size)
    if widest.size > limits.CHUNKED_CATEGORIES:
        raise DataError(
            f"Column {widest.name!r} has {widest.size:,} different values or more. Data that are read in chunks are "
            f"counted by category: at most {limits.CHUNKED_CATEGORIES:,} for a column. Discretize a continuous "
            "column, with gifi.Grouping(20) or --discretize for example, or leave it out."
        )
    n_categories = sum(variable.size for variable in variables)
    if n_categories > limits.TABLE_CATEGORIES:
        raise DataError(
            f"The {len(variables):,} columns have {n_categories:,} categories or more in all. Data that are read in "
            f"chunks are counted in one table, which can hold {limits.TABLE_CATEGORIES:,}. Read them into memory "
            "(gifi.read, or --no-stream), use fewer columns, or discretize those with many values."
        )


@dataclass(frozen=True, kw_only=True)
class ChunkCounter:
    """Called with a chunk and its number. It travels to Dask's workers."""

    weight_column: Hashable
    treatment: Treatment
    cuts: Mapping[Hashable, Cuts]
    #: Into how many random parts the rows are counted.
    n_parts: int
    seed: int

    def __call__(self, chunk: pd.DataFrame, number: int) -> Tally | None:
        if not len(chunk):
            return None
        chunk, weights = split_weights(as_frame(chunk), self.weight_column)
        coded = read_columns(chunk)
        if weights is not None and not weights.all():
            coded = coded.take(weights > 0)
            weights = weights[weights > 0]
        for j, variable in enumerate(coded.variables):
            if variable.name in self.cuts:
                coded.discretize(j, self.cuts[variable.name])
        check_size(coded.variables)
        keep, cases = select_rows(coded, self.treatment, n_supplementary=len(chunk) - coded.codes.shape[1])
        for j, variable in enumerate(coded.variables):
            if self.treatment.imputes(j):
                coded.recode(j, replace(variable, extra=True), np.arange(variable.size), missing=variable.size)

        everyone = RowSample.of(coded, weights, self.treatment.pairwise)
        needs_modes = "mode" in self.treatment.missing
        return Tally(
            variables=coded.variables,
            parts=[self._counted(part) for part in self._parts(_kept(everyone, keep), number)],
            before_deletion=everyone.marginals if needs_modes else np.zeros(everyone.offsets[-1]),
            cases=cases,
        )

    def _parts(self, sample: RowSample, number: int) -> list[RowSample]:
        if self.n_parts == 1:
            return [sample]
        order = np.random.default_rng([self.seed, number]).permutation(sample.n_rows)
        part_of = (order + number) % self.n_parts
        return [sample.take(np.flatnonzero(part_of == part)) for part in range(self.n_parts)]

    def _counted(self, sample: RowSample) -> TableSample:
        n_categories = sample.offsets[-1]
        if sample.n_rows and n_categories:
            return sample.counted(self.treatment.weights)
        return TableSample(
            offsets=sample.offsets,
            burt=np.zeros((n_categories, n_categories)),
            passive=None,
            total=0.0,
            n_rows=0,
            total_variable_weight=self.treatment.weights.sum(),
            pairwise=self.treatment.pairwise,
        )


def _kept(sample: RowSample, keep: Bools | None) -> RowSample:
    if keep is None:
        return sample
    codes = pick(sample.codes, keep)
    weights = None if sample.weights is None else sample.weights[keep]
    gaps = codes.min(axis=1, initial=0) < 0
    return RowSample(codes, sample.offsets, gaps, weights, sample.pairwise)


def merge(one: Tally | None, other: Tally | None) -> Tally | None:
    if one is None or other is None:
        return one or other
    variables = [_union(mine, theirs) for mine, theirs in zip(one.variables, other.variables)]
    one = one.regrouped(variables, list(map(_lookup, one.variables, variables)))
    other = other.regrouped(variables, list(map(_lookup, other.variables, variables)))
    return Tally(
        variables=variables,
        parts=[summed(pair) for pair in zip(one.parts, other.parts)],
        before_deletion=one.before_deletion + other.before_deletion,
        cases=one.cases + other.cases,
    )


def _union(one: Variable, other: Variable) -> Variable:
    if not other.categories.size or (one.kind == other.kind and np.array_equal(one.categories, other.categories)):
        return one
    if not one.categories.size:
        return other
    if one.kind == other.kind == "text":
        categories = np.array(sorted({*one.categories, *other.categories}, key=str), dtype=object)
        return replace(one, categories=categories, values=np.arange(1.0, categories.size + 1))
    if one.kind != other.kind or not (one.numeric or one.kind == "boolean"):
        raise DataError(
            f"Column {one.name!r} holds {listing(one.categories, 3)} in one part of the data, and "
            f"{listing(other.categories[::-1], 3)} in another. Give it one type, and one list of ordered "
            "categories, throughout; or declare stray words missing (--missing-codes)."
        )
    values = np.union1d(one.values, other.values)
    categories = values.astype(bool) if one.kind == "boolean" else compact(values)
    return replace(one, categories=categories, values=values)


def _lookup(old: Variable, new: Variable) -> Ints:
    if old.kind == "text":
        places = pd.Index(new.categories, dtype=object).get_indexer(pd.Index(old.categories, dtype=object))
    else:
        places = np.searchsorted(new.values, old.values)
    return np.append(places, new.values.size) if old.extra else places
