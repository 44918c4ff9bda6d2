import pickle
import warnings

import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

import gifi
from tests.helpers import estimators, fit, likert, output

#: The checks that cannot apply, each with its reason.
EXEMPT = {
    "OVERALS": {"check_complex_data": "Its data have one column, which is refused first, as no two sets."},
    "LINEALS": {
        "check_sample_weight_equivalence_on_dense_data": "Its data need a discretization, which ignores weights."
    },
}


@pytest.mark.parametrize(
    "model",
    [
        gifi.CATPCA(),
        gifi.MCA(1),
        gifi.CATREG(),
        gifi.OVERALS(1, tol=1e-12, max_iter=200),
        gifi.AspectScaling(),
        gifi.LINEALS(n_init=1, discretize=gifi.Grouping(4), max_iter=20),
        gifi.LogisticPCA(1, max_iter=30),
    ],
    ids=lambda model: type(model).__name__,
)
def test_the_checks_of_scikit_learn(model):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results = check_estimator(model, on_fail=None)
    failed = {
        result["check_name"]: str(result["exception"])[:300] for result in results if result["status"] == "failed"
    }
    failed.pop(
        "check_sample_weight_equivalence_on_sparse_data", None
    )  # Version 1.6 runs it despite the dense-only tag.
    assert not {name: text for name, text in failed.items() if name not in EXEMPT.get(type(model).__name__, {})}
    assert len(results) > 30


@pytest.mark.parametrize("name", estimators())
def test_clones_and_pickles_give_the_same_answers(name):
    model = fit(estimators()[name], likert())
    assert_array_equal(output(pickle.loads(pickle.dumps(model)), likert()), output(model, likert()))
    assert_array_equal(output(fit(clone(model), likert()), likert()), output(model, likert()))


def test_a_grid_search_over_a_pipeline_finds_the_number_of_components():
    frame = likert(400)
    pipeline = make_pipeline(gifi.CATPCA(), LinearRegression()).set_output(transform="pandas")
    search = GridSearchCV(pipeline, {"catpca__n_components": [1, 2]}).fit(
        frame, frame["q0"] + 2 * frame["q1"] - frame["q2"] * 3
    )
    assert search.best_estimator_[-1].feature_names_in_.tolist() == ["dim1", "dim2"]
    assert search.best_estimator_[0].get_feature_names_out().tolist() == ["dim1", "dim2"]
