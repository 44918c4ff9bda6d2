import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.model_selection import KFold

import gifi
from gifi.support import progress
from tests.helpers import likert
from tests.resampling.test_penalty import held_out_by_hand


@pytest.fixture(scope="module")
def shaped():
    """q0 is V-shaped, q1 has one large step, and the rest are linear."""
    frame, rng = likert(1500, 8, noise=0.5), np.random.default_rng(0)
    frame["q0"] = 3 + np.digitize(frame["q0"], [3, 4]) * rng.choice([-1, 1], 1500)
    frame["q1"] = np.where(frame["q1"] > 3, 5, rng.integers(1, 5, 1500))
    return frame.assign(region=rng.choice(["north", "south", "east"], 1500))


def test_each_variable_gets_the_level_that_made_it(shaped):
    result = gifi.compare_levels(shaped)
    advice, variables = result.variables["recommended"], result.variables
    assert advice["q0"] in ("penalized_nominal", "nominal") and variables.loc["q0", "from_monotone"] > 0.3
    assert advice["q1"] in ("spline_ordinal", "penalized", "ordinal") and variables.loc["q1", "from_monotone"] < 0.02
    assert (advice[["q2", "q4", "q6"]] == "numerical").all() and result.recommended["region"] == gifi.Nominal()
    assert gifi.CATPCA(levels=result.recommended).fit(shaped).loadings_.loc["q0"].abs().max() > 0.6
    assert result.table["in_sample"].idxmax() == "nominal"
    assert str(result.summary()).rstrip().endswith(result.conclusion().split()[-1])


def test_the_scores_are_those_of_separate_fits_on_each_fold(provider):
    frame, folds = likert(), list(KFold(4).split(range(300)))
    table = gifi.compare_levels(
        frame, candidates=["numerical", "ordinal"], cv=folds, tol=1e-13, provider=provider
    ).table
    for level, row in table.iterrows():
        model = gifi.CATPCA(levels=level, tol=1e-13)
        assert row["held_out"] == pytest.approx(held_out_by_hand(model, frame, folds).mean(), abs=1e-6)
        assert row["in_sample"] == pytest.approx(model.fit(frame).explained_variance_ratio_.sum())


def test_a_variables_fit_is_its_held_out_squared_correlation_with_the_rest():
    frame, folds, fits = likert(factors=1), list(KFold(3).split(range(300))), []
    for train, test in folds:
        model = gifi.CATPCA(1, levels="numerical").fit(frame.iloc[train])
        values = model.quantify(frame.iloc[test])
        fits.append(values["q0"].corr(values.iloc[:, 1:] @ model.loadings_["dim1"].iloc[1:]) ** 2)
    result = gifi.compare_levels(frame, 1, candidates={"a": "numerical", "b": gifi.Spline(1, 0)}, cv=folds)
    assert result.variables.loc["q0", "fit"] == pytest.approx(np.mean(fits), abs=1e-6)


def test_no_candidate_sees_its_test_rows(shaped, monkeypatch):
    sizes, original = [], gifi.resampling.learners.Learner.path_scores

    def watched(self, scalings, fold):
        sizes.append(fold.train.n_rows + fold.test.n_rows)
        return original(self, scalings, fold)

    monkeypatch.setattr(gifi.resampling.learners.Learner, "path_scores", watched)
    gifi.compare_levels(shaped, candidates=["numerical", "penalized"])
    assert sizes == [1200] * 20 + [1500] * 5  # The last choice is for the final model, which is not scored.


def test_rare_categories_constant_folds_and_mixed_columns_do_not_break_the_run(provider):
    frame = likert(60, 3, missing=0.05).assign(
        once=[1] + [0] * 59, size=np.linspace(0, 1, 60) ** 2, kind=list("abc") * 20
    )
    frame.loc[0, "q0"] = 7
    result = gifi.compare_levels(
        frame, levels={"kind": "multiple_nominal"}, provider=provider, max_iter=20_000, tol=1e-6
    )
    assert np.isfinite(result.table.drop(columns="lam")).all(axis=None) and np.isfinite(result.gains).all(axis=None)
    assert result.splined == ["size"] and result.recommended["kind"] == gifi.MultipleNominal()


def test_with_an_outcome_the_levels_are_compared_by_prediction_error():
    frame = likert(600, 3, factors=3)
    outcome = pd.Series((frame["q0"] - 3) ** 2 + frame["q1"] + np.random.default_rng(0).standard_normal(600), name="y")
    result = gifi.compare_levels(frame, outcome=outcome)
    assert (
        result.variables["recommended"].tolist()[1:] == ["numerical"] * 2
        and "nominal" in result.variables.loc["q0", "recommended"]
    )
    expected = gifi.prediction_error(gifi.CATREG(levels="nominal"), frame, outcome=outcome, cv=5).held_out
    assert_allclose(result.table.loc["nominal", "held_out"], expected, atol=1e-5)
    assert gifi.CATREG(levels=result.recommended).fit(frame, outcome).r_squared_ > 0.7


def test_progress_shows_on_a_terminal_only(monkeypatch):
    monkeypatch.setattr("sys.stderr", log := io.StringIO())
    items = [1, 2]
    assert progress.tracked(items, "Work") is items
    log.isatty = lambda: True
    assert progress.tracked(items, "Work").desc == "Work"


def test_numbers_that_are_all_declared_nominal_are_compared_with_a_warning():
    with pytest.warns(gifi.GifiWarning, match="declared nominal"):
        assert len(gifi.compare_levels(likert().astype("category"), candidates=["numerical", "nominal"]).variables) == 6
    with pytest.raises(gifi.ParameterError, match="nothing to compare"):
        gifi.compare_levels(likert().astype(str))


def test_of_two_levels_with_the_same_fit_the_simpler_is_best_in_any_order_of_the_columns():
    frame = likert(1500, 4, factors=1)  # The order never binds, so both levels find the same quantifications.
    candidates = {"monotone": gifi.Penalized(5.0), "free": gifi.Penalized(5.0, monotone=False)}
    for shift in range(4):
        result = gifi.compare_levels(frame[np.roll(frame.columns, shift)], 1, candidates=candidates)
        assert set(result.variables["best"]) == {"monotone"}
