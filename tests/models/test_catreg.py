import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import ElasticNet, Lasso, LinearRegression, Ridge
from sklearn.model_selection import cross_val_score

import gifi
from tests.helpers import indicators, likert, marketing_model, standardized


@pytest.fixture
def data():
    frame = likert(400, 6)
    return frame, (frame["q0"] - 0.5 * frame["q1"] + np.random.default_rng(1).standard_normal(400)).rename("y")


def numerical(**options):
    return gifi.CATREG(levels="numerical", outcome_level="numerical", tol=1e-14, **options)


def test_carpet(reference, provider):
    case, frame = reference["carpet"], reference.frame("carpet.sav")
    model = numerical(provider=provider).set_params(levels={"package": "nominal", "*": "numerical"}).fit(frame, "pref")
    table, close = model.summary()["Correlations and Tolerance"], {"atol": case["tolerance"], "rtol": 0}
    assert_allclose(model.r_squared_, case["r_squared"], **close)
    assert_allclose(model.coef_.abs(), case["abs_betas"], **close)
    assert_allclose(table["Importance"], case["importance"], **close)
    assert_allclose(abs(table["Partial"].iloc[0]), case["abs_partial_correlation_package"], **close)
    assert_allclose(numerical().fit(frame, "pref").r_squared_, case["r_squared_all_numerical"], **close)


def test_ozone(reference, provider):
    widths = {"ibh": gifi.Intervals(100), "dpg": gifi.Intervals(10), "temp": gifi.Intervals(1.8)}
    levels = {"temp": "ordinal", "*": "nominal"}
    model = gifi.CATREG(levels=levels, outcome_level="numerical", discretize=widths, provider=provider)
    model.fit(reference.frame("ozone.sav")[["ozon", *widths]], "ozon")
    assert model.r_squared_ == pytest.approx(reference["ozone"]["r_squared"], abs=reference["ozone"]["tolerance"])


def test_marketing(reference, provider):
    case, frame = reference["marketing"], reference.frame("marketing.csv")
    model = marketing_model().set_params(provider=provider).fit(frame, "Income")
    close = {"atol": case["tolerance"], "rtol": 0}
    assert_allclose(model.apparent_error_, case["apparent_error"], **close)
    assert_allclose(model.coef_[list(case["abs_betas"])].abs(), list(case["abs_betas"].values()), **close)
    assert_allclose(
        gifi.prediction_error(model, frame, outcome="Income", cv=10).held_out, case["cross_validated_error"], **close
    )


def test_all_numerical_is_least_squares_with_its_tests(data, provider):
    model, truth = numerical(provider=provider).fit(*data), LinearRegression().fit(*data)
    assert_allclose(model.predict(data[0]), truth.predict(data[0]), atol=1e-9)
    assert_allclose([model.r_squared_, model.score(*data)], truth.score(*data))
    x = standardized(data[0])
    errors = np.sqrt(400 * (1 - model.r_squared_) / 393 * np.linalg.inv(x.T @ x).diagonal())
    assert_allclose(model.summary()["Coefficients"]["Std. Error"], errors)
    assert_allclose(model.summary()["ANOVA"]["F"].iloc[0], model.r_squared_ / 6 / ((1 - model.r_squared_) / 393))


@pytest.mark.parametrize(
    ("options", "peer", "rescaling"),
    [
        ({"ridge": 0.3}, Ridge(400 * 0.3), 1),
        ({"lasso": 0.2}, Lasso(0.1, tol=1e-12), 1),
        ({"lasso": 0.2, "ridge": 0.3}, ElasticNet(0.4, l1_ratio=0.25, tol=1e-12), 1.3),
    ],
)
def test_penalties_equal_those_of_scikit_learn(data, provider, options, peer, rescaling):
    expected = rescaling * peer.fit(*map(standardized, data)).coef_
    assert_allclose(numerical(provider=provider, **options).fit(*data).coef_, expected, atol=1e-7)


def test_nominal_predictors_equal_dummy_regression(data, provider):
    dummies = np.hstack(indicators(data[0]))
    model = numerical(provider=provider).set_params(levels="nominal").fit(*data)
    assert_allclose(model.predict(data[0]), LinearRegression().fit(dummies, data[1]).predict(dummies), atol=1e-5)


def test_nominal_predictors_with_the_lasso_meet_the_group_lasso_conditions(data):
    model = numerical(lasso=0.2).set_params(levels="nominal").fit(*data)
    residual = standardized(data[1]) - model.predict(data[0], transformed=True)
    assert 0 < np.count_nonzero(model.coef_) < 6
    for name, dummies in zip(data[0], indicators(data[0])):
        projected = dummies @ np.linalg.lstsq(dummies, residual, rcond=None)[0]
        if model.coef_[name]:
            assert_allclose(projected, 0.1 * model.quantify(data[0])[name], atol=1e-5)
        else:
            assert np.sqrt(np.mean(projected**2)) <= 0.1


def test_a_nominal_outcome_gives_the_first_discriminant_and_predicts_categories(data):
    labels = pd.Series(np.array(["b", "c", "a"])[np.digitize(data[1], [0.8, 2.2])])
    model = numerical().set_params(outcome_level=None).fit(data[0], labels)
    first = LinearDiscriminantAnalysis().fit(data[0], labels).transform(data[0])[:, 0]
    assert abs(np.corrcoef(first, model.predict(data[0], transformed=True))[0, 1]) == pytest.approx(1, abs=1e-9)
    assert model.score(data[0], labels) == np.mean(model.predict(data[0]) == labels) > 0.55


