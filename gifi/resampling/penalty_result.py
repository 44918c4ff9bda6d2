"""The fits along a path of smoothness penalties, and the choice among them."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gifi.support.checks import counted
from gifi.tables.result import Result
from gifi.tables.sentences import SOFTWARE
from gifi.tables.summary import Summary, Table


@dataclass(frozen=True, eq=False, repr=False)
class PenaltyPath(Result):
    """The fits along a path of penalties.

    Attributes
    ----------
    table : DataFrame
        By ``lam``: ``in_sample`` (the share of variance accounted for, or for a regression the prediction
        error) and ``df``. That jumps by up to 1 where two categories become tied, and so can depend on ``tol`` there.
    quantifications : dict of DataFrame
        For each penalized variable, categories by ``lam``.
    measure : str
    """

    table: pd.DataFrame
    quantifications: dict[Hashable, pd.DataFrame]
    measure: str
    warnings: list[str]

    def _tables(self) -> dict[str, Table]:
        steps = pd.RangeIndex(1, len(self.table) + 1)
        return {
            "Penalty Path": self.table.reset_index().set_axis(steps),
            "Quantifications Along the Path": self._stacked_quantifications,
        }

    def _stacked_quantifications(self) -> pd.DataFrame:
        parts = {str(name): part.rename(index=str) for name, part in self.quantifications.items()}
        return pd.concat(parts, names=["variable", "category"]).rename(columns="{:.3g}".format)

    def summary(self) -> Summary:
        """The titled tables."""
        return Summary(
            title="Penalty path",
            tables=self._tables(),
            shown=["Penalty Path"],
            notes=[f"The figures are the {self.measure}."],
            warnings=self.warnings,
            method=f"The scaling was fitted for {counted(len(self.table), 'penalty')}, using {SOFTWARE}.",
        )


@dataclass(frozen=True, eq=False, repr=False)
class PenaltySelection(PenaltyPath):
    """A penalty path, and the choice on it.

    Attributes
    ----------
    best_lam : float
    table : DataFrame
        As in `PenaltyPath`. Cross-validation adds ``held_out``, its ``se``, the ``difference`` from the best
        and the paired ``difference_se``.
    model : CATPCA or CATREG
        Fitted on all the data, with ``best_lam``.
    at_edge : bool
        Whether ``best_lam`` is the least or the greatest that was tried.
    """

    best_lam: float
    model: Any
    at_edge: bool
    reason: str

    def summary(self) -> Summary:
        """The titled tables."""
        return Summary(
            title="Choice of the penalty",
            tables=self._tables(),
            shown=["Penalty Path"],
            findings=[f"The chosen lam is {self.best_lam:.3g}: {self.reason}."],
            notes=[f"The figures are the {self.measure}.", f"The chosen lam is {self.best_lam:.3g}: {self.reason}."],
            warnings=self.warnings,
            method=(
                f"The penalty on second differences (Hoshiyar, Kiers and Gertheiss) was set to {self.best_lam:.3g}, "
                f"{self.reason}, using {SOFTWARE}."
            ),
        )
