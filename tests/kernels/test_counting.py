import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import gifi
from gifi.data.columns import read_columns
from gifi.data.sample import RowSample
from gifi.engine.providers import provider_for
from tests.helpers import indicators, likert


def mixed(n, missing):
    frame = likert(n, 11, missing=missing)
    rng = np.random.default_rng(1)
    return frame.assign(binary=rng.integers(2, size=n), wide=rng.integers(300, size=n) * 7, q3=rng.integers(20, size=n))


@pytest.mark.parametrize("n", [40, 3000, 40_000])
@pytest.mark.parametrize("missing", [0.0, 0.1])
@pytest.mark.parametrize("weighted", [False, True])
def test_products_equal_the_dense_formula(provider, n, missing, weighted):
    frame, rng = mixed(n, missing), np.random.default_rng(0)
    w, v = rng.uniform(0.5, 2, n) if weighted else np.ones(n), rng.uniform(0.5, 2, frame.shape[1])
    blocks = indicators(frame)
    g, present = np.hstack(blocks), frame.notna().to_numpy() @ v
    d = g.T @ w
    dense = (g.T * (w / present)) @ g - np.outer(d, d) / (w @ present)

    source = provider_for(RowSample.of(read_columns(frame), w if weighted else None), v, provider)
    points, y = rng.standard_normal((len(d), 5)), rng.standard_normal(len(d))
    assert_allclose(source.marginals, d)
    assert_allclose(source.product(points), dense @ points, atol=1e-8)
    assert_allclose(source.block_product(2, points), (dense @ points)[slice(*source.offsets[2:4])], atol=1e-8)
    mapping = np.repeat(np.eye(len(blocks)), np.diff(source.offsets), axis=0) * y[:, None]
    assert_allclose(source.gram(y), mapping.T @ dense @ mapping, atol=1e-7)


@pytest.mark.parametrize("layout", ["columns", "rows", "float", "int8"])
def test_large_frames_encode_alike_in_every_memory_layout(layout):
    values = np.random.default_rng(0).choice([-3, 0, 1, 4, 99], (150_000, 15))
    values[-1, 4] = 120
    arrays = {
        "columns": np.asfortranarray(values),
        "rows": values,
        "float": values / 1.0,
        "int8": values.astype("int8"),
    }
    coded = read_columns(pd.DataFrame(arrays[layout], copy=False))
    for j, variable in enumerate(coded.variables):
        assert_array_equal(variable.categories[coded.codes[j]], values[:, j])


def test_the_thread_count_changes_no_result(provider):
    frame, results = likert(120_000, 20, missing=0.05), []
    for count in (1, 3):
        gifi.set_threads(count)
        try:
            results.append(gifi.CATPCA(provider=provider).fit_transform(frame))
        finally:
            gifi.set_threads(None)
    assert_allclose(*results, atol=1e-10)
