"""The probability that each requirement holds under the target scatter, near the design.

It is handled as a reliability index, the normal quantile of the probability. Beside a plane that
is the distance in sigmas, so it is close to linear where the probability is not.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import log_expit, ndtri, softmax

from delamx.optimizer.checks import Flags, Floats
from delamx.optimizer.problem import Problem
from delamx.optimizer.reliability.feasibility import FeasibilityModel, fit_feasibility
from delamx.optimizer.requirements import Requirement
from delamx.optimizer.samples import Samples
from delamx.optimizer.sampling import sobol_normals
from delamx.optimizer.scatter import STEP, Scatter
from delamx.optimizer.state import FeasibilityState
from delamx.optimizer.trend import weights as weighting

_SUREST = 600.0  # log odds whose probabilities can still be told from 0 and 1
# Of the typical excess, so that an exact fit still has a slope to follow. A tail that is shorter
# than the normal one would be lost in the first.
_LEAST_BLUR, _LEAST_SHAPED_BLUR = 0.02, 0.001
_STRETCHED_LIMIT = 1.5  # sigmas of a stretched cloud, at which a strict limit then lies
_ON_THE_LIMIT, _NUDGE = 32, 1e-4  # the points nearest to it, and the sigmas that give their slopes
_LONGEST_STEP = 20.0  # sigmas of a difference; the models seldom hold farther


@dataclass(frozen=True)
class Cloud:
    """Points of the scatter in opposite pairs: their `normals`, `deviations` and `shares` of it."""

    normals: Floats
    deviations: Floats
    shares: Floats

    def thinned(self, pairs: int) -> "Cloud":
        rows = (np.arange(pairs) + np.array([[0], [len(self.shares) // 2]])).ravel()
        shares = self.shares[rows]
        return Cloud(self.normals[rows], self.deviations[rows], shares / shares.sum())


@dataclass(frozen=True)
class Reliability:
    """Of one requirement. Its `factors` model keeping the limit, and not failing."""

    requirement: Requirement
    factors: tuple[FeasibilityModel, ...]
    scatter: Scatter
    movable: Flags

    def indices(self, offsets: Floats, cloud: Cloud) -> Floats:
        """For each of many designs."""
        queries = (offsets[:, None] + cloud.deviations).reshape(-1, offsets.shape[1])
        return _index(self._log_probabilities(queries).reshape(len(offsets), -1), cloud)

    def linearized(self, offset: Floats, cloud: Cloud) -> tuple[float, Floats]:
        """The index and its gradient."""
        log_probabilities = self._log_probabilities(offset + cloud.deviations)
        index = float(_index(log_probabilities, cloud))
        if self.scatter.is_normal and self.movable.all():
            return index, _search_gradient(index, log_probabilities, cloud)
        return index, self._gradient(offset, log_probabilities, cloud)

    def cloud(self, offset: Floats, count: int) -> Cloud:
        """Sobol points, turned so that their first and most even axis crosses the limit.

        For a strict requirement that axis is stretched, so that enough of them reach it.
        """
        stretch = 1.0
        if self.requirement.is_strict:
            stretch = float(ndtri(self.requirement.probability)) / _STRETCHED_LIMIT
        wide = stretch * sobol_normals(len(offset), min(count, 512))
        few = Cloud(wide, self.scatter.deviations(wide), np.full(len(wide), 1 / len(wide)))
        log_probabilities = self._log_probabilities(offset + few.deviations)
        mirror = _search_gradient(float(_index(log_probabilities, few)), log_probabilities, few)
        mirror[0] += np.copysign(np.linalg.norm(mirror), mirror[0])
        length = np.linalg.norm(mirror)

        normals = sobol_normals(len(offset), count).copy()
        shares = softmax(normals[:, 0] ** 2 * (1 - stretch**2) / 2)
        normals[:, 0] *= stretch
        if length > 1e-100:
            normals -= 2 * np.outer(normals @ mirror, mirror) / length**2
        return Cloud(normals, self.scatter.deviations(normals), shares)

    def typical_miss(self, offset: Floats, cloud: Cloud) -> Floats:
        """The mean deviation of the samples that break the limit."""
        missing = -np.expm1(self._log_probabilities(offset + cloud.deviations))
        deviation: Floats = softmax(np.log(missing) + np.log(cloud.shares)) @ cloud.deviations
        return deviation

    def _gradient(self, offset: Floats, log_probabilities: Floats, cloud: Cloud) -> Floats:
        """By a difference across the limit, as long as it takes to move that a little.

        A search gradient holds only for normal scatter. And where variables that are not designed
        cause most of the scatter, the design's own small slope drowns in its noise.
        """
        nearness = log_probabilities + np.log(-np.expm1(log_probabilities)) + np.log(cloud.shares)
        rows = np.argsort(-nearness, kind="stable")[:_ON_THE_LIMIT]
        nudges = _NUDGE * np.vstack([np.zeros_like(offset), np.eye(len(offset))])
        queries = (offset + cloud.deviations[rows] + nudges[:, None]).reshape(-1, len(offset))
        nudged = self._log_probabilities(queries).reshape(len(nudges), -1)
        log_odds = nudged - np.log(-np.expm1(nudged))
        slopes = (log_odds[1:] - log_odds[0]).T
        direction = softmax(nearness[rows]) @ slopes * self.movable
        if not (own := np.linalg.norm(direction)) > 0:
            return np.zeros_like(offset)
        whole = softmax(nearness[rows]) @ np.linalg.norm(slopes, axis=1)
        direction, step = direction / own, min(STEP * whole / own, _LONGEST_STEP)
        ahead, behind = self.indices(offset + np.outer([step, -step], direction), cloud)
        gradient: Floats = direction * (ahead - behind) / (2 * step)
        return gradient

    def _log_probabilities(self, queries: Floats) -> Floats:
        total = sum((log_expit(model(queries)) for model in self.factors), np.zeros(len(queries)))
        return np.clip(total, -_SUREST, -np.exp(-_SUREST))


def fit_reliabilities(
    problem: Problem,
    samples: Samples,
    center: Floats,
    sigma: Floats,
    earlier: Sequence[FeasibilityState],
) -> tuple[list[Reliability], list[FeasibilityState]]:
    """A model for each requirement, and what the next fits start from."""
    offsets, scatter = samples.offsets, problem.box.scatter.moved(center)
    blur = _LEAST_BLUR if scatter.is_normal else _LEAST_SHAPED_BLUR
    near = weighting.reach(weighting.distances(offsets / sigma), len(sigma)) >= 0.5
    reliabilities, states = [], []
    survivals: dict[bytes, FeasibilityModel] = {}  # Most failures are those of every requirement.
    for number, requirement in enumerate(problem.requirements):
        state = earlier[number] if earlier else FeasibilityState()
        column = samples.excesses[:, number]
        failed, factors, excess, failure = np.isnan(column), [], None, None
        if not failed.all():
            known = Samples(offsets[~failed], column[~failed])
            model, excess = fit_feasibility(known, sigma, state.excess, blur, state.miss)
            factors.append(model)
        if failed[near].any():
            if (key := failed.tobytes()) not in survivals:
                failures = Samples(offsets, failed - 0.5)
                survivals[key], failure = fit_feasibility(
                    failures, sigma, state.failure, _LEAST_BLUR
                )
            factors.append(survivals[key])
        reliabilities.append(Reliability(requirement, tuple(factors), scatter, problem.box.movable))
        states.append(FeasibilityState(excess, failure, state.miss))
    return reliabilities, states


def _search_gradient(index: float, log_probabilities: Floats, cloud: Cloud) -> Floats:
    """Of the index, if the cloud's normals were shifted."""
    # The rarer of passing and missing keeps its digits.
    rarer = np.exp(log_probabilities) if index < 0 else np.expm1(log_probabilities)
    density = np.exp(-(index**2) / 2) / np.sqrt(2 * np.pi)
    gradient: Floats = (cloud.shares * (rarer - rarer @ cloud.shares)) @ cloud.normals / density
    return gradient


def _index(log_probabilities: Floats, cloud: Cloud) -> Floats:
    """From the logarithms of the probabilities at the cloud's points, along the last axis."""
    passing = np.exp(log_probabilities) @ cloud.shares
    missing = -np.expm1(log_probabilities) @ cloud.shares
    index: Floats = np.sign(missing - passing + 1e-300) * ndtri(np.minimum(passing, missing))
    return index
