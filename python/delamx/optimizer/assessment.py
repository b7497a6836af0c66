"""Checks a design with fresh samples, independently of any surrogate."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from delamx.errors import SolverError
from delamx.optimizer import checks
from delamx.optimizer.checks import Floats
from delamx.optimizer.risk import Risk
from delamx.optimizer.sampling import truncated_normal
from delamx.optimizer.space import Space

QUANTILE_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
CONFIDENCE = 0.95
MAX_SAMPLES = 10_000_000
_STREAM = 2**31  # not one of the optimiser's, so that the same seed still gives fresh samples


@dataclass(frozen=True)
class Assessment:
    """Statistics of the samples that succeeded.

    `samples` counts those and `failures` the others. `interval` is a 95% confidence interval of
    the mean, `quantiles` maps a level to its value, and `nominal` is the unperturbed value.
    """

    mean: float
    std: float
    stderr: float
    quantiles: dict[float, float]
    nominal: float
    samples: int
    failures: int
    interval: tuple[float, float]
    _values: tuple[float, ...] = field(repr=False)

    def risk(
        self,
        risk: str = "mean",
        risk_weight: float = 1.0,
        risk_level: float = 0.9,
        maximize: bool = False,
    ) -> float:
        """A risk measure of the samples. With `maximize`, the low values are the bad ones."""
        sign = -1.0 if maximize else 1.0
        measure = Risk(risk, risk_weight, risk_level)
        if risk == "mean-std":
            return self.mean + sign * risk_weight * self.std
        return sign * measure.value(sign * np.array(self._values))


def perturb(
    x: ArrayLike,
    sigma: ArrayLike,
    bounds: ArrayLike,
    periodic: ArrayLike | None,
    samples: int,
    seed: int | None,
) -> Floats:
    """Independent normal perturbations of `x`, at most three sigmas outside the bounds.

    A variable with equal bounds scatters too, unless its sigma is zero. Asking for more samples
    with the same seed extends the same list.
    """
    count = checks.integer("samples", samples, 2, MAX_SAMPLES)
    if seed is not None:
        seed = checks.integer("seed", seed, 0)
    space = Space.scattering_everywhere(bounds, sigma, periodic)
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
    uniform = rng.random((count, space.box.dimension))
    center = space.read_design("the design", x)
    return space.unscale_samples(truncated_normal(space.box, center, np.ones_like(center), uniform))


def summarize(values: ArrayLike, nominal: float) -> Assessment:
    """Values that are not finite are failures: they are counted, and left out of the rest."""
    everything = checks.numbers("values", values).ravel()
    good = everything[np.isfinite(everything)]
    if len(good) < 2:
        raise SolverError(
            f"only {len(good)} of {len(everything)} samples succeeded, too few to assess the design"
        )
    mean, std = float(good.mean()), float(good.std(ddof=1))
    stderr = std / len(good) ** 0.5
    skewness = float(np.mean(((good - mean) / std) ** 3)) if std > 0 else 0.0
    low, high = (mean - stderr * t for t in _pivot_quantiles(len(good), skewness))
    quantiles = np.quantile(good, QUANTILE_LEVELS).tolist()
    return Assessment(
        mean=mean,
        std=std,
        stderr=stderr,
        quantiles=dict(zip(QUANTILE_LEVELS, quantiles, strict=True)),
        nominal=float(nominal),
        samples=len(good),
        failures=len(everything) - len(good),
        interval=(low, high),
        _values=tuple(good.tolist()),
    )


def _pivot_quantiles(count: int, skewness: float) -> tuple[float, float]:
    """The upper and lower quantile of the studentised mean.

    Beside a cliff the values are skewed, and Student's interval is too short on the cliff's
    side. That side is lengthened by the first term of the Cornish-Fisher expansion.
    """
    t = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2))
    shift = -skewness * (2 * t**2 + 1) / (6 * count**0.5)
    return t + max(shift, 0.0), -t + min(shift, 0.0)
