"""Chooses the faster of the two compiled nearest-neighbour searches."""

import numpy as np
from numpy.typing import NDArray

from delamx import _neighbors
from delamx.optimizer.checks import Floats

_BLOCK = 64  # sites that are compared among themselves; the cost grows with its square


def nearest(sites: Floats, queries: Floats, periods: Floats) -> NDArray[np.int32]:
    """The row of the site closest to each query. Put the origin near the queries."""
    count, dimension = sites.shape
    # A k-d tree prunes well only once the sites far outnumber the 2^d orthants.
    tree_wins = count > 128 * 2**dimension
    search = _neighbors.search_tree if tree_wins else _neighbors.search_scan
    return search(sites, queries, periods)


def nearest_others(sites: Floats, count: int, periods: Floats) -> NDArray[np.intp]:
    """For each of the first `count` sites, the row of the closest other one."""
    rows, wraps = np.arange(len(sites)), periods > 0
    found = rows[:count].copy()
    for first in range(0, count, _BLOCK):
        block = near = rows[first : min(first + _BLOCK, count)]
        if len(outside := np.delete(rows, block)):
            near = np.union1d(block, outside[nearest(sites[outside], sites[block], periods)])
        gaps = sites[block, None] - sites[near]
        gaps[..., wraps] -= periods[wraps] * np.round(gaps[..., wraps] / periods[wraps])
        squares = np.where(block[:, None] == near, np.inf, np.einsum("ijk,ijk->ij", gaps, gaps))
        found[block] = near[squares.argmin(axis=1)]
    return found
