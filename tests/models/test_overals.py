import numpy as np
import pytest
from numpy.testing import assert_allclose

import gifi
from tests.helpers import likert, standardized

SETS = [["q0", "q1", "q2"], ["q3", "q4", "q5"]]


def test_verd1985(reference, provider):
    case, frame = reference["verd1985"], reference.frame("verd1985.sav")
    sets, levels = [["age", "marital"], ["pet", "news"], ["music", "live"]], {"pet": "multiple_nominal", "*": "nominal"}
    free, ordered = (
        gifi.OVERALS(sets=sets, levels=levels | age, n_init=10, provider=provider).fit(frame)
        for age in ({}, {"age": "ordinal"})
    )
    expected = [case["fit"], case["first_eigenvalue"], case["fit_with_age_nominal"]]
    assert_allclose([ordered.fit_, ordered.eigenvalues_[0], free.fit_], expected, atol=case["tolerance"], rtol=0)


def test_two_numerical_sets_give_the_canonical_correlations(provider):
    frame = likert()
    one, other = (np.linalg.qr(standardized(frame[names]))[0] for names in SETS)
    model = gifi.OVERALS(sets=SETS, levels="numerical", tol=1e-13, provider=provider).fit(frame)
    assert_allclose(model.canonical_correlations_, np.linalg.svd(one.T @ other)[1][:2], atol=1e-6)


def test_a_set_per_variable_is_catpca():
    frame = likert()
    assert_allclose(
        6 * gifi.OVERALS(tol=1e-13).fit(frame).eigenvalues_, gifi.CATPCA(tol=1e-13).fit(frame).eigenvalues_, atol=1e-4
    )


def test_loss_and_loadings_follow_from_the_scores():
    frame = likert()
    model = gifi.OVERALS(sets=SETS, levels={"q0": "penalized", "q4": "spline_nominal"}, tol=1e-13).fit(frame)
    scores, values = model.object_scores_.to_numpy(), model.quantify(frame)
    assert_allclose(scores.T @ scores / 300, np.eye(2), atol=1e-5)
    assert_allclose(model.loadings_, values.T @ scores / 300, atol=1e-5)
    losses = [
        ((scores - values[names].to_numpy() @ model.weights_.loc[names].to_numpy()) ** 2).mean(axis=0) for names in SETS
    ]
    assert_allclose(model.loss_, losses, atol=1e-5)
    assert (np.diff(model.history_) > -1e-10).all()


def test_a_missing_value_takes_its_row_out_of_that_set_only():
    one, whole = likert().astype(float), likert().astype(float)
    one.loc[:29, "q0"], whole.loc[:29, SETS[0]] = np.nan, np.nan
    models = [gifi.OVERALS(sets=SETS).fit(frame) for frame in (one, whole)]
    assert_allclose(models[0].eigenvalues_, models[1].eigenvalues_)
    assert len(models[0].object_scores_) == 300


@pytest.mark.parametrize(
    ("sets", "message"),
    [([["q0", "q1"]], "two or more"), ([["q0"], ["q0", "q1"]], "twice"), ([["q0"], ["q9"]], "'q9'")],
)
def test_bad_sets_are_refused(sets, message):
    with pytest.raises(gifi.ParameterError, match=message):
        gifi.OVERALS(1, sets=sets).fit(likert())
