"""Options in combination, awkward frames, and several fits at once."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import hypothesis.strategies as st
import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import gifi
from gifi.levels import LEVEL_NAMES
from tests.helpers import estimators, fit, likert, output


@pytest.mark.parametrize("missing", ["passive", "mode", "category", "random", "listwise"])
@pytest.mark.parametrize("level", LEVEL_NAMES)
def test_each_level_with_weights_gaps_rotation_supplements_resampling_and_saving(level, missing, tmp_path):
    frame, weights = likert(missing=0.04, m=7), np.arange(300) % 4 / 2
    model = gifi.CATPCA(
        levels={"q0": level, "q1": level, "q6": level}, missing=missing, rotation="oblimin", supplementary=["q6"]
    )
    model.set_params(variable_weights={"q2": 2}, tol=1e-12).fit(frame, sample_weight=weights)
    doubled = clone(model).fit(frame, sample_weight=2 * weights)
    if "penalized" not in level:  # A penalty weighs against the sum of the weights.
        assert_allclose(doubled.loadings_, model.loadings_, atol=1e-5)
    complete = frame.dropna().index
    assert_allclose(model.transform(frame.loc[complete]), model.object_scores_.loc[complete], atol=1e-9)
    model.save(tmp_path / "model.json")
    assert_array_equal(
        gifi.load(tmp_path / "model.json").transform(frame.loc[complete]), model.transform(frame.loc[complete])
    )
    result = gifi.bootstrap(model.set_params(tol=1e-8), frame, 20, sample_weight=weights)
    assert_allclose(result.loadings["estimate"], model.loadings_.stack(), atol=1e-3)
    assert (result.loadings["mean"] - result.loadings["estimate"]).abs().max() < 0.15


CELLS = [
    st.integers(1, 3),
    st.one_of(st.integers(-2, 5), st.none()),
    st.sampled_from([0, 1, 1, 1, 1, 1]),
    st.floats(-1e9, 1e9),
    st.sampled_from([1e-300, 2e-300, 1e100, 0.5, float("nan")]),
    st.sampled_from(["a", "b", "", None]),
    st.booleans(),
]


@st.composite
def awkward(draw):
    n = draw(st.integers(3, 24))
    frame = likert(n, seed=draw(st.integers(0, 9)))
    for name in draw(st.sets(st.sampled_from(list(frame)), max_size=3)):
        frame[name] = draw(st.lists(draw(st.sampled_from(CELLS)), min_size=n, max_size=n))
    if draw(st.booleans()):
        frame["q4"] = frame["q3"]
    return frame, draw(st.none() | st.lists(st.sampled_from([0, 1e-6, 1, 1, 1e6]), min_size=n, max_size=n))


@pytest.mark.parametrize("name", estimators())
@given(awkward(), st.sampled_from([None, *LEVEL_NAMES]))
def test_an_awkward_frame_gives_a_finite_result_or_one_of_the_librarys_errors(name, case, level):
    model = estimators()[name].set_params(max_iter=15)
    if "levels" in model.get_params():
        model.set_params(levels=level)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gifi.GifiWarning)
        try:
            text = str(fit(model, *case).summary().select())
        except gifi.GifiError as error:
            assert len(str(error)) > 20
            return
    assert all(np.isfinite(np.asarray(values)).all() for values in [model.history_, *model.quantifications_.values()])
    assert " inf" not in text


def test_fits_in_several_threads_do_not_disturb_each_other():
    def run(name):
        return output(fit(estimators()[name], likert()), likert())

    names = list(estimators()) * 2
    with ThreadPoolExecutor(4) as pool:
        for name, together in zip(names, pool.map(run, names)):
            assert_allclose(together, run(name), atol=1e-10)


def test_the_number_of_threads_changes_no_result(provider):
    frame, scores = likert(120_000, 20, missing=0.02), []
    for count in (1, 3):
        gifi.set_threads(count)
        scores.append(gifi.CATPCA(provider=provider).fit_transform(frame))
    gifi.set_threads(None)
    assert_allclose(*scores, atol=1e-10)


@pytest.mark.parametrize("level", ["ordinal", "spline_ordinal", "penalized"])
@pytest.mark.parametrize("name", ["CATPCA", "CATREG", "OVERALS", "AspectScaling", "LINEALS"])
@pytest.mark.filterwarnings("ignore::gifi.errors.GifiWarning")
def test_a_monotone_level_never_falls_even_on_noise(name, level):
    for seed in range(100 if name == "CATREG" else 12):
        model = estimators()[name].set_params(levels=level, missing="category", max_iter=30)
        model.set_params(**{"lasso": seed % 2 / 10, "outcome_level": level} if name == "CATREG" else {})
        for values in fit(model, likert(50, factors=6, seed=seed, missing=0.03)).quantifications_.values():
            assert np.diff(values.drop("(missing)", errors="ignore")).min() > -1e-9
