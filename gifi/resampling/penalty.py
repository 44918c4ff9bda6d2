"""The path over the smoothness penalty, and the choice of a point on it."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from gifi.data.types import Column, Data
from gifi.engine.layout import VariableLayout
from gifi.errors import ParameterError
from gifi.levels import Ordinal, Penalized
from gifi.models import CATPCA, CATREG
from gifi.notices import warn
from gifi.resampling.folds import Fold, Folds, against_best, make_folds, mean_and_error
from gifi.resampling.grids import Grid, PenaltyGrid, default_lams, fits_a_penalty, grid_of, with_lam
from gifi.resampling.learners import learner_for
from gifi.resampling.penalty_result import PenaltyPath, PenaltySelection
from gifi.resampling.response_style import extreme_style, style_sentences
from gifi.resampling.setup import Setup, folds_of_a_file, set_up
from gifi.solutions.labels import index_of
from gifi.support.arrays import Floats, signs_of
from gifi.support.checks import check_float, one_of
from gifi.support.seeds import Seed

__all__ = ["PenaltyPath", "PenaltySelection", "penalty_path", "select_penalty"]

_N_LAMS = 29


def penalty_path(
    model: CATPCA | CATREG,
    frame: Data,
    *,
    outcome: "Column | None" = None,
    lams: Grid | None = None,
    sample_weight: "Column | None" = None,
) -> PenaltyPath:
    """Fit the model for each penalty, from the greatest down, each fit starting from the one before.

    Parameters
    ----------
    model, frame, outcome, lams, sample_weight
        As in `select_penalty`.

    Returns
    -------
    PenaltyPath

    Examples
    --------
    >>> import gifi
    >>> items = gifi.datasets.anes96()[["selfLR", "ClinLR", "DoleLR", "PID"]]
    >>> gifi.penalty_path(gifi.CATPCA(1), items, lams=[0.1, 10]).quantifications["PID"].shape
    (7, 2)
    """
    setup = set_up(
        "penalty_path",
        model,
        frame,
        kinds=(CATPCA, CATREG),
        outcome=outcome,
        sample_weight=sample_weight,
        candidate_levels=[Penalized()],
    )
    path = _Path(setup, lams)
    return PenaltyPath(
        table=path.table,
        quantifications=path.quantifications(),
        measure=path.learner.measure,
        warnings=[*setup.data.warnings, *path.learner.warnings()],
    )


def select_penalty(
    model: CATPCA | CATREG,
    frame: Data,
    *,
    outcome: "Column | None" = None,
    lams: Grid | None = None,
    rule: str = "best",
    delta: float = 0.001,
    cv: Folds = 5,
    n_repeats: int = 1,
    groups: "Column | None" = None,
    sample_weight: "Column | None" = None,
    random_state: Seed = 0,
) -> PenaltySelection:
    """Choose one ``lam`` for all the penalized variables of a model.

    A held-out fold is quantified by the training fit, and scored by the share of variance in a new PCA
    of it. A regression is scored by its prediction error.

    Parameters
    ----------
    model : CATPCA or CATREG
        It is cloned. If no variable is penalized, the ordinal ones become so.
    frame : frame, array, path or Dask frame
    outcome : array-like or column name
        For CATREG.
    lams : sequence of float, optional
        By default 29 values, from 0.001 to three times the number of cases.
    rule : {"best", "one_se", "delta"}
        The best held-out score; the largest penalty within one paired standard error of that; or, with no
        cross-validation, the largest that costs at most ``delta`` in the sample.
    cv : int, scikit-learn splitter, or pairs of row positions
    n_repeats : int
        How often the rows are shared out anew, if ``cv`` is a number.
    groups : array-like or column name, optional
        Rows of one group stay in one fold.
    sample_weight : array-like or column name, optional
    random_state : int, generator or None

    Returns
    -------
    PenaltySelection

    Examples
    --------
    >>> import gifi
    >>> items = gifi.datasets.anes96().drop(columns=["popul", "age", "income"])
    >>> choice = gifi.select_penalty(gifi.CATPCA(2, levels="penalized"), items)
    >>> choice.model.levels_["PID"].lam == choice.best_lam
    True
    """
    one_of("rule", rule, ("best", "one_se", "delta"))
    delta = check_float("delta", delta, 0, 1)
    setup = set_up(
        "select_penalty",
        model,
        frame,
        kinds=(CATPCA, CATREG),
        outcome=outcome,
        sample_weight=sample_weight,
        candidate_levels=[Penalized()],
        split=folds_of_a_file(cv, random_state),
        groupings={"groups": groups},
    )
    path = _Path(setup, lams)
    if rule == "delta":
        best, reason = path.largest_within(delta)
    else:
        best, reason = path.cross_validate(make_folds(setup, cv, n_repeats, random_state), rule)

    lam = float(path.lams[best])
    at_edge = path.lams.size > 1 and best in (0, path.lams.size - 1)
    warnings = path.learner.warnings()
    if at_edge:
        side = "greatest" if best else "least"
        remedy = "larger ones, or the numerical level" if best else "smaller ones, or no penalty"
        warnings.append(warn(f"The chosen penalty, {lam:.3g}, is the {side} that was tried. Try {remedy}."))
    style = extreme_style(setup, np.array([isinstance(level, Penalized) for level in path.layout.levels]))
    if style.detected:
        remedy = "The chosen penalty rewards it. Use the levels that compare_levels recommends."
        warnings.append(warn(f"{style_sentences(style.strength)} {remedy}"))
    fitted = setup.fitted(with_lam(path.layout, lam).levels)
    return PenaltySelection(
        table=path.table,
        quantifications=path.quantifications(),
        measure=path.learner.measure,
        warnings=fitted.warnings_ + warnings,
        best_lam=lam,
        model=fitted,
        at_edge=at_edge,
        reason=reason,
    )


class _Path:
    """The fits on all the data, for increasing ``lams``."""

    def __init__(self, setup: Setup, lams: Grid | None) -> None:
        self.setup = setup
        self.learner = learner_for(setup)
        self.layout = _penalized_layout(setup)
        self.lams = default_lams(setup.data.sample, _N_LAMS) if lams is None else grid_of("lams", lams)
        self.provider = self.learner.provider(setup.data.sample)
        # From the greatest penalty down, which leads away from the numerical start.
        self.grid = PenaltyGrid(self.layout, self.lams[::-1])
        self.fits = self.learner.path(self.grid, self.provider, finished=True)[::-1]
        self.scores = np.array(self.learner.scores(self.fits, self.provider))
        degrees = [
            fit.degrees_of_freedom(layout, self.provider.marginals).sum()
            for fit, layout in zip(self.fits, self.grid.layouts[::-1])
        ]
        columns = {"in_sample": self.learner.sign * self.scores, "df": degrees}
        self.table = pd.DataFrame(columns, pd.Index(self.lams, name="lam"))

    def quantifications(self) -> dict[Hashable, pd.DataFrame]:
        stacked = np.column_stack([fit.quantification for fit in self.fits])
        tables = {}
        for variable, level, block in zip(self.setup.data.codebook.variables, self.layout.levels, self.layout.blocks()):
            if not isinstance(level, Penalized):
                continue
            values = (
                stacked[block] if level.monotone else _without_flips(stacked[block], self.provider.marginals[block])
            )
            categories = index_of(variable.category_names(), variable.name)
            tables[variable.name] = pd.DataFrame(values, categories, self.table.index)
        return tables

    def largest_within(self, delta: float) -> tuple[int, str]:
        """The position of the choice, and the reason for it."""
        unpenalized = self.learner.fit(with_lam(self.layout, 0.0), self.provider)
        allowed = np.flatnonzero(self.learner.score(unpenalized, self.provider) - self.scores <= delta)
        if not allowed.size:
            return 0, f"the least that was tried, as none was within {delta:g} of no penalty"
        measure = self.learner.measure
        reason = f"the largest penalty whose {measure} in the sample is within {delta:g} of the unpenalized fit's"
        return int(allowed[-1]), reason

    def cross_validate(self, folds: list[Fold], rule: str) -> tuple[int, str]:
        """Adds the held-out scores to the table. Returns the position of the choice, and the reason for it."""
        self.learner.check(folds)
        scores = self.learner.cross_validated(self.grid, folds)[:, ::-1]
        held_out = mean_and_error(scores, folds)
        behind = against_best(scores, folds)
        self.table["held_out"] = self.learner.sign * held_out.mean
        self.table["se"] = held_out.error
        self.table["difference"] = behind.mean
        self.table["difference_se"] = behind.error

        reason = f"the best {self.learner.measure} on held-out rows ({len(folds)} folds)"
        allowance: Floats | float = 0.0
        if rule == "one_se":
            reason = f"the largest penalty within one paired standard error of {reason}"
            allowance = behind.error
        return int(np.flatnonzero(behind.mean <= allowance + 1e-14)[-1]), reason


def _penalized_layout(setup: Setup) -> VariableLayout:
    """If no variable is penalized, the ordinal ones become so: they are the limit of a penalty of zero."""
    layout = setup.layout()
    if any(isinstance(level, Penalized) for level in layout.levels):
        return layout
    levels = list(layout.levels)
    penalized = Penalized()
    for j, variable in enumerate(setup.data.codebook.variables[: setup.n_inputs]):
        if isinstance(levels[j], Ordinal) and fits_a_penalty(variable):
            levels[j] = penalized
    if penalized not in levels:
        raise ParameterError(
            f"{setup.caller} found no penalized or ordinal variable. Set levels='penalized' in the model."
        )
    return layout.with_levels(levels)


def _without_flips(quantifications: Floats, weights: Floats) -> Floats:
    """Categories by penalties, with each column's free sign matched to the next one's."""
    flips = signs_of(weights @ (quantifications[:, 1:] * quantifications[:, :-1]))
    return quantifications * np.append(np.cumprod(flips[::-1])[::-1], 1)
