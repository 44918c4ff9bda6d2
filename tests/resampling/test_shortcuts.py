"""The quick ways of resampling give what the plain ones give, on any number of threads or jobs."""

import distributed
import joblib
import numpy as np
import pytest
import threadpoolctl
from numpy.testing import assert_allclose, assert_array_equal

import gifi
from gifi import threads
from gifi.data.columns import read_columns
from gifi.data.sample import RowSample
from gifi.kernels.shuffling import shuffle_answers
from gifi.resampling import draws, learners
from tests.helpers import indicators, likert

pytestmark = pytest.mark.filterwarnings("ignore::gifi.errors.GifiWarning")
FRAME = likert(300, 6, missing=0.03)
WEIGHTS = np.linspace(0.5, 2, len(FRAME))


@pytest.fixture
def set_threads():
    yield gifi.set_threads
    gifi.set_threads(None)


@pytest.mark.parametrize("n_rows", [1, 2, 33, 1025])
@pytest.mark.parametrize("kind", [np.int8, np.int32])
def test_codes_are_shuffled_as_numpy_shuffles_them(n_rows, kind):
    columns = np.random.default_rng(0).integers(-1, 9, (4, n_rows)).astype(kind)
    expected = columns.copy()
    generator = np.random.default_rng(7)
    for column in expected:
        column[column >= 0] = generator.permutation(column[column >= 0])
    assert_array_equal(draws.shuffled(columns, seed=7), expected)


def test_a_shuffle_that_runs_out_of_random_bits_starts_again(monkeypatch):
    answers = []

    def with_few_at_first(columns, bits, scratch):
        answers.append(shuffle_answers(columns, bits if answers else bits[:20], scratch))
        return answers[-1]

    monkeypatch.setattr(draws, "shuffle_answers", with_few_at_first)
    column = np.arange(100, dtype=np.int8)
    assert_array_equal(draws.shuffled(column[None], seed=3)[0], np.random.default_rng(3).permutation(column))
    assert answers == [False, True]


def test_tables_that_are_counted_in_a_batch_equal_the_dense_formula():
    variable_weights = np.arange(1.0, 7.0)
    weights = np.random.default_rng(0).poisson(1.0, (3, len(FRAME))) * WEIGHTS
    weights[2] = 0.0
    indicator = np.hstack(indicators(FRAME))
    answered = FRAME.notna().to_numpy() @ variable_weights
    for own, tables in zip(weights, RowSample.of(read_columns(FRAME)).counted_under(weights, variable_weights)):
        assert_allclose(tables.burt, indicator.T * own @ indicator, atol=1e-10)
        assert_allclose(tables.passive, indicator.T * (own / answered) @ indicator, atol=1e-10)


@pytest.mark.parametrize(
    "options",
    [
        {"levels": "penalized"},
        {"levels": {"q0": "ordinal", "q1": "nominal", "q2": "spline_ordinal", "*": "penalized_nominal"}},
        {"levels": {"q0": "multiple_nominal", "*": "penalized"}, "supplementary": ["q5"]},
        {"levels": "penalized", "missing": "category", "variable_weights": {"q1": 3}},
    ],
)
def test_a_path_that_is_followed_equals_one_that_is_solved_at_each_penalty(monkeypatch, options):
    frame = FRAME.assign(q3=FRAME["q3"].replace(3, 2), q4=FRAME["q4"] > 2)  # An unseen category, and a binary item.
    frame.loc[0, "q0"] = 6  # One fold lacks this answer.
    lams = [0, 1e-14, *np.logspace(-3, 4, 15), 1e12]  # The level turns into its limits at both ends.

    def select():
        return gifi.select_penalty(gifi.CATPCA(tol=1e-12, **options), frame, lams=lams, sample_weight=WEIGHTS)

    lengths = []
    following = learners.following
    monkeypatch.setattr(learners, "following", lambda *given: lengths.append(len(found := following(*given))) or found)
    quick = select()
    assert max(lengths) == 14
    monkeypatch.setattr(learners, "following", lambda *given: [])
    monkeypatch.setattr(learners.ComponentLearner, "scores", learners.Learner.scores)
    plain = select()
    assert_allclose(quick.table.drop(columns="df"), plain.table.drop(columns="df"), atol=1e-6)
    assert_allclose(quick.table["df"], plain.table["df"], atol=1e-3)
    for name, quantifications in plain.quantifications.items():
        assert_allclose(quick.quantifications[name], quantifications, atol=1e-3)


