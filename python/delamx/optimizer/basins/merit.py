"""One number for each sample, by which the search for basins compares them."""

import numpy as np

from delamx.optimizer.checks import Floats
from delamx.optimizer.method import Samples

_STEEPNESS = 3.0


def merits(samples: Samples) -> Floats:
    """The values, plus a penalty that grows with the excess over each requirement's limit.

    Both are measured by their spread, so units do not matter. This only has to lead into the
    right basin: the trend method then finds the margin that a probability asks for.
    """
    merit = samples.values.copy()
    for column in np.clip(samples.excesses.T, -1e150, 1e150):
        known = np.isfinite(column)
        breach = np.ones(len(column))
        if known.any():
            breach[known] = np.maximum(column[known], 0) / _spread(column[known])
        merit += _STEEPNESS * _spread(samples.values) * np.log1p(np.minimum(breach, 1e6))
    return merit


def _spread(values: Floats) -> float:
    return float(np.ptp(np.quantile(values, [0.2, 0.8])) or np.ptp(values) or 1.0)
