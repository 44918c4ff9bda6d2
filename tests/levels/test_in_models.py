import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.isotonic import isotonic_regression

import gifi
from tests.helpers import assert_same_fit, likert


class Isotonic(gifi.ScalingLevel):
    def restrict(self, target, weights, values):
        return isotonic_regression(target, sample_weight=weights + 1e-12)


def fit(frame, levels, **options):
    return gifi.CATPCA(levels=levels, tol=1e-12, **options).fit(frame)


@pytest.mark.parametrize("missing", [0.0, 0.1])
@pytest.mark.parametrize("level", [Isotonic(), gifi.Constrained(lambda x: np.diff(np.eye(len(x)), axis=0))])
def test_a_level_written_in_python_equals_the_compiled_one(level, missing):
    frame = likert(missing=missing)
    assert_same_fit(fit(frame, level), fit(frame, "ordinal"))


def test_a_subclass_of_a_built_in_level_uses_its_own_restriction():
    class Straight(gifi.Ordinal):
        def restrict(self, target, weights, values):
            return gifi.Numerical().restrict(target, weights, values)

    assert_same_fit(fit(likert(), Straight()), fit(likert(), "numerical"))


@pytest.mark.parametrize("missing", [0.0, 0.1])
@pytest.mark.parametrize(
    ("level", "limit"),
    [
        (gifi.Penalized(0), "ordinal"),
        (gifi.Penalized(1e-7), "ordinal"),
        (gifi.Penalized(1e-7, monotone=False), "nominal"),
        (gifi.Penalized(1e15, monotone=False), "numerical"),
    ],
)
def test_the_penalized_level_has_two_limits(anes, level, limit, missing):
    frame = anes.drop(columns="income")
    frame = frame.mask(np.random.default_rng(0).random(frame.shape) < missing)
    assert_same_fit(fit(frame, level), fit(frame, limit), atol=1e-4)


def test_a_large_penalty_approaches_the_numerical_level(anes):
    assert_same_fit(fit(anes, gifi.Penalized(1e9)), fit(anes, "numerical"), atol=1e-4)


def test_the_penalty_places_categories_that_nobody_chose():
    frame = likert().replace({"q0": {3: 4}})
    frame["q1"] = pd.Categorical(frame["q1"], range(1, 8), ordered=True)
    found = fit(frame, gifi.Penalized(1.0, monotone=False)).quantifications_
    gap, tail = found["q0"].to_numpy(), found["q1"].to_numpy()
    assert gap[2] == pytest.approx((4 * (gap[1] + gap[3]) - gap[0] - gap[4]) / 6)
    assert_allclose(np.diff(tail[3:], 2), 0, atol=1e-8)


def test_uneven_values_are_smoothed_towards_a_line_in_those_values():
    frame = likert().replace({1: 0.5, 2: 1.0, 3: 4.0, 4: 4.5, 5: 9.0})
    assert_same_fit(fit(frame, gifi.Penalized(1e7)), fit(frame, "numerical"), atol=1e-4)


def test_a_penalty_finds_a_symmetric_v_shape():
    half = likert(1000, 4, factors=1, noise=0.3, k=3)
    frame = pd.concat([half.assign(v=3 + side * (half["q0"] - 1)) for side in (1, -1)])
    y = fit(frame, {"v": gifi.Penalized(0.1, monotone=False)}, n_components=1).quantifications_["v"].to_numpy()
    assert_allclose(y, y[::-1], atol=0.01)
    assert (np.diff(np.sign(y[0]) * y[:3]) < -0.5).all()


def test_inequalities_on_the_mean_hold_for_the_centred_quantification():
    y = fit(likert(), {"q0": gifi.Constrained([[0, 1, 0, 0, 0], [0, 0, 0, 0, 1]])}).quantifications_["q0"]
    assert min(y[2], y[5]) > -1e-8
    assert y @ likert()["q0"].value_counts().sort_index() == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("level", "words"),
    [
        (gifi.Constrained(np.eye(3)), "'q0'.*3 columns for 5 categories"),
        (gifi.Constrained(np.eye(5)), "constant"),
        (gifi.Spline(knots=[9]), "'q0'.*must lie between"),
        (gifi.ScalingLevel(), "Define restrict"),
        (type("Broken", (gifi.ScalingLevel,), {"restrict": lambda *_: [np.nan]})(), "Broken.restrict must return"),
    ],
)
def test_a_level_that_cannot_work_says_why(level, words):
    with pytest.raises(gifi.GifiError, match=words):
        fit(likert(), {"q0": level})
