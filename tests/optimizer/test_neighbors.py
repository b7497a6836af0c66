import numpy as np
import pytest

from delamx import _neighbors
from delamx.optimizer.neighbors import nearest_others


@pytest.fixture(params=[_neighbors.search_tree, _neighbors.search_scan])
def find(request):
    return request.param


def all_distances(sites, queries, periods):
    gaps = abs(queries[:, None] - sites)
    wraps = periods > 0
    remainder = gaps[..., wraps] % periods[wraps]
    gaps[..., wraps] = np.minimum(remainder, periods[wraps] - remainder)
    return np.linalg.norm(gaps, axis=2)


@pytest.mark.parametrize("d", [1, 2, 6, 12])
@pytest.mark.parametrize("periodic_share", [0, 0.5, 1])
@pytest.mark.parametrize("count", [1, 7, 500])
def test_agrees_with_brute_force(find, d, periodic_share, count):
    rng = np.random.default_rng(d)
    sites, queries = 3 * rng.standard_normal((count, d)), 4 * rng.standard_normal((131, d))
    periods = np.where(np.arange(d) < periodic_share * d, rng.uniform(1, 8, d), 0)
    distances = all_distances(sites, queries, periods)
    found = distances[np.arange(len(queries)), find(sites, queries, periods)]
    np.testing.assert_allclose(found, distances.min(axis=1), rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("d", [1, 6])
@pytest.mark.parametrize(("total", "count"), [(2, 2), (64, 64), (65, 65), (700, 150)])
def test_a_site_finds_the_closest_other(d, total, count):
    sites = 3 * np.random.default_rng(d).standard_normal((total, d))
    periods = np.where(np.arange(d) % 2, 0, 5.0)
    distances = all_distances(sites, sites[:count], periods)
    np.fill_diagonal(distances, np.inf)
    found = distances[np.arange(count), nearest_others(sites, count, periods)]
    np.testing.assert_allclose(found, distances.min(axis=1), rtol=1e-6, atol=1e-6)


def test_neighbours_wrap(find):
    assert find([[10.0], [179.0]], [[1.0]], [180.0]).tolist() == [1]
    assert find([[10.0], [179.0]], [[1.0]], [0.0]).tolist() == [0]


@pytest.mark.parametrize(
    ("sites", "queries", "periods", "complaint"),
    [
        (np.empty((0, 1)), [[0]], [0], "no site"),
        ([[0, 0]], [[0]], [0, 0], "differ in dimension"),
        ([[0]], [[0]], [0, 0], "one period"),
        ([[0]], [[0]], [-1], "not negative"),
        ([[np.nan]], [[0]], [0], "finite"),
        ([0], [[0]], [0], "shape"),
    ],
)
def test_refuses_bad_input(find, sites, queries, periods, complaint):
    with pytest.raises(ValueError, match=complaint):
        find(sites, queries, periods)
