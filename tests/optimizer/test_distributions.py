"""Logarithmic scales, skewed scatter and correlations, against closed forms."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq
from scipy.special import gamma, ndtri

from delamx import Optimizer, StudyError
from delamx.optimizer import Surroundings, perturb, share_cut, summarize

NAMES = ["normal", "lognormal", "weibull", "uniform"]


def reference(name, mean, sigma):
    """SciPy's distribution with these moments."""
    variance = np.log1p((sigma / mean) ** 2)
    shape = brentq(lambda k: np.log(gamma(1 + 2 / k) / gamma(1 + 1 / k) ** 2) - variance, 0.3, 200)
    found = {
        "normal": stats.norm(mean, sigma),
        "lognormal": stats.lognorm(variance**0.5, scale=mean / np.exp(variance / 2)),
        "weibull": stats.weibull_min(shape, scale=mean / gamma(1 + 1 / shape)),
        "uniform": stats.uniform(mean - 3**0.5 * sigma, 12**0.5 * sigma),
    }[name]
    assert (found.mean(), found.std()) == pytest.approx((mean, sigma))
    return found


def draws(means, sigmas, count, **shape):
    return perturb(means, sigmas, np.column_stack([means, means]), None, count, 0, tails=6, **shape)


def least_passing(excess, bounds, sigma, probability, seed=0, **options):
    """The least first variable whose `excess` is at most zero so often."""
    required = {"result": "excess", "at_most": 0, "probability": probability}
    optimizer = Optimizer(bounds, sigma, requirements=required, iterations=40, seed=seed, **options)
    while not optimizer.done:
        designs = optimizer.ask()
        optimizer.tell(designs, designs[:, 0], {"excess": excess(*designs.T)})
    return optimizer.result().x[0]


@pytest.mark.parametrize("name", NAMES)
def test_draws_have_both_tails_of_their_distribution(name):
    drawn, exact = draws([1], [0.35], 400_000, distributions=name)[:, 0], reference(name, 1, 0.35)
    assert stats.kstest(drawn, exact.cdf).pvalue > 0.01
    beyond = (drawn < exact.ppf(0.001)).sum(), (drawn > exact.isf(0.001)).sum()
    assert beyond == pytest.approx((400, 400), abs=60)  # three standard errors


@pytest.mark.parametrize("other", NAMES)
def test_a_correlation_is_pearsons_whatever_the_distributions(other):
    shape = {"distributions": ["lognormal", other], "correlations": [[1, -0.7], [-0.7, 1]]}
    drawn = draws([1, 2], [0.6, 0.7], 200_000, **shape)
    assert np.corrcoef(drawn.T)[0, 1] == pytest.approx(-0.7, abs=0.006)
    assert stats.kstest(drawn[:, 1], reference(other, 2, 0.7).cdf).pvalue > 0.01


@pytest.mark.parametrize("name", NAMES)
def test_the_search_meets_a_failure_rate_of_a_thousandth(name):
    options = {"uncertain": [False, True], "distributions": ["normal", name]}
    x = least_passing(lambda x, g: 1 - x * g, [(1, 6), (1, 1)], [0.02, 0.2], 0.999, **options)
    made = x + 0.02 * ndtri((np.arange(2000) + 0.5) / 2000)
    assert reference(name, 1, 0.2).cdf(1 / made).mean() == pytest.approx(0.001, rel=0.2)


@pytest.mark.over_seeds
def test_a_design_variable_is_the_mean_of_its_skewed_scatter(seed):
    x = least_passing(lambda x: 1 - x, [(1, 5)], 0.3, 0.99, distributions="weibull", seed=seed)
    assert reference("weibull", x, 0.3).cdf(1) == pytest.approx(0.01, rel=0.1)


@pytest.mark.over_seeds
def test_a_correlation_with_the_design_changes_its_margin(seed):
    options = {"uncertain": [0, 1], "correlations": {"variables": [0, 1], "value": 0.8}}
    x = least_passing(lambda x, load: load - x, [(0, 3), (1, 1)], 0.1, 0.999, seed=seed, **options)
    assert x == pytest.approx(1 + ndtri(0.999) * 0.1 * (2 - 2 * 0.8) ** 0.5, abs=0.003)


@pytest.mark.over_seeds
def test_the_mean_is_that_under_the_scatter_itself(search):
    """A uniform scatter need only clear a jump, by √3 sigmas, where a normal one keeps 2.45.

    The trend rounds the jump off, so the design errs to the safe side.
    """
    optimizer = search(
        lambda v: v[0] + (v[0] < 0.3), [(0, 1)], 0.02, distributions="uniform", iterations=60
    )
    assert 3**0.5 < (optimizer.result().x[0] - 0.3) / 0.02 < 2.25


