"""Random and quasi-random points of the scaled design space."""

from functools import lru_cache

import numpy as np
import scipy  # loads scipy.stats, which takes a second, only on first use
from scipy.special import ndtr, ndtri

from delamx.optimizer.box import Box
from delamx.optimizer.checks import Floats

_TINY = 2.0**-53  # the gap below one, so that both tails end alike


def stratified(dimension: int, count: int, rng: np.random.Generator) -> Floats:
    """A Latin hypercube in the unit cube."""
    if dimension == 0:
        return np.empty((count, 0))
    uniform: Floats = scipy.stats.qmc.LatinHypercube(dimension, rng=rng).random(count)
    return uniform


def latin_hypercube(box: Box, count: int, rng: np.random.Generator) -> Floats:
    """Spread over the bounds, with the undesigned variables drawn from their distribution."""
    uniform = stratified(box.dimension, count, rng)
    scatter = scattered(box, np.zeros(box.dimension), np.ones(box.dimension), uniform)
    return np.where(box.movable, uniform * box.length, scatter)


def scattered(box: Box, center: Floats, sigma: Floats, uniform: Floats) -> Floats:
    """Maps points of the unit cube to the scatter about `center`, within the widened bounds.

    A normal variable is truncated there by inverting its distribution, which costs the same
    anywhere; rejection would stall in a corner. So is any whose `sigma` is wider than its target.
    """
    least, greatest = box.room(center, samples=True)
    below, above = ndtr(least / sigma), ndtr(greatest / sigma)
    deviations = sigma * _scores(below + uniform * (above - below))
    if not box.scatter.is_normal:
        shaped = box.scatter.moved(center).deviations(_scores(uniform))
        deviations = np.where(box.scatter.shaped & (sigma <= 1), shaped, deviations)
    return box.confine(center + deviations, samples=True)


def _scores(uniform: Floats) -> Floats:
    scores: Floats = ndtri(np.clip(uniform, _TINY, 1 - _TINY))
    return scores


@lru_cache(maxsize=8)
def sobol_normals(dimension: int, count: int) -> Floats:
    """Standard normal Sobol points in antithetic pairs; `count` is a power of two."""
    half = _scores(scipy.stats.qmc.Sobol(dimension, rng=0).random(count // 2))
    normals = np.vstack([half, -half])
    normals.flags.writeable = False
    return normals
