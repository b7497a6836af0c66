"""The risk measure, under the scatter, of the trend plus the nearest sample's residual."""

import numpy as np

from delamx.optimizer.checks import Floats
from delamx.optimizer.neighbors import nearest, nearest_others
from delamx.optimizer.problem import Problem
from delamx.optimizer.risk import Expansion, search_gradients
from delamx.optimizer.sampling import sobol_normals
from delamx.optimizer.scatter import differences
from delamx.optimizer.trend.regression import Fit

# The trend's mean has a closed form, so the Sobol points only average what is left over.
MAX_SOBOL_POINTS = 4096
_LINE_POINTS = 64  # few, as the scan only chooses where the descent starts
_MOST_CORRELATED = 1024  # residuals; bounds the cost
_SIGNIFICANT = 3.0  # standard errors of a correlation that is chance


class Surrogate:
    def __init__(self, problem: Problem, fit: Fit, center: Floats, sigma: Floats) -> None:
        self._risk, self._trend, self._sigma = problem.risk, fit.trend, sigma
        self._scatter = problem.box.scatter.moved(center)
        self._shaped = self._scatter.shaped & problem.box.movable
        self._normals = sobol_normals(len(sigma), min(problem.sobol_points, MAX_SOBOL_POINTS))
        self._deviations = self._scatter.deviations(self._normals)
        self._periods = problem.box.periods / sigma
        nearest_first = np.argsort(((fit.offsets / sigma) ** 2).sum(axis=1), kind="stable")
        self._sites = fit.offsets[nearest_first] / sigma
        self._residuals = fit.residuals[nearest_first]
        self._share = self._predictable_share(min(int(fit.nearness.sum()), _MOST_CORRELATED))

    def expand(self, offset: Floats, smoothing: Floats) -> Expansion:
        """The risk measure at `offset`, with its derivatives.

        That is the mean under normal scatter, plus a premium for another measure or distribution.
        The mean takes only the predictable share of the residuals, as the rest averages out.
        """
        expansion = self._trend.expand(offset, smoothing)
        if self._share:
            residuals = self._nearest_residuals(offset + smoothing * self._normals)
            expansion += search_gradients(self._share * residuals, self._normals, smoothing)
        if self._risk.measure == "mean" and self._scatter.is_normal:
            return expansion
        premium = self._premium(offset, smoothing)
        if (axes := self._shaped).any():
            gradient, hessian = premium.gradient.copy(), premium.hessian * np.outer(~axes, ~axes)
            gradient[axes], hessian[axes, axes] = differences(
                lambda place: self._premium(place, smoothing).value, offset, premium.value, axes
            )
            premium = Expansion(premium.value, gradient, hessian)
        return expansion + premium

    def along(self, offset: Floats, axis: int, positions: Floats, smoothing: Floats) -> Floats:
        """Roughly the risk, up to a constant, with one variable set to each of `positions`."""
        means = self._trend.smoothed_along(offset, axis, positions, smoothing)
        if self._risk.measure == "mean":
            return means
        cloud = offset + smoothing * self._scatter.deviations(
            sobol_normals(len(offset), _LINE_POINTS)
        )
        queries = np.tile(cloud, (len(positions), 1))
        queries[:, axis] += np.repeat(positions - offset[axis], _LINE_POINTS)
        rows = self._outcomes(queries).reshape(len(positions), _LINE_POINTS)
        premiums: Floats = np.array([self._risk.value(row) - row.mean() for row in rows])
        return means + premiums

    def _premium(self, offset: Floats, smoothing: Floats) -> Expansion:
        values = normal = self._outcomes(offset + smoothing * self._normals)
        if not self._scatter.is_normal:
            values = self._outcomes(offset + smoothing * self._deviations)
        mean = search_gradients(normal, self._normals, smoothing)
        return self._risk.expand(values, self._normals, smoothing) + mean * -1.0

    def _outcomes(self, queries: Floats) -> Floats:
        """For a premium. Noise is part of the scatter, so a risk takes the residuals whole."""
        if self._risk.measure == "mean":
            return self._trend(queries)
        return self._trend(queries) + self._nearest_residuals(queries)

    def _nearest_residuals(self, queries: Floats) -> Floats:
        return self._residuals[nearest(self._sites, queries / self._sigma, self._periods)]

    def _predictable_share(self, count: int) -> float:
        """The correlation of the nearest residuals with their neighbours', unless it is chance."""
        own = self._residuals[:count]
        other = self._residuals[nearest_others(self._sites, count, self._periods)]
        correlation = float(own @ other / (np.linalg.norm(own) * np.linalg.norm(other) or 1.0))
        return correlation if correlation * count**0.5 > _SIGNIFICANT else 0.0