@pytest.mark.over_seeds
def test_the_worst_outcomes_are_those_of_the_distribution(search):
    options = {"uncertain": [False, True], "distributions": ["normal", "lognormal"], "risk": "cvar"}
    optimizer = search(lambda v: v[0] ** 2 + v[1], [(-1, 1), (1, 1)], [0.02, 0.5], **options)
    exact = reference("lognormal", 1, 0.5)
    worst = exact.expect(lb=exact.isf(0.1), conditional=True)
    assert optimizer.result().fun == pytest.approx(worst, rel=0.02)  # A normal has 10% less.


@pytest.mark.over_seeds
def test_a_logarithmic_variable_is_searched_over_its_decades(search):
    seen = []

    def cost(v):
        seen.append(v[0])
        return np.log(v[0] / 3e3) ** 2

    result = search(cost, [(1e2, 1e8)], 0.05, log=True).result()
    assert result.x[0] == pytest.approx(3e3, rel=0.005)
    assert result.fun == pytest.approx(0.05**2, rel=0.05)
    assert np.log(seen[-20:]).std() == pytest.approx(0.05, rel=0.3)


@pytest.mark.parametrize("correlation", [0, 0.6, -0.6])
def test_the_shares_of_the_variance_follow_the_scatter(correlation):
    means, sigmas, slopes = np.array([1.0, 2.0]), np.array([0.35, 0.2]), np.array([1, 3])
    matrix = np.array([[1, correlation], [correlation, 1]])
    shape = {"distributions": ["lognormal", "uniform"], "correlations": matrix}
    designs = draws(means, sigmas, 200, **shape)
    bounds = np.column_stack([means, means])
    shares = Surroundings(
        means, sigmas, bounds, None, designs, designs @ slopes, **shape
    ).variance_shares()
    parts = slopes * sigmas * (matrix @ (slopes * sigmas))
    assert shares.std == pytest.approx(parts.sum() ** 0.5, rel=0.01)
    assert shares.by_variable == pytest.approx(parts / parts.sum(), abs=0.01)


def test_what_is_not_drawn_is_not_shown():
    cut = share_cut([1.0], 0.1, [(0, 1)], None)
    assert cut == pytest.approx(stats.norm.sf(3))
    drawn = perturb([1.0], 0.1, [(0, 1)], None, 100_000, 0)[:, 0]
    required = [{"result": "x", "at_most": 1.3, "probability": p} for p in (0.998, 0.9999)]
    found = summarize(drawn, 1, requirements=required, results={"x": drawn}, cut=cut).requirements
    assert [each.verdict for each in found] == ["shown", "undecided"]
    assert "at least 99.865%" in found[1].text and "No number of samples" in found[1].text


def test_a_bound_has_the_digits_that_tell_it_from_the_probability_asked_for():
    excesses = np.arange(1_000_000) < 1060
    required = {"result": "x", "at_most": 0, "probability": 0.999}
    found = summarize(excesses, 0, requirements=required, results={"x": excesses}).requirements[0]
    assert "at most 99.8993% with 95% confidence, which is below the 99.9%" in found.text


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"log": [False, False, True]}, "index 2 is logarithmic, but zero and less have no"),
        ({"distributions": "weibull"}, "index 2 has a distribution of positive numbers"),
        (
            {"distributions": ["normal", "gamma", None]},
            "one of normal, lognormal, weibull, uniform",
        ),
        ({"distributions": ["normal"]}, "one name for each of the 3"),
        ({"log": [1, 0, 0], "distributions": "uniform"}, "lognormal already"),
        ({"correlations": np.eye(2)}, r"has the shape \(3, 3\)"),
        ({"correlations": 0.01 * np.eye(3)}, "ones on its diagonal"),
        ({"correlations": np.tri(3)}, "must be symmetric"),
        ({"correlations": 1.9 * np.eye(3) - 0.9}, "not positive definite"),
        ({"correlations": [{"variables": [0, 1], "value": 1}]}, "between -1 and 1"),
        ({"correlations": [{"variables": [1, 1], "value": 0.5}]}, "two different variables"),
        ({"distributions": "uniform", "method": "paper"}, "no distributions other than the normal"),
    ],
)
def test_mistakes_are_refused(options, complaint):
    with pytest.raises(StudyError, match=complaint):
        Optimizer([(1, 2), (1, 2), (0, 1)], 0.1, **options)
