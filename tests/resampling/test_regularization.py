import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import LinearRegression, lasso_path
from sklearn.model_selection import KFold

import gifi
from tests.helpers import likert, standardized
from tests.resampling.test_bootstrap import draws

LINEAR = gifi.CATREG(levels="numerical", outcome_level="numerical", tol=1e-14)


@pytest.fixture
def data():
    frame = likert(120, 12, factors=12)
    return frame, (frame["q0"] - frame["q1"] + 1.5 * np.random.default_rng(0).standard_normal(120)).rename("y")


def test_the_lasso_path_is_that_of_scikit_learn(data):
    path = gifi.regularization_path(LINEAR, data[0], outcome=data[1])
    expected = lasso_path(*map(standardized, data), alphas=path.table["lasso"] / 2, tol=1e-12)[1]
    assert_allclose(path.coefficients, expected.T, atol=1e-6)
    assert (
        path.table["predictors"].iloc[-1] == 12
        and path.table["sum_of_coefficients"].iloc[1] > 0.01
        and path.table["sum_of_coefficients"].iloc[0] < 1e-9
    )


def test_a_grid_of_both_penalties_holds_the_separate_fits(data):
    path = gifi.regularization_path(LINEAR, data[0], outcome=data[1], lassos=[0.1, 0.3], ridges=[0, 1])
    for number, row in path.table.iterrows():
        model = gifi.CATREG(**LINEAR.get_params() | {"lasso": row["lasso"], "ridge": row["ridge"]}).fit(*data)
        assert_allclose(
            [*path.coefficients.loc[number], row["in_sample"]], [*model.coef_, model.apparent_error_], atol=1e-7
        )


def test_cross_validation_gives_the_error_of_least_squares(data, provider):
    (x, y), errors = (part.to_numpy() for part in data), []
    for train, test in KFold(6).split(x):
        errors.append(
            np.mean((y[test] - LinearRegression().fit(x[train], y[train]).predict(x[test])) ** 2) / y[train].var()
        )
    result = gifi.prediction_error(
        gifi.CATREG(**LINEAR.get_params() | {"provider": provider}), data[0], outcome=data[1], cv=KFold(6)
    )
    assert_allclose([result.held_out, result.se], [np.mean(errors), np.std(errors, ddof=1) / np.sqrt(6)], atol=1e-6)


def test_the_632_bootstrap_is_efrons(data):
    (x, y), squares = (part.to_numpy() for part in data), []
    for weights in draws(120, 30):
        residuals = y - LinearRegression().fit(x, y, weights).predict(x)
        squares.append(np.where(weights == 0, residuals**2 / np.cov(y, aweights=weights, ddof=0), np.nan))
    result = gifi.prediction_error(LINEAR, data[0], outcome=data[1], method="bootstrap", n_resamples=30)
    assert result.held_out == pytest.approx(
        0.368 * result.in_sample + 0.632 * np.nanmean(squares, axis=0).mean(), abs=1e-6
    )


def test_the_one_standard_error_model_is_the_sparser(data):
    choice = gifi.select_regularization(gifi.CATREG(), data[0], outcome=data[1], rule="one_se", nested=True, cv=10)
    best, simple = (choice.table.loc[choice.choices[rule]] for rule in ("best", "one_se"))
    assert best["held_out"] == choice.table["held_out"].min() and simple["held_out"] <= best["held_out"] + best["se"]
    assert choice.best_lasso == simple["lasso"] > best["lasso"]
    assert choice.model.coef_[choice.model.coef_ != 0].index.tolist() == ["q0", "q1"]
    assert best["held_out"] < choice.nested_error < 1
