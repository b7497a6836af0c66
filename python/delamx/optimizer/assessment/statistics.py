"""The statistics of a design's fresh samples, with their confidence intervals."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from delamx.diagnostics import Diagnostic
from delamx.errors import SolverError, StudyError
from delamx.notation import span
from delamx.optimizer import checks
from delamx.optimizer.assessment.bootstrap import FEWEST_IN_TAIL, MISS, Outcomes
from delamx.optimizer.assessment.reliability import CONFIDENCE, ReliabilityEstimate
from delamx.optimizer.checks import Floats
from delamx.optimizer.requirements import Results, read_excesses, read_requirements
from delamx.optimizer.risk import Risk

QUANTILE_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True)
class Estimate:
    """A figure with its standard error and 95% confidence interval, and any warning about it."""

    value: float
    stderr: float
    interval: tuple[float, float]
    doubt: Diagnostic | None = None  # Its name in release 0.2, which pickles hold.

    @property
    def warning(self) -> Diagnostic | None:
        return self.doubt


@dataclass(frozen=True)
class Assessment:
    """Statistics of the samples that succeeded.

    `samples` counts those and `failures` the others. `interval` is a 95% confidence interval of
    the mean, `quantiles` maps a level to its value, and `nominal` is the unperturbed value.
    `extremes` are the least and greatest values that a search met near the design, if known.
    In the methods, `maximize` makes the low values the bad ones.

    If it is `logarithmic`, the mean and every measure of risk are those of the logarithm, turned
    back. So `mean` is the geometric mean.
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
    extremes: tuple[float, float] | None = None
    requirements: tuple[ReliabilityEstimate, ...] = ()
    warnings: list[str] = field(default_factory=list)
    _failed_rows: tuple[int, ...] = field(default=(), repr=False)
    logarithmic: bool = False
    _exact: bool = field(default=False, repr=False)

    @property
    def unseen(self) -> float:
        """An outcome with this probability escapes so many samples one time in twenty."""
        return float(1 - (1 - CONFIDENCE) ** (1 / self.samples))

    @property
    def caveat(self) -> str:
        """What so many samples cannot exclude."""
        return self.caveat_in("")

    def caveat_in(self, unit: str) -> str:
        if self._exact:
            return "Nothing scatters, so one simulation stands for all the samples."
        missed = (
            f"{self.samples:,} samples cannot exclude a rare jump: they can miss one that strikes "
            f"up to {100 * self.unseen:.2g}% of the time."
        )
        if self.extremes is None:
            return (
                f"{missed} The interval does not allow for that; it would move the mean by up to "
                "that share of the jump's height."
            )
        return (
            f"{missed} The interval allows for values from {span(*self.extremes, unit)}, "
            "which the search met near this design, but for no others."
        )

    def risk(
        self,
        risk: str = "mean",
        risk_weight: float = 1.0,
        risk_level: float = 0.9,
        maximize: bool = False,
    ) -> float:
        """A risk measure. A CVaR whose tail the samples hardly reach is a cautious guess."""
        sign = -1.0 if maximize else 1.0
        value = sign * self._outcomes(Risk(risk, risk_weight, risk_level), sign).value()
        return math.exp(value) if self.logarithmic else value

    def estimate(
        self,
        risk: str = "mean",
        risk_weight: float = 1.0,
        risk_level: float = 0.9,
        maximize: bool = False,
    ) -> Estimate:
        """The same figure as `risk`, with its error."""
        if risk == "mean":
            return Estimate(self.mean, self.stderr, self.interval)
        sign = -1.0 if maximize else 1.0
        outcomes = self._outcomes(Risk(risk, risk_weight, risk_level), sign)
        ends = (*outcomes.seen(), *outcomes.plausible())
        redrawn = [sign * outcomes.redrawn(extra) for extra in (None, min(ends), max(ends))]
        found = _estimate(sign * outcomes.value(), redrawn, outcomes)
        return _exponential(found) if self.logarithmic else found

    def gain_over(
        self,
        baseline: "Assessment | float",
        risk: str = "mean",
        risk_weight: float = 1.0,
        risk_level: float = 0.9,
        maximize: bool = False,
    ) -> Estimate | None:
        """This design's risk measure over the baseline's, less one; None if that is zero.

        The baseline is a number, or was sampled with the same draws. What the two share then
        cancels from the error. A draw for which either failed is left out of both.
        """
        if not isinstance(baseline, Assessment):
            own = self.estimate(risk, risk_weight, risk_level, maximize)
            if (base := checks.real("the baseline", baseline)) == 0:
                return None
            low, high = sorted(end / base - 1 for end in own.interval)
            return Estimate(own.value / base - 1, own.stderr / abs(base), (low, high), own.warning)
        sign, measure = -1.0 if maximize else 1.0, Risk(risk, risk_weight, risk_level)
        ours = self._paired_with(baseline)._outcomes(measure, sign)
        theirs = baseline._paired_with(self)._outcomes(measure, sign)
        # Extremes known for only one of the two would set apart even equal designs.
        value, base = (Outcomes(each.values, measure).value() for each in (ours, theirs))
        if base == 0 and not self.logarithmic:
            return None

        def gain(one: Floats | float, other: Floats | float) -> Floats:
            ratio = np.exp(sign * np.subtract(one, other)) if self.logarithmic else one / other
            return np.asarray(ratio - 1)

        redrawn = [gain(ours.redrawn(), theirs.redrawn())]
        for end, row in zip(ours.seen(), (ours.values.argmin(), ours.values.argmax()), strict=True):
            redrawn.append(gain(ours.redrawn(end), theirs.redrawn(theirs.values[row])))
        return _estimate(float(gain(value, base)), redrawn, ours)

    def _outcomes(self, risk: Risk, sign: float) -> Outcomes:
        scale = np.log if self.logarithmic else np.asarray
        outcomes = Outcomes(sign * scale(self._values), risk)
        if self.extremes is None:
            return outcomes
        least, greatest = sorted(sign * scale(self.extremes))
        return replace(outcomes, known=(least, greatest))

    def _paired_with(self, other: "Assessment") -> "Assessment":
        count, others = self.samples + self.failures, other.samples + other.failures
        if count != others:
            raise StudyError(f"a gain needs the same draws, but there are {count} and {others}")
        values = np.full(count, np.nan)
        values[np.delete(np.arange(count), self._failed_rows)] = self._values
        values[list(other._failed_rows)] = np.nan
        return replace(self, _values=tuple(_succeeded(values).tolist()))


