"""Where the Gaussian process asks for samples: where the robust value might be lowest."""

from itertools import islice

import numpy as np

from delamx.optimizer.basins.kriging import Kriging
from delamx.optimizer.checks import Floats
from delamx.optimizer.space import Box
from delamx.optimizer.subproblem import Region

OPTIMISM = 2.0  # standard deviations below the model's mean
_OF_A_KIND, _PARENTS = 80, 40


def propose(
    model: Kriging, box: Box, region: Region, good: Floats, count: int, rng: np.random.Generator
) -> Floats:
    """Up to `count` offsets. `good` has places worth varying, the best first."""
    if count == 0:
        return good[:0]
    offsets = candidates(model, region, good, rng)
    means, _, explained = model.predict(offsets)
    covariance = model.covariance(offsets) - explained @ explained.T
    chosen: list[int] = []
    for _ in range(min(count, _PARENTS, len(offsets))):
        bounds = means - OPTIMISM * np.sqrt(np.maximum(np.diag(covariance), 0))
        bounds[chosen] = np.inf
        chosen.append(row := int(bounds.argmin()))
        # A sample there will settle its neighbours too, which spreads the batch.
        shared = covariance[row]
        covariance = covariance - np.outer(shared, shared) / (abs(shared[row]) + model.noise)
    scatter = rng.standard_normal((len(chosen), box.dimension))
    proposals: Floats = offsets[chosen] + np.where(box.movable, 0.7, 1.0) * scatter
    return proposals


def candidates(model: Kriging, region: Region, good: Floats, rng: np.random.Generator) -> Floats:
    """The most promising of many random offsets that are allowed, and crosses between them."""
    best, count, dimension = good[0], _OF_A_KIND, good.shape[1]
    anywhere = rng.uniform(region.least, region.greatest, (3 * count, dimension))
    one_axis = np.arange(2 * count)[:, None] % dimension == np.arange(dimension)
    along_axes = np.where(one_axis, anywhere[count:], best)
    widths = np.maximum((region.greatest - region.least) / 4, 1.0) ** rng.random((2 * count, 1))
    about = np.vstack([np.tile(best, (count, 1)), rng.choice(good, count)])
    about += widths * rng.standard_normal(about.shape)
    offsets = np.vstack([best, anywhere[:count], along_axes, about])
    offsets = np.clip(offsets, region.least, region.greatest)

    means, errors, _ = model.predict(offsets)
    ranked = offsets[np.argsort(means - OPTIMISM * errors, kind="stable")]
    parents = np.array(list(islice(filter(region.allows, ranked), _PARENTS)) or [best])
    crosses = rng.choice(parents, count) + rng.standard_normal((count, dimension))
    crosses += (rng.choice(parents, count) - best) * (rng.random((count, 1)) < 0.7)
    crosses = np.clip(crosses, region.least, region.greatest)
    return np.vstack([parents, *filter(region.allows, crosses)])