@pytest.mark.parametrize("level", [gifi.Penalized(0.5), gifi.Numerical(), gifi.Spline()])
def test_cones_that_are_reused_equal_new_ones(level):
    def layout():
        return gifi.CATPCA(levels=level).fit(FRAME).solution_.variables.layout

    used = layout()
    for scale in (1.0, 2.0, 3.0, 1e-12, 1e16, 5.0):  # Far out, a penalty becomes overwhelming or negligible.
        marginals = scale * np.random.default_rng(int(scale) % 7).uniform(1, 50, used.offsets[-1])
        cones, new = (own.cones(marginals, marginals.sum() / 6) for own in (used, layout()))
        assert_array_equal(cones.layout, new.layout)
        assert_array_equal(cones.pool, new.pool)
        cones.pool[:] = np.nan  # A fit leaves its warm starts there.


JOBS = {
    "bootstrap": lambda **jobs: gifi.bootstrap(gifi.CATPCA(rotation="varimax"), FRAME, 60, **jobs).loadings,
    "permutations": lambda **jobs: (
        gifi.permutation_test(gifi.CATPCA(levels="penalized"), FRAME, 30, sample_weight=WEIGHTS, **jobs).table
    ),
    "parallel analysis": lambda **jobs: gifi.parallel_analysis(gifi.CATPCA(), FRAME, 60, **jobs).table,
}


@pytest.mark.parametrize("job", JOBS)
def test_neither_threads_nor_jobs_change_a_result(set_threads, job):
    set_threads(1)
    expected = JOBS[job]()
    set_threads(3)
    assert_array_equal(JOBS[job](), expected)
    assert_allclose(JOBS[job](n_jobs=2), expected, atol=1e-10)


def test_threads_change_no_path_no_logistic_fit_and_no_fit_of_measurements(monkeypatch, set_threads):
    monkeypatch.setattr(threads, "_WORTH_A_THREAD", 1000)
    measurements = likert(6000, 4) + np.random.default_rng(0).random((6000, 4))
    found = []
    for count in (1, 3):
        set_threads(count)
        path = gifi.select_penalty(gifi.CATPCA(), FRAME).table
        logistic = gifi.LogisticPCA(max_iter=30).fit(likert(900, 6)).history_
        found.append((path, logistic, gifi.CATPCA().fit(measurements).object_scores_))
    for one, several in zip(*found):
        assert_array_equal(one, several)


def test_blas_gets_its_threads_back_also_after_an_error():
    def limits():
        return [library["num_threads"] for library in threadpoolctl.threadpool_info() if library["user_api"] == "blas"]

    def fail(item):
        assert set(limits()) == {1}
        raise KeyError(item)

    with threadpoolctl.threadpool_limits(2, "blas"):
        before = limits()
        with pytest.raises(KeyError, match="first"):
            threads.on_each(fail, ["first", "second", "third"])
        assert limits() == before


def test_every_bootstrap_and_the_permutations_run_on_dask(tmp_path):
    sets = [["q0", "q1", "q2"], ["q3", "q4", "q5"]]
    jobs = [
        lambda **jobs: gifi.bootstrap(gifi.OVERALS(sets=sets), FRAME, 30, **jobs).loadings,
        lambda **jobs: gifi.bootstrap(gifi.LogisticPCA(max_iter=40), FRAME, 30, **jobs).category_points,
        *JOBS.values(),
    ]
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    cluster = distributed.LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path, **options)
    with cluster, distributed.Client(cluster) as client:
        for job in jobs:
            with distributed.get_task_stream(client) as stream, joblib.parallel_config("dask"):
                remote = job(n_jobs=-1)
            assert stream.data
            assert_allclose(remote, job(), atol=1e-10)
