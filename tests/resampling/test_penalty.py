import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.model_selection import GroupKFold, KFold, ShuffleSplit

import gifi
from tests.helpers import likert

pytestmark = pytest.mark.filterwarnings("ignore:The chosen penalty")


def held_out_by_hand(model, frame, folds, weights=None):
    weights, scores = np.ones(len(frame)) if weights is None else weights, []
    for train, test in folds:
        values = model.fit(frame.iloc[train], sample_weight=weights[train]).quantify(frame.iloc[test])
        covariance = np.cov(values.T, aweights=weights[test])
        correlation = covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
        scores.append(np.linalg.eigvalsh(correlation)[-2:].sum() / frame.shape[1])
    return np.array(scores)


def test_on_ehd_the_chosen_penalty_beats_both_of_its_limits(reference):
    frame = reference.frame("ehd.csv")
    choice = gifi.select_penalty(gifi.CATPCA(), frame, n_repeats=4, lams=[0, *np.logspace(-3, 3, 13), 1e12])
    assert 0.03 <= choice.best_lam <= 10
    assert choice.table["held_out"].max() > choice.table["held_out"].iloc[[0, -1]].max() + 0.001


def test_the_validation_score_is_that_of_a_new_pca_on_the_held_out_rows(provider):
    frame, folds, weights = likert(), list(KFold(5).split(range(300))), np.tile([0.5, 1, 3], 100)
    model = gifi.CATPCA(levels="penalized", tol=1e-13, provider=provider)
    table = gifi.select_penalty(model, frame, lams=[0.1, 5], cv=folds, sample_weight=weights).table
    scores = [
        held_out_by_hand(model.set_params(levels=gifi.Penalized(lam)), frame, folds, weights) for lam in table.index
    ]
    assert_allclose(table["held_out"], np.mean(scores, axis=1), atol=1e-6)
    assert_allclose(table["se"], np.std(scores, axis=1, ddof=1) / np.sqrt(5), atol=1e-6)
    assert table["difference_se"].max() == pytest.approx(np.std(scores[0] - scores[1], ddof=1) / np.sqrt(5), abs=1e-6)


def test_the_path_holds_the_separate_fits():
    frame = likert(missing=0.05)
    path = gifi.penalty_path(gifi.CATPCA(levels="penalized", tol=1e-13), frame, lams=[0.01, 1, 100])
    for lam in path.table.index:
        model = gifi.CATPCA(levels=gifi.Penalized(lam), tol=1e-13).fit(frame)
        assert_allclose(path.quantifications["q1"][lam], model.quantifications_["q1"], atol=1e-4)
    assert path.table["df"].is_monotonic_decreasing and 6 < path.table["df"].min() < path.table["df"].max() < 24


def test_the_rules_choose_as_they_say():
    frame, model = likert(), gifi.CATPCA()
    frame["q0"] = frame["q0"].map({1: 1, 2: 2, 3: 2, 4: 2, 5: 5})
    best, simple, delta = (gifi.select_penalty(model, frame, rule=rule) for rule in ("best", "one_se", "delta"))
    assert best.best_lam == best.table["held_out"].idxmax() <= simple.best_lam
    assert simple.best_lam == simple.table.query("difference <= difference_se").index.max()
    cost = model.fit(frame).explained_variance_ratio_.sum() - delta.table["in_sample"]
    assert delta.best_lam == cost[cost <= 0.001].index.max()
    assert best.model.levels_["q0"] == gifi.Penalized(best.best_lam)


def test_a_choice_at_the_edge_is_flagged():
    with pytest.warns(gifi.GifiWarning, match="that was tried"):
        assert gifi.select_penalty(gifi.CATPCA(), likert(), lams=[1, 2]).at_edge


@pytest.mark.parametrize("cv", [2, 5, GroupKFold(4)])
def test_groups_keep_copies_of_a_row_out_of_its_training_fold(cv):
    frame = likert(80, 12, factors=12).assign(person=range(80))
    frame, model = pd.concat([frame] * 6), gifi.CATPCA(levels="penalized_nominal")
    leaky = gifi.select_penalty(model, frame.drop(columns="person"), lams=[1e-3, 1e6]).table["held_out"]
    honest = gifi.select_penalty(model, frame, lams=[1e-3, 1e6], cv=cv, groups="person").table["held_out"]
    assert leaky.iloc[0] - leaky.iloc[1] > 0.05 > honest.iloc[0] - honest.iloc[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cv": 1}, "at least 2"),
        ({"cv": 150}, "test fold has 2 row"),
        ({"cv": [(range(200), range(100, 300))] * 2}, "also training rows"),
        ({"cv": ShuffleSplit(), "n_repeats": 2}, "n_repeats"),
        ({"lams": [-1]}, "lams"),
        ({"outcome": "q0"}, "outcome"),
        ({"groups": [None] * 300}, "groups is missing in row 0"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(gifi.GifiError, match=message):
        gifi.select_penalty(gifi.CATPCA(), likert(), **options)


def test_the_scree_table_has_a_fit_per_column(anes):
    table = gifi.scree_table(gifi.CATPCA(), anes, [1, 3]).table
    assert_allclose(table[3].head(3), gifi.CATPCA(3).fit(anes).eigenvalues_)
    assert table.loc[1, 1] > table.loc[1, 3] and table[1].sum() == pytest.approx(8)


@pytest.mark.parametrize("lam", [1e-6, 0.3, 50.0, 1e6])
@pytest.mark.parametrize("monotone", [True, False])
def test_the_degrees_of_freedom_are_the_trace_of_the_dense_smoother(lam, monotone):
    weights = np.array([30.0, 0.0, 12.0, 50.0, 7.0, 1.0])
    quantification = np.array([-1.0, -0.5, 0.0, 0.0, 1.0, 2.0])
    steps = np.tri(6, 5, -1)[:, [0, 1, 3, 4] if monotone else slice(None)]  # A tie holds its step at zero.
    centred = steps - np.average(steps, axis=0, weights=weights)
    gram = 0.6 * centred.T * weights @ centred
    bends = np.diff(steps, 2, axis=0)
    expected = np.trace(np.linalg.solve(gram + lam * 5 * bends.T @ bends, gram))
    found = gifi.Penalized(lam, monotone).degrees_of_freedom(quantification, weights, np.arange(6.0), 0.6)
    assert found == pytest.approx(max(expected, 1.0), abs=1e-7)
