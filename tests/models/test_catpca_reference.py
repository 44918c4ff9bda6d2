"""The reference cases. Their sources and tolerances stand in expected.json."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gifi
from tests.helpers import assert_same_up_to_sign, signs_towards


def check(model, case, free_sign=()):
    close = {"atol": case["tolerance"], "rtol": 0}
    assert_allclose(model.eigenvalues_, case["eigenvalues"], **close)
    signs = {}
    for name, expected in case.get("quantifications", {}).items():
        found = model.quantifications_[name].to_numpy()
        signs[name] = signs_towards(found, expected) if name in free_sign else 1
        assert_allclose(signs[name] * found, expected, **close, err_msg=name)
    if "loadings" in case:
        expected = np.array(list(case["loadings"].values()))
        found = np.array([signs[name] * model.loadings_.loc[name] for name in case["loadings"]])
        flips = signs_towards(found, expected)
        assert_allclose(found * flips, expected, **close)
        assert_allclose(model.object_scores_.head() * flips, case["first_five_object_scores"], **close)


def catpca(provider, n_components=2, **options):
    return gifi.CATPCA(n_components, provider=provider, **{"tol": 1e-12, **options})


def penalized_icf(reference, lam):
    frame = reference.frame("icf.csv").iloc[:, :67]
    grids = {name: range(-4 if name[0] == "e" else 0, 5) for name in frame}
    frame = pd.DataFrame({name: pd.Categorical(frame[name], grid, ordered=True) for name, grid in grids.items()})
    return frame, {name: gifi.Penalized(lam, monotone=name[0] != "e") for name in frame}


@pytest.mark.parametrize(
    ("case", "level"), [("anes_ordinal", "ordinal"), ("anes_nominal", "nominal"), ("anes_mca", "multiple_nominal")]
)
def test_anes(reference, anes, provider, case, level):
    check(catpca(provider, levels=level).fit(anes), reference[case])


def test_anes_with_everything_at_once(reference, anes, provider):
    i = np.arange(len(anes))
    for name, step in {"income": 7, "selfLR": 11, "PID": 13}.items():
        anes[name] = anes[name].mask(i % step == 0)
    levels = {"TVnews": "numerical", "PID": "multiple_nominal", "ClinLR": "nominal", "*": "ordinal"}
    model = catpca(provider, levels=levels, variable_weights={"selfLR": 2, "educ": 3})
    check(model.fit(anes, sample_weight=0.5 + i % 4 / 2), reference["anes_everything"], ["ClinLR"])


def test_guttman_at_the_stopping_rule_of_spss(reference, provider):
    model = catpca(provider, levels="ordinal", tol=1e-5).fit(reference.frame("guttman.sav").iloc[:, :5])
    check(model, reference["guttman"])
    assert round(100 * model.explained_variance_ratio_.sum(), 2) == reference["guttman"]["percent_of_variance"]


@pytest.mark.filterwarnings("ignore:The rare category")
@pytest.mark.parametrize(
    ("case", "columns", "options"),
    [
        ("screws", 6, {"levels": "multiple_nominal"}),
        ("ehd_ordinal", 20, {"levels": "ordinal"}),
        ("ehd_penalized", 20, {"levels": gifi.Penalized(10**-0.4)}),
        ("icf_ordinal", 67, {"levels": "ordinal"}),
        ("bfi_listwise", 25, {"levels": "ordinal", "n_components": 5, "missing": "listwise"}),
        ("bfi_passive", 25, {"levels": "ordinal", "n_components": 5}),
    ],
)
def test_surveys(reference, provider, case, columns, options):
    frame = reference.frame(reference[case]["data"]).iloc[:, :columns]
    check(catpca(provider, **options).fit(frame), reference[case])


@pytest.mark.parametrize("lam", [0.5, 5])
def test_icf_penalized(reference, provider, lam):
    frame, levels = penalized_icf(reference, lam)
    free = [name for name in frame if name[0] == "e"]
    check(catpca(provider, levels=levels).fit(frame), reference[f"icf_penalized_{lam}"], free)


def test_icf_tables_of_the_paper(reference, provider):
    (frame, levels), case = penalized_icf(reference, 0.5), reference["icf_paper_tables"]
    plain, rotated = (catpca(provider, levels=levels, rotation=rotation).fit(frame) for rotation in (None, "varimax"))
    vectors = pd.DataFrame(case["eigenvectors"]).T.loc[frame.columns].to_numpy()
    varimax = pd.DataFrame(case["varimax_loadings"]).T.loc[frame.columns].to_numpy()
    found = plain.loadings_.to_numpy() / np.sqrt(plain.eigenvalues_)
    free = np.sign(found[:, 0] * vectors[:, 0])[:, None]
    assert (free[frame.columns.str[0] != "e"] == 1).all()
    assert_same_up_to_sign(found * free, vectors, case["tolerance"])
    assert_same_up_to_sign(rotated.loadings_ * free, varimax, case["tolerance"])


def test_roskam(reference, provider):
    frame, bounds = (reference.frame("roskam.csv").iloc[:, 1:], reference["roskam_ordinal"]["total_ratio_at_least"])
    linear = catpca(provider, levels="numerical").fit(frame)
    assert_allclose(
        linear.explained_variance_ratio_, reference["roskam_numerical"]["explained_variance_ratio"], atol=1e-3
    )
    assert catpca(provider, levels="ordinal").fit(frame).explained_variance_ratio_.sum() >= bounds["one start"]
    many = gifi.CATPCA(levels="ordinal", n_init=300, provider=provider).fit(frame)
    assert many.explained_variance_ratio_.sum() >= bounds["many starts"]
    assert 1 <= many.n_best_ < 300
    assert f"{many.n_best_} of 300 starts" in many.summary().notes[0]