def summarize(
    values: ArrayLike,
    nominal: float,
    *,
    extremes: tuple[float, float] | None = None,
    requirements: object = (),
    results: Results | None = None,
    cut: float = 0.0,
    exact: bool = False,
    logarithmic: bool = False,
) -> Assessment:
    """Values that are not finite are failures. They count against each of the `requirements`, and
    are left out of the rest. The intervals allow for rare outcomes as far out as `extremes`.
    `cut` is the share of the scatter that was not drawn, and `exact` says that there is none."""
    everything = checks.numbers("values", values).ravel()
    good = _succeeded(everything)
    if logarithmic:
        mean = _exponential(_mean(np.log(good), extremes and tuple(np.log(extremes))))
    else:
        mean = _mean(good, extremes)
    quantiles = np.quantile(good, QUANTILE_LEVELS).tolist()
    required = read_requirements(requirements)
    excesses = read_excesses(required, results, everything)
    return Assessment(
        mean=mean.value,
        std=float(good.std(ddof=1)),
        stderr=mean.stderr,
        quantiles=dict(zip(QUANTILE_LEVELS, quantiles, strict=True)),
        nominal=float(nominal),
        samples=len(good),
        failures=len(everything) - len(good),
        interval=mean.interval,
        _values=tuple(good.tolist()),
        extremes=extremes,
        requirements=tuple(
            map(partial(ReliabilityEstimate.of, cut=cut, exact=exact), required, excesses.T)
        ),
        _failed_rows=tuple(np.flatnonzero(~np.isfinite(everything)).tolist()),
        logarithmic=logarithmic,
        _exact=exact,
    )


def _mean(good: Floats, extremes: tuple[float, float] | None) -> Estimate:
    mean, std = float(good.mean()), float(good.std(ddof=1))
    stderr = std / len(good) ** 0.5
    skewness = float(np.mean(((good - mean) / std) ** 3)) if std > 0 else 0.0
    ends = [mean - stderr * t for t in _pivot_quantiles(len(good), skewness)]
    if extremes is not None:
        outcomes = Outcomes(good, Risk(), extremes)
        ends += _ends([outcomes.redrawn(extra) for extra in outcomes.seen()])
    return Estimate(mean, stderr, (min(ends), max(ends)))


def _exponential(logarithm: Estimate) -> Estimate:
    value, low, high = np.exp(np.minimum([logarithm.value, *logarithm.interval], 700)).tolist()
    return Estimate(value, value * logarithm.stderr, (low, high), logarithm.warning)


def _succeeded(values: Floats) -> Floats:
    good: Floats = values[np.isfinite(values)]
    if len(good) < 2:
        raise SolverError(
            f"only {len(good)} of {len(values)} samples succeeded, too few to assess the design"
        )
    return good


def _estimate(value: float, redrawn: list[Floats], outcomes: Outcomes) -> Estimate:
    """`redrawn` has the bootstrap of the samples alone, then those with an unseen outcome."""
    count = len(outcomes.values)
    stderr = float(redrawn[0].std()) * math.sqrt((count + 1) / (count - 1))
    ends = _ends(redrawn) + [value - stderr * t for t in _pivot_quantiles(count, 0.0)]
    warning = None
    if outcomes.thin:
        level = outcomes.risk.level
        needed = math.ceil(round(FEWEST_IN_TAIL / (1 - level), 6))
        tail = {"percent": 100 * (1 - level), "in_tail": outcomes.in_tail}
        warning = Diagnostic.of("thin-tail", level=level, samples=count, needed=needed, **tail)
    return Estimate(value, stderr, (min(ends), max(ends)), warning)


def _ends(redrawn: list[Floats]) -> list[float]:
    ends: list[float] = np.quantile(redrawn, [MISS, 1 - MISS], axis=1).ravel().tolist()
    return ends


def _pivot_quantiles(count: int, skewness: float) -> tuple[float, float]:
    """The upper and lower quantile of the studentised mean.

    Beside a jump the values are skewed, and Student's interval is too short on the jump's
    side. That side is lengthened by the first term of the Cornish-Fisher expansion.
    """
    t = float(stdtrit(count - 1, (1 + CONFIDENCE) / 2))
    shift = -skewness * (2 * t**2 + 1) / (6 * count**0.5)
    return t + max(shift, 0.0), -t + min(shift, 0.0)
