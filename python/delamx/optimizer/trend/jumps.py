"""Moves beyond the move limits, to a sample whose surroundings beat the design's.

One lucky sample can draw the search there, but the next batch sends it back.
"""

import numpy as np

from delamx.optimizer.checks import Floats
from delamx.optimizer.method import Problem, Samples
from delamx.optimizer.neighbors import nearest
from delamx.optimizer.sampling import sobol_normals
from delamx.optimizer.space import Box
from delamx.optimizer.subproblem import Region

_RIVALS = 4


def jump(
    problem: Problem, samples: Samples, region: Region, sigma: Floats
) -> tuple[Floats, float] | None:
    """The offset of a better place, if any, and its risk. Only samples that pass count."""
    box, passed = problem.box, samples.passed
    if not passed.any():
        return None
    sites, values = samples.offsets[passed], samples.values[passed]
    offsets = np.where(box.movable, sites, 0.0)
    beyond = (abs(offsets) > np.maximum(-region.least, region.greatest)).any(axis=1)
    best = offsets[beyond][np.argsort(values[beyond], kind="stable")[:_RIVALS]]

    def risk(offset: Floats) -> float:
        return problem.risk.value(values[_surrounding(sites, offset, sigma, box)])

    here = risk(np.zeros_like(sigma))
    rivals = _allowed(best, region, box)
    better = [(rival, value) for rival in rivals if (value := risk(rival)) < here]
    return min(better, key=lambda pair: pair[1], default=None)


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
