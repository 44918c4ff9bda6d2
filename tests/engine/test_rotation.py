import numpy as np
import pytest
from numpy.testing import assert_allclose

import gifi
from tests.helpers import likert

# R's GPArotation 2022.10-2 on three linear components of the ANES data: the rows of popul, selfLR and PID.
GPAROTATION = {
    gifi.Rotation("varimax"): [
        -0.16103, 0.04458, 0.00259, 0.83312, -0.12932, 0.02957, 0.88249, 0.2312, -0.03594,
    ],
    gifi.Rotation("quartimax"): [
        -0.16085, 0.04515, 0.00365, 0.83273, -0.13273, 0.02516, 0.88322, 0.22826, -0.03677,
    ],
    gifi.Rotation("equamax"): [
        -0.16112, 0.04428, 0.00202, 0.8333, -0.12754, 0.03193, 0.88212, 0.23269, -0.03552,
    ],
    gifi.Rotation("oblimin"): [
        -0.16265, 0.04933, 0.00583, 0.8376, -0.1523, 0.01554, 0.87779, 0.20563, -0.04135,
    ],
    gifi.Rotation("oblimin", delta=-0.5): [
        -0.16242, 0.04894, 0.00511, 0.83696, -0.15041, 0.0189, 0.87815, 0.20757, -0.03897,
    ],
    gifi.Rotation("varimax", False): [
        -0.15513, 0.0621, 0.00197, 0.81392, -0.21973, 0.03072, 0.90244, 0.13176, -0.04222,
    ],
    gifi.Rotation("quartimax", False): [
        -0.15393, 0.06499, 0.00259, 0.80972, -0.23507, 0.02787, 0.90465, 0.11498, -0.04394,
    ],
    gifi.Rotation("equamax", False): [
        -0.15572, 0.06062, 0.00163, 0.81593, -0.21189, 0.03226, 0.9012, 0.14028, -0.04128,
    ],
    gifi.Rotation("oblimin", False): [
        -0.16211, 0.06949, 0.00634, 0.83914, -0.25625, 0.01193, 0.89537, 0.09314, -0.0487,
    ],
}  # fmt: skip


def linear(rotation):
    return gifi.CATPCA(3, levels="numerical", rotation=rotation).fit(gifi.datasets.anes96())


@pytest.mark.parametrize("rotation", GPAROTATION, ids=repr)
def test_rotations_agree_with_gparotation(rotation):
    found = linear(rotation).loadings_.loc[["popul", "selfLR", "PID"]]
    assert_allclose(found.to_numpy().ravel(), GPAROTATION[rotation], atol=2e-5)


def test_promax_is_least_squares_towards_the_powered_normalized_varimax():
    varimax = linear("varimax").loadings_.to_numpy()
    rows = varimax / np.linalg.norm(varimax, axis=1, keepdims=True)
    q = np.linalg.solve(varimax.T @ varimax, varimax.T @ (np.sign(rows) * rows**4))
    assert_allclose(linear("promax").loadings_, varimax @ q * np.sqrt(np.diag(np.linalg.inv(q.T @ q))), atol=1e-9)


@pytest.mark.parametrize("rotation", ["varimax", "promax", "oblimin"])
def test_everything_turns_together(anes, rotation):
    plain, model = gifi.CATPCA(3).fit(anes), gifi.CATPCA(3, rotation=rotation).fit(anes)
    scores = model.object_scores_
    assert_allclose(scores @ model.loadings_.T, plain.object_scores_ @ plain.loadings_.T, atol=1e-9)
    assert_allclose(plain.loadings_ @ model.rotation_matrix_, model.loadings_, atol=1e-12)
    assert_allclose(scores.cov(ddof=0), model.component_correlations_, atol=1e-9)
    assert_allclose(model.quantify(anes).T @ scores / len(anes), model.structure_, atol=1e-9)
    assert_allclose(model.centroids_["educ"], scores.groupby(anes["educ"]).mean(), atol=1e-9)
    assert_allclose(model.transform(anes), scores, atol=1e-9)
    assert (model.loadings_.sum() > 0).all()
    assert (model.loadings_**2).sum().is_monotonic_decreasing


def test_multiple_nominal_variables_alone_cannot_be_rotated():
    with pytest.raises(gifi.ParameterError, match="not multiple nominal"):
        gifi.CATPCA(levels="multiple_nominal", rotation="varimax").fit(likert())
