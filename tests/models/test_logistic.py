import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import spatial, special

import gifi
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
