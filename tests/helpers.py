"""Data and dense textbook computations that the tests compare with."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import gifi


def likert(n=300, m=6, factors=2, seed=0, missing=0.0, k=5, noise=0.7):
    """Items q0, q1, ... with values 1 to k; item j measures factor j mod ``factors``."""
    rng = np.random.default_rng(seed)
    latent = rng.standard_normal((n, factors))[:, np.arange(m) % factors] + noise * rng.standard_normal((n, m))
    values = 1 + np.digitize(latent, np.linspace(-1.3, 1.3, k - 1))
    frame = pd.DataFrame(values, columns=[f"q{j}" for j in range(m)])
    if missing:
        holes = rng.random((n, m)) < missing
        holes[holes.all(axis=1), 0] = False
        frame = frame.mask(holes)
    return frame


def indicators(frame):
    return [pd.get_dummies(frame[name]).to_numpy(dtype=float) for name in frame]


def standardized(values, weights=None):
    values = np.asarray(values, dtype=float)
    centred = values - np.average(values, axis=0, weights=weights)
    return centred / np.sqrt(np.average(centred**2, axis=0, weights=weights))


def signs_towards(actual, expected):
    return np.sign((np.asarray(actual) * np.asarray(expected)).sum(axis=0))


def assert_same_up_to_sign(actual, expected, atol=1e-6):
    """Whole columns may be reflected; single entries may not."""
    assert_allclose(np.asarray(actual) * signs_towards(actual, expected), expected, atol=atol, rtol=0)


def assert_same_fit(one, other, atol=1e-5):
    assert_allclose(one.eigenvalues_, other.eigenvalues_, atol=atol, rtol=0)
    for name, quantification in other.quantifications_.items():
        assert_allclose(one.quantifications_[name], quantification, atol=100 * atol, rtol=0)


def marketing_model():
    ordinal = ["Age", "Edu", "Lived", "Household", "Householdu18"]
    return gifi.CATREG(levels={**dict.fromkeys(ordinal, "ordinal"), "*": "nominal"})


def estimators():
    """One of each, for the columns q0 to q5. CATREG's outcome is q5."""
    return {
        "CATPCA": gifi.CATPCA(
            levels={"q0": "multiple_nominal", "q1": "penalized", "q2": "spline_nominal"}, rotation="promax"
        ),
        "MCA": gifi.MCA(normalization="symmetrical"),
        "CATREG": gifi.CATREG(lasso=0.01, missing="mode"),
        "OVERALS": gifi.OVERALS(sets=[["q0", "q1", "q2"], ["q3", "q4", "q5"]], levels={"q0": "multiple_nominal"}),
        "AspectScaling": gifi.AspectScaling(gifi.aspects.Determinant(), missing="category"),
        "LINEALS": gifi.LINEALS(n_init=2, missing="mode"),
        "LogisticPCA": gifi.LogisticPCA(1, tol=1e-4),
    }


def fit(model, frame, weights=None):
    return model.fit(frame, "q5" if isinstance(model, gifi.CATREG) else None, weights)


def output(model, frame):
    return np.asarray(model.predict(frame) if isinstance(model, gifi.CATREG) else model.transform(frame))
