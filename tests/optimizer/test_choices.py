"""Searches in which some variables take their values from a list."""

import json
from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint
from scipy.special import ndtri

from delamx import Optimizer, StudyError

ANGLES = [0, 45, -45, 90]
PLIES = {"bounds": [None] * 4, "sigma": 0, "choices": dict.fromkeys(range(4), ANGLES)}
MIXED = {"bounds": [None, (0, 1)], "sigma": [0, 0.02], "choices": {0: [3, 1, 2]}}


def run(optimizer, function):
    """The function gives a value, or that and a load. Returns the result and the designs."""
    designs = []
    while not optimizer.done:
        designs.append(optimizer.ask())
        values, *loads = (
            np.array([function(each) for each in designs[-1]], ndmin=2)
            .reshape(len(designs[-1]), -1)
            .T
        )
        optimizer.tell(designs[-1], values, {"load": loads[0]} if loads else None)
    return optimizer.result(), np.vstack(designs)


def misfit(angles):
    """From the bending parameters of [45/0/90/-45], which no other stack has."""

    def parameters(stack):
        doubled = np.radians(2 * np.asarray(stack))
        return np.array([np.cos(doubled), np.sin(doubled)]) @ [37, 19, 7, 1]

    return float(np.linalg.norm(parameters(angles) - parameters([45, 0, 90, -45])))


@pytest.mark.over_seeds
def test_the_best_of_256_stacks_takes_a_quarter_of_them(seed):
    result, designs = run(Optimizer(**PLIES, max_evaluations=64, seed=seed), misfit)
    assert np.isin(designs, ANGLES).all() and len(np.unique(designs, axis=0)) == 63
    assert result.x.tolist() == [45, 0, 90, -45] and result.fun == 0


@pytest.mark.over_seeds
def test_without_a_number_of_evaluations_it_ends_when_it_has_stalled(seed):
    result, _ = run(Optimizer(**PLIES, seed=seed), misfit)
    assert result.nfev < 200 and result.settled and result.fun == 0


def test_it_ends_when_every_combination_has_been_tried():
    optimizer = Optimizer([None] * 2, 0, choices={0: [1, 2, 3], 1: [5, 7, 9, 11]}, seed=0)
    result, designs = run(optimizer, lambda v: np.sin(v[0] * v[1]))
    assert len(np.unique(designs, axis=0)) == 12 and result.nfev <= 18
    assert result.x.tolist() == [1, 11] and "Every combination" in result.message
    assert [each.x.tolist() for each in result.runners_up[:2]] == [[1, 5], [2, 9]]


@pytest.mark.over_seeds
def test_a_choice_is_judged_under_scatter(seed):
    def wells(v):
        depth, width = {1: (1.0, 0.3), 2: (1.5, 0.012), 3: (0.8, 0.3)}[v[0]]
        return -depth * np.exp(-((v[1] - 0.2 * v[0]) ** 2) / (2 * width**2))

    result, _ = run(Optimizer(**MIXED, iterations=30, seed=seed), wells)
    assert result.x[0] == 1 and result.x[1] == pytest.approx(0.2, abs=0.01)


@pytest.mark.over_seeds
def test_a_choice_scatters_about_itself_and_keeps_clear_of_a_jump(seed):
    optimizer = Optimizer([None], 1, choices={0: [0, 10, 20]}, iterations=40, seed=seed)
    result, designs = run(optimizer, lambda v: -0.01 * v[0] + (v[0] > 20.5))
    assert result.x.tolist() == [10] and result.fun == pytest.approx(-0.1, abs=1e-3)
    deviations = designs - 10 * np.round(designs / 10)
    assert abs(deviations).max() <= 3 and deviations.std() == pytest.approx(1, abs=0.2)


@pytest.mark.over_seeds
def test_each_choice_is_charged_its_own_margin(seed):
    """The second is cheapest without scatter, but its strength scatters most."""

    def bar(v):
        price, variation = {1: (1.0, 0.05), 2: (0.85, 0.2), 3: (1.2, 0.02)}[v[0]]
        return price * v[1], v[1] * (1 + variation * v[2])

    load = {"result": "load", "at_least": 1, "probability": 0.95}
    variables = {"bounds": [None, (0.5, 3), (0, 0)], "sigma": [0, 0.005, 1], "uncertain": [0, 0, 1]}
    options = {"choices": MIXED["choices"], "requirements": load, "iterations": 30, "seed": seed}
    result, _ = run(Optimizer(**variables, **options), bar)
    assert result.x[0] == 1 and result.feasible
    assert result.x[1] == pytest.approx(1 / (1 - 0.05 * ndtri(0.95)), abs=0.005)


