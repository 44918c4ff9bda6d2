import numpy as np
import pytest
from numpy.testing import assert_allclose

import gifi
from gifi.engine import spans
from tests.helpers import likert


@pytest.mark.parametrize("missing", ["passive", "category"])
def test_the_loop_on_spans_takes_the_same_steps_as_the_loop_on_values(monkeypatch, missing):
    rng = np.random.default_rng(0)
    frame = likert(400, 7, missing=0.03)
    frame[["q0", "q1", "q2", "q3"]] = np.exp((frame.iloc[:, :4] + rng.random((400, 4))) / 3)
    levels = {"q1": "spline_nominal", "q2": "numerical", "q4": "multiple_nominal", "q5": "penalized"}
    options = {"missing": {"q3": missing}, "variable_weights": {"q0": 2}, "accelerate": False, "provider": "rows"}
    fits, weights, sizes = [], rng.random(400), []
    monkeypatch.setattr(spans, "_table", lambda *given, table=spans._table: sizes.append(1) or table(*given))
    for least in (10**9, 0):
        monkeypatch.setattr(spans, "_WORTH_IT", least)
        fits.append(gifi.CATPCA(levels=levels, **options).fit(frame, sample_weight=weights))
    assert len(sizes) == 1
    assert_allclose(fits[1].history_, fits[0].history_, atol=1e-9)
    assert_allclose(fits[1].quantify(frame), fits[0].quantify(frame), atol=1e-7)
    assert_allclose(fits[1].object_scores_, fits[0].object_scores_, atol=1e-7)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_the_basis_of_a_long_column_is_scipys(monkeypatch, degree):
    draws = np.random.default_rng(0)
    values = np.unique(np.r_[1e6 + np.exp(4 * draws.standard_normal(6000)), -1e9])  # Skewed, and far from zero.
    weights = draws.poisson(1.0, values.size) * 1.0
    weights[[0, -1]] = 0.0
    level = gifi.Spline(degree=degree, knots=4)
    quick = level.cone(weights, values).basis
    monkeypatch.setattr("gifi.levels.spline._MANY_VALUES", 10**9)
    assert_allclose(quick, level.cone(weights, values).basis, atol=1e-12)
