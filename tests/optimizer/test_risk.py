"""Each measure and its search gradients against closed forms."""

import numpy as np
import pytest
from scipy.stats import norm

from delamx.optimizer.risk import Risk
from delamx.optimizer.sampling import sobol_normals

X = np.array([0.3, -0.2, 0.1])
SIGMA = np.array([0.5, 0.2, 1.0])
SLOPE = np.array([0.6, -1.0, 0.3])
SPREAD = np.linalg.norm(SLOPE * SIGMA)  # of SLOPE . y


def estimate(risk, function):
    normals = sobol_normals(3, 2**16)
    values = function(X + SIGMA * normals)
    expansion = risk.expand(values, normals, SIGMA)
    assert expansion.value == pytest.approx(risk.value(values))
    return expansion


def assert_ridge(expansion, value, slope, curvature, tolerance):
    """Compares with a function of SLOPE . x whose derivatives are given."""
    assert expansion.value == pytest.approx(value, rel=tolerance / 5)
    np.testing.assert_allclose(expansion.gradient, slope * SLOPE, atol=tolerance * abs(slope))
    np.testing.assert_allclose(
        expansion.hessian * np.outer(SIGMA, SIGMA),
        curvature * np.outer(SLOPE * SIGMA, SLOPE * SIGMA),
        atol=tolerance * abs(slope),
    )


def test_mean_of_a_quadratic():
    matrix = np.array([[2.0, 0.5, 0], [0.5, 3, -1], [0, -1, 1]])
    expansion = estimate(Risk(), lambda y: 1e6 + y @ SLOPE + ((y @ matrix) * y).sum(axis=1) / 2)
    exact = X @ SLOPE + X @ matrix @ X / 2 + np.diag(matrix) @ SIGMA**2 / 2
    assert expansion.value - 1e6 == pytest.approx(exact, rel=1e-3)
    np.testing.assert_allclose(expansion.gradient, SLOPE + matrix @ X, atol=2e-3)
    np.testing.assert_allclose(expansion.hessian, matrix, atol=0.03)


def test_mean_of_a_jump():
    t = X @ SLOPE / SPREAD
    expansion = estimate(Risk(), lambda y: 1.0 * (y @ SLOPE > 0))
    assert_ridge(expansion, norm.cdf(t), norm.pdf(t) / SPREAD, -t * norm.pdf(t) / SPREAD**2, 0.01)


@pytest.mark.parametrize(
    ("risk", "factor"),
    [
        (Risk("mean"), 1.0),
        (Risk("mean-std", weight=2.0), 1 + 2 * np.sqrt(np.expm1(SPREAD**2))),
        (Risk("cvar", level=0.9), norm.cdf(SPREAD - norm.ppf(0.9)) / 0.1),
        (Risk("cvar", level=0.5), norm.cdf(SPREAD) / 0.5),
    ],
)
def test_measures_of_a_lognormal(risk, factor):
    exact = factor * np.exp(X @ SLOPE + SPREAD**2 / 2)
    assert_ridge(estimate(risk, lambda y: np.exp(y @ SLOPE)), exact, exact, exact, 0.01)


def test_cvar_of_a_rare_jump_is_its_probability_over_the_tail():
    t = (X @ SLOPE - 1.3) / SPREAD
    expansion = estimate(Risk("cvar", level=0.8), lambda y: 1.0 * (y @ SLOPE > 1.3))
    slope = norm.pdf(t) / SPREAD / 0.2
    assert_ridge(expansion, norm.cdf(t) / 0.2, slope, -t * slope / SPREAD, 0.03)


@pytest.mark.parametrize("measure", ["mean", "mean-std", "cvar"])
def test_a_constant_has_no_risk_and_no_slope(measure):
    expansion = estimate(Risk(measure), lambda y: np.full(len(y), 2.0))
    assert expansion.value == 2
    assert not expansion.gradient.any() and not expansion.hessian.any()
