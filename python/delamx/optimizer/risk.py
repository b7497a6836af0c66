"""Risk measures of a minimised objective, and their search gradients."""

from dataclasses import dataclass

import numpy as np

from delamx.errors import StudyError
from delamx.optimizer import checks
from delamx.optimizer.checks import Floats

MEASURES = ("mean", "mean-std", "cvar")


@dataclass(frozen=True)
class Expansion:
    """A function's value and first two derivatives at one point."""

    value: float
    gradient: Floats
    hessian: Floats

    def __add__(self, other: "Expansion") -> "Expansion":
        return Expansion(
            self.value + other.value, self.gradient + other.gradient, self.hessian + other.hessian
        )

    def __mul__(self, factor: float) -> "Expansion":
        return Expansion(factor * self.value, factor * self.gradient, factor * self.hessian)


def search_gradients(values: Floats, normals: Floats, sigma: Floats) -> Expansion:
    """The mean of f(x + sigma z) and its derivatives in x, from `values` at the `normals` z.

    These are the paper's sample averages. Subtracting the mean first leaves their expectation
    as it is, removes most of their variance, and cancels the Hessian's identity term.
    """
    mean = float(values.mean())
    weights = (values - mean) / len(values)
    hessian = (normals.T * weights) @ normals
    return Expansion(mean, weights @ normals / sigma, hessian / np.outer(sigma, sigma))


@dataclass(frozen=True)
class Risk:
    """The mean; the mean plus `weight` standard deviations; or the mean of the worst
    `1 - level` of the outcomes."""

    measure: str = "mean"
    weight: float = 1.0
    level: float = 0.9

    def __post_init__(self) -> None:
        if self.measure not in MEASURES:
            raise StudyError(f"risk must be one of {', '.join(MEASURES)}, not {self.measure!r}")
        if checks.real("risk_weight", self.weight) < 0:
            raise StudyError(f"risk_weight must not be negative, but is {self.weight}")
        if not 0 < checks.real("risk_level", self.level) < 1:
            raise StudyError(f"risk_level must lie between 0 and 1, such as 0.9, not {self.level}")

    def value(self, values: Floats) -> float:
        if self.measure == "cvar":
            threshold = self._quantile(values, self.level)
            return threshold + float(np.maximum(values - threshold, 0).mean()) / (1 - self.level)
        penalty = self.weight * values.std() if self.measure == "mean-std" else 0.0
        return float(values.mean() + penalty)

    def expand(self, values: Floats, normals: Floats, sigma: Floats) -> Expansion:
        """The measure of f(x + sigma z) with its derivatives in x."""
        if self.measure == "cvar":
            return self._expand_cvar(values, normals, sigma)
        mean = search_gradients(values, normals, sigma)
        std = float(values.std())
        if self.measure == "mean" or std == 0:
            return mean
        square = search_gradients((values - mean.value) ** 2, normals, sigma)
        gradient = square.gradient / (2 * std)
        hessian = (
            square.hessian / 2
            - np.outer(mean.gradient, mean.gradient)
            - np.outer(gradient, gradient)
        ) / std
        return mean + Expansion(std, gradient, hessian) * self.weight

    def _expand_cvar(self, values: Floats, normals: Floats, sigma: Floats) -> Expansion:
        """CVaR is the least of t + E[max(f - t, 0)] / (1 - level) over t, reached at the quantile.

        So the quantile's own motion drops out of the gradient, and enters only the Hessian.
        """
        tail = 1 - self.level
        threshold = self._quantile(values, self.level)
        excess = search_gradients(np.maximum(values - threshold, 0), normals, sigma)
        exceedance = (values > threshold) @ normals / (len(values) * sigma)
        window = min(tail, self.level) / 4
        below, above = np.quantile(values, [self.level - window, self.level + window])
        inverse_density = (above - below) / (2 * window)
        hessian = excess.hessian - inverse_density * np.outer(exceedance, exceedance)
        return Expansion(threshold + excess.value / tail, excess.gradient / tail, hessian / tail)

    @staticmethod
    def _quantile(values: Floats, level: float) -> float:
        return float(np.quantile(values, level, method="inverted_cdf"))
