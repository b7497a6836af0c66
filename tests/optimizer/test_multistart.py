"""The search for the right valley, against known optima."""

import json

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

from delamx.optimizer import Optimizer
from delamx.optimizer.state import Stage

SQUARE, SIGMA = [(0, 1), (0, 1)], 0.02
WIDE, NARROW, SHALLOW = np.array([[0.3, 0.35], [0.85, 0.8], [0.15, 0.9]])
WELLS = [(WIDE, 1.0, 0.2), (NARROW, 1.5, 0.05), (SHALLOW, 0.2, 0.05)]


def wells(x, sigma=0.0):
    """Gaussian wells; with `sigma`, their exact mean under that scatter."""
    total = 0.0
    for center, depth, width in WELLS:
        variance = width**2 + sigma**2
        total -= depth * width**2 / variance * np.exp(-((x - center) ** 2).sum() / (2 * variance))
    return total


def bowl(x):
    return ((x - 0.3) ** 2).sum()


def two_valleys(x):
    """Each variable has a valley near 0.25, and a better one near 0.75."""
    return np.sum(np.cos(4 * np.pi * x) - 0.3 * x)


@pytest.mark.over_seeds
def test_finds_a_narrow_basin_and_names_the_wide_one_but_not_a_poor_one(search):
    result = search(wells, SQUARE, SIGMA, iterations=70).result()
    assert result.x == pytest.approx(NARROW, abs=SIGMA / 4)
    assert result.fun == pytest.approx(wells(result.x, SIGMA), abs=0.02)
    (other,) = result.runners_up
    assert other.x == pytest.approx(WIDE, abs=SIGMA)
    assert other.fun == pytest.approx(wells(other.x, SIGMA), abs=0.02)
    assert result.settled


@pytest.mark.over_seeds
def test_finds_the_best_of_256_valleys(search):
    result = search(two_valleys, [(0, 1)] * 8, SIGMA, max_evaluations=320).result()
    assert result.x == pytest.approx(np.full(8, 0.752), abs=SIGMA)


@pytest.mark.over_seeds
def test_thirty_evaluations_a_variable_settle_a_bowl_that_has_no_runner_up(search):
    result = search(bowl, [(0, 1)] * 4, SIGMA, max_evaluations=120, iterations=100).result()
    assert result.x == pytest.approx(np.full(4, 0.3), abs=SIGMA / 10)
    assert result.fun == pytest.approx(4 * SIGMA**2, rel=0.1)
    assert result.settled and result.runners_up == []


@pytest.mark.over_seeds
def test_says_when_the_samples_are_too_few_for_a_rugged_function(search):
    def rugged(x):
        return np.sin(17 * x[0] + 11 * x[1]) * np.sin(13 * x[2] - 15 * x[3] + 9 * x[0])

    result = search(rugged, [(0, 1)] * 4, 0.005, max_evaluations=80, iterations=100).result()
    assert not result.settled and "too few to rule out" in result.message


@pytest.mark.over_seeds
def test_a_small_budget_is_not_spent_where_a_constraint_forbids_the_design(search):
    options = {"constraints": LinearConstraint([[1, 1, 1]], lb=2.1), "max_evaluations": 90}
    result = search(bowl, [(0, 1)] * 3, SIGMA, **options).result()
    assert result.x == pytest.approx([0.7, 0.7, 0.7], abs=SIGMA / 4)
    assert result.settled


@pytest.mark.over_seeds
def test_a_given_start_keeps_to_its_basin(search):
    result = search(wells, SQUARE, SIGMA, sigma_max=0.04, x0=[0.2, 0.2], iterations=20).result()
    assert result.x == pytest.approx(WIDE, abs=SIGMA / 4)
    assert result.runners_up == []


def test_every_stage_resumes_exactly_and_keeps_the_constraints():
    options = {"iterations": 60, "seed": 0, "constraints": LinearConstraint([[0, 1]], ub=0.7)}
    unbroken, resumed = (Optimizer(SQUARE, SIGMA, **options) for _ in range(2))
    designs, stages = [], set()
    while not unbroken.done:
        batch = unbroken.ask()
        np.testing.assert_array_equal(resumed.ask(), batch)
        unbroken.tell(batch, list(map(two_valleys, batch)))
        resumed.tell(batch[::-1], list(map(two_valleys, batch[::-1])))
        designs.extend(batch)
        state = json.loads(json.dumps(resumed.state(), allow_nan=False))
        stages.add(state["search"]["stage"])
        resumed = Optimizer(SQUARE, SIGMA, **options)
        resumed.restore(state, designs, list(map(two_valleys, designs)))
    assert stages >= set(Stage)
    result = resumed.result()
    np.testing.assert_equal(dict(result), dict(unbroken.result()))
    assert result.runners_up
    assert max(each.x[1] for each in (*unbroken.history, *result.runners_up)) < 0.7 + 1e-7


@pytest.mark.over_seeds
def test_a_deadline_amid_the_local_searches_still_ends_on_the_best_design(finish, seed):
    optimizer = Optimizer(SQUARE, SIGMA, seed=seed)
    while not optimizer.history or not any(
        each["estimates"] for each in optimizer.state()["search"]["local_searches"]
    ):
        if optimizer.done:
            pytest.fail("there was no local search")
        batch = optimizer.ask()
        optimizer.tell(batch, list(map(two_valleys, batch)))
    optimizer.finish_within(1)
    result = finish(optimizer, two_valleys).result()
    assert result.x == pytest.approx([0.752, 0.752], abs=SIGMA / 2)
    assert result.sigma.tolist() == [SIGMA, SIGMA]


def test_a_constant_function_passes_through_every_stage(search):
    result = search(lambda x: 7.0, SQUARE, SIGMA, iterations=55).result()
    assert result.success and result.fun == pytest.approx(7.0)
