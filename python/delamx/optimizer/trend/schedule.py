"""The paper's move limits, kept within a corridor that narrows to the target in time.

Left alone they shrink by a fifth in each iteration in which the design rests: sigma reaches its
target after a tenth of the budget, and soon afterwards the design cannot move at all.
"""

import numpy as np

from delamx.optimizer.checks import Floats
from delamx.optimizer.move_limits import BETA
from delamx.optimizer.space import Box

# The shares of the budget between which the corridor's floor and ceiling fall.
FLOOR_FALLS = (0.1, 0.6)
CEILING_FALLS = (0.15, 0.65)
# A probability takes more samples at the target than a mean does, so requirements hurry the fall.
_HURRIED = ((0.0, 0.15, 0.45, 1.0), (0.0, 0.15, 0.65, 1.0))


def safeguard(
    limits: Floats, box: Box, progress: float, hurried: bool = False
) -> tuple[Floats, Floats]:
    """The move limits and the sigmas for the next iteration."""
    if hurried:
        progress = float(np.interp(progress, *_HURRIED))
    # Sampling wider than the box would only spend iterations on the same distribution.
    widest = np.clip(box.reach / BETA, 1.0, box.sigma_max)
    floor, ceiling = (
        widest ** np.interp(progress, falls, (1.0, 0.0)) for falls in (FLOOR_FALLS, CEILING_FALLS)
    )
    limits = np.maximum(np.minimum(limits, box.reach), BETA * floor)
    return limits, np.clip(limits / BETA, floor, ceiling)
