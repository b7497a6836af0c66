"""Fits the variables to one curve in few simulations, from no better start than their bounds.

Short simulations first match the stiffness and the onset, and whole ones the crack's growth. Then
SciPy fits a local model of the curve, a simulation checks that fit and moves the model there, and
so on within a trust region.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import lsq_linear

from delamx.calibration.data.cleaning import Measured
from delamx.calibration.fitting.forward_model import ForwardModel, LocalModel
from delamx.calibration.fitting.misfit import Misfit, Solution
from delamx.calibration.fitting.shapes import ONSET, SCALES, STIFFNESS, measured_shape, unscaled
from delamx.calibration.fitting.simulations import Job
from delamx.calibration.records import Array

# Distances are counted in the coordinates' finite-difference steps.
_FIRST_RADIUS = 4.0
_MAX_ITERATIONS = 30
# A fit has settled once the next step would move the curve less than this share of the peak, or
# than this share of the misfit.
_SETTLED, _SETTLED_OF_MISFIT = 0.0004, 0.1
_POOR_COST = 0.012  # Above it, a fit may be in a wrong minimum, and other starts are tried.
_SEARCH_POINTS = 10  # Across the range of a variable that has no slope to follow.
# Of the logarithms of the stiffness and the onset.
_MATCHED, _SENSITIVE = 0.05, 0.05


@dataclass(frozen=True)
class Fit:
    solution: Solution
    model: LocalModel
    settled: bool


def fit_cold(forward: ForwardModel, measured: Measured, start: LocalModel) -> Job[Fit]:
    """From an `initial_model` alone."""
    *_, model = yield from _match_scales(forward, measured, start, whole=False)
    model = yield from forward.move(model, model.point, measured)
    model = yield from forward.linearize(model, measured)
    misfit = Misfit(measured, forward)
    visited = yield from _match_scales(forward, measured, model, whole=True)
    model = min(visited, key=lambda each: misfit.minimize(each, 0).cost)
    fit = yield from _trust_region(forward, measured, model, stale=True)
    return (yield from _search_positions(forward, measured, fit))


def fit_warm(
    forward: ForwardModel, measured: Measured, start: LocalModel, other: Fit, its_start: LocalModel
) -> Job[Fit]:
    """Begins with the local model of an `other` specimen, scaled as their starts differ."""
    shape = other.model.shape.copy()
    shape[SCALES] += (start.shape - its_start.shape)[SCALES]
    model = replace(other.model, shape=shape)
    point = Misfit(measured, forward).minimize(model, _FIRST_RADIUS).point
    model = yield from forward.move(model, point, measured)
    fit = yield from _trust_region(forward, measured, model, stale=False)
    if fit.solution.cost > max(_POOR_COST, 2 * other.solution.cost):
        return _better(fit, (yield from fit_cold(forward, measured, start)))
    return fit


def fit_again(forward: ForwardModel, measured: Measured, before: Fit, point: Array) -> Job[Fit]:
    """From a `point` that has new values of the held variables, and a guess of the others."""
    model = yield from forward.move(before.model, point, measured)
    fit = yield from _trust_region(forward, measured, model, stale=True)
    if fit.solution.cost > max(_POOR_COST, 2 * before.solution.cost):
        return _better(fit, (yield from fit_cold(forward, measured, fit.model)))
    return fit


def _match_scales(
    forward: ForwardModel, measured: Measured, model: LocalModel, whole: bool
) -> Job[list[LocalModel]]:
    """Steps towards the measured scales, and for the `whole` curve the displacements of growth.

    That is nearly a linear problem, so unlike the misfit in load it has no false minima.
    """
    coordinates, visited = forward.coordinates, [model]
    displacement, load = measured.binned.T
    target = measured_shape(
        measured.stiffness, measured.onset, displacement - measured.offset, load
    )
    # A variable that is hardly effective must not be thrown to its bound to close a last gap.
    slopes = unscaled(model.slopes)
    slopes[np.abs(slopes) < 2 * _SENSITIVE] = 0
    slopes[~forward.free] = 0
    for _ in range(4):
        gaps = unscaled(target) - unscaled(model.shape)
        growth = np.flatnonzero(np.isfinite(gaps))[SCALES.stop :] if whole else np.arange(0)
        rows = np.append([STIFFNESS, ONSET], growth)
        weights = np.append([2, 1], np.full(len(growth), 2 / np.sqrt(max(len(growth), 1))))
        matrix = (slopes[:, rows] * weights).T
        step = lsq_linear(
            np.vstack([matrix, np.diag(0.2 / coordinates.span)]),
            np.append(gaps[rows] * weights, np.zeros(len(model.point))),
            (coordinates.low - model.point, coordinates.high - model.point),
        ).x
        step *= forward.free
        if np.linalg.norm(matrix @ step) < _MATCHED:
            break
        if whole:
            step /= max(1, np.abs(step / coordinates.steps).max() / (2 * _FIRST_RADIUS))
        points = [coordinates.clip(model.point + step)]
        (moved,) = yield from forward.try_points(model, points, measured if whole else None)
        if moved is None:
            break
        visited.append(model := moved)
    return visited


def _trust_region(
    forward: ForwardModel, measured: Measured, model: LocalModel, stale: bool
) -> Job[Fit]:
    """Slopes are kept for as long as they predict well, but only fresh ones can end the fit."""
    misfit, linearized_at = Misfit(measured, forward), None

    def distance(point: Array) -> float:
        return float(np.abs((point - model.point) / forward.coordinates.steps).max())

    here, radius = misfit.minimize(model, 0), _FIRST_RADIUS
    for _ in range(_MAX_ITERATIONS):
        if stale:
            model, linearized_at = (yield from forward.linearize(model, measured)), model.point
            radius = max(radius, 1.0)
        fresh = linearized_at is not None and distance(linearized_at) < 0.7
        step = misfit.minimize(model, radius)
        predicted = here.cost**2 - step.cost**2
        if predicted < max(_SETTLED, _SETTLED_OF_MISFIT * here.cost) ** 2:
            if fresh:
                return Fit(step, model, True)
            stale = True
            continue
        (trial,) = yield from forward.try_points(model, [step.point], measured)
        ratio, length = -1.0, distance(step.point)
        if trial is not None:
            there = misfit.minimize(trial, 0)
            if (ratio := (here.cost**2 - there.cost**2) / predicted) > 0:
                model, here = trial, there
        stale = ratio < 0.25 and not fresh
        if ratio > 0.7:
            radius = max(radius, min(2 * length, 2 * _FIRST_RADIUS))
        elif ratio < 0.25 and fresh:
            radius = length / 3
    return Fit(here, model, False)


def _search_positions(forward: ForwardModel, measured: Measured, fit: Fit) -> Job[Fit]:
    """A patch or inclusion that is far from its true place gives no slope towards it.

    So while a fit is poor, each length that leaves the scales alone is tried over its whole range.
    """
    coordinates, misfit = forward.coordinates, Misfit(measured, forward)
    sensitive = np.abs(fit.model.slopes[:, SCALES]).max(axis=1) * coordinates.steps > _SENSITIVE / 2
    for index in np.flatnonzero(coordinates.lengths & forward.free & ~sensitive):
        if fit.solution.cost < _POOR_COST:
            break
        points = np.tile(fit.model.point, (_SEARCH_POINTS, 1))
        shares = (np.arange(_SEARCH_POINTS) + 0.5) / _SEARCH_POINTS
        points[:, index] = coordinates.low[index] + shares * coordinates.span[index]
        tried = yield from forward.try_points(fit.model, list(points), measured)
        if models := [model for model in tried if model is not None]:
            best = min(models, key=lambda model: misfit.minimize(model, 0).cost)
            fit = _better(fit, (yield from _trust_region(forward, measured, best, stale=True)))
    return fit


def _better(one: Fit, other: Fit) -> Fit:
    return one if one.solution.cost <= other.solution.cost else other
