"""Compare scaling levels on held-out rows."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gifi.data.sample import Sample
from gifi.data.types import Column, Data, Level
from gifi.engine.layout import VariableLayout
from gifi.engine.providers import provider_for
from gifi.errors import ParameterError
from gifi.levels import as_level
from gifi.models import CATPCA, CATREG
from gifi.resampling import shapes
from gifi.resampling.candidates import (
    CANDIDATES,
    Candidate,
    candidate_for,
    compared_variables,
    is_monotone,
    named_levels,
    needs_a_spline,
)
from gifi.resampling.comparison_result import LevelComparison
from gifi.resampling.folds import Fold, Folds, against_best, make_folds, mean_and_error
from gifi.resampling.grids import PenaltyGrid, default_lams
from gifi.resampling.learners import Trained, learner_for
from gifi.resampling.response_style import extreme_style
from gifi.resampling.setup import Setup, folds_of_a_file, set_up
from gifi.solutions.labels import index_of
from gifi.support.arrays import Floats, Ints
from gifi.support.checks import one_of
from gifi.support.progress import tracked
from gifi.support.seeds import Seed

#: A gain in a variable's squared correlation below this never justifies a freer level.
NEGLIGIBLE = 0.002
# Fits this close are equal, and the simpler level is then the best.
_SAME_FIT = 1e-7
#: Under a response style a rating item must gain this much, which is more than the style gives it.
BEYOND_STYLE = 0.05
_N_LAMS = 12
_ROUNDS = 2


def compare_levels(
    frame: Data,
    n_components: int | None = None,
    *,
    outcome: "Column | None" = None,
    candidates: Iterable[Level] | Mapping[str, Level] = CANDIDATES,
    response_style: str = "discount",
    cv: Folds = 5,
    n_repeats: int = 1,
    groups: "Column | None" = None,
    sample_weight: "Column | None" = None,
    random_state: Seed = 0,
    **options: Any,
) -> LevelComparison:
    """Find which scaling level the data support, overall and for each variable.

    Every candidate is fitted on the same training folds and scored on the rows that it did not see.

    Parameters
    ----------
    frame : frame, array, path or Dask frame
    n_components : int
        2 by default. It does not apply with an outcome.
    outcome : array-like or column name, optional
        Compare the predictors' levels in a regression, by prediction error.
    candidates : sequence of levels, or a mapping from names to levels
        From the simplest to the freest. The strings ``"penalized"`` and ``"penalized_nominal"`` choose their
        penalty inside each training fold; a `Penalized` object keeps its own.
    response_style : {"discount", "ignore"}
        A taste for extreme answers is shared by all items, so free levels explain more variance by measuring it, and
        measure the traits worse. With "discount", where such a style is detected, a rating item is judged against
        the others at the simplest level, and gets a freer one only for a large gain. A regression ignores styles.
    cv, n_repeats, groups, sample_weight, random_state
        As in `select_penalty`.
    **options
        For `CATPCA`, or with an outcome for `CATREG`: ``missing``, ``discretize`` and the rest. A variable
        that ``levels`` names keeps that level, as unordered variables keep theirs.

    Returns
    -------
    LevelComparison

    Examples
    --------
    >>> import gifi
    >>> items = gifi.datasets.anes96()[["selfLR", "ClinLR", "DoleLR", "PID", "educ"]]
    >>> comparison = gifi.compare_levels(items, n_components=2)
    >>> model = gifi.CATPCA(2, levels=comparison.recommended).fit(items)
    """
    if outcome is not None and n_components is not None:
        raise ParameterError("A regression has no components. Pass outcome or n_components, not both.")
    model = CATREG() if outcome is not None else CATPCA(2 if n_components is None else n_components)
    unknown = sorted(set(options) - set(model.get_params()))
    if unknown:
        raise ParameterError(f"compare_levels has no argument {unknown[0]!r}, nor has {type(model).__name__}.")
    one_of("response_style", response_style, ("discount", "ignore"))
    levels = named_levels(candidates)
    setup = set_up(
        "compare_levels",
        model.set_params(random_state=random_state, **options),
        frame,
        kinds=(CATPCA, CATREG),
        outcome=outcome,
        sample_weight=sample_weight,
        candidate_levels=[as_level(level) for level in levels.values()],
        split=folds_of_a_file(cv, random_state),
        groupings={"groups": groups},
    )
    folds = make_folds(setup, cv, n_repeats, random_state)
    return _Comparison(setup, levels, folds, discounts_style=response_style == "discount").result()


class _Fitted(NamedTuple):
    layout: VariableLayout
    trained: Trained
    #: NaN if no penalty was chosen.
    lam: float


class _Comparison:
    """Every candidate, fitted on each training fold and on all the data."""

    def __init__(self, setup: Setup, levels: Mapping[str, Level], folds: list[Fold], discounts_style: bool) -> None:
        self.setup = setup
        self.folds = folds
        self.names = pd.Index(list(levels), name="level")
        self.learner = learner_for(setup)
        self.learner.check(folds)
        self.compared, self.choice_warnings = compared_variables(setup)
        self.style = extreme_style(setup, self.compared)
        #: The variables on which a response style is kept from paying.
        self.guarded = self.style.items & (self.style.detected and discounts_style)
        candidates = [candidate_for(level, setup, self.compared) for level in levels.values()]
        is_tuning = any(candidate.tuned.any() for candidate in candidates)

        self.by_fold = []
        scores = []
        for fold in tracked(folds, "Levels", unit="fold"):
            fits = self._train(candidates, fold.train, fold.inner() if is_tuning else [])
            test = self.learner.provider(fold.test)
            self.by_fold.append(fits)
            scores.append([self.learner.score(fit.trained, test) for fit in fits])
        #: Folds by candidates.
        self.scores = np.array(scores)
        self.on_all_rows = self._train(candidates, setup.data.sample, folds)

    def _train(self, candidates: list[Candidate], sample: Sample, folds: Sequence[Fold]) -> list[_Fitted]:
        """Fit each on ``sample``, with the penalty that ``folds`` of it choose."""
        provider = self.learner.provider(sample)
        fits = []
        for layout, tuned in candidates:
            lam = np.nan
            if tuned.any():
                grid = PenaltyGrid(layout, default_lams(sample, _N_LAMS)[::-1], tuned)
                scores = self.learner.cross_validated(grid, folds)
                best = int(mean_and_error(scores, folds).mean.argmax())
                layout = grid.layouts[best]
                lam = float(grid.lams[best])
            fits.append(_Fitted(layout, self.learner.fit(layout, provider, finished=True), lam))
        return fits

    def result(self) -> LevelComparison:
        setup = self.setup
        table = self._overall()
        fits = self._variable_fits(best_overall=int(table["difference"].to_numpy().argmin()))
        mean_fits = mean_and_error(fits, self.folds).mean
        chosen = self._simplest_adequate(fits)
        cases = setup.data.codebook.cases
        notes = list(setup.data.notes)
        if cases.listwise:
            notes.append(f"{cases.listwise:,} rows were deleted listwise.")
        compared = [variable for variable, own in zip(setup.data.codebook.variables, self.compared) if own]
        inputs = setup.names[: setup.n_inputs]
        return LevelComparison(
            table=table,
            variables=self._variables(mean_fits, chosen),
            gains=self._by_variable(mean_fits - mean_fits[0]),
            gain_errors=self._by_variable(mean_and_error(fits - fits[:, :1], self.folds).error),
            recommended={name: self.on_all_rows[chosen[j]].layout.levels[j] for j, name in enumerate(inputs)},
            quantifications=self._quantifications(chosen),
            measure=self.learner.measure,
            n_components=None if setup.is_regression else int(setup.model.n_components),
            n_folds=len(self.folds),
            n_cases=cases.used,
            splined=[variable.name for variable in compared if needs_a_spline(variable)],
            notes=notes,
            warnings=[*setup.data.warnings, *self.choice_warnings, *self.learner.warnings()],
            style_strength=self.style.strength,
            style_detected=self.style.detected,
            style_discounted=bool(self.guarded.any()),
        )

    def _overall(self) -> pd.DataFrame:
        learner = self.learner
        provider = learner.provider(self.setup.data.sample)
        held_out = mean_and_error(self.scores, self.folds)
        behind = against_best(self.scores, self.folds)
        degrees = [fit.trained.degrees_of_freedom(fit.layout, provider.marginals) for fit in self.on_all_rows]
        columns = {
            "in_sample": [learner.sign * learner.score(fit.trained, provider) for fit in self.on_all_rows],
            "held_out": learner.sign * held_out.mean,
            "se": held_out.error,
            "difference": behind.mean,
            "difference_se": behind.error,
            "df": [own[: self.setup.n_inputs].sum() for own in degrees],  # The outcome's level is not compared.
            "lam": [fit.lam for fit in self.on_all_rows],
        }
        return pd.DataFrame(columns, self.names)

    def _variable_fits(self, best_overall: int) -> Floats:
        """Folds by candidates by variables.

        Where the other variables are bent by chance, the same bend pays. So the first advice becomes the yardstick.
        """
        advice = np.where(self.guarded, 0, best_overall)
        for _ in range(_ROUNDS):
            fits = np.array([self._held_out_fits(fold, own, advice) for fold, own in zip(self.folds, self.by_fold)])
            advice = self._simplest_adequate(fits)
        return fits

    def _held_out_fits(self, fold: Fold, fits: list[_Fitted], advice: Ints) -> list[Floats]:
        """Each candidate's fit of each variable, against the others at the levels of ``advice``."""
        layout = self.learner.layout
        sample = fold.train
        advised = layout.with_levels([fits[number].layout.levels[j] for j, number in enumerate(advice)])
        points = self.learner.fit(advised, self.learner.provider(sample), finished=True).points
        train = shapes.Rest(layout, provider_for(sample, n_products=2), points)
        test = shapes.Rest(layout, provider_for(fold.test, n_products=2), points)
        quantifications = [fit.trained.quantification for fit in fits]
        return [test.squared_correlations(own, train.directions(own)) for own in quantifications]

    def _simplest_adequate(self, fits: Floats) -> Ints:
        behind = against_best(fits, self.folds)
        simplest = (behind.mean <= np.maximum(behind.error, NEGLIGIBLE)).argmax(axis=0)
        gain = behind.mean[0] - behind.mean[simplest, np.arange(simplest.size)]
        return np.where(self.guarded & (gain < BEYOND_STYLE), 0, simplest)

    def _by_variable(self, values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values.T, index_of(self.setup.names, "variable"), self.names)[self.compared]

    def _variables(self, mean_fits: Floats, chosen: Ints) -> pd.DataFrame:
        freest = self.on_all_rows[-1].trained.quantification
        from_linear, from_monotone = shapes.departures(self.learner.layout, freest, self.setup.data.sample.marginals)
        chosen_fits = mean_fits[chosen, np.arange(chosen.size)]
        columns = {
            "recommended": self.names[chosen],
            "best": self.names[(mean_fits >= mean_fits.max(axis=0) - _SAME_FIT).argmax(axis=0)],
            "fit": chosen_fits,
            "gain": chosen_fits - mean_fits[0],
            "from_linear": from_linear,
            "from_monotone": from_monotone,
        }
        return pd.DataFrame(columns, index_of(self.setup.names, "variable"))[self.compared]

    def _quantifications(self, chosen: Ints) -> dict[Hashable, pd.DataFrame]:
        """Categories by candidates. Where a sign is free, it is that of the recommended level."""
        tables = {}
        for j in np.flatnonzero(self.compared).tolist():
            variable = self.setup.data.codebook.variables[j]
            block = self.learner.layout.block(j)
            weights = self.setup.data.sample.marginals[block]
            values = np.column_stack([fit.trained.quantification[block] for fit in self.on_all_rows])
            has_free_sign = np.array([not is_monotone(fit.layout.levels[j]) for fit in self.on_all_rows])
            is_opposed = weights @ (values * values[:, [chosen[j]]]) < 0
            values[:, has_free_sign & is_opposed] *= -1
            categories = index_of(variable.category_names(), variable.name)
            tables[variable.name] = pd.DataFrame(values, categories, self.names)[weights > 0]
        return tables
