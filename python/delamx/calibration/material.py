"""The material's statistics: each value's mean, its scatter and distribution, and correlations."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, compress

import numpy as np
from scipy import stats

from delamx.calibration.fitting.coordinates import Coordinates
from delamx.calibration.fitting.pooling import Errors, moments
from delamx.calibration.records import Array, Correlation, Mask, SpecimenFit

# Fewer specimens cannot tell distributions apart, and Weibull's must be this much more likely.
_TELL_DISTRIBUTIONS, _CLEARLY_LIKELIER = 8, 7.0
_TELL_CORRELATIONS = 4  # Specimens; fewer nearly always lie close to a line.
# A weaker correlation hardly changes a result; a smaller eigenvalue would not survive rounding.
_LEAST_CORRELATION, _LEAST_EIGENVALUE = 0.2, 0.02

LOGARITHMIC = "log"
"""In place of a distribution: lognormal, by its median and the sigma of its logarithm."""


@dataclass(frozen=True)
class Statistic:
    """`sigma` and `distribution` are for the calibrated study; the others as in the result."""

    mean: float
    mean_error: float
    std: float
    fit_error: float
    sigma: float
    distribution: str
    sources: list[str]


@dataclass(frozen=True)
class Material:
    """`means` and the `covariance` of a further specimen's values are in the coordinates."""

    statistics: dict[str, Statistic]
    correlations: list[Correlation]
    means: Array
    covariance: Array


def material_of(
    fits: Sequence[SpecimenFit],
    errors: Errors,
    means: Array,
    weights: Array,
    influence: Mask,
    coordinates: Coordinates,
) -> Material:
    """By fit, `weights` has its share in each mean, and `influence` the common ones it shows."""
    names, rates = coordinates.names, coordinates.rates(means)
    statistics = {name: given_statistic(name, fits) for name in fits[0].values if name not in names}
    values = np.array([[fit.values[name] for name in names] for fit in fits])
    free = weights > 0
    averages, spreads = moments(values, weights)
    several = free.sum(axis=0) > 1
    # One specimen shows no scatter, so the error of its value stands in.
    variances = np.maximum(errors.scatter, np.diag(errors.of_fits))
    sigmas = rates * np.sqrt(np.where(several, variances, np.diag(errors.means)))
    for i, name in enumerate(names):
        own, error = values[free[:, i], i], float(rates[i] * np.sqrt(errors.means[i, i]))
        used = list(compress(fits, free[:, i]))
        sources = [fit for fit in used if name in fit.identifies] + [
            *compress(fits, influence[:, i])
        ]
        statistics[name] = Statistic(
            mean=float(averages[i] if len(own) else coordinates.values(means)[i]),
            mean_error=error,
            std=float(np.sqrt(spreads[i])),
            fit_error=_rms([fit.stderr[name] for fit in used]) if used else error,
            sigma=float(sigmas[i]),
            distribution=_distribution(own, coordinates.values(coordinates.low)[i]),
            sources=[fit.file for fit in sources],
        )
    of_errors = errors.means / np.sqrt(np.outer(np.diag(errors.means), np.diag(errors.means)))
    of_scatter = _correlations(coordinates.point(values), free)
    matrix = np.where(np.outer(~several, ~several), of_errors, of_scatter)
    matrix = definite(np.where(np.abs(matrix) < _LEAST_CORRELATION, 0, matrix))
    correlations = [
        Correlation((names[i], names[j]), round(float(matrix[i, j]), 3))
        for i, j in combinations(range(len(names)), 2)
        if matrix[i, j]
    ]
    widened = errors.widening * np.sqrt(errors.scatter)
    covariance = errors.means + np.outer(widened, widened) * definite(of_scatter)
    return Material(
        {name: statistics[name] for name in fits[0].values}, correlations, means, covariance
    )


def given_statistic(name: str, fits: Sequence[SpecimenFit]) -> Statistic:
    """Of a variable that the table of dimensions gives for all specimens."""
    values = np.array([fit.values[name] for fit in fits])
    std = float(values.std(ddof=1)) if len(values) > 1 else np.nan
    sigma = std if std > 1e-9 * abs(values.mean()) else 0.0
    error, files = sigma / len(fits) ** 0.5, [fit.file for fit in fits]
    return Statistic(float(values.mean()), error, std, 0.0, sigma, "normal", files)


def _rms(values: Sequence[float]) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def _distribution(values: Array, lowest: float) -> str:
    """What cannot be negative is lognormal, unless the specimens show a weakest link's low tail."""
    if lowest < 0 or (values <= 0).any():
        return "normal"
    if len(values) < _TELL_DISTRIBUTIONS or np.ptp(values) < 1e-6 * values.mean():
        return "lognormal"
    scaled = values / values.mean()
    weibull, lognormal = (
        each.logpdf(scaled, *each.fit(scaled, floc=0)).sum()
        for each in (stats.weibull_min, stats.lognorm)
    )
    return "weibull" if weibull - lognormal > np.log(_CLEARLY_LIKELIER) else "lognormal"


def _correlations(points: Array, free: Mask) -> Array:
    """Over the specimens that identify both of a pair.

    Fisher's z has the variance 1 / (n - 3), and is shrunk by that (James and Stein), so that a
    correlation which chance explains is dropped.
    """
    matrix = np.eye(points.shape[1])
    for i, j in combinations(range(len(matrix)), 2):
        pairs = points[free[:, i] & free[:, j]][:, [i, j]]
        if len(pairs) >= _TELL_CORRELATIONS and np.ptp(pairs, axis=0).all():
            z = np.arctanh(np.clip(stats.pearsonr(*pairs.T).statistic, -0.999, 0.999))
            kept = 1 - 1 / max((len(pairs) - 3) * z**2, 1)
            matrix[i, j] = matrix[j, i] = np.tanh(kept * z)
    return matrix


def definite(matrix: Array, least_eigenvalue: float = _LEAST_EIGENVALUE) -> Array:
    """Correlations of pairs need not fit together. All are lowered until they do."""
    pairs = matrix - np.diag(np.diag(matrix))
    lowest = np.linalg.eigvalsh(pairs)[0]
    return np.asarray(np.eye(len(matrix)) + pairs / max(1, -lowest / (1 - least_eigenvalue)))
