import numpy as np
import pytest
from scipy import stats
from scipy.optimize import LinearConstraint

from delamx.errors import StudyError
from delamx.optimizer import Surroundings

BOX = [(-20, 20)] * 3


def samples(widths=(1, 1, 3, 9), count=200):
    """About the origin, as a search with a sigma of one leaves them."""
    normals = np.random.default_rng(0).standard_normal((len(widths), count, 3))
    return np.vstack(normals * np.reshape(widths, (-1, 1, 1)))


def surroundings(function, designs, **options):
    return Surroundings([0, 0, 0], 1, BOX, None, designs, function(*designs.T), **options)


def noise(like):
    return np.random.default_rng(1).standard_normal(len(like))


# Beside a plane at 45 degrees, the mean given one variable is uniform, with variance 1/12 of 1/4.
@pytest.mark.parametrize(
    ("function", "variances"),
    [
        (lambda x, y, z: 3 * x - y, [9, 1, 0, 0, 0]),
        (lambda x, y, z: x**2 + y + x * z, [2, 1, 0, 1, 0]),
        (lambda x, y, z: x + 2 * z + 2 * noise(x), [1, 0, 4, 0, 4]),
        (lambda x, y, z: (x > 0) + 0.5 * y, [0.25, 0.25, 0, 0, 0]),
        (lambda x, y, z: 1.0 * (x + y > 0), [1 / 12, 1 / 12, 0, 1 / 12, 0]),
    ],
    ids=["slopes", "product", "noise", "jump", "oblique jump"],
)
def test_shares_of_the_variance_match_their_closed_forms(function, variances):
    shares = surroundings(function, samples(count=400)).variance_shares()
    found = [*shares.by_variable, shares.interactions, shares.unexplained]
    assert found == pytest.approx(np.divide(variances, sum(variances)), abs=0.05)
    assert sum(found) == pytest.approx(1)
    assert shares.std == pytest.approx(sum(variances) ** 0.5, rel=0.05)
    assert shares.doubt is None


def test_shares_follow_the_users_variables_and_units():
    designs = [5, 7, 0] + samples([1]) * [0.1, 0, 30]
    values = 1e-9 * (20 * designs[:, 0] + designs[:, 2] / 30)
    values[::10] = np.nan
    bounds, sigma = [(5, 5), (7, 7), (0, 360)], [0.1, 0, 30]
    designs[:, 2] %= 360
    found = Surroundings([5, 7, 0], sigma, bounds, [0, 0, 1], designs, values, maximize=True)
    assert found.variance_shares().by_variable == pytest.approx([0.8, 0, 0.2], abs=0.01)
    assert found.variance_shares().std == pytest.approx(1e-9 * 5**0.5, rel=0.01)
    with pytest.raises(StudyError, match="equal bounds"):
        found.profile(0)


def test_few_samples_are_doubted_or_refused():
    assert "rough" in surroundings(lambda x, y, z: x, samples([9])).variance_shares().doubt
    assert "not scatter" in surroundings(lambda x, y, z: 0 * x, samples()).variance_shares().doubt
    with pytest.raises(StudyError, match="at least 12"):
        surroundings(lambda x, y, z: x, samples([1], 5))


def test_a_profile_gives_the_robust_value_and_the_probability():
    designs = samples()
    required = {"requirements": {"result": "x", "at_least": -3}, "results": {"x": designs[:, 0]}}
    found = surroundings(lambda x, y, z: 5 * (x > 2) - 0.1 * x**2 - y**2, designs, **required)
    profile = found.profile(0)
    x, supported = profile.positions, profile.supported
    assert (x[0], x[-1]) == BOX[0] and supported[abs(x) < 8].all()
    exact = 5 * stats.norm.cdf(x - 2) - 0.1 * (x**2 + 1) - 1
    assert profile.values[supported] == pytest.approx(exact[supported], abs=0.5)
    assert profile.probabilities[0] == pytest.approx(stats.norm.cdf(x + 3), abs=0.02)


def test_a_profile_takes_the_risk_measure_in_the_users_sign():
    found = surroundings(lambda x, y, z: x * y, samples(), risk="mean-std", maximize=True)
    profile = found.profile(0)
    assert profile.values == pytest.approx(-np.hypot(1, profile.positions), rel=0.08)


def test_a_profile_is_unsupported_beyond_the_samples_and_where_they_fit_badly():
    profile = surroundings(lambda x, y, z: x, samples([1])).profile(0)
    assert profile.supported[abs(profile.positions) <= 2].all()
    assert not profile.supported[abs(profile.positions) > 5].any()
    profile = surroundings(lambda x, y, z: y + 50 * (x > 8) * noise(x), samples()).profile(0)
    assert not profile.supported[profile.positions > 10].any()


def costs(target, widths, **options):
    """At the origin, x <= 1.645 and y <= 1.645 each hold with a probability of just 0.95."""
    designs = samples(widths)
    requirements = [{"result": name, "at_most": 1.645} for name in "xyz"]
    results = dict(zip("xyz", (designs - [0, 0, 30]).T, strict=True))
    options |= {"requirements": requirements, "results": results, "maximize": True}
    found = surroundings(
        lambda x, y, z: -((x - target) ** 2) - (y - 2) ** 2 - z**2, designs, **options
    )
    return found.requirement_costs()


def test_each_requirement_costs_what_dropping_it_alone_would_gain():
    first, second, slack = costs(6, (1, 3, 9))
    assert (first.cost, second.cost, slack.cost) == pytest.approx((36, 4, 0), rel=0.03)
    assert first.design == pytest.approx([6, 0, 0], abs=0.1)
    assert (first.binds, first.at_least, slack.binds) == (True, False, False)
    assert "costs about 3" in first.text and "costs nothing" in slack.text


def test_a_cost_beyond_the_samples_is_a_lower_bound():
    cost = costs(15, [1])[0]
    assert cost.at_least and 0 < cost.cost < 225 and "at least" in cost.text


def test_a_cost_respects_the_constraints():
    cost = costs(6, (1, 3), constraints=LinearConstraint([[1, 0, 0]], ub=3))[0]
    assert cost.cost == pytest.approx(27, rel=0.03)
