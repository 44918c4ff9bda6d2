import numpy as np
import pytest
from numpy.testing import assert_allclose

import gifi
from gifi import aspects
from tests.helpers import likert, standardized

GALO = {
    "sum of correlations": aspects.SumOfCorrelations(),
    "sum of squares": aspects.SumOfCorrelations(2),
    "sum of cubes": aspects.SumOfCorrelations(3),
    "largest eigenvalue": aspects.SumOfEigenvalues(1),
    "two largest": aspects.SumOfEigenvalues(2),
    "three largest": aspects.SumOfEigenvalues(3),
    "squared multiple correlation of advice": aspects.SquaredMultipleCorrelation("advice"),
    "sum of squared multiple correlations": aspects.SumOfSquaredMultipleCorrelations(),
    "determinant": aspects.Determinant(),
}


def equal_correlations(correlations):
    m = len(correlations)
    return np.eye(m) + (1 - np.eye(m)) * (correlations.sum() - m) / (m * m - m)


EVERY = [
    *(aspect for name, aspect in GALO.items() if "advice" not in name),
    aspects.SquaredMultipleCorrelation("q1"),
    aspects.SumOfAbsoluteCorrelations(1.5),
    aspects.FactorAnalysis(1),
    aspects.CovarianceModel(equal_correlations),
]


@pytest.fixture
def galo(reference):
    return reference.frame("galo.csv").iloc[:, :4]


@pytest.mark.parametrize("name", GALO)
def test_galo(reference, galo, provider, name):
    case, model = (
        reference["galo_aspects"],
        gifi.AspectScaling(GALO[name], levels="nominal", provider=provider).fit(galo),
    )
    assert_allclose(model.eigenvalues_, case["eigenvalues"][name], atol=case["tolerance"], rtol=0)


@pytest.mark.parametrize("aspect", EVERY, ids=lambda aspect: aspect.title)
def test_the_gradient_matches_finite_differences(aspect):
    frame, change = likert(factors=1), np.triu(np.random.default_rng(0).standard_normal((6, 6)), 1)
    bound, r, change = aspect.for_columns(list(frame)), frame.corr().to_numpy(), change + change.T
    slope = (bound.value(r + 1e-5 * change) - bound.value(r - 1e-5 * change)) / 2e-5
    assert (bound.gradient(r) * change).sum() == pytest.approx(slope, rel=1e-3, abs=1e-5)


@pytest.mark.parametrize("aspect", EVERY, ids=lambda aspect: aspect.title)
def test_no_sweep_makes_the_criterion_worse(aspect):
    levels = {"q0": "nominal", "q1": "penalized", "q2": "spline_ordinal", "q3": "numerical"}
    model = gifi.AspectScaling(aspect, levels=levels, tol=1e-6).fit(
        likert(factors=1), sample_weight=1 + np.arange(300) % 3
    )
    assert (np.diff(model.history_) > -1e-9).all()
    assert model.history_.iloc[-1] > model.history_.iloc[0]


def test_the_eigenvalue_aspect_is_catpca(anes):
    model = gifi.AspectScaling(aspects.SumOfEigenvalues(2), levels="ordinal", tol=1e-13).fit(anes)
    assert_allclose(model.transform(anes), gifi.CATPCA(levels="ordinal", tol=1e-13).fit(anes).quantify(anes), atol=1e-3)
    assert_allclose(model.correlations_, model.transform(anes).corr(), atol=1e-10)


def test_discretized_normal_data_get_the_same_transformations_under_every_aspect():
    frame = likert(200_000, factors=1)
    models = [gifi.AspectScaling(aspect, tol=1e-6).fit(frame) for aspect in EVERY] + [gifi.LINEALS(n_init=1).fit(frame)]
    stacked = np.array([np.concatenate(list(model.quantifications_.values())) for model in models])
    assert np.ptp(stacked, axis=0).max() < 0.06


def test_lineals_on_galo_is_no_worse_than_r(galo):
    assert gifi.LINEALS(levels="nominal").fit(galo).loss_ <= 0.1554039  # lineals() of R aspect 1.0-7


def test_the_table_of_lineals_holds_correlation_ratios():
    frame = likert(m=3)
    model = gifi.LINEALS().fit(frame)
    values = model.transform(frame)
    ratio = (values["q2"].groupby(frame["q0"]).transform("mean") ** 2).mean()
    assert_allclose(
        model.summary()["Linearity"].loc[("q0", "q2")].iloc[:2], [values["q0"].corr(values["q2"]) ** 2, ratio]
    )
    assert (np.diff(model.history_) < 1e-10).all()


def test_prehom_tells_a_horseshoe_from_a_second_trait():
    bent, flat = (gifi.prehom(gifi.MCA(2), likert(3000, factors=factors, noise=0.4)) for factors in (1, 2))
    assert bent.horseshoe and bent.table["system"].tolist() == [1, 2]
    assert not flat.horseshoe and flat.table["system"].tolist() == [1, 1]
    assert_allclose(bent.table["system eigenvalue"], bent.table["eigenvalue"], atol=0.01)


def test_a_users_aspect_is_checked():
    class Broken(aspects.Aspect):
        def value(self, correlations):
            return correlations.sum()

        def gradient(self, correlations):
            return standardized(correlations)[0]

    with pytest.raises(gifi.ParameterError, match="Broken must give finite numbers of shape"):
        gifi.AspectScaling(Broken()).fit(likert())
