"""The compiled solvers against quadprog and closed forms."""

import numpy as np
import pytest
import quadprog
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.interpolate import BSpline

import gifi

seeds = st.integers(0, 10**6)


def problem(seed, least=3):
    rng = np.random.default_rng(seed)
    k = rng.integers(least, 14)
    return rng.standard_normal(k), rng.uniform(0.2, 30, k), np.cumsum(rng.uniform(0.3, 2, k))


def differences(k, order):
    return np.diff(np.eye(k), order, axis=0)


@given(seeds)
def test_up_and_down_blocks_equals_quadprog(seed):
    target, weights, values = problem(seed)
    expected = quadprog.solve_qp(
        np.diag(weights), weights * target, differences(len(target), 1).T, np.zeros(len(target) - 1)
    )[0]
    assert_allclose(gifi.Ordinal().restrict(target, weights, values), expected, atol=1e-9)
    as_cone = gifi.Constrained(differences(len(target), 1))
    assert_allclose(as_cone.restrict(target, weights, values), expected, atol=1e-9)


@given(seeds)
def test_numerical_is_weighted_regression(seed):
    target, weights, values = problem(seed)
    line = np.polyval(np.polyfit(values, target, 1, w=np.sqrt(weights)), values)
    assert_allclose(gifi.Numerical().restrict(target, weights, values), line, atol=1e-9)


@given(seeds, st.integers(1, 3), st.booleans())
def test_spline_equals_quadprog_on_b_splines(seed, degree, monotone):
    target, weights, values = problem(seed, least=9)
    inner = [values[2] + 0.1, values[5] + 0.1]
    design = BSpline.design_matrix(
        values, [values[0]] * (degree + 1) + inner + [values[-1]] * (degree + 1), degree
    ).toarray()
    rising = differences(design.shape[1], 1).T
    constraints = (rising, np.zeros(rising.shape[1])) if monotone else ()
    coefficients = quadprog.solve_qp((design.T * weights) @ design, design.T @ (weights * target), *constraints)[0]
    fitted = gifi.Spline(degree, inner, monotone).restrict(target, weights, values)
    assert_allclose(fitted, design @ coefficients, atol=1e-7)


@given(seeds, st.sampled_from([0.01, 0.5, 20.0]), st.booleans(), st.booleans())
def test_penalized_is_the_fixed_point_of_the_papers_quadratic_program(seed, lam, monotone, unseen):
    noise, weights, _ = problem(seed, least=4)
    k = len(noise)
    if unseen:
        weights[[0, k // 2]] = 0
    n, target = weights.sum(), 0.3 * noise + np.linspace(-2, 2, k)
    target -= weights @ target / n
    hessian = np.diag(weights) + lam * (k - 1) * differences(k, 2).T @ differences(k, 2)
    y = gifi.Penalized(lam, monotone).restrict(target, weights, np.arange(k))

    constraints = np.vstack([weights * y, differences(k, 1)[: (k - 1) * monotone]])
    bounds = np.append(n, np.zeros(len(constraints) - 1))
    assert weights @ y**2 == pytest.approx(n)
    assert_allclose(quadprog.solve_qp(hessian, weights * target, constraints.T, bounds, 1)[0], y, atol=1e-6)


@pytest.mark.parametrize(
    "level", [gifi.Ordinal(), gifi.Numerical(), gifi.Spline(), gifi.Nominal(), gifi.Constrained(differences(6, 1))]
)
def test_a_category_without_weight_moves_no_other(level):
    target, weights, values = np.array([0, 50, 2, 1, 4, 3.0]), np.array([3, 0, 2, 5, 1, 4.0]), np.arange(6.0)
    seen = weights > 0
    smaller = gifi.Ordinal() if isinstance(level, gifi.Constrained) else level
    expected = smaller.restrict(target[seen], weights[seen], values[seen])
    assert_allclose(level.restrict(target, weights, values)[seen], expected, atol=1e-6)


def test_few_categories_lower_the_knots_and_then_the_degree():
    target, weights = np.array([0.0, 3.0, 1.0]), np.ones(3)
    assert_allclose(gifi.Spline(3, 5, monotone=False).restrict(target, weights, np.arange(3)), target, atol=1e-10)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: gifi.Spline(degree=0), "degree"),
        (lambda: gifi.Spline(knots=-1), "knots"),
        (lambda: gifi.Spline(knots=500), "add up to"),
        (lambda: gifi.Penalized(-1), "lam"),
        (lambda: gifi.Penalized(float("nan")), "lam"),
        (lambda: gifi.Constrained([["a"]]), "matrix"),
    ],
)
def test_bad_options_are_refused_when_the_level_is_built(build, words):
    with pytest.raises(gifi.ParameterError, match=words):
        build()
