import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import spatial, special

import gifi
from gifi.engine.likelihood import Likelihood, Points
from tests.helpers import indicators, likert


def test_galo_goes_below_the_deviance_of_the_paper(reference):
    model = gifi.LogisticPCA(rule="distance", tol=1e-5).fit(reference.frame("galo.csv").iloc[:, :4])
    assert round(model.null_deviance_) == 8550
    assert model.deviance_ < 8315


@pytest.mark.parametrize("link", ["logit", "probit"])
def test_a_planted_configuration_is_recovered_from_votes(link):
    rng = np.random.default_rng(0)
    voters = rng.standard_normal((120, 2))
    votes = pd.DataFrame(rng.random((120, 150)) < special.expit(voters @ rng.normal(0, 2, (2, 150))))
    scores = gifi.LogisticPCA(link=link, ridge=0.5, tol=1e-5).fit(votes).object_scores_
    assert spatial.procrustes(voters, scores)[2] < 0.08


@pytest.mark.parametrize("options", [{}, {"rule": "distance"}, {"rank_one": True}])
def test_no_iteration_makes_the_loss_worse(options):
    model = gifi.LogisticPCA(tol=1e-4, **options).fit(likert(100, missing=0.1), sample_weight=1 + np.arange(100) % 2)
    assert (np.diff(model.history_) <= 1e-9).all()
    assert model.deviance_ < 0.8 * model.null_deviance_
    assert np.linalg.matrix_rank(model.quantifications_["q0"], 1e-8) == (1 if options.get("rank_one") else 2)


def test_the_probabilities_give_the_deviance_and_the_share_correct():
    frame = likert(100, 4)
    model = gifi.LogisticPCA(1, ridge=1.0, tol=1e-12).fit(frame)
    odds = model.predict_proba(frame)
    assert -np.log(odds.to_numpy()[np.hstack(indicators(frame)) == 1]).sum() == pytest.approx(model.deviance_, rel=1e-4)
    assert np.mean([odds[name].idxmax(axis=1) == frame[name] for name in frame]) == pytest.approx(model.accuracy_)
    assert_allclose(model.transform(frame), model.object_scores_, atol=1e-3)


def test_separable_data_stay_finite():
    frame = pd.DataFrame({name: [0] * 10 + [1] * 10 for name in "abc"})
    model = gifi.LogisticPCA(1).fit(frame)
    assert model.converged_ and model.accuracy_ == 1 and model.object_scores_.abs().max().item() < 20


def test_the_probit_link_refuses_more_than_two_categories():
    with pytest.raises(gifi.DataError, match="'q0' has 5 categories"):
        gifi.LogisticPCA(link="probit").fit(likert())


def test_the_fused_step_equals_the_dense_products_over_several_tiles():
    rng = np.random.default_rng(0)
    n, m = 600, 47
    likelihood = Likelihood(
        offsets=np.arange(0, 2 * m + 1, 2), usable=np.ones(2 * m, bool), rule="inner_product", link="logit", ridge=0.0
    )
    points = Points(rng.normal(size=(n, 3)), rng.normal(size=(2 * m, 3)), rng.normal(size=2 * m))
    codes = rng.integers(-1, 2, (m, n)).astype(np.int8)
    weights, base, directions = rng.random(n), rng.normal(size=(n, 3)), rng.normal(size=(2 * m, 3))
    logs = special.log_softmax((points.objects @ points.categories.T + points.intercepts).reshape(n, m, 2), axis=2)
    chosen = codes.T[:, :, None] == range(2)
    descent = (chosen - np.exp(logs) * (codes.T >= 0)[:, :, None]).reshape(n, -1)
    moved = base + descent @ directions
    move = likelihood.move(codes, points, weights, base, directions)
    assert_allclose(move.deviance, -(chosen * logs).sum(axis=(1, 2)), atol=1e-11)
    assert_allclose(move.objects, moved, atol=1e-11)
    assert_allclose(move.sums, np.vstack([moved.T * weights, weights]) @ descent, atol=1e-9)


@pytest.mark.parametrize("spread", [0.1, 5, 200])
def test_the_kernel_gives_scipys_deviance_and_gradient(spread):
    rng = np.random.default_rng(0)
    usable = np.array([True, True, True, True, False, True, True])
    likelihood = Likelihood(offsets=np.array([0, 3, 7]), usable=usable, rule="inner_product", link="logit", ridge=0.0)
    points = Points(rng.normal(0, spread, (50, 2)), rng.normal(size=(7, 2)), rng.normal(size=7))
    codes = np.array([rng.integers(-1, 3, 50), rng.choice([0, 2, 3], 50)], dtype=np.int8)
    eta = np.where(usable, points.objects @ points.categories.T + points.intercepts, -np.inf)
    logs = np.hstack([special.log_softmax(eta[:, :3], axis=1), special.log_softmax(eta[:, 3:], axis=1)])
    chosen = np.hstack([codes[0, :, None] == range(3), codes[1, :, None] == range(4)])
    at = likelihood.evaluate(codes, points)
    assert_allclose(at.deviance, -np.where(chosen, logs, 0).sum(axis=1), atol=1e-12)
    assert_allclose(at.descent, chosen - np.exp(logs) * (codes.T >= 0).repeat([3, 4], axis=1), atol=1e-13)
