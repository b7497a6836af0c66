"""Tries the two remedies that the paper proposes on the trend method's nearest neighbours.

    python benchmarks/optimizer/metrics.py

Both use the mean outer product of the trend's gradient over the current scatter. The learned
metric stretches distances along its eigenvectors; the active subspace keeps the leading ones.
"""

from functools import partial
from unittest.mock import patch

import numpy as np
from families import FAMILIES
from regret import regret
from threadpoolctl import threadpool_limits

from delamx.optimizer.neighbors import nearest
from delamx.optimizer.trend.surrogate import Surrogate

DIMENSION = 12
SEEDS = 2


def learned_metric(eigenvalues):
    return np.sqrt(eigenvalues / eigenvalues[0])


def active_subspace(eigenvalues):
    """The fewest directions that hold nine tenths of the sum."""
    return np.cumsum(eigenvalues) - eigenvalues < 0.9 * eigenvalues.sum()


class StretchedSurrogate(Surrogate):
    """For variables that do not wrap."""

    def __init__(self, problem, fit, sigma, stretch):
        at = fit.trend.expand(np.zeros_like(sigma), sigma)
        gradient, hessian = at.gradient * sigma, at.hessian * np.outer(sigma, sigma)
        directions, eigenvalues, _ = np.linalg.svd(np.outer(gradient, gradient) + hessian @ hessian)
        self._map = directions * stretch(eigenvalues)
        super().__init__(problem, fit, sigma)

    def _predictable_share(self, count):
        self._sites = self._sites @ self._map  # the sites' first use
        return super()._predictable_share(count)

    def _nearest_residuals(self, queries):
        rows = nearest(self._sites, queries / self._sigma @ self._map, self._periods)
        return self._residuals[rows]


def main() -> None:
    families = [family for family in FAMILIES if family != "two-angle landscape"]
    print("Mean regret in thousandths\n\n| Distances | " + " | ".join(families) + " |")
    print("|---" * (len(families) + 1) + "|")
    for name, surrogate in {
        "Learned metric": partial(StretchedSurrogate, stretch=learned_metric),
        "Active subspace": partial(StretchedSurrogate, stretch=active_subspace),
        "In sigmas, as shipped": Surrogate,
    }.items():
        with threadpool_limits(1), patch("delamx.optimizer.trend.search.Surrogate", surrogate):
            means = [
                np.mean([regret(family, DIMENSION, "trend", seed) for seed in range(SEEDS)])
                for family in families
            ]
        print(f"| {name} | " + " | ".join(f"{1e3 * mean:.2f}" for mean in means) + " |", flush=True)


if __name__ == "__main__":
    main()
