"""Fits the trend: a wide model of samples near and far, then a correction from the nearest ones."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from delamx.optimizer.checks import Floats
from delamx.optimizer.method import Samples
from delamx.optimizer.risk import Expansion
from delamx.optimizer.space import quantize
from delamx.optimizer.trend import weights as weighting
from delamx.optimizer.trend.basis import Basis, group_count
from delamx.optimizer.trend.cliffs import CliffFinder
from delamx.optimizer.trend.ridge import Ridge
from delamx.optimizer.trend.terms import Cliffs, Quadratic, Trend

_FIRST_PENALTY = 0.1
_MAX_LEVERAGE = 0.8
# The wide model takes all the samples of the default budget, within these limits.
_WIDE_SAMPLES_PER_VARIABLE, _WIDE_SAMPLES = 320, (4096, 8192)


@dataclass(frozen=True)
class Memory:
    """What one fit passes to the next, so that each needs only one step of its inner loops."""

    log_penalties: Floats
    log_variance: Floats
    planes: Floats  # the cliffs' (normal, shift), one a row

    @classmethod
    def from_json(cls, stored: dict[str, Any], dimension: int) -> "Memory":
        first_penalties = np.full(group_count(dimension), np.log(_FIRST_PENALTY))
        return cls(
            np.array(stored.get("log_penalties", first_penalties)),
            np.array(stored.get("log_variance", np.zeros_like(weighting.SHELLS))),
            np.array(stored.get("planes", [])).reshape(-1, dimension + 1),
        )

    def to_json(self) -> dict[str, Any]:
        return {name: quantize(value).tolist() for name, value in vars(self).items()}

    def moved(self, offset: Floats) -> "Memory":
        """The same, seen from a design at `offset`."""
        planes = self.planes.copy()
        planes[:, -1] += planes[:, :-1] @ offset
        return Memory(self.log_penalties, self.log_variance, planes)


@dataclass(frozen=True)
class Fit:
    """The trend, and the samples that its wide model was fitted to."""

    trend: Trend
    rows: NDArray[np.intp]
    offsets: Floats
    residuals: Floats
    leverage: Floats  # roughly the share of each sample's own error that the trend took up
    nearness: Floats
    slope_error: float  # roughly the standard error of the trend's change over one current sigma
    memory: Memory


def fit_trend(samples: Samples, sigma: Floats, memory: Memory) -> Fit:
    offsets = samples.offsets
    points = offsets / sigma
    distance = weighting.distances(points)
    values = weighting.tame_distant(samples.values, distance, len(sigma))
    kept = _thinned(*offsets.shape)
    wide, leverage, slope_error, memory = _fit_wide(
        Samples(offsets[kept], values[kept]), distance[kept], sigma, memory
    )
    residuals = values - wide(offsets)
    nearness = weighting.nearness(distance)
    correction = _local_correction(points, residuals, nearness, sigma)
    return Fit(
        trend=replace(wide, quadratic=Quadratic(wide.quadratic.at_origin + correction.at_origin)),
        rows=kept,
        offsets=offsets[kept],
        residuals=residuals[kept] - correction(offsets[kept]),
        leverage=leverage,
        nearness=nearness[kept],
        slope_error=slope_error * (len(kept) / len(offsets)) ** 0.5,
        memory=memory,
    )


def _thinned(count: int, dimension: int) -> NDArray[np.intp]:
    """Evenly spaced rows, which bound the cost of an iteration in a long run.

    The local correction is cheap and sees every sample, so the noise still averages out.
    """
    most = min(count, int(np.clip(_WIDE_SAMPLES_PER_VARIABLE * dimension, *_WIDE_SAMPLES)))
    return np.arange(most) * count // most


def _fit_wide(
    samples: Samples, distance: Floats, sigma: Floats, memory: Memory
) -> tuple[Trend, Floats, float, Memory]:
    """The model, the leverages, the error of its slope, and what the next fit starts from."""
    offsets, values = samples.offsets, samples.values
    relevance = weighting.relevance(distance)
    doubled = weighting.doublings(distance, len(sigma))
    weights = relevance * weighting.precision(doubled, memory.log_variance)

    basis = Basis(offsets, sigma)
    ridge = Ridge(
        basis.columns, basis.groups, weights, relevance.sum(), np.exp(memory.log_penalties)
    )
    hints = _likely_normals(basis, ridge, values, sigma)
    to_points = np.append(sigma, 1.0)
    finder = CliffFinder(offsets / sigma, values, ridge)
    planes, heights = finder.update(memory.planes * to_points, hints)
    planes = planes / to_points
    cliffs = Cliffs(heights, planes[:, :-1], planes[:, -1])

    rest = values - cliffs(offsets)
    ridge.learn(rest, passes=1)
    quadratic, profiles = basis.terms(*ridge.fit(rest))
    residuals = rest - quadratic(offsets) - profiles(offsets)

    # A sample that was fitted understates the error at an unseen one.
    leverage = np.minimum(ridge.freedom * weights / weights.sum(), _MAX_LEVERAGE)
    squares = (residuals / (1 - leverage)) ** 2
    variance = float(np.average(squares, weights=weights)) + 1e-100
    growth = weighting.log_variance_by_shell(doubled, squares, variance)
    return (
        Trend(quadratic, profiles, cliffs),
        leverage,
        float(np.sqrt(variance / weights.sum())),
        Memory(np.log(ridge.penalties), (memory.log_variance + growth) / 2, planes),
    )


def _likely_normals(basis: Basis, ridge: Ridge, values: Floats, sigma: Floats) -> Floats:
    """A smooth fit to a cliff slopes and bends most across it."""
    quadratic, profiles = basis.terms(*ridge.fit(values))
    origin = np.zeros_like(sigma)
    smooth = quadratic.expand(origin, sigma) + profiles.expand(origin, sigma)
    curvatures, directions = np.linalg.eigh(smooth.hessian * np.outer(sigma, sigma))
    strongest = directions.T[np.argsort(-abs(curvatures), kind="stable")[:2]]
    return np.vstack([smooth.gradient * sigma, strongest])


def _local_correction(
    points: Floats, residuals: Floats, nearness: Floats, sigma: Floats
) -> Quadratic:
    """Removes the bias that distant samples cause; it shrinks to nothing where there is none."""
    groups = np.repeat([0, 1], len(sigma))
    ridge = Ridge(np.vstack([points.T, points.T**2]), groups, nearness, nearness.sum(), np.ones(2))
    ridge.learn(residuals, passes=3)
    constant, coefficients = ridge.fit(residuals)
    linear, square = np.split(coefficients, 2)
    return Quadratic(Expansion(constant, linear / sigma, np.diag(2 * square / sigma**2)))
