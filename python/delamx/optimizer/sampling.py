"""Random and quasi-random points of the scaled design space."""

from functools import lru_cache

import numpy as np
import scipy  # loads scipy.stats, which takes a second, only on first use
from scipy.special import ndtr, ndtri

from delamx.optimizer.checks import Floats
from delamx.optimizer.space import OVERHANG, Box

_TINY = 2.0**-53


def stratified(dimension: int, count: int, rng: np.random.Generator) -> Floats:
    """A Latin hypercube in the unit cube."""
    uniform: Floats = scipy.stats.qmc.LatinHypercube(dimension, rng=rng).random(count)
    return uniform


def latin_hypercube(box: Box, count: int, rng: np.random.Generator) -> Floats:
    """Spread over the bounds, with the undesigned variables drawn from their distribution."""
    uniform = stratified(box.dimension, count, rng)
    scatter = truncated_normal(box, np.zeros(box.dimension), np.ones(box.dimension), uniform)
    return np.where(box.movable, uniform * box.length, scatter)


def truncated_normal(box: Box, center: Floats, sigma: Floats, uniform: Floats) -> Floats:
    """Maps points of the unit cube to N(center, sigma^2), truncated to the widened bounds.

    Inverting the distribution costs the same anywhere; rejection would stall in a corner.
    """
    least, greatest = box.room(center, OVERHANG)
    below, above = ndtr(least / sigma), ndtr(greatest / sigma)
    probability = np.clip(below + uniform * (above - below), _TINY, 1 - _TINY)
    return box.confine(center + sigma * ndtri(probability), OVERHANG)


@lru_cache(maxsize=8)
def sobol_normals(dimension: int, count: int) -> Floats:
    """Standard normal Sobol points in antithetic pairs; `count` is a power of two."""
    uniform = scipy.stats.qmc.Sobol(dimension, rng=0).random(count // 2)
    half = ndtri(np.clip(uniform, _TINY, 1 - _TINY))
    normals = np.vstack([half, -half])
    normals.flags.writeable = False
    return normals
