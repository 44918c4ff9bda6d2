"""A fit is a value: nothing that happens later changes it, or what was read from it."""

import copy
import dataclasses
import io
import pickle
import pickletools

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

import gifi
from gifi.engine import components, regression, spans
from gifi.report.kinds import sections_of
from tests.helpers import estimators, fit, likert, output
from tests.release import subjects

pytestmark = pytest.mark.filterwarnings("ignore::gifi.errors.GifiWarning")
FIRST = likert(missing=0.02)
OTHER = likert(200, seed=5, k=4)
WEIGHTS = np.arange(300) % 4 / 2


def everything(summary):
    return str(summary.select()) + summary.method


def arrays_in(value):
    if isinstance(value, np.ndarray):
        yield value
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            if field.name not in ("data", "cuts", "inverse"):  # These go to compiled code.
                yield from arrays_in(getattr(value, field.name))
    elif isinstance(value, tuple):
        for item in value:
            yield from arrays_in(item)


@pytest.fixture(scope="module")
def results():
    return subjects.results()


@pytest.mark.parametrize("name", estimators())
def test_a_summary_keeps_its_numbers_when_the_model_is_fitted_again(name):
    model = fit(estimators()[name], FIRST, WEIGHTS)
    unread = model.summary()
    fit(model, OTHER)
    assert everything(unread) == everything(fit(estimators()[name], FIRST, WEIGHTS).summary())
    assert everything(unread) != everything(model.summary())


@pytest.mark.parametrize("name", estimators())
def test_later_parameters_reach_no_table_score_figure_or_saved_file(name, tmp_path):
    def observed(model):
        model.save(tmp_path / "model.json")
        captions = [drawing.caption for drawing in sections_of(model)[0].drawings]
        return (
            everything(model.summary()),
            output(model, OTHER).tolist(),
            captions,
            (tmp_path / "model.json").read_text(),
        )

    model = fit(estimators()[name], FIRST)
    changed = fit(estimators()[name], FIRST)
    later = {"n_components": 3, "tol": 0.5, "lasso": 0, "ridge": 1, "aspect": None, "rotation": None, "link": "probit"}
    changed.set_params(**{key: value for key, value in later.items() if key in model.get_params()})
    assert observed(changed) == observed(model)


def test_changing_a_mapping_that_was_passed_changes_no_solution():
    levels = {"q0": "nominal"}
    model = gifi.CATPCA(levels=levels).fit(FIRST)
    levels["q1"] = "numerical"
    assert model.solution_.parameters["levels"] == {"q0": "nominal"}


@pytest.mark.parametrize("name", estimators())
def test_a_solution_cannot_be_changed(name):
    solution = fit(estimators()[name], FIRST).solution_
    with pytest.raises(dataclasses.FrozenInstanceError):
        solution.warnings = ()
    with pytest.raises(dataclasses.FrozenInstanceError):
        solution.variables[0].label = "other"
    with pytest.raises(TypeError):
        solution.parameters["tol"] = 1
    arrays = list(arrays_in(solution))
    assert len(arrays) > 15
    assert not any(array.flags.writeable for array in arrays)


@pytest.mark.parametrize("name", estimators())
def test_reading_scoring_and_scribbling_on_what_was_read_change_no_solution(name, tmp_path):
    model = fit(estimators()[name], FIRST, WEIGHTS)
    before = joblib.hash(model.solution_)
    tables = everything(model.summary())
    output(model, likert(50, seed=2, k=7, missing=0.2))
    model.save(tmp_path / "model.json")
    read = [getattr(model, attribute) for attribute in dir(type(model)) if attribute[0] != "_" == attribute[-1]]
    for value in [*read, *model.quantifications_.values(), *model.summary().values()]:
        if isinstance(value, np.ndarray):
            value[...] = 0
        elif isinstance(value, pd.Series | pd.DataFrame):
            value.iloc[:] = value.iloc[::-1].to_numpy()
    assert joblib.hash(model.solution_) == before
    assert everything(model.summary()) == tables


@pytest.mark.parametrize("name", estimators())
def test_a_summary_a_solution_and_a_model_survive_pickling_and_copying(name):
    model = fit(estimators()[name], FIRST, WEIGHTS)
    expected = everything(model.summary())
    assert everything(pickle.loads(pickle.dumps(model.summary()))) == expected
    assert everything(pickle.loads(pickle.dumps(model)).summary()) == expected
    assert everything(copy.deepcopy(model).summary()) == expected
    assert_array_equal(pickle.loads(pickle.dumps(model.solution_)).quantify(OTHER), model.quantify(OTHER))


