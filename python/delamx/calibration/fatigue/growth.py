"""Fits one specimen's growth curve, by integrating Paris's law along its crack."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import approx_fprime, least_squares

from delamx.calibration.fatigue.experiments import FatigueTest, Unknowns
from delamx.calibration.fitting.coordinates import Coordinates
from delamx.calibration.fitting.uncertainty import SOLVER_ERROR, uncertainty
from delamx.calibration.records import Array, Mask
from delamx.simulation.laws.paris import Paris

WIDE = 35.0
"""A range of a coordinate that says next to nothing of it: its standard deviation is 10."""

_POINTS, _STAGES = 400, 6  # Of the integral along the crack, and of the first guess.
_REACH = 1.5  # Of the growth that was read.
_LEAST_SHARE = 0.05  # Of a constant in the law at the test's mix of the modes.
_RIDGE = 1e-4  # Keeps what has no effect from drifting.
_STEP = 1e-5  # Of finite differences, in the coordinates.
# An arrest must lower the sum of squares by this many variances of a reading.
_CLEAR_ARREST = 12.0
# The largest standard errors of an identified logarithm. A coefficient is extrapolated to G = Gc.
_LOOSEST_COEFFICIENT, _LOOSEST_OTHER = 1.5, 0.3


@dataclass(frozen=True)
class GrowthFit:
    """Of the `free` variables. `response` is how they follow the logarithm of the model's G."""

    point: Array
    free: Mask
    covariance: Array
    response: Array
    curve: Array
    rms: float


def loosest(coordinates: Coordinates) -> Array:
    return np.where(coordinates.lengths, _LOOSEST_COEFFICIENT, _LOOSEST_OTHER)


def slopes(function: Callable[[Array], Array], point: Array, high: Array) -> Array:
    """By finite differences that stay below `high`."""
    steps = np.where(point + _STEP < high, _STEP, -_STEP)
    return np.asarray(approx_fprime(point, function, steps)).reshape(-1, len(point))


