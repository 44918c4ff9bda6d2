"""CATPCA against closed forms, a dense implementation, and its own invariances."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import eigh
from sklearn.decomposition import PCA
from sklearn.isotonic import isotonic_regression

import gifi
from tests.helpers import assert_same_fit, assert_same_up_to_sign, indicators, likert, standardized

MIXED = {
    "q0": "nominal",
    "q1": "multiple_nominal",
    "q2": "numerical",
    "q3": "spline_ordinal",
    "q4": gifi.Penalized(0.3),
    "*": "ordinal",
}


def fit(frame, weights=None, **options):
    return gifi.CATPCA(**{"tol": 1e-13, **options}).fit(frame, sample_weight=weights)


def test_all_numerical_equals_pca(provider):
    frame = gifi.datasets.anes96().assign(noise=np.random.default_rng(0).standard_normal(944))
    model, pca = (fit(frame, n_components=3, levels="numerical", provider=provider), PCA(3).fit(standardized(frame)))
    assert_allclose(model.explained_variance_ratio_, pca.explained_variance_ratio_)
    assert_same_up_to_sign(model.loadings_, pca.components_.T * np.sqrt(model.eigenvalues_), 1e-9)
    assert_same_up_to_sign(model.object_scores_, standardized(pca.transform(standardized(frame))), 1e-9)
    assert_allclose(model.quantify(frame), standardized(frame), atol=1e-9)


@pytest.mark.parametrize("shape", [(300, 6), (600, 100)])
def test_all_multiple_nominal_equals_the_eigenvectors_of_the_burt_table(provider, shape):
    frame = likert(*shape)
    g = np.hstack(indicators(frame))
    values, vectors = eigh(g.T @ g, np.diag(g.sum(axis=0)))
    model = fit(frame, n_components=3, levels="multiple_nominal", provider=provider)
    assert_allclose(model.eigenvalues_, values[-2:-5:-1])
    assert_same_up_to_sign(model.object_scores_, standardized(g @ vectors[:, -2:-5:-1]))


def test_each_iteration_equals_a_dense_run_of_the_published_loop(provider):
    frame, (n, m) = likert(), likert().shape
    blocks, z = indicators(frame), standardized(frame)
    scores = standardized(PCA(2).fit_transform(z))
    loadings, fits = z.T @ scores / n, []
    for _ in range(6):
        total = sum(np.outer(column, row) for column, row in zip(z.T, loadings))
        u, _, vt = np.linalg.svd(total - total.mean(axis=0), full_matrices=False)
        scores = np.sqrt(n) * u @ vt
        for j, g in enumerate(blocks):
            counts = g.sum(axis=0)
            z[:, j] = standardized(g @ isotonic_regression(g.T @ scores @ loadings[j] / counts, sample_weight=counts))
        loadings = z.T @ scores / n
        fits.append((loadings**2).sum())
    model = fit(frame, levels="ordinal", accelerate=False, provider=provider)
    assert_allclose(model.history_[1:7], fits, rtol=1e-11)
    history = model.summary()["Iteration History"]
    assert_allclose(history["Loss"], 2 * m - model.history_)
    assert_allclose(history["Centroid Loss"] + history["Restriction Loss"], history["Loss"])


@pytest.mark.parametrize("missing", ["passive", "mode", "category", "listwise"])
def test_integer_weights_equal_repeated_rows(provider, missing):
    frame, counts = likert(missing=0.05), np.random.default_rng(0).integers(0, 4, 300)
    options = {"levels": MIXED, "missing": missing, "provider": provider}
    assert_same_fit(fit(frame, counts, **options), fit(frame.loc[frame.index.repeat(counts)], **options), 1e-8)


@pytest.mark.parametrize("rotation", [None, "varimax", "promax", "oblimin"])
def test_variable_weights_equal_repeated_columns(provider, rotation):
    frame, options = likert(missing=0.05), {"provider": provider, "rotation": rotation}
    weighted = fit(frame, levels=MIXED, variable_weights={"q1": 2, "q4": 3}, **options)
    copies = {"a": "q1", "b": "q4", "c": "q4"}
    levels = MIXED | {copy: MIXED[name] for copy, name in copies.items()}
    repeated = fit(frame.assign(**{copy: frame[name] for copy, name in copies.items()}), levels=levels, **options)
    assert_same_fit(repeated, weighted, 1e-7)
    assert_allclose(repeated.object_scores_, weighted.object_scores_, atol=1e-5)


@pytest.mark.filterwarnings("ignore::gifi.GifiWarning")
@given(st.integers(0, 10**6), st.sampled_from(["passive", "category"]), st.booleans())
def test_the_objective_never_gets_worse(seed, missing, accelerate):
    frame = likert(80, 8, seed=seed, missing=0.1, noise=2)
    levels = MIXED | {"q6": "spline_nominal", "q7": gifi.Penalized(0.2, monotone=False)}
    weights = np.random.default_rng(seed).uniform(0.2, 3, 80)
    history = fit(frame, weights, levels=levels, missing=missing, accelerate=accelerate, max_iter=200).history_
    assert history.diff().min() > -1e-9


def test_acceleration_reaches_the_same_fixed_point_sooner():
    frame = likert(400, 10, noise=2.5, seed=3)
    fast, plain = (fit(frame, n_components=3, accelerate=flag, max_iter=5000) for flag in (True, False))
    assert_same_fit(fast, plain)
    assert fast.n_iter_ < 0.6 * plain.n_iter_


def test_row_order_and_column_order_change_nothing(provider):
    frame = likert(missing=0.05)
    one = fit(frame, levels=MIXED, provider=provider)
    other = fit(frame.sample(frac=1, random_state=0).iloc[:, ::-1], levels=MIXED, provider=provider)
    assert_same_fit(one, other, 1e-8)
    assert_allclose(one.object_scores_, other.object_scores_.sort_index(), atol=1e-6)


@pytest.mark.parametrize("level", ["nominal", "multiple_nominal"])
def test_the_labels_of_nominal_categories_change_nothing(level):
    frame = likert(60, 8, noise=3)
    one, other = (fit(frame.map(lambda value, key=key: key[value - 1]), levels=level) for key in ("abcde", "daecb"))
    assert_allclose(one.object_scores_, other.object_scores_, atol=1e-5)


@pytest.mark.parametrize(
    ("normalization", "objects", "variables"),
    [
        ("variable_principal", 0, 0),
        ("object_principal", 1, 1),
        ("symmetrical", 0.5, 0.5),
        (0.5, 0.75, 0.75),
        ("independent", 1, 0),
    ],
)
def test_normalizations_share_out_the_singular_values(anes, normalization, objects, variables):
    plain, model = fit(anes), fit(anes, normalization=normalization)
    s = np.sqrt(plain.eigenvalues_ / 8)
    assert_allclose(model.object_scores_, plain.object_scores_ * s**objects)
    assert_allclose(model.loadings_, plain.loadings_ / s**variables)
    assert_allclose(model.centroids_["PID"], model.object_scores_.groupby(anes["PID"]).mean())
    assert_allclose(model.transform(anes), model.object_scores_, atol=1e-10)


def test_a_dimension_is_reflected_so_that_its_positive_loadings_are_the_larger(anes):
    for _, loadings in fit(anes, n_components=4).loadings_.items():
        assert (loadings[loadings > 0] ** 2).mean() > (loadings[loadings < 0] ** 2).mean()


def test_passive_scores_are_centred_and_orthonormal_under_the_answered_weights(provider):
    frame, weights = likert(missing=0.2), np.random.default_rng(0).uniform(0.5, 2, 300)
    scores, mass = (
        fit(frame, weights, provider=provider).object_scores_.to_numpy(),
        weights * frame.notna().sum(axis=1).to_numpy(),
    )
    assert_allclose(mass @ scores, 0, atol=1e-8)
    assert_allclose((scores.T * mass) @ scores, weights.sum() * 6 * np.eye(2), atol=1e-7)


def test_a_monotone_spline_straightens_a_continuous_column():
    rng = np.random.default_rng(0)
    latent = rng.standard_normal((5000, 1)) + 0.3 * rng.standard_normal((5000, 4))
    frame = pd.DataFrame(latent).assign(bent=np.exp(latent[:, 0] / 2)).drop(columns=0)
    model = fit(frame, n_components=1)
    assert len(model.quantifications_["bent"]) == 5000
    assert np.corrcoef(model.quantify(frame)["bent"], latent[:, 0])[0, 1] > 0.99


def test_many_variables_use_an_iterative_start_with_the_same_answer():
    frame = likert(100, 450, factors=3)
    model = fit(frame, n_components=3, levels="numerical")
    assert_allclose(
        model.explained_variance_ratio_, PCA(3, svd_solver="full").fit(standardized(frame)).explained_variance_ratio_
    )


def test_the_tables_agree_with_the_transformed_data(anes):
    model = fit(anes, variable_weights={"PID": 2})
    tables, z, scores = model.summary(), model.quantify(anes), model.object_scores_
    assert_allclose(tables["Correlations Transformed Variables"], z.corr(), atol=1e-12)
    assert_allclose(tables["Correlations Original Variables"], anes.corr(), atol=1e-12)
    assert_allclose(tables["Eigenvalues of the Correlations"]["Transformed"][:2], model.eigenvalues_)
    assert_allclose(model.loadings_, z.T @ scores / len(z), atol=1e-12)
    assert_allclose(tables["Approximations"], scores @ model.loadings_.T)
    assert_allclose(tables["Residuals"], z - scores @ model.loadings_.T, atol=1e-12)
    assert_allclose(
        tables["Variance Accounted For"].loc["Active Total", ["Vector dim1", "Vector dim2"]], model.eigenvalues_
    )
    assert_allclose(model.cronbach_alpha_, 9 / 8 * (1 - 1 / model.eigenvalues_))
    direction = model.loadings_.loc["vote"] / np.linalg.norm(model.loadings_.loc["vote"])
    assert_allclose(
        tables["Projected Centroids"].loc["educ", "vote"], (scores @ direction).groupby(anes["educ"]).mean()
    )
    assert tables["Descriptive Statistics"].loc["vote", "Frequency"].tolist() == [551, 393]
    assert len(str(tables).splitlines()) < 60


def test_correlations_fill_passive_values_as_asked():
    frame = likert(missing=0.15)
    model = fit(frame)
    z, a = model.quantify(frame), model.loadings_
    assert_allclose(
        model.transformed_correlations(),
        z.fillna({name: model.quantifications_[name][frame[name].mode()[0]] for name in z}).corr(),
    )
    extra = {name: model.object_scores_[z[name].isna()].mean() @ a.loc[name] / (a.loc[name] ** 2).sum() for name in z}
    assert_allclose(model.transformed_correlations("category"), z.fillna(extra).corr())
    assert model.transformed_correlations("random").loc["q0", "q2"] < z.corr().loc["q0", "q2"]
    assert "not those of a correlation matrix" in " ".join(model.summary().notes)


def test_sorted_loadings_are_grouped_by_component():
    table = fit(likert(), rotation="varimax").summary(sort=True)["Rotated Component Loadings"].abs()
    assert table.idxmax(axis=1).tolist() == ["dim1"] * 3 + ["dim2"] * 3
    assert table["dim1"][:3].is_monotonic_decreasing


@pytest.mark.parametrize("name", ["q0", "q1", "q2", "q3", "q4", "q5"])
def test_a_supplementary_copy_of_a_variable_lands_on_it(provider, name):
    frame = likert(missing=0.05)
    levels = MIXED | {"copy": MIXED.get(name, "ordinal")}
    model = fit(frame.assign(copy=frame[name]), levels=levels, supplementary=["copy"], provider=provider)
    assert_same_fit(model, fit(frame, levels=MIXED), 1e-8)
    assert_allclose(model.quantifications_["copy"], model.quantifications_[name], atol=1e-4)
    assert_allclose(model.centroids_["copy"], model.centroids_[name], atol=1e-10)


@pytest.mark.parametrize("missing", ["passive", "mode", "category"])
def test_a_supplementary_copy_of_a_row_lands_on_it(missing):
    frame, options = (
        likert(missing=0.1),
        {"levels": MIXED, "missing": missing, "rotation": "promax", "normalization": 0},
    )
    scores = fit(pd.concat([frame[:20], frame], ignore_index=True), np.arange(320) >= 20, **options).object_scores_
    assert_allclose(scores[:20], scores[20:40], atol=1e-12)
    assert_allclose(scores[20:], fit(frame, **options).object_scores_, atol=1e-12)


def test_an_initial_configuration_is_where_the_loop_starts(anes):
    model = fit(anes)
    again = fit(anes, init=model.object_scores_.sample(frac=1, random_state=0))
    assert_same_fit(again, model)
    assert again.history_[1] > model.history_[1]


def test_variables_fitted_to_a_fixed_solution_land_on_it(anes):
    model = fit(anes)
    fixed = fit(anes[["educ"]], init=3 * model.object_scores_, fixed=True)
    assert_allclose(fixed.object_scores_, 3 * model.object_scores_, atol=1e-9)
    assert_allclose(fixed.quantifications_["educ"], model.quantifications_["educ"], atol=1e-4)
    assert_allclose(fixed.loadings_.loc["educ"], model.loadings_.loc["educ"], atol=1e-4)
    with pytest.raises(gifi.ParameterError, match="no rule for scoring"):
        fixed.transform(anes)


def test_a_random_start_is_repeatable_and_skips_the_numerical_phase(anes):
    one, other = (fit(anes, init="random") for _ in range(2))
    assert one.history_.equals(other.history_)
    assert one.history_[0] < fit(anes).history_[0] - 0.1


@pytest.mark.parametrize("rotation", [None, "oblimin"])
def test_the_scoring_table_gives_the_scores_by_hand(rotation):
    frame = likert(missing=0.03)
    model = fit(frame, levels=MIXED, variable_weights={"q2": 2}, rotation=rotation, normalization="symmetrical")
    table, complete = model.scoring_table(), frame.dropna().astype(int)
    by_hand = sum(table.loc[name].loc[complete[name]].to_numpy() for name in complete)
    assert_allclose(by_hand, model.object_scores_.loc[complete.index], atol=1e-12)