@pytest.mark.parametrize("name", estimators())
def test_a_pickle_names_nothing_of_gifi_that_is_free_to_change(name):
    model = fit(estimators()[name], FIRST, WEIGHTS)
    model.quantifications_, everything(model.summary())
    listing = io.StringIO()
    pickletools.dis(pickle.dumps(model, protocol=2), listing)
    named = {line.split("'")[1].replace(" ", ".") for line in listing.getvalue().splitlines() if "GLOBAL" in line}
    public = {
        f"{thing.__module__}.{thing.__name__}" for thing in map(gifi.__getattr__, gifi.__all__) if callable(thing)
    }
    ours = {path for path in named if path.startswith("gifi.") and not path.startswith("gifi.aspects.")}
    assert ours - public == {"gifi.storage.pickles.restore"}


def test_a_result_keeps_its_numbers_when_its_model_is_fitted_again(results):
    for name, result in results.items():
        untouched = pickle.loads(pickle.dumps(result))
        unread = pickle.loads(pickle.dumps(result))
        for model in getattr(unread, "models", [getattr(unread, "model", None)]):
            if model is not None:
                fit(model.set_params(tol=0.1), OTHER)
        assert everything(unread.summary()) == everything(untouched.summary()), name
        assert everything(pickle.loads(pickle.dumps(result.summary()))) == everything(untouched.summary()), name


def test_the_figures_of_a_syntax_run_keep_their_numbers_when_its_model_is_fitted_again():
    run = gifi.spss.run(subjects.SYNTAX, FIRST)
    share = run.models[0].explained_variance_ratio_[0]
    run.models[0].fit(OTHER)
    assert run.figures[0][0].axes[0].get_xlabel() == f"Dimension 1 ({share:.1%})"


def test_a_table_past_a_limit_stays_refused_in_a_pickled_summary(monkeypatch):
    monkeypatch.setattr(gifi.limits, "CORRELATED_VARIABLES", 3)
    summary = pickle.loads(pickle.dumps(gifi.CATPCA().fit(FIRST).summary()))
    with pytest.raises(gifi.GifiError, match="the limit is 3"):
        summary["Correlations Original Variables"]


def test_a_users_subclass_saves_as_its_parent(tmp_path):
    class Mine(gifi.CATPCA):
        def __init__(self, note="mine"):
            super().__init__(n_components=1)
            self.note = note

    model = Mine().fit(FIRST)
    model.save(tmp_path / "model.json")
    assert_array_equal(gifi.load(tmp_path / "model.json").transform(OTHER), model.transform(OTHER))


@pytest.mark.parametrize(
    ("family", "job", "n_solved"),
    [
        (components, lambda: gifi.CATPCA().fit(FIRST), 1),
        (components, lambda: gifi.bootstrap(gifi.MCA(), FIRST, 4), 1 + 4),
        (components, lambda: gifi.permutation_test(gifi.CATPCA(), FIRST, 3, variables=False), 1 + 3),
        # A path is solved once, and then followed.
        (components, lambda: gifi.select_penalty(gifi.CATPCA(), FIRST, lams=[1, 2], cv=3), 1 + 3 + 1),
        (regression, lambda: gifi.bootstrap(gifi.CATREG(), FIRST, 4, outcome="q5"), 1 + 4),
        (regression, lambda: gifi.prediction_error(gifi.CATREG(), FIRST, outcome="q5", cv=3), 1 + 3),
    ],
)
def test_fits_folds_replicates_and_permutations_all_go_through_solve(monkeypatch, family, job, n_solved):
    calls = []
    solve = family.solve
    monkeypatch.setattr(family, "solve", lambda *given: calls.append(1) or solve(*given))
    job()
    assert len(calls) == n_solved


@pytest.mark.parametrize("resample", ["bootstrap", "folds"])
def test_resamples_of_continuous_data_take_the_shortcut_of_the_spans_to_the_same_result(monkeypatch, resample):
    frame = likert(400) + np.random.default_rng(0).random((400, 6)) * [1, 1, 1, 1, 0, 0]
    model = gifi.CATPCA(provider="rows", tol=1e-12)

    def job():
        if resample == "bootstrap":
            return gifi.bootstrap(clone(model), frame, 3).replicates("loadings")
        return gifi.select_penalty(clone(model), frame, lams=[0.1, 1], cv=3).table

    in_full = job()
    tables = []
    count = spans._table
    monkeypatch.setattr(spans, "_WORTH_IT", 0)
    monkeypatch.setattr(spans, "_table", lambda *given: tables.append(1) or count(*given))
    assert_allclose(job(), in_full, atol=1e-4)
    assert len(tables) > 3
