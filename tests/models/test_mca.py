import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gifi
from gifi.data.discretize import lloyd_max_thresholds
from tests.helpers import assert_same_up_to_sign, indicators


def correspondence(table):
    """Singular values, and principal coordinates of rows and columns, by the textbook SVD."""
    p = np.asarray(table, dtype=float) / np.sum(np.asarray(table))
    r, c = p.sum(axis=1), p.sum(axis=0)
    u, s, vt = np.linalg.svd((p - np.outer(r, c)) / np.sqrt(np.outer(r, c)), full_matrices=False)
    return s, u * s / np.sqrt(r)[:, None], vt.T * s / np.sqrt(c)[:, None]


def test_mca_is_correspondence_analysis_of_the_indicator_matrix(anes):
    g, model = np.hstack(indicators(anes)), gifi.MCA(3).fit(anes)
    s, rows, columns = correspondence(g)
    assert_allclose(model.inertia_, s[:3] ** 2)
    assert_same_up_to_sign(pd.concat(model.quantifications_), columns[:, :3])
    assert_allclose(model.contributions_, (g.sum(axis=0) / g.sum())[:, None] * columns[:, :3] ** 2 / s[:3] ** 2)
    assert_allclose(model.squared_cosines_, columns[:, :3] ** 2 / (columns**2).sum(axis=1, keepdims=True))
    objects = model.summary()["Object Contributions"]
    assert_allclose(objects.filter(like="Cosine"), rows[:, :3] ** 2 / (rows**2).sum(axis=1, keepdims=True))
    assert_allclose(objects.filter(like="Contribution").sum(), 1)
    assert_allclose(model.discrimination_.sum(), model.eigenvalues_)

    adjusted = (8 / 7 * np.maximum(s**2 - 1 / 8, 0)) ** 2
    pairs = [(correspondence(pd.crosstab(anes[a], anes[b]))[0] ** 2).sum() for a in anes for b in anes if a != b]
    assert_allclose(model.adjusted_inertia_["Benzecri %"], 100 * adjusted[:3] / adjusted.sum())
    assert_allclose(model.adjusted_inertia_["Greenacre %"], 100 * adjusted[:3] / np.mean(pairs))


def test_a_contingency_table_gives_simple_correspondence_analysis(anes):
    table = pd.crosstab(anes["PID"], anes["educ"])
    (s, rows, columns), model = correspondence(table), gifi.MCA().fit_table(table)
    assert_allclose(model.adjusted_inertia_["Benzecri"], s[:2] ** 2)
    assert_same_up_to_sign(model.summary()["Principal Coordinates"], np.vstack([rows, columns])[:, :2])
    with pytest.raises(gifi.DataError, match="row 0, column 1.*count"):
        gifi.MCA().fit_table(-table)


# Table 3.1 of van Rijckevorsel, Bettonvil and de Leeuw (1980): the shares of the categories, then the
# eigenvalue and the quantifications of the linear and of the nonlinear solution.
TABLE = {
    "optimal": (None, 0.5216, 0.5222, [-1.7714, -0.8165, 0, 0.8165, 1.7714]),
    "pseudo-optimal": ([0.1, 0.2, 0.4, 0.2, 0.1], 0.5183, 0.5183, [-1.8150, -0.9169, 0, 0.9169, 1.8150]),
    "U-shape": ([0.3, 0.15, 0.1, 0.15, 0.3], 0.4873, 0.4938, [-1.2612, -0.3763, 0, 0.3763, 1.2612]),
    "equal": ([0.2] * 5, 0.5135, 0.5160, [-1.4630, -0.5901, 0, 0.5901, 1.4630]),
    "skew": ([0.45, 0.25, 0.15, 0.1, 0.05], 0.4954, 0.4981, [-0.9186, 0.0942, 0.7823, 1.4776, 2.4703]),
}


@pytest.mark.parametrize(("shares", "linear", "nonlinear", "quantification"), TABLE.values(), ids=TABLE)
def test_population_values_of_the_discretized_normal(shares, linear, nonlinear, quantification):
    cuts = lloyd_max_thresholds(5) if shares is None else stats.norm.ppf(np.cumsum(shares)[:-1])
    edges, normal = np.array([-9, *cuts, 9]), stats.multivariate_normal(cov=[[1, 0.5], [0.5, 1]])
    cells = np.diff(np.diff([[normal.cdf([a, b]) for b in edges] for a in edges], axis=0), axis=1).ravel()
    frame = pd.DataFrame({"a": np.repeat(np.arange(5), 5), "b": np.tile(np.arange(5), 5)})
    for level, expected in (("numerical", linear), ("nominal", nonlinear)):
        model = gifi.CATPCA(1, levels=level, tol=1e-13).fit(frame, sample_weight=cells)
        assert (1 + 8 * (model.eigenvalues_[0] - 1)) / 9 == pytest.approx(expected, abs=0.0005)
    assert_allclose(model.quantifications_["a"], quantification, atol=0.015)
    assert_allclose(gifi.MCA(1).fit(frame, sample_weight=cells).eigenvalues_, model.eigenvalues_)


def test_mca_agrees_with_prince(anes):
    model = gifi.MCA().fit(anes[["selfLR", "PID", "educ", "vote"]])  # The numbers are those of prince 0.23.
    assert_allclose(model.inertia_, [0.601119, 0.335167], atol=1e-6)
    assert_allclose(model.contributions_.head(2), [[0.007211, 0.010294], [0.049165, 0.19647]], atol=1e-6)
    assert_allclose(model.squared_cosines_.head(2), [[0.017639, 0.014039], [0.132694, 0.29566]], atol=1e-6)
    shares = model.adjusted_inertia_[["Benzecri %", "Greenacre %"]]
    assert_allclose(shares, [[88.957276, 75.077774], [5.233838, 4.417232]], atol=1e-5)
