"""Every resample of a pairwise model is pairwise."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gifi
from gifi.engine.components import ComponentSettings
from gifi.engine.convergence import Stopping
from gifi.resampling.replicates import ComponentReplicator
from tests.models.test_pairwise import dense_correlations, holed, items, pairwise, with_dropouts

FRAME = with_dropouts(items(600, 8))


@pytest.mark.parametrize("levels", ["ordinal", {"q7": "multiple_nominal"}])
def test_a_replicate_is_the_pairwise_fit_under_its_weights(levels):
    weights = np.random.default_rng(0).integers(1, 4, len(FRAME)).astype(float)
    solution = pairwise(levels=levels).fit(FRAME).solution_
    settings = ComponentSettings(n_components=2, stopping=Stopping(tol=1e-12, max_iter=1000))
    replicator = ComponentReplicator(solution, settings, align="reflect", objects=True)
    assert_allclose(replicator.estimates["object_scores"], solution.object_scores(), atol=1e-9)

    statistics = replicator(*replicator.samples([weights])).statistics
    refit = pairwise(levels=levels, tol=1e-12).fit(FRAME, None, weights)
    signs = np.sign((statistics["loadings"] * refit.loadings_.to_numpy()).sum(axis=0))
    assert_allclose(statistics["loadings"], refit.loadings_ * signs, atol=1e-4)
    assert_allclose(statistics["object_scores"], refit.object_scores_ * signs, atol=1e-3)
    if "discrimination" in statistics:
        assert_allclose(statistics["discrimination"], refit.solution_.axes.centroid_fit, atol=1e-4)
    else:
        assert_allclose(
            statistics["correlations"], refit.transformed_correlations().to_numpy()[np.tril_indices(8, -1)], atol=1e-4
        )


def test_the_bootstrap_centres_on_the_pairwise_fit():
    result = gifi.bootstrap(pairwise(1), FRAME.iloc[:, 2:], 40)
    expected = pairwise(1).fit(FRAME.iloc[:, 2:]).eigenvalues_
    assert_allclose(result.replicates("eigenvalues").mean(), expected, atol=0.08)


def test_parallel_analysis_sees_the_pairwise_eigenvalues():
    result = gifi.parallel_analysis(pairwise(), FRAME, 19)
    assert result.n_components == 2
    assert_allclose(result.table.eigenvalue, np.linalg.eigvalsh(dense_correlations(FRAME))[:-4:-1])


@pytest.mark.parametrize("provider", ["table", "rows"])
def test_held_out_rows_are_scored_by_their_own_pairs(provider):
    halves = np.arange(300), np.arange(300, 600)
    options = {"candidates": ["numerical", "ordinal"], "missing": "pairwise", "provider": provider}
    result = gifi.compare_levels(FRAME, 2, cv=[halves, halves[::-1]], **options)
    shares = [np.linalg.eigvalsh(dense_correlations(FRAME.iloc[rows]))[-2:].sum() / 8 for rows in halves]
    assert result.table.loc["numerical", "held_out"] == pytest.approx(np.mean(shares))


def test_gaps_do_not_inflate_a_response_style():
    draws = np.random.default_rng(0)
    values = draws.normal(size=(4000, 6)) * np.exp(0.5 * draws.normal(size=(4000, 1)))
    frame = pd.DataFrame(np.digitize(values, [-1.2, -0.4, 0.4, 1.2]) + 1.0)
    options = {"candidates": ["numerical", "ordinal"], "cv": 2, "missing": "pairwise"}
    complete, partial = (gifi.compare_levels(own, 1, **options).style_strength for own in (frame, holed(frame, 0.3)))
    assert partial == pytest.approx(complete, rel=0.2)
