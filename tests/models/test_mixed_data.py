"""Numerical and multiple nominal levels together are FAMD."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import gifi

ANES = gifi.datasets.anes96()


def test_it_matches_factominers_famd():
    """FactoMineR 2.7, FAMD."""
    levels = {"age": "numerical", "TVnews": "numerical", "*": "multiple_nominal"}
    model = gifi.CATPCA(2, levels=levels).fit(ANES[["age", "TVnews", "PID", "educ"]])
    assert_allclose(model.eigenvalues_, [1.6174, 1.11], atol=1e-4)
    expected = [[0.398, 0.0014], [0.3093, 0.0051], [0.1059, 0.5012], [0.1868, 0.4924]]
    assert_allclose(model.contributions_, expected, atol=1e-4)


@pytest.mark.parametrize("rotation", [None, "varimax", "promax"])
def test_contributions_are_shares_of_the_squared_loadings(rotation):
    model = gifi.CATPCA(2, rotation=rotation, supplementary=["age"], variable_weights={"PID": 2}).fit(ANES)
    weights = np.select([ANES.columns == "age", ANES.columns == "PID"], [0, 2], 1)
    squares = (model.loadings_**2).mul(weights, axis=0)
    assert_allclose(model.contributions_, squares / squares.sum())


@pytest.mark.parametrize("missing", ["passive", "pairwise"])
def test_long_columns_of_measurements_fit_as_they_do_a_category_at_a_time(monkeypatch, missing):
    draws = np.random.default_rng(0)
    frame = pd.DataFrame(draws.normal(size=(6000, 1)) + draws.normal(size=(6000, 5))).add_prefix("x")
    frame[["x3", "x4"]] = frame[["x3", "x4"]].round().clip(-2, 2)
    frame = frame.mask(draws.random(frame.shape) < 0.02)
    levels = {"x3": "multiple_nominal", "x4": "multiple_nominal", "x2": "spline_nominal", "*": "numerical"}
    model = gifi.CATPCA(2, levels=levels, missing=missing, variable_weights={"x0": 2, "x1": 0}, accelerate=False)
    weights = draws.uniform(0.5, 2, len(frame))
    monkeypatch.setattr("gifi.solutions.components._MANY_CATEGORIES", 0)
    quick = clone(model).fit(frame, sample_weight=weights)
    for name in (
        "engine.spans._WORTH_IT",
        "data.sample._LONG_BLOCK",
        "levels.spline._MANY_VALUES",
    ):
        monkeypatch.setattr(f"gifi.{name}", 10**9)
    monkeypatch.setattr("gifi.data.columns._FIRST_ROWS", 10**9)
    monkeypatch.setattr("gifi.solutions.components._MANY_CATEGORIES", 10**9)
    plain = clone(model).fit(frame, sample_weight=weights)
    assert_allclose(quick.eigenvalues_, plain.eigenvalues_, atol=1e-7)
    assert_allclose(quick.loadings_, plain.loadings_, atol=1e-5)
    assert_allclose(quick.contributions_, plain.contributions_, atol=1e-5)
    assert_allclose(quick.centroids_["x0"], plain.centroids_["x0"], atol=1e-4)
    assert_allclose(quick.object_scores_, plain.object_scores_, atol=1e-4)
