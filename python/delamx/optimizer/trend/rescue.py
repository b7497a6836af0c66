"""A move beyond the move limits, for a design that is far from meeting its requirements."""

import numpy as np

from delamx.optimizer.checks import Floats
from delamx.optimizer.method import Problem, Samples
from delamx.optimizer.neighbors import nearest
from delamx.optimizer.sampling import sobol_normals
from delamx.optimizer.space import Box
from delamx.optimizer.subproblem import Region

_RIVALS = 4


def rescue(
    problem: Problem, samples: Samples, region: Region, sigma: Floats, offset: Floats
) -> Floats:
    """Of `offset` and the samples that pass, the one around which the most samples pass."""
    box, passed = problem.box, samples.passed
    rows = np.flatnonzero(passed)
    best = rows[np.argsort(samples.values[rows], kind="stable")[:_RIVALS]]
    offsets = np.where(box.movable, samples.offsets[np.union1d(best, rows[-_RIVALS:])], 0.0)
    return max(
        [offset, *_allowed(offsets, region, box)],
        key=lambda place: passed[_surrounding(samples.offsets, place, sigma, box)].sum(),
    )


def _allowed(offsets: Floats, region: Region, box: Box) -> list[Floats]:
    return list(filter(region.allows, np.clip(offsets, *box.room(region.center))))


def _surrounding(sites: Floats, offset: Floats, sigma: Floats, box: Box) -> np.ndarray:
    """The rows of the sites nearest to a cloud of points about `offset`."""
    cloud = sobol_normals(box.dimension, 128) * np.maximum(sigma / 2, 1.0)
    return nearest(sites / sigma, (offset + cloud) / sigma, box.periods / sigma)
