"""The move-limit heuristic of Stander and Craig (SRSM), as in the paper's Algorithm 1."""

import numpy as np

from delamx.optimizer.checks import Floats

BETA = 2.0  # move limit over sigma
GAMMA_PAN = 1.2
GAMMA_OSCILLATE = 0.8
ETA = 0.8  # zoom factor when the design stands still


def contraction_rate(step: Floats, previous_step: Floats | None) -> Floats:
    """The paper's lambda, from the last two steps as shares of their move limits."""
    product = np.ones_like(step) if previous_step is None else step * previous_step
    oscillation = np.sqrt(abs(product)) * np.sign(product)
    gamma = (GAMMA_PAN * (1 + oscillation) + GAMMA_OSCILLATE * (1 - oscillation)) / 2
    rate: Floats = ETA + abs(step) * (gamma - ETA)
    return rate


def sigma_for(limits: Floats, sigma_max: Floats) -> Floats:
    """Between the target, which is one in scaled coordinates, and `sigma_max`."""
    return np.clip(limits / BETA, 1.0, sigma_max)
