"""The covariance of fitted coordinates, when neighbouring residuals are far from independent."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.linalg import cho_factor, cho_solve, null_space
from scipy.ndimage import median_filter

from delamx.calibration.data.cleaning import FEW_ROWS
from delamx.calibration.records import Array

SOLVER_ERROR = 0.002
"""A change of the curve by this share of the peak, as a root mean square, may be the mesh's."""

# A point that was read from a plot may miss by this share of the peak. Half of that variance is
# common to its neighbours, from the axes and from what the curve does between the points.
_POINT_ERROR, _POINT_CORRELATION_LENGTH = 0.02, 0.5
_CORNER = 7  # Points.
_CORRELATION_LENGTHS = (0.01, 0.02, 0.05, 0.1, 0.2)  # Shares of the curve.
_CORRELATED_SHARES = (0.0, 0.1, 0.3, 0.6, 0.85, 0.95, 0.99)  # Of the residuals' variance.


@dataclass(frozen=True)
class Uncertainty:
    """`max_bias` is how far each coordinate can move, with the others refitted, before the curve
    has changed by as much as it misses the data beyond their noise.

    Where a model misses systematically, that says more than a standard error.
    """

    covariance: Array
    max_bias: Array

    @property
    def errors(self) -> Array:
        return np.sqrt(np.diag(self.covariance))


def uncertainty(residuals: Array, jacobian: Array, spans: Array) -> Uncertainty:
    """Of the first unknowns, which lie within ranges of `spans`. The last is the offset."""
    jacobian = without_corners(jacobian)
    count, normal = len(residuals), jacobian.T @ jacobian
    bounds = np.diag(np.append(12 / spans**2, 1))  # The precision of a uniform distribution.
    errors = _error_covariance(residuals, jacobian) + count * SOLVER_ERROR**2 * np.eye(count)
    # The sandwich formula, as a precision so that a variable without any effect does no harm.
    precision = normal @ np.linalg.pinv(jacobian.T @ errors @ jacobian, hermitian=True) @ normal
    systematic = count * systematic_miss(residuals) ** 2
    max_bias = np.sqrt(np.diag(np.linalg.inv(normal / systematic + bounds)))
    return Uncertainty(
        np.asarray(np.linalg.inv(precision + bounds)[:-1, :-1], float), max_bias[:-1]
    )


def without_corners(jacobian: Array) -> Array:
    """A corner of the curve gives a spike in the slopes, which holds only for tiny changes."""
    if len(jacobian) < FEW_ROWS:
        return jacobian
    return np.asarray(median_filter(jacobian, (_CORNER, 1), mode="nearest"))


def systematic_miss(residuals: Array) -> float:
    """Their root mean square without white noise, which drops out of the products of neighbours."""
    return math.sqrt(max(float(residuals[1:] @ residuals[:-1]) / len(residuals), SOLVER_ERROR**2))


def _error_covariance(residuals: Array, jacobian: Array) -> Array:
    """White noise plus a slow drift, averaged over their parameters by the restricted likelihood.

    A fit absorbs the slowest part of the errors, which is what moves its values. So the residuals'
    own autocorrelation would show too little of it.
    """
    count = len(residuals)
    unfitted = null_space(jacobian.T)
    seen, freedom = unfitted.T @ residuals, unfitted.shape[1]
    distance = np.abs(np.subtract.outer(*[np.linspace(0, 1, count)] * 2))
    if count < FEW_ROWS:
        variance = max(float(residuals @ residuals) / max(freedom, 1), _POINT_ERROR**2)
        correlation = np.eye(count) + np.exp(-distance / _POINT_CORRELATION_LENGTH)
        return np.asarray(variance * correlation / 2)
    if freedom < 3 or not seen.any():
        return float(residuals @ residuals) * np.eye(count)
    covariances, likelihoods = [], []
    for length, share in product(_CORRELATION_LENGTHS, _CORRELATED_SHARES):
        correlation = share * np.exp(-distance / length) + (1 - share) * np.eye(count)
        factor = cho_factor(unfitted.T @ correlation @ unfitted)
        variance = seen @ cho_solve(factor, seen) / freedom
        covariances.append(variance * correlation)
        likelihoods.append(-freedom / 2 * np.log(variance) - np.log(np.diag(factor[0])).sum())
    return np.asarray(np.average(covariances, 0, np.exp(likelihoods - np.max(likelihoods))))
