"""The solution of correspondence analysis."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any, Self

import numpy as np
import pandas as pd
import scipy

from gifi.data.count_tables import CountTable, cross_table, table_of
from gifi.data.frames import as_frame, is_frame
from gifi.engine.correspondence import Cloud, projected
from gifi.errors import DataError
from gifi.notices import warn
from gifi.solutions.base import NotKeptError, wrap_like
from gifi.solutions.labels import dimension_names
from gifi.support.arrays import Floats, freeze, is_sparse_matrix, reciprocal
from gifi.support.checks import check_float, counted, listing, one_of, suggestion

# A point this near the centre has no direction.
_AT_THE_CENTRE = 1e-14
#: The powers of the singular values by which the standard coordinates of the rows and of the columns are multiplied.
SCALINGS = {
    "symmetric": (1.0, 1.0),
    "row_principal": (1.0, 0.0),
    "column_principal": (0.0, 1.0),
    "biplot": (0.5, 0.5),
}


def scaling_powers(scaling: str | float) -> tuple[float, float]:
    """A number q, from -1 to 1, runs from column principal to row principal."""
    if isinstance(scaling, str):
        return SCALINGS[one_of("scaling", scaling, SCALINGS)]
    q = check_float("scaling", scaling, -1, 1)
    return (1 + q) / 2, (1 - q) / 2


@dataclass(frozen=True, eq=False, kw_only=True)
class Points:
    """Some rows, or some columns, of the table.

    Attributes
    ----------
    labels : Index
    masses : ndarray
        Their totals over that of the active table.
    coordinates : ndarray, (n, p)
        Principal coordinates.
    squared_distances : ndarray
        The chi-square distances from the mean profile, over all dimensions.
    """

    labels: pd.Index
    masses: Floats
    coordinates: Floats
    squared_distances: Floats

    def __post_init__(self) -> None:
        freeze(self)

    def __len__(self) -> int:
        return len(self.labels)

    @classmethod
    def of(cls, labels: pd.Index, cloud: Cloud) -> Self:
        return cls(labels=labels.copy(), **cloud._asdict())

    @property
    def cloud(self) -> Cloud:
        return Cloud(self.masses, self.coordinates, self.squared_distances)

    @property
    def inertias(self) -> Floats:
        return self.masses * self.squared_distances

    @property
    def squared_cosines(self) -> Floats:
        """The share of each point's inertia that each dimension shows."""
        distances = np.where(self.squared_distances > _AT_THE_CENTRE, self.squared_distances, 0.0)
        return np.minimum(self.coordinates**2 * reciprocal(distances)[:, None], 1.0)

    def frame(self, values: Floats) -> pd.DataFrame:
        """The points by the dimensions."""
        return pd.DataFrame(values, self.labels.copy(), dimension_names(values.shape[1]), copy=True)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class CASolution:
    """The solution of `CA`. Its arrays are read-only.

    Attributes
    ----------
    parameters : mapping
        The estimator's parameters as they were at the fit.
    rows, columns, supplementary_rows, supplementary_columns : Points
    spectrum : ndarray
        The principal inertias: all of them if the table has at most 100 rows or columns, and else the first.
    total : float
        The sum of the active cells.
    n_cases : float
        The count on which the chi-square test rests: ``total``, or under sampling weights Kish's effective number.
    has_fractions : bool
        Whether cells that the test takes as counts are not whole.
    inputs : list
        All columns of the table, which new rows may have.
    named : bool
        Whether those are matched by name.
    crossed : tuple
        The names of the two columns of answers, if the table was counted from them.
    warnings, notes : tuple of str
    counts : ndarray, csr_array or None
        The active table. A loaded model does not have it.
    """

    parameters: Mapping[str, Any]
    rows: Points
    columns: Points
    supplementary_rows: Points
    supplementary_columns: Points
    spectrum: Floats
    total: float
    n_cases: float
    has_fractions: bool
    inputs: list[Hashable]
    named: bool
    crossed: tuple[Hashable, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    counts: Any = None
    estimator: str = "CA"

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameters", MappingProxyType(dict(self.parameters)))
        freeze(self)

    def __repr__(self) -> str:
        return f"<CASolution of {len(self.rows):,} rows and {len(self.columns):,} columns>"

    @property
    def n_components(self) -> int:
        return self.rows.coordinates.shape[1]

    @property
    def dimensions(self) -> pd.Index:
        """``dim1``, ``dim2``, ..."""
        return dimension_names(self.n_components)

    @property
    def inertia(self) -> Floats:
        """The principal inertias of the dimensions in the solution."""
        return self.spectrum[: self.n_components]

    @property
    def total_inertia(self) -> float:
        return float(self.rows.inertias.sum())

    @property
    def chi_square(self) -> float:
        return self.n_cases * self.total_inertia

    @property
    def degrees_of_freedom(self) -> int:
        return (len(self.rows) - 1) * (len(self.columns) - 1)

    @property
    def p_value(self) -> float:
        return float(scipy.special.chdtrc(self.degrees_of_freedom, self.chi_square))

    def contributions(self, points: Points) -> Floats:
        """The share of each dimension's inertia that each point gives: none, if they are supplementary."""
        is_active = points is self.rows or points is self.columns
        return is_active * points.masses[:, None] * points.coordinates**2 / self.inertia

    def scaled(self, points: Points, power: float) -> Floats:
        """The standard coordinates times this power of the singular values. 1 gives the principal ones."""
        return points.coordinates * self.inertia ** ((power - 1) / 2)

    def table(self) -> pd.DataFrame:
        """The active counts, as a dense frame."""
        if self.counts is None:
            raise NotKeptError("This needs the table's counts, which a loaded model does not keep. Fit it again.")
        counts = self.counts.toarray() if is_sparse_matrix(self.counts) else self.counts
        return pd.DataFrame(counts, self.rows.labels.copy(), self.columns.labels.copy(), copy=True)

    def transform(self, X: Any) -> Any:
        """The principal coordinates of any rows, as the estimator's ``transform`` gives them."""
        is_answers = bool(self.crossed) and is_frame(X) and set(self.crossed) <= set(as_frame(X).columns)
        table = cross_table(as_frame(X)[list(self.crossed)]) if is_answers else table_of(X)
        coordinates = projected(
            self._on_active_columns(table), self.columns.cloud, self.inertia, self.total
        ).coordinates
        empty = table.rows[np.isnan(coordinates[:, 0])]
        if len(empty):
            warn(f"{counted(len(empty), 'row')} had no count in the active columns ({listing(empty)}), and got NaN.")
        return wrap_like(X, coordinates, table.rows, self.dimensions)

    def _on_active_columns(self, table: CountTable) -> Any:
        names = table.columns.tolist()
        if not (self.named and table.named):
            if len(names) != len(self.inputs):
                raise DataError(
                    f"X has {len(names)} features, but CA is expecting {len(self.inputs)} features as input."
                )
            names = self.inputs
        position_of = {name: position for position, name in enumerate(names)}
        absent = [name for name in self.columns.labels if name not in position_of]
        if absent and not table.variables:
            raise DataError(
                f"The data lack the fitted column {listing(absent)}. {suggestion(absent[0], names)} "
                "If nothing was counted there, add it with zeros."
            )
        known = set(self.inputs)
        unknown = [name for name in names if name not in known]
        if unknown:
            warn(f"The fit never saw the column {listing(unknown)}, so its counts play no part in the coordinates.")
        positions = np.array([position_of.get(name, -1) for name in self.columns.labels])
        counts = table.counts[:, np.maximum(positions, 0)]
        return counts * (positions >= 0) if absent else counts

    def without_rows(self) -> Self:
        """The solution as it is saved: with the points, and without the counts."""
        return replace(self, counts=None)
