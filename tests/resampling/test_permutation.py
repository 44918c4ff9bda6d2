import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gifi
from gifi.resampling.draws import shuffled
from gifi.resampling.learners import ComponentLearner
from gifi.resampling.one_permuted import Batch, OnePermuted
from gifi.resampling.setup import set_up
from tests.helpers import likert


def test_only_the_related_variables_are_significant():
    frame = likert(200, 3, factors=1, missing=0.05).assign(idle=likert(200, 1, seed=5)["q0"])
    result = gifi.permutation_test(gifi.CATPCA(1), frame, 49)
    assert result.p_value == 0.02 and (result.p_values[:3] == 0.02).all() and result.p_values["idle"] > 0.05
    assert_allclose(result.adjusted_p_values[:3], 0.02 * 4 / 3)


def test_for_two_numerical_variables_it_is_the_test_of_their_correlation():
    frame = likert(150, 2, factors=1, noise=2.6)
    result = gifi.permutation_test(gifi.CATPCA(1, levels="numerical"), frame, 999, variables=False)
    assert result.p_value == pytest.approx(stats.pearsonr(frame["q0"], frame["q1"]).pvalue, abs=0.04)


def test_frequency_weights_are_permuted_case_by_case():
    table = pd.DataFrame({"a": [0, 0, 1, 1], "b": [0, 1, 0, 1], "n": [60, 30, 30, 60]})
    assert (
        gifi.permutation_test(
            gifi.MCA(1), table, 99, sample_weight="n", weight_type="frequency", variables=False
        ).p_value
        == 0.01
    )


@pytest.mark.parametrize(("factors", "expected"), [(3, 3), (12, 0)])
def test_parallel_analysis_finds_three_components_and_none_in_noise(factors, expected):
    assert gifi.parallel_analysis(gifi.CATPCA(), likert(400, 12, factors), 49).n_components == expected


def test_the_threshold_rises_with_the_freedom_of_the_level():
    frame = likert(200, 8, factors=8)
    linear, free = (
        gifi.parallel_analysis(gifi.CATPCA(levels=level), frame, 29).table["null_mean"][1]
        for level in ("numerical", "nominal")
    )
    assert np.diff([1, linear, free]).min() > 0.2


@pytest.mark.parametrize("weights", [None, np.linspace(0.5, 2, 400)])
@pytest.mark.parametrize("missing", [0.0, 0.03])
def test_the_shortcut_for_one_variable_equals_fits_of_the_permuted_frames(weights, missing):
    frame = likert(400, 8, missing=missing)
    setup = set_up("test", gifi.CATPCA(), frame, kinds=(gifi.CATPCA,), sample_weight=weights)
    quick = OnePermuted(setup.layout(), setup.rows(), ComponentLearner(setup).settings)
    found, _ = quick(Batch(variable=0, size=10, seed=10))
    expected = []
    for codes in shuffled(setup.rows().codes[[0] * 10], seed=10):
        model = gifi.CATPCA().fit(frame.assign(q0=np.where(codes < 0, np.nan, codes)), sample_weight=weights)
        expected.append((model.loadings_.loc["q0"] ** 2).sum())
    # An unrelated ordinal variable has a local optimum in either direction, and now and then the starts part ways.
    assert np.isclose(found, expected, atol=2e-4).sum() >= 8
