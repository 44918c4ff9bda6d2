"""Polychoric correlations, and their principal components beside the optimally scaled ones."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from gifi.data.level_inference import FEW_VALUES
from gifi.engine.eigenpairs import leading
from gifi.engine.linear import RankError
from gifi.engine.polychoric import smoothed
from gifi.levels import LEVEL_NAMES
from gifi.models import CATPCA
from gifi.scales import references
from gifi.scales.adequacy import is_positive_definite
from gifi.scales.congruence import congruence
from gifi.scales.items import Items, pair_moments
from gifi.scales.models import quiet_fit
from gifi.solutions import ComponentSolution
from gifi.solutions.labels import square
from gifi.support.arrays import Floats, signs_of
from gifi.tables.result import Result
from gifi.tables.sentences import SOFTWARE
from gifi.tables.summary import Summary, Table

# A larger matrix is printed only on request.
_MOST_SHOWN = 12


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PolychoricResult(Result):
    """What `polychoric` found.

    Attributes
    ----------
    correlations : DataFrame
    thresholds : DataFrame
        By item, between the categories that occur. Items with fewer categories end in blanks.
    positive_definite : bool
    smoothed : DataFrame
        The correlations, made positive definite if they were not.
    eigenvalues : ndarray
        All those of the correlations, the largest first.
    pearson : DataFrame
        The ordinary correlations of the same rows.
    comparison : DataFrame
        By dimension: the eigenvalues of the ``pearson``, the ``polychoric`` and the ``optimal`` components, and the
        ``congruence`` of the last two's loadings, after any rotation.
    loadings : DataFrame
        The ``polychoric`` and the ``optimal`` loadings side by side, under the model's rotation.
    """

    correlations: pd.DataFrame
    thresholds: pd.DataFrame
    correction: float
    warnings: list[str]
    _items: Items
    _solution: ComponentSolution | None

    @property
    def positive_definite(self) -> bool:
        return is_positive_definite(self.correlations.to_numpy())

    @property
    def smoothed(self) -> pd.DataFrame:
        return square(smoothed(self.correlations.to_numpy()), self.correlations.index)

    @property
    def eigenvalues(self) -> Floats:
        return np.linalg.eigvalsh(self.correlations.to_numpy())[::-1]

    @property
    def pearson(self) -> pd.DataFrame:
        return square(pair_moments(self._items.sample, self._items.values).correlations, self.correlations.index)

    @cached_property
    def _optimal(self) -> ComponentSolution:
        if self._solution is not None:
            return self._solution
        data = self._items.data
        names = ["ordinal" if variable.seen <= FEW_VALUES else "spline_ordinal" for variable in self._items.variables]
        data = replace(data, codebook=replace(data.codebook, levels=tuple(LEVEL_NAMES[name] for name in names)))
        try:
            return quiet_fit(CATPCA(min(2, len(names) - 1)), data)
        except RankError:
            return quiet_fit(CATPCA(1), data)

    def _components(self, correlations: pd.DataFrame) -> tuple[Floats, Floats]:
        """The eigenvalues and loadings, with the model's variable weights."""
        roots = np.sqrt(self._optimal.variables.weights)
        matrix = correlations.to_numpy() * roots
        values, vectors = leading(matrix * roots[:, None], self._optimal.n_components)
        return values, matrix @ vectors / np.sqrt(np.where(values > 0, values, np.inf))

    @cached_property
    def _patterns(self) -> tuple[Floats, Floats]:
        """The polychoric loadings in the order and with the signs of the optimal ones; and those."""
        solution = self._optimal
        weights = solution.variables.weights
        optimal = solution.axes.loadings @ solution.orientation.rotation_matrix
        loadings = self._components(self.correlations)[1]
        rotation = solution.orientation.rotation
        if rotation is not None:
            loadings = loadings @ rotation.fit(loadings, weights).matrix
            loadings = loadings[:, linear_sum_assignment(np.abs(optimal.T @ loadings), maximize=True)[1]]
        return loadings * signs_of(weights @ (loadings * optimal)), optimal

    @property
    def comparison(self) -> pd.DataFrame:
        columns = {
            "pearson": self._components(self.pearson)[0],
            "polychoric": self._components(self.correlations)[0],
            "optimal": self._optimal.axes.eigenvalues,
            "congruence": congruence(
                *self._patterns, self._optimal.variables.weights * ~self._optimal.variables.multiple
            ),
        }
        return pd.DataFrame(columns, self._optimal.dimensions)

    @property
    def loadings(self) -> pd.DataFrame:
        tables = [self._optimal.by_single_variable(pattern) for pattern in self._patterns]
        return pd.concat(tables, axis=1, keys=["polychoric", "optimal"])

    def summary(self) -> Summary:
        """The titled tables."""
        tables: dict[str, Table] = {
            "Polychoric Correlations": self.correlations,
            "Thresholds": self.thresholds,
            "Components Compared": lambda: self.comparison,
            "Loadings Compared": lambda: self.loadings,
            "Pearson Correlations": lambda: self.pearson,
        }
        shown = ["Components Compared", "Loadings Compared"]
        if len(self.correlations) <= _MOST_SHOWN:
            shown = ["Polychoric Correlations", "Thresholds", *shown]
        own_warnings = [text for text in self._optimal.warnings if self._solution is None and text not in self.warnings]
        rotation = self._optimal.orientation.rotation
        note = (
            "The components are those of the Pearson correlations, of the polychoric ones, and of CATPCA (optimal). "
            "Polychoric eigenvalues tend to be the largest, as they describe the normal variables behind the answers. "
            "A congruence of 0.95 or more means that two components can be taken as equal."
        )
        if rotation is not None:
            note += f" The eigenvalues are unrotated; both sets of loadings are rotated by {rotation.title}."
        finding = self._finding()
        return Summary(
            title="Polychoric correlations",
            tables=tables,
            shown=shown,
            notes=[*self._items.data.notes, note],
            warnings=[*self.warnings, *own_warnings],
            method=self._method(),
            findings=[finding],
            results=finding,
            references=[references.OLSSON, references.LORENZO_SEVA],
        )

    def _finding(self) -> str:
        comparison = self.comparison
        shares = comparison.sum() / self._optimal.total_weight
        components = "component" if len(comparison) == 1 else f"{len(comparison)} components"
        return (
            f"The first {components} accounted for {shares['polychoric']:.1%} of the variance in the polychoric "
            f"correlations, against {shares['optimal']:.1%} after optimal scaling and {shares['pearson']:.1%} in the "
            f"Pearson correlations. The least congruence between the polychoric and the optimally scaled loadings was "
            f"{comparison['congruence'].min():.2f}."
        )

    def _method(self) -> str:
        rule = "No correction was made for empty cells."
        if self.correction:
            rule = (
                f"Empty cells were not corrected, except that {self.correction:g} of a case was moved out of order in "
                "any table in perfect order, keeping its margins."
            )
        return (
            f"Polychoric correlations between {len(self.correlations)} items were estimated by two-step maximum "
            f"likelihood (Olsson, 1979), with {SOFTWARE}. {self._items.sentences()} {rule} Their principal components "
            "were compared with those of a categorical principal components analysis by Tucker's congruence "
            "coefficient (Lorenzo-Seva and ten Berge, 2006)."
        )
