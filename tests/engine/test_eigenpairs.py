import numpy as np
import pytest
from numpy.testing import assert_allclose

import gifi
from gifi.engine import eigenpairs, linear
from tests.helpers import likert

ORDER = 300
SPECTRA = {
    "three factors": np.r_[90.0, 80.0, 70.0, np.linspace(1, 0, ORDER - 3)],
    "noise": np.linspace(1.3, 0.7, ORDER),
    "a triple tie": np.r_[5.0, 5.0, 5.0, np.linspace(2, 0, ORDER - 3)],
    "rank two": np.r_[3.0, 1.0, np.zeros(ORDER - 2)],
    "nothing": np.zeros(ORDER),
}


@pytest.mark.parametrize("count", [1, 3, 4, 6])
@pytest.mark.parametrize("spectrum", SPECTRA)
def test_block_iteration_finds_the_eigenvalues_that_a_matrix_was_built_from(monkeypatch, spectrum, count):
    monkeypatch.delattr(eigenpairs, "leading_by_vectors")  # It may not fall back on the other method.
    axes = np.linalg.qr(np.random.default_rng(1).standard_normal((ORDER, ORDER)))[0]
    matrix = axes * SPECTRA[spectrum] @ axes.T
    values, vectors = eigenpairs.leading_by_blocks(matrix.dot, ORDER, count)
    assert_allclose(values, SPECTRA[spectrum][:count], atol=1e-10)
    assert_allclose(vectors.T @ vectors, np.eye(count), atol=1e-10)
    assert_allclose(matrix @ vectors, vectors * values, atol=1e-9)


def test_a_wide_numerical_fit_from_the_rows_has_the_eigenvalues_of_the_correlations(monkeypatch):
    calls = []
    monkeypatch.setattr(
        linear, "leading_by_blocks", lambda *given: calls.append(1) or eigenpairs.leading_by_blocks(*given)
    )
    frame = likert(1200, 450, factors=3)
    model = gifi.CATPCA(4, levels="numerical", provider="rows").fit(frame)
    assert calls
    assert_allclose(model.eigenvalues_, np.linalg.eigvalsh(frame.corr())[::-1][:4], rtol=1e-10)
