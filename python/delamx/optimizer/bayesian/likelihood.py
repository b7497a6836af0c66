"""Learns the Gaussian process's hyperparameters, as those most probable given the samples."""

from dataclasses import dataclass
from functools import cached_property, reduce
from operator import iadd

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.optimize import minimize

from delamx.optimizer.bayesian.kernel import Kernel
from delamx.optimizer.checks import Floats

# Hyperparameters are logarithms: of these five, and then of each variable's coarse length.
# Variances are shares of the coarse term's, and lengths are shares of the ranges.
_FINE, _ADDITIVE, _NOISE, _AXIS_LENGTH, _SHIFT, _LENGTHS = range(6)
# For each: the normal prior's mean and deviation, the limits, and the size of a first step.
_PRIORS = np.array(
    [
        (-3.0, 3.0, -16.0, 3.0, 1.0),  # The fine and the additive variance are small, but vague,
        (-2.0, 3.0, -16.0, 5.0, 1.0),  # so that the samples can switch either term off.
        (-7.0, 4.0, -18.0, 3.0, 1.0),  # The least noise keeps the matrix positive definite.
        (-2.5, 0.7, -5.0, -1.0, 0.25),  # Short, as the coarse term has the long waves.
        (0.5, 2.0, -4.0, 8.0, 0.5),  # In typical values: from a logarithm to next to no warp.
    ]
)
# Lengths are drawn to their common mean, as few samples cannot tell them apart.
_LENGTH_DEVIATION, _LENGTH_LIMITS_AND_STEP = 0.5, (-6.0, 3.0, 0.25)
_USUAL_LENGTH = 0.3  # times the root of the dimension, with which distances in the box grow
_FINER = 4.0  # the coarse lengths over the fine ones: far enough apart to tell the two terms apart
_EVALUATIONS = 8  # enough for one fit, as the next goes on from there


@dataclass(frozen=True)
class Posterior:
    """log(1 + value / shift) is `level` plus the kernel matrix, with its noise, times `weights`."""

    kernel: Kernel
    noise: float
    shift: float
    factor: Floats  # Cholesky's, of that matrix
    weights: Floats
    level: float
    variance: float  # of the coarse term, and so the unit of the kernel and the noise


@dataclass(frozen=True)
class Likelihood:
    """Of `values`, which start from zero, at `sites`. A variable is a group of their columns."""

    sites: Floats
    values: Floats
    ranges: Floats
    groups: NDArray[np.intp]

    @property
    def dimension(self) -> int:
        return int(self.groups[-1]) + 1

    @property
    def prior(self) -> Floats:
        dimension = self.dimension
        return np.append(_PRIORS[:, 0], np.full(dimension, np.log(_USUAL_LENGTH * dimension**0.5)))

    @cached_property
    def _room_for_terms(self) -> Floats:
        """Every solve uses it anew, as fresh memory would take longer than the arithmetic."""
        return np.empty((self.dimension + 2, len(self.values), len(self.values)))

    def improve(self, hyperparameters: Floats) -> Floats:
        """A few quasi-Newton steps."""
        table = np.vstack([_PRIORS[:, 2:], *[_LENGTH_LIMITS_AND_STEP] * self.dimension])
        limits, steps, size = table[:, :2] / table[:, 2:], table[:, 2], len(self.values) ** 0.5

        def misfit(scaled: Floats) -> tuple[float, Floats]:
            value, gradient = self.misfit(scaled * steps)
            return value / size, gradient * steps / size

        options = {"maxfun": _EVALUATIONS, "maxiter": _EVALUATIONS, "maxls": 5}
        found = minimize(misfit, hyperparameters / steps, jac=True, bounds=limits, options=options)
        improved: Floats = found.x * steps
        return improved

    def kernel(self, hyperparameters: Floats) -> Kernel:
        """A coarse and a fine term in all variables, then an additive term for each."""
        given, dimension = np.exp(hyperparameters), self.dimension
        coarse = (given[_LENGTHS:][self.groups] * self.ranges) ** -2
        additive = np.eye(dimension)[:, self.groups] * (given[_AXIS_LENGTH] * self.ranges) ** -2
        heights = [1.0, given[_FINE], *[given[_ADDITIVE] / dimension] * dimension]
        return Kernel(np.array(heights), np.vstack([coarse, _FINER**2 * coarse, additive]))

    def solve(self, hyperparameters: Floats) -> tuple[Posterior, list[Floats]]:
        """With the most likely level and variance; and the kernel's terms among the sites."""
        kernel, count = self.kernel(hyperparameters), len(self.values)
        noise, shift = np.exp(hyperparameters[[_NOISE, _SHIFT]])
        terms = list(kernel.terms(self.sites, self.sites, self._room_for_terms))
        factor = lapack.dpotrf(reduce(iadd, terms, noise * np.eye(count)), lower=True)[0]
        warped = np.log1p(self.values / shift)
        solved = lapack.dpotrs(factor, np.column_stack([warped, np.ones(count)]), lower=True)[0]
        level = float(solved[:, 0].sum() / solved[:, 1].sum())
        weights = solved @ [1, -level]
        variance = max(weights @ (warped - level) / count, 1e-30)
        return Posterior(kernel, noise, shift, factor, weights, level, variance), terms

    def misfit(self, hyperparameters: Floats) -> tuple[float, Floats]:
        """Minus the logarithm of their posterior density, and its gradient."""
        fit, terms = self.solve(hyperparameters)
        lengths, deviations = hyperparameters[_LENGTHS:], _PRIORS[:, 1]
        shared = (hyperparameters[:_LENGTHS] - _PRIORS[:, 0]) / deviations
        unlike = (lengths - lengths.mean()) / _LENGTH_DEVIATION
        unusual = lengths.mean() - self.prior[-1]
        misfit = len(self.values) / 2 * np.log(fit.variance) + np.log(np.diag(fit.factor)).sum()
        misfit += np.log(self.values + fit.shift).sum()  # the warp's Jacobian
        misfit += (shared @ shared + unlike @ unlike + unusual**2) / 2

        inverse = lapack.dpotri(fit.factor, lower=True)[0]
        inverse += np.tril(inverse, -1).T
        by_matrix = (inverse - np.outer(fit.weights, fit.weights / fit.variance)) / 2
        by_height, by_length = fit.kernel.sensitivities(self.sites, terms, by_matrix)
        share = self.values / (self.values + fit.shift)
        gradient = np.append(shared / deviations, unlike / _LENGTH_DEVIATION)
        gradient[_FINE] += by_height[1]
        gradient[_ADDITIVE] += by_height[2:].sum()
        gradient[_NOISE] += fit.noise * np.trace(by_matrix)
        gradient[_AXIS_LENGTH] += by_length[2:].sum()
        gradient[_SHIFT] += (1 - share).sum() - fit.weights @ share / fit.variance
        gradient[_LENGTHS:] += np.bincount(self.groups, by_length[:2].sum(axis=0)) + unusual / len(
            lengths
        )
        return float(misfit), gradient
