"""Weighted ridge regression that learns a penalty for each group of columns from the data."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from delamx.optimizer.checks import Floats

# In units of a column's squared length: from next to no shrinkage to next to total.
PENALTY_RANGE = (1e-8, 30.0)


class Ridge:
    """Fits a free constant and penalised `columns`, which are given one a row and overwritten.

    Column j takes the penalty of group `groups[j]`. `count` is the number of samples that the
    weighted ones are worth.
    """

    def __init__(
        self,
        columns: Floats,
        groups: NDArray[np.intp],
        weights: Floats,
        count: float,
        penalties: Floats,
    ) -> None:
        self.weights, self.count, self.penalties = weights, count, penalties
        self._shares, self._roots = weights / weights.sum(), np.sqrt(weights)
        self._means = columns @ self._shares
        columns -= self._means[:, None]
        columns *= self._roots
        self._columns, self._groups = columns, groups
        self._gram = columns @ columns.T
        sizes = np.maximum(self._by_group(np.ones(len(groups))), 1)
        lengths = self._by_group(np.diag(self._gram)) / sizes
        self._lengths = np.where(lengths > 1e-12, lengths, 1.0)
        self._factorize()

    @property
    def freedom(self) -> float:
        """The effective number of coefficients."""
        return float(self._determined.sum())

    def fit(self, values: Floats) -> tuple[float, Floats]:
        """The constant and the coefficients."""
        coefficients = self._coefficients(self.weigh(values))
        return float(values @ self._shares - self._means @ coefficients), coefficients

    def learn(self, values: Floats, passes: int) -> None:
        """MacKay's fixed-point iteration towards the penalties of greatest evidence."""
        targets = self.weigh(values)
        for _ in range(passes):
            coefficients = self._coefficients(targets)
            residuals = targets - coefficients @ self._columns
            noise = residuals @ residuals / max(self.count - self.freedom, self.count / 5)
            signal = self._by_group(coefficients**2) * self._lengths
            wanted = noise * self._determined / np.maximum(signal, 1e-200)
            self.penalties = np.clip(wanted, *PENALTY_RANGE)
            self._factorize()

    def weigh(self, rows: Floats) -> Floats:
        """Turns the weighted problem with a constant into a plain one without."""
        weighed: Floats = (rows - np.expand_dims(rows @ self._shares, -1)) * self._roots
        return weighed

    def unexplained(self, weighed: Floats) -> Floats:
        return weighed - self._coefficients(weighed) @ self._columns

    def unexplained_gram(self, weighed: Floats) -> Floats:
        """The inner products of the rows, less what the columns explain of them."""
        explained = self._whiten(weighed)
        gram: Floats = weighed @ weighed.T - explained @ explained.T
        return gram

    def _factorize(self) -> None:
        diagonal = (self.penalties * self._lengths)[self._groups]
        factor = np.linalg.cholesky(self._gram + np.diag(diagonal))
        self._inverse_factor, _ = lapack.dtrtri(factor, lower=True)
        variances = np.einsum("ij,ij->j", self._inverse_factor, self._inverse_factor)
        self._determined = self._by_group(1 - diagonal * variances)

    def _coefficients(self, weighed: Floats) -> Floats:
        coefficients: Floats = self._whiten(weighed) @ self._inverse_factor
        return coefficients

    def _whiten(self, weighed: Floats) -> Floats:
        whitened: Floats = (weighed @ self._columns.T) @ self._inverse_factor.T
        return whitened

    def _by_group(self, entries: Floats) -> Floats:
        return np.bincount(self._groups, entries, len(self.penalties)).astype(float)
