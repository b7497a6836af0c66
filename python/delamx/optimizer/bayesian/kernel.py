"""The Gaussian process's kernel: a sum of Gaussians, which normal scatter turns into another."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import reduce
from operator import iadd

import numpy as np
from scipy.spatial.distance import cdist

from delamx.optimizer.checks import Floats
from delamx.optimizer.risk import Expansion

_FARTHEST = 100.0  # squared lengths; beyond, a term is negligible, and near underflow it is slow


@dataclass(frozen=True)
class Kernel:
    """k(x, y) = sum over t of heights[t] exp(-precisions[t] . (x - y)^2 / 2).

    A precision is one over a squared length, or zero for a variable that the term ignores.
    """

    heights: Floats
    precisions: Floats

    def __call__(self, offsets: Floats, sites: Floats) -> Floats:
        """A row for each offset."""
        return reduce(iadd, self.terms(offsets, sites))

    def terms(self, offsets: Floats, sites: Floats, out: Floats | None = None) -> Iterator[Floats]:
        for row, (height, precision) in enumerate(zip(self.heights, self.precisions, strict=True)):
            axes = precision > 0
            here, there = (each[:, axes] * precision[axes] ** 0.5 for each in (offsets, sites))
            squares = cdist(here, there, "sqeuclidean", out=None if out is None else out[row])
            yield _gaussian(height, squares)

    def smoothed(self) -> "Kernel":
        """Its mean when one of its arguments has the target scatter, which is one."""
        widening = 1 + self.precisions
        return Kernel(self.heights / np.sqrt(widening).prod(axis=1), self.precisions / widening)

    def expand(self, offset: Floats, sites: Floats, weights: Floats) -> Expansion:
        """The weighted sum of the sites' kernels at `offset`, with its derivatives."""
        ways, precisions = sites - offset, self.precisions
        terms = _gaussian(self.heights[:, None], precisions @ ways.T**2) * weights
        slopes = (precisions[:, None] * ways).reshape(-1, len(offset))  # of the terms' logarithms
        hessian = (slopes.T * terms.ravel()) @ slopes - np.diag(terms.sum(axis=1) @ precisions)
        return Expansion(float(terms.sum()), terms.ravel() @ slopes, hessian)

    def slopes(self, offsets: Floats, sites: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """That sum at each of many offsets, and its gradients."""
        values, gradients = np.zeros(len(offsets)), np.zeros_like(offsets)
        for precision, term in zip(self.precisions, self.terms(offsets, sites), strict=True):
            axes, sums = precision > 0, term @ weights
            pulls = term @ (weights[:, None] * sites[:, axes]) - sums[:, None] * offsets[:, axes]
            values += sums
            gradients[:, axes] += precision[axes] * pulls
        return values, gradients

    def sensitivities(
        self, sites: Floats, terms: Iterable[Floats], weights: Floats
    ) -> tuple[Floats, Floats]:
        """Of the sum of symmetric `weights` times the `terms` among the sites: its derivatives by
        the logarithm of each height, and of each length."""
        by_height, by_length = np.zeros_like(self.heights), np.zeros_like(self.precisions)
        for row, term in enumerate(terms):
            axes, weighted = self.precisions[row] > 0, weights * term
            sums, x = weighted.sum(axis=1), sites[:, axes]
            by_height[row] = sums.sum()
            by_length[row, axes] = 2 * (sums @ x**2 - (x * (weighted @ x)).sum(axis=0))
        return by_height, by_length * self.precisions


def _gaussian(height: Floats | float, squares: Floats) -> Floats:
    """Overwrites the `squares`, as fresh memory would take longer than the arithmetic."""
    np.minimum(squares, _FARTHEST, out=squares)
    squares *= -0.5
    np.exp(squares, out=squares)
    squares *= height
    return squares
