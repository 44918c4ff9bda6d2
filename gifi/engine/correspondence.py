"""Solve correspondence analysis.

With P the table over its total, and r and c its margins, the inertias are the squared singular values of

    S = diag(r)^-1/2 (P - r c') diag(c)^-1/2

The codes of two variables would give the same through `components.solve`, from a Burt table of (I + J)^2 cells.
Here the work is on the shorter side of the table, and a sparse table is never centred, so it stays sparse.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gifi.engine.eigenpairs import leading_by_vectors
from gifi.engine.layout import NO_LEAN
from gifi.support.arrays import Floats, is_sparse_matrix, signs_of

#: A 2D array, or a `scipy.sparse.csr_array`.
Counts: TypeAlias = Any

# Up to this many rows or columns, all inertias are found.
_WHOLE_SPECTRUM = 100
# Up to this many, Lanczos iteration on a dense table is quicker from S'S than from S.
_GRAM_ORDER = 3000
# An inertia below this is rounding. None can pass 1.
_NEGLIGIBLE = 1e-14


class Cloud(NamedTuple):
    """The rows, or the columns."""

    masses: Floats
    #: Principal coordinates.
    coordinates: Floats
    #: The chi-square distances from the mean profile, over all dimensions.
    squared_distances: Floats


class Decomposition(NamedTuple):
    #: The inertias that are not zero: all of a small table, and else those of the dimensions asked for.
    spectrum: Floats
    rows: Cloud
    columns: Cloud


def solve(counts: Counts, n_components: int) -> Decomposition:
    """Of a table with no empty row or column. It gives fewer dimensions if the table has fewer."""
    if counts.shape[0] < counts.shape[1]:
        spectrum, columns, rows = _of_a_tall_table(counts.T, n_components)
    else:
        spectrum, rows, columns = _of_a_tall_table(counts, n_components)
    signs = _reflection(rows, columns)
    return Decomposition(
        spectrum=spectrum,
        rows=rows._replace(coordinates=rows.coordinates * signs),
        columns=columns._replace(coordinates=columns.coordinates * signs),
    )


def _of_a_tall_table(counts: Counts, n_components: int) -> Decomposition:
    row_totals = counts.sum(axis=1)
    column_totals = counts.sum(axis=0)
    row_masses = row_totals / row_totals.sum()
    column_masses = column_totals / row_totals.sum()
    row_roots = np.sqrt(row_masses)
    column_roots = np.sqrt(column_masses)

    # S is ``scaled``, less the outer product of the roots if ``uncentred``.
    uncentred = is_sparse_matrix(counts)
    if uncentred:
        scaled = counts.tocsr(copy=True)
        scaled.data /= np.sqrt(row_totals).repeat(np.diff(scaled.indptr))
        scaled.data /= np.sqrt(column_totals)[scaled.indices]
        squares = scaled.power(2)
        row_inertias = squares.sum(axis=1) - row_masses
        column_inertias = squares.sum(axis=0) - column_masses
    else:
        scaled = counts / row_totals[:, None]
        scaled -= column_masses
        scaled *= row_roots[:, None]
        scaled /= column_roots
        row_inertias = np.einsum("ij,ij->i", scaled, scaled)
        column_inertias = np.einsum("ij,ij->j", scaled, scaled)
    trivial = column_roots * uncentred

    spectrum: Floats = np.empty(0)
    vectors: Floats = np.empty((column_masses.size, 0))
    if row_inertias.sum() > _NEGLIGIBLE:
        spectrum, vectors = _eigenpairs(scaled, trivial, n_components)
    spectrum = np.minimum(spectrum[spectrum > _NEGLIGIBLE], 1.0)
    inertias = spectrum[:n_components]
    vectors = vectors[:, : inertias.size]
    row_coordinates = scaled @ vectors / row_roots[:, None] - trivial @ vectors
    column_coordinates = vectors * np.sqrt(inertias) / column_roots[:, None]
    return Decomposition(
        spectrum=spectrum,
        rows=Cloud(row_masses, row_coordinates, np.maximum(row_inertias, 0) / row_masses),
        columns=Cloud(column_masses, column_coordinates, np.maximum(column_inertias, 0) / column_masses),
    )


def _eigenpairs(scaled: Counts, trivial: Floats, n_components: int) -> tuple[Floats, Floats]:
    """The leading ones of S'S, which is ``scaled' scaled`` less the outer product of ``trivial``."""
    order = scaled.shape[1]
    count = min(n_components, order - 1)
    is_sparse = is_sparse_matrix(scaled)
    if order <= _WHOLE_SPECTRUM or 4 * count > order:
        gram = scaled.T @ scaled
        values, vectors = np.linalg.eigh((gram.toarray() if is_sparse else gram) - np.outer(trivial, trivial))
        return values[:0:-1], vectors[:, :0:-1]  # The least is the zero of the trivial dimension.

    def apply(vector: Floats) -> Floats:
        return scaled.T @ (scaled @ vector) - trivial * (trivial @ vector)

    product = (scaled.T @ scaled).dot if not is_sparse and order <= _GRAM_ORDER else apply
    return leading_by_vectors(product, order, count, tol=1e-12)


def _reflection(rows: Cloud, columns: Cloud) -> Floats:
    """As in MCA, the points are skewed to the right; failing that the first row off the centre is negative."""
    deviations = np.sqrt(rows.masses @ rows.coordinates**2)
    standard = rows.coordinates / deviations
    skewness = rows.masses @ standard**3 + columns.masses @ (columns.coordinates / deviations) ** 3
    first = standard[(np.abs(standard) > NO_LEAN).argmax(axis=0), range(deviations.size)]
    return signs_of(np.where(np.abs(skewness) > NO_LEAN, skewness, -first))


def projected(counts: Counts, across: Cloud, inertias: Floats, total: float) -> Cloud:
    """Further rows, each at the mean of the standard coordinates ``across`` it. An empty one gets NaN."""
    totals = counts.sum(axis=1)
    per_count = 1 / np.where(totals > 0, totals, np.nan)
    profiles = counts * per_count[:, None]
    coordinates = profiles @ (across.coordinates / np.sqrt(inertias))
    coordinates[totals == 0] = np.nan
    squared_distances = (profiles * profiles) @ (1 / across.masses) - 1
    return Cloud(totals / total, coordinates, np.maximum(squared_distances, 0))


def share_expected_below(least: float, rows: Cloud, columns: Cloud, total: float) -> float:
    """The share of the cells whose expected count under independence is below ``least``."""
    per_row = np.searchsorted(np.sort(columns.masses), least / (total * rows.masses))
    return float(per_row.mean() / columns.masses.size)
