"""Values that strike at random far from all others, and functions that are flat."""

import numpy as np
import pytest

import delamx

CENTER = np.array([0.3, 0.7, 0.55])
CUBE = [(0, 1)] * 3


def bowl(x):
    return ((x - CENTER) ** 2).sum()


def kinds(result):
    return [each.kind for each in result.warnings]


@pytest.mark.filterwarnings("ignore:Of the search's")
@pytest.mark.over_seeds
@pytest.mark.parametrize("size", [1e6, -1e3])
def test_outliers_are_left_out_and_named(seed, size):
    rng, struck = np.random.default_rng(seed), []

    def diverging(x):
        struck.append(rng.random() < 0.03)
        return bowl(x) + size * struck[-1] * rng.uniform(1, 5)

    result = delamx.minimize(diverging, CUBE, 0.02, iterations=25, seed=seed)
    assert result.x == pytest.approx(CENTER, abs=0.01) and result.fun < 0.002
    assert result.outliers == sum(struck) and kinds(result) == ["outliers"] and not result.settled


@pytest.mark.over_seeds
def test_huge_values_that_fill_a_region_are_real(search):
    result = search(lambda x: bowl(x) + 1e6 * (x[0] < 0.3), CUBE, 0.02).result()
    assert result.outliers == 0 and result.x[0] > 0.35


@pytest.mark.over_seeds
def test_the_steep_walls_of_a_smooth_function_are_real(search):
    """Goldstein and Price's function, whose few samples at the edges are far above the rest."""

    def walled(x):
        a, b = x
        one = 1 + (a + b + 1) ** 2 * (19 - 14 * a + 3 * a**2 - 14 * b + 6 * a * b + 3 * b**2)
        other = 18 - 32 * a + 12 * a**2 + 48 * b - 36 * a * b + 27 * b**2
        return one * (30 + (2 * a - 3 * b) ** 2 * other)

    assert search(walled, [(-2, 2)] * 2, 0.04, max_evaluations=60).result().outliers == 0


def test_a_constant_function_is_said_to_be_one(method):
    with pytest.warns(UserWarning, match="Nothing varied"):
        result = delamx.minimize(lambda x: 7, CUBE, 0.02, None, None, method, 5, 0, sobol_points=64)
    assert result.flat and not result.settled and "Nothing varied" in result.message
    assert result.fun == 7 and kinds(result) == ["nothing-varied"]


@pytest.mark.over_seeds
def test_a_plateau_is_surveyed_until_something_varies(search):
    """It is flat over 97% of the box."""
    result = search(lambda x: min(bowl(x), 0.04), CUBE, 0.01).result()
    assert result.x == pytest.approx(CENTER, abs=0.01) and not result.flat