class Growth:
    """A test's crack at any constants. `mix` and `ratio` are those in the middle of its way."""

    def __init__(self, test: FatigueTest, unknowns: Unknowns, coordinates: Coordinates) -> None:
        self.test, self._unknowns, self._coordinates = test, unknowns, coordinates
        self.thresholds: Mask = np.isin(coordinates.names, list(unknowns.thresholds))
        self.unknown: Mask = ~np.isin(coordinates.names, list(test.given))
        ratios, mixes = test.driving.at(np.linspace(test.lengths.min(), test.lengths.max(), 20))
        self.ratio, self.mix = float(np.exp(np.log(ratios).mean())), float(mixes.mean())

    @property
    def last_ratio(self) -> float:
        """G / Gc just before the farthest reading, where the crack surely still grew."""
        length = self.test.lengths.max() - 0.02 * self.test.growth
        return float(self.test.driving.at(np.array([length]))[0][0])

    def values(self, point: Array) -> dict[str, float]:
        fitted = zip(self._coordinates.names, self._coordinates.values(point).tolist(), strict=True)
        return self.test.values | {k: v for k, v in fitted if k not in self.test.given}

    def law(self, point: Array) -> Paris:
        return self._unknowns.law(self.values(point))

    def line(self, point: Array) -> Array:
        """The logarithms of the rate in the middle of the way, and of the exponent."""
        level, exponent = self.law(point).at_mix(self.mix)
        return np.array([level + exponent * np.log(self.ratio), np.log(exponent)])

    def affected(self) -> Mask:
        """The unknown coefficients and exponents that count at this mix of the modes."""

        def constants(point: Array) -> Array:
            level, exponent = self.law(point).at_mix(self.mix)
            return np.array([level, np.log(exponent)])

        shares = slopes(constants, self._coordinates.middle, self._coordinates.high)
        return np.asarray(np.abs(shares).max(axis=0) > _LEAST_SHARE)

    def fit(self, start: Array) -> GrowthFit:
        """What the test is not affected by stays at `start`. A threshold needs a clear arrest."""
        coordinates, free = self._coordinates, self.affected()
        start = np.where(self.thresholds, coordinates.low, start)
        best = self._fit_curve(self._fit_stages(start, free), free)
        if not (self.thresholds & self.unknown).any():
            return best
        # A threshold has no slope until it stops the crack, so it starts where it does.
        lengths, last = self.test.lengths, self.last_ratio
        trials = [
            np.where(self.thresholds, each, best.point)
            for each in np.linspace(coordinates.low, coordinates.high, 400)
        ]
        stopped = next((each for each in trials if self.law(each).threshold >= last), None)
        if stopped is None or last >= self.ratio:
            return best
        other = self._fit_curve(stopped, free | (self.thresholds & self.unknown))
        freedom = len(lengths) - other.free.sum() - 1
        gain = freedom * (best.rms**2 - other.rms**2) / max(other.rms, SOLVER_ERROR) ** 2
        return other if gain > _CLEAR_ARREST else best

    def _cycles_to(self, law: Paris, lengths: Array, gain: float = 0.0) -> tuple[Array, Array]:
        """From the first of `lengths`, without the threshold; and G / Gc, which `gain` raises."""
        driving = self.test.driving
        ratios, mixes = driving.at(lengths)
        level, exponent = law.at_mix(mixes)
        tips = np.interp(lengths, driving.lengths, driving.tips)
        slowness = np.exp(np.clip(-level - exponent * (np.log(ratios) + gain), -300, 300)) / tips
        return cumulative_trapezoid(slowness, lengths, initial=0), ratios * np.exp(gain)

    def _lengths_at(self, cycles: Array, point: Array, offset: float, gain: float = 0.0) -> Array:
        """`offset` is the error of the first reading, as a share of the growth."""
        test, law = self.test, self.law(point)
        lengths = test.lengths[0] + test.growth * (offset + np.linspace(0, _REACH, _POINTS))
        taken, ratios = self._cycles_to(law, lengths, gain)
        found = np.interp(cycles - test.cycles[0], taken, lengths)
        if (below := np.flatnonzero(ratios < law.threshold)).size:
            pair = [below[0], max(below[0] - 1, 0)]
            found = np.minimum(found, np.interp(law.threshold, ratios[pair], lengths[pair]))
        return np.asarray(found)

    def _fit_stages(self, start: Array, free: Mask) -> Array:
        """A first guess, from the cycles that the crack takes over a few stages of its way."""
        test = self.test
        reached = np.maximum.accumulate(test.lengths)
        marks = reached[0] + (reached[-1] - reached[0]) * np.linspace(0, 0.9, _STAGES + 1)
        rows = np.unique(np.searchsorted(reached, marks))
        rows = rows[np.append(True, np.diff(test.cycles[rows]) > 0)]
        way = np.linspace(reached[0], reached[-1], _POINTS)

        def misses(point: Array, _: float) -> Array:
            taken = np.interp(reached[rows], way, self._cycles_to(self.law(point), way)[0])
            return np.asarray(np.log(np.diff(taken).clip(1e-300) / np.diff(test.cycles[rows])))

        return self._solve(misses, start, free, 100 * _RIDGE)[0]

    def _fit_curve(self, start: Array, free: Mask) -> GrowthFit:
        test = self.test

        def misses(point: Array, offset: float, gain: float = 0.0) -> Array:
            return (self._lengths_at(test.cycles, point, offset, gain) - test.lengths) / test.growth

        point, offset, jacobian = self._solve(misses, start, free, _RIDGE)
        residuals, count = misses(point, offset), int(free.sum())
        covariance, response = np.zeros((len(free), len(free))), np.zeros(len(free))
        covariance[np.ix_(free, free)] = uncertainty(
            residuals, jacobian, np.full(count, WIDE)
        ).covariance
        by_gain = (misses(point, offset, _STEP) - residuals) / _STEP
        response[free] = -np.linalg.lstsq(jacobian, by_gain, rcond=1e-4)[0][:count]
        since = test.cycles - test.cycles[0]
        early = np.geomspace(since[since > 0][0] / 10, since[-1], 100)
        cycles = np.union1d(test.cycles[0] + np.linspace(0, since[-1], 100), test.cycles[0] + early)
        curve = np.column_stack([cycles, self._lengths_at(cycles, point, offset)])
        rms = float(np.sqrt(np.mean(residuals**2)))
        return GrowthFit(point, free, covariance, response, curve, rms)

    def _solve(
        self, misses: Callable[[Array, float], Array], start: Array, free: Mask, ridge: float
    ) -> tuple[Array, float, Array]:
        """The point, the offset, and the slopes of the misses by the free ones and the offset."""
        coordinates = self._coordinates

        def point_of(unknowns: Array) -> Array:
            point = start.copy()
            point[free] = unknowns[:-1]
            return point

        def residuals(unknowns: Array) -> Array:
            pull = ridge * (unknowns - first)
            return np.append(misses(point_of(unknowns), unknowns[-1]), pull)

        first = np.append(start[free], 0)
        bounds = np.append(coordinates.low[free], -0.5), np.append(coordinates.high[free], 0.5)
        found = least_squares(residuals, first, bounds=bounds, x_scale="jac", max_nfev=100).x
        jacobian = slopes(residuals, found, bounds[1])[: -len(found)]
        return point_of(found), float(found[-1]), jacobian
