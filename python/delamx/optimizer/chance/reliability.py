"""The probability that each requirement holds under the target scatter, near the design.

It is handled as a reliability index, the normal quantile of the probability. Beside a plane that
is the distance in sigmas, so it is close to linear where the probability is not.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import log_expit, ndtri

from delamx.optimizer.chance.odds import Odds, fit_odds
from delamx.optimizer.checks import Floats
from delamx.optimizer.method import Samples
from delamx.optimizer.sampling import sobol_normals
from delamx.optimizer.trend import weights as weighting
from delamx.optimizer.trend.regression import Memory

_SUREST = 600.0  # log odds whose chances can still be told from 0 and 1


@dataclass(frozen=True)
class Chance:
    """Of one requirement. Its `factors` are the odds of keeping the limit and of not failing."""

    factors: tuple[Odds, ...]

    def indices(self, offsets: Floats, normals: Floats) -> Floats:
        """For each of many designs, from the scatter's points `normals`."""
        queries = (offsets[:, None] + normals).reshape(-1, offsets.shape[1])
        return _index(self._log_chances(queries).reshape(len(offsets), -1))

    def linearized(self, offset: Floats, normals: Floats) -> tuple[float, Floats]:
        """The index and its gradient."""
        log_chances = self._log_chances(offset + normals)
        index = float(_index(log_chances))
        # The rarer of passing and missing keeps its digits.
        rarer = np.exp(log_chances) if index < 0 else np.expm1(log_chances)
        density = np.exp(-(index**2) / 2) / np.sqrt(2 * np.pi)
        return index, (rarer - rarer.mean()) @ normals / (len(normals) * density)

    def normals(self, offset: Floats, count: int) -> Floats:
        """Sobol points, turned so that their first and most even axis crosses the limit."""
        normals = sobol_normals(len(offset), count)
        mirror = self.linearized(offset, sobol_normals(len(offset), min(count, 512)))[1]
        mirror[0] += np.copysign(np.linalg.norm(mirror), mirror[0])
        length = np.linalg.norm(mirror)
        if length < 1e-100:
            return normals
        turned: Floats = normals - 2 * np.outer(normals @ mirror, mirror) / length**2
        return turned

    def _log_chances(self, queries: Floats) -> Floats:
        total = sum((log_expit(odds(queries)) for odds in self.factors), np.zeros(len(queries)))
        return np.clip(total, -_SUREST, -np.exp(-_SUREST))


def fit_chances(
    samples: Samples, sigma: Floats, memory: Mapping[str, Any]
) -> tuple[list[Chance], dict[str, Memory]]:
    """A model for each requirement, and what the next fits start from."""
    offsets = samples.offsets
    near = weighting.reach(weighting.distances(offsets / sigma), len(sigma)) >= 0.5
    memories: dict[str, Memory] = {}

    def fit(name: str, excesses: Samples) -> Odds:
        earlier = Memory.from_json(memory.get(name, {}), len(sigma))
        odds, memories[name] = fit_odds(excesses, sigma, earlier)
        return odds

    chances = []
    survivals: dict[bytes, Odds] = {}  # Most failures are the same for every requirement.
    for number, column in enumerate(samples.excesses.T):
        failed, factors = np.isnan(column), []
        if not failed.all():
            factors.append(fit(f"limit {number}", Samples(offsets[~failed], column[~failed])))
        if failed[near].any():
            if (key := failed.tobytes()) not in survivals:
                survivals[key] = fit(f"failure {number}", Samples(offsets, failed - 0.5))
            factors.append(survivals[key])
        chances.append(Chance(tuple(factors)))
    return chances, memories


def _index(log_chances: Floats) -> Floats:
    """From the logarithms of the chances at a scatter's points, along the last axis."""
    passing, missing = np.exp(log_chances).mean(axis=-1), -np.expm1(log_chances).mean(axis=-1)
    index: Floats = np.sign(missing - passing + 1e-300) * ndtri(np.minimum(passing, missing))
    return index