def test_the_two_predictor_simulation_shows_the_pattern_of_the_paper():
    rng = np.random.default_rng(0)
    x = pd.DataFrame(rng.multivariate_normal([0, 0], [[1, 0.707], [0.707, 1]], 1000), columns=["a", "b"])
    y, spline = np.exp(x["a"]) + x["b"].abs() + rng.standard_normal(1000), gifi.Spline(2, 3, False)
    models = [
        gifi.CATREG(levels=levels).fit(x, y.rename("y"))
        for levels in ("numerical", {"a": "numerical", "b": spline}, spline)
    ]
    tolerances = [model.summary()["Correlations and Tolerance"]["Tolerance After"].iloc[0] for model in models]
    # Table 3 of Meulman, van der Kooij and Duisters has R squared 0.379, 0.570 and 0.855. It is one sample too, and
    # the first two hang on the few largest values of exp(a).
    assert (np.diff([model.r_squared_ for model in models]) > 0.15).all()
    assert models[2].r_squared_ == pytest.approx(0.855, abs=0.05)
    assert abs(models[0].coef_["b"]) < 0.1 and abs(models[1].coef_["b"]) > 0.35
    assert tolerances[0] == pytest.approx(0.502, abs=0.05) and min(tolerances[1:]) > 0.85


def test_predictions_are_in_the_units_of_a_transformed_outcome(data):
    y = np.exp(data[1] / 2).round(1) + 100
    model = gifi.CATREG(outcome_level="spline_ordinal")
    assert cross_val_score(model, data[0], y).mean() > 0.3
    assert abs(model.fit(data[0], y).predict(data[0]).mean() - y.mean()) < 0.5
    assert_allclose([model.quantify_outcome(y).mean(), model.quantify_outcome(y).std(ddof=0)], [0, 1], atol=1e-8)


def test_integer_weights_equal_repeated_rows(data):
    weights, frame = np.arange(400) % 3, data[0].assign(y=data[1].round())
    weighted = gifi.CATREG(tol=1e-13).fit(frame, "y", weights)
    assert_allclose(
        weighted.coef_, gifi.CATREG(tol=1e-13).fit(frame.loc[frame.index.repeat(weights)], "y").coef_, atol=1e-6
    )
    assert weighted.summary()["Model Summary"]["Supplementary N"].item() > 100


def test_the_sign_search_escapes_a_local_optimum():
    x = pd.DataFrame({"a": np.tile(np.arange(6), 50), "b": np.repeat([0, 1], 150)})
    y = np.array([3.0, -2, -1, 0, 1, 2])[x["a"]] + 0.1 * x["b"]  # The line rises, but one step down fits better.
    fits = [gifi.CATREG(outcome_level="numerical", signs={"a": sign}).fit(x, y).r_squared_ for sign in (1, -1)]
    plain, searched = (gifi.CATREG(outcome_level="numerical", sign_search=how).fit(x, y) for how in (False, True))
    assert searched.r_squared_ == pytest.approx(max(fits)) and plain.r_squared_ == pytest.approx(min(fits))
    assert max(fits) > min(fits) + 0.05


def test_the_lasso_finds_a_few_among_far_more_predictors_than_rows():
    frame = likert(80, 600, factors=600)
    model = gifi.CATREG(lasso=0.5, outcome_level="numerical").fit(frame, frame["q1"] + frame["q2"] - frame["q3"])
    assert set(model.coef_.abs().nlargest(3).index) == {"q1", "q2", "q3"}
    assert (np.diff(model.history_) <= 1e-12).all()


def test_degenerate_fits_say_so(data):
    with pytest.warns(gifi.GifiWarning, match="'q0', 'copy' are perfectly collinear"):
        numerical().fit(data[0].assign(copy=2 * data[0]["q0"]), data[1])
    with pytest.warns(gifi.GifiWarning, match="is constant. The lasso removed every predictor"):
        numerical(lasso=5).fit(*data)
    with pytest.warns(gifi.GifiWarning, match="degrees of freedom, more than 14 rows"):
        gifi.CATREG(levels="nominal", outcome_level="numerical").fit(data[0].head(14), data[1].head(14))
    with pytest.raises(gifi.ParameterError, match="missing must be one of 'listwise'"):
        gifi.CATREG(missing="passive").fit(*data)


@pytest.mark.parametrize("level", ["numerical", "ordinal", "penalized", "spline_ordinal"])
def test_a_fixed_sign_holds_against_the_data(data, level):
    model = gifi.CATREG(levels=level, signs={"q0": -1, "q1": -1}).fit(*data)
    assert model.coef_["q0"] <= 0 and model.coef_["q1"] < -0.2 and model.quantifications_["q0"].diff().min() > -1e-9
    with pytest.raises(gifi.ParameterError, match="whose sign means nothing"):
        model.set_params(levels="nominal").fit(*data)


def test_a_level_that_admits_no_line_does_not_keep_the_linear_start(data):
    flat_top = gifi.Constrained([[0, 0, 0, 1, -1], [0, 0, 0, -1, 1]])
    y = gifi.CATREG(levels={"q0": flat_top}).fit(*data).quantifications_["q0"]
    assert y[4] == pytest.approx(y[5], abs=1e-7)