@pytest.mark.over_seeds
def test_the_thinnest_choice_that_meets_a_requirement(seed):
    load = {"result": "load", "at_least": 1, "probability": 0.95}
    sizes = {0: [1.0, 1.1, 1.2, 1.3, 1.4, 1.5]}  # 1.197 would do.
    options = {"uncertain": [0, 1], "choices": sizes, "requirements": load, "iterations": 30}
    optimizer = Optimizer([None, (1, 1)], [0, 0.1], seed=seed, **options)
    result, _ = run(optimizer, lambda v: (v[0], v[0] * v[1]))
    assert result.x.tolist() == [1.2, 1] and result.probabilities == pytest.approx(
        [0.952], abs=0.003
    )


@pytest.mark.over_seeds
def test_noise_is_noticed_and_averaged(seed):
    noise = np.random.default_rng(seed)
    optimizer = Optimizer(
        [None] * 2, 0, choices=dict.fromkeys((0, 1), (0, 1, 2)), iterations=50, seed=seed
    )
    result, _ = run(optimizer, lambda v: abs(v - 1).sum() + noise.normal())
    assert result.x.tolist() == [1, 1] and abs(result.fun) < 0.35 and result.nfev == 306


def test_only_combinations_that_keep_the_constraints_are_simulated():
    sizes, weights = [1, 2, 3, 4], np.array([1.0, 2.2, 3.1, 1.5, 0.0])
    constraints = [LinearConstraint([1, 1, 1, 1, 0], 9, 9), LinearConstraint([1, 0, 0, 0, 1], ub=3)]
    options = {"choices": dict.fromkeys(range(4), sizes), "constraints": constraints, "seed": 0}
    optimizer = Optimizer([*[None] * 4, (0, 2)], [0] * 4 + [0.02], **options, max_evaluations=90)
    result, designs = run(optimizer, lambda v: weights @ v**2 - 5 * v[4])
    assert (designs[:, :4].sum(axis=1) == 9).all() and designs[:, 0].max() <= 3
    allowed = [[*c, min(3 - c[0], 2)] for c in product(sizes, repeat=4) if sum(c) == 9 and c[0] < 4]
    best = min(allowed, key=lambda v: weights @ np.square(v) - 5 * v[4])
    np.testing.assert_allclose(result.x, best, atol=1e-3)


@pytest.mark.over_seeds
def test_a_choice_that_always_fails_is_left(seed):
    def partial(v):
        return np.nan if v[0] == 3 else (v[1] - 0.5) ** 2 - v[0]

    result, _ = run(Optimizer(**MIXED, iterations=20, seed=seed), partial)
    np.testing.assert_allclose(result.x, [2, 0.5], atol=0.01)


def test_a_search_resumes_exactly_in_every_stage_and_in_any_order():
    def cost(v):
        return (v[1] - 0.1 * v[0]) ** 2 + 0.01 * abs(v[0] - 2)

    options = MIXED | {"batch_size": 30, "iterations": 12, "seed": 0}
    whole, designs, stages = Optimizer(**options), np.empty((0, 2)), set()
    while not whole.done:
        resumed, batch = Optimizer(**options), whole.ask()
        state = json.loads(json.dumps(whole.state()))
        resumed.restore(state, designs, list(map(cost, designs)))
        np.testing.assert_array_equal(resumed.ask(), batch)
        whole.tell(batch, list(map(cost, batch)))
        resumed.tell(batch[::-1], list(map(cost, batch[::-1])))
        assert resumed.state() == whole.state()
        designs = np.vstack([designs, batch])
        stages.add(whole.state()["search"]["choices"]["stage"])
    assert stages == {"global search", "successive halving", "refinement"}


def test_a_state_of_the_second_version_opens_under_the_new_names():
    optimizer, designs = Optimizer(**MIXED, batch_size=30, iterations=12, seed=0), np.empty((0, 2))
    while not len(designs) or not optimizer.state()["search"]["choices"]["remaining"]:
        optimizer.tell(batch := optimizer.ask(), batch.sum(axis=1))
        designs = np.vstack([designs, batch])
    state, old = optimizer.state(), optimizer.state() | {"version": 2}
    choices = old["search"]["choices"]
    for name, was in {"compared": "first", "remaining": "entrants", "eliminated": "beaten"}.items():
        choices[was] = choices.pop(name)
    choices["stage"] = "race"
    optimizer.restore(old, designs, designs.sum(axis=1))
    assert optimizer.state() == state


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"choices": {0: [45]}}, "at least two values"),
        ({"choices": {0: [1, 1, 2]}}, "a value twice"),
        ({"choices": {0: ["steel", "wood"]}}, "real numbers"),
        ({"choices": {2: [1, 2]}}, "only 2 entries"),
        ({"choices": [1, 2]}, "must map a variable's index"),
        ({"x0": [1.5, 0.5]}, "none of its choices, 1, 2, 3"),
        ({"uncertain": [True, False]}, "designed and not uncertain"),
        ({"method": "paper"}, "Algorithm 1, which has no choices"),
        ({"constraints": LinearConstraint([1, 0], 1.2, 1.8)}, "no combination of choices"),
    ],
)
def test_mistakes_are_refused(options, complaint):
    with pytest.raises(StudyError, match=complaint):
        Optimizer(**MIXED | options)
