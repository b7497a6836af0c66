"""Fits the variables to one curve in few simulations, from no better start than their bounds.

Short simulations first match the stiffness and the onset. Then SciPy fits a local model of the
curve, a simulation checks that fit and corrects the model, and so on within a trust region.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import lsq_linear

from delamx.calibration.coordinates import Coordinates
from delamx.calibration.local_model import LocalModel, Misfit, Solution
from delamx.calibration.measured import Measured
from delamx.calibration.shapes import ONSET, difference, shape_of
from delamx.calibration.simulations import TO_THE_END, Job, Request, curve_of
from delamx.errors import SolverError
from delamx.reading.entries import Array
from delamx.storage.outcome import Outcome

_SCALES = slice(0, ONSET + 1)
_SHORT_REACH, _SHORT_STEPS = 1.5, 16
_MARGIN, _STEPS = 1.1, 70
# Probes are wide, so that they differ by more than the noise of a changing mesh.
_PROBE, _PROBE_OF_SPAN = 0.15, 0.08
_FIRST_RADIUS = 0.6
_MAX_ITERATIONS = 30
# A fit has settled once the next step would move the curve less than this share of the peak, or
# than this share of the misfit.
_SETTLED, _SETTLED_OF_MISFIT = 0.0007, 0.12


@dataclass(frozen=True)
class Subject:
    """A specimen's `values` of all the variables, of which the `coordinates` replace the fitted."""

    coordinates: Coordinates
    values: dict[str, float]

    def request(self, place: Array, onset: float, extent: float | None = None) -> Request:
        """Without an `extent`, the simulation ends soon after the onset."""
        fitted = zip(self.coordinates.names, self.coordinates.values(place).tolist(), strict=True)
        values = (self.values | dict(fitted)).values()
        end = max(_SHORT_REACH * onset, _MARGIN * (extent or 0))
        return Request(tuple(values), onset, end, _STEPS if extent else _SHORT_STEPS)

    def shape(self, place: Array, onset: float, extent: float | None = None) -> Job[Array]:
        (outcome,) = yield [self.request(place, onset, extent)]
        if outcome.failure:
            raise SolverError(outcome.failure)
        return shape_of(*curve_of(outcome))

    def probe(self, model: LocalModel, extent: float | None = None) -> Job[LocalModel]:
        """Takes the slopes anew. Where a probe fails, one to the other side is tried."""
        coordinates, slopes = self.coordinates, model.slopes.copy()
        sizes = np.minimum(_PROBE, _PROBE_OF_SPAN * coordinates.span)
        steps = np.diag(np.where(model.place > coordinates.middle, -sizes, sizes))
        wanted = list(range(len(steps)))
        for side in (1, -1):
            places = model.place + side * steps
            wanted = [i for i in wanted if (coordinates.clip(places[i]) == places[i]).all()]
            outcomes = yield [
                self.request(places[i], onset_at(model, places[i]), extent) for i in wanted
            ]
            for i, outcome in zip(list(wanted), outcomes, strict=True):
                if not outcome.failure:
                    change = difference(shape_of(*curve_of(outcome)), model.shape)
                    slopes[i] = change / (side * steps[i, i])
                    wanted.remove(i)
        return replace(model, slopes=slopes)


@dataclass(frozen=True)
class Fit:
    solution: Solution
    model: LocalModel
    settled: bool


def onset_at(model: LocalModel, place: Array) -> float:
    return float(np.exp(model.at(place)[ONSET]))


def survey(subject: Subject, onset: float) -> Job[LocalModel]:
    """How the stiffness and the onset depend on the variables, in the middle of their bounds."""
    middle = subject.coordinates.middle
    shape = yield from subject.shape(middle, onset)
    return (
        yield from subject.probe(LocalModel(middle, shape, np.zeros((len(middle), len(shape)))))
    )


def _match_scales(subject: Subject, measured: Measured, model: LocalModel) -> Job[LocalModel]:
    """Goes to the nearest place with the measured stiffness and onset."""
    coordinates = subject.coordinates
    target = np.log([measured.stiffness, measured.onset * (1 if measured.cracked else 1.2)])
    for _ in range(4):
        gap = target - model.shape[_SCALES]
        step = lsq_linear(
            np.vstack([model.slopes[:, _SCALES].T, np.diag(0.1 / coordinates.span)]),
            np.append(gap, np.zeros(len(model.place))),
            (coordinates.low - model.place, coordinates.high - model.place),
        ).x
        if np.abs(step @ model.slopes[:, _SCALES]).max() < 0.05:
            break
        place = coordinates.clip(model.place + step)
        shape = yield from subject.shape(place, onset_at(model, place))
        model = replace(model, place=place, shape=shape)
    return model


def fit_afresh(subject: Subject, measured: Measured, start: LocalModel) -> Job[Fit]:
    """`start` is a `survey`."""
    model = yield from _match_scales(subject, measured, start)
    shape = yield from subject.shape(model.place, onset_at(model, model.place), measured.extent)
    return (yield from _descend(subject, measured, replace(model, shape=shape), probe_first=True))


def fit_like(
    subject: Subject, measured: Measured, start: LocalModel, other: Fit, others_start: LocalModel
) -> Job[Fit]:
    """Begins with the local model of an `other` specimen, scaled as their starts differ."""
    shape = other.model.shape.copy()
    shape[_SCALES] += (start.shape - others_start.shape)[_SCALES]
    model = replace(other.model, shape=shape)
    place = Misfit(measured, subject.coordinates).minimize(model, _FIRST_RADIUS).place
    shape = yield from subject.shape(place, onset_at(model, place), measured.extent)
    model = replace(model, place=place, shape=shape)
    return (yield from _descend(subject, measured, model, probe_first=False))


def _descend(
    subject: Subject, measured: Measured, model: LocalModel, probe_first: bool
) -> Job[Fit]:
    misfit, extent, probed = Misfit(measured, subject.coordinates), measured.extent, None
    if probe_first:
        model, probed = (yield from subject.probe(model, extent)), model.place
    here, radius = misfit.minimize(model, 0), _FIRST_RADIUS
    for _ in range(_MAX_ITERATIONS):
        fresh = probed is not None and np.abs(model.place - probed).max() < _PROBE
        step = misfit.minimize(model, radius)
        promised = here.cost**2 - step.cost**2
        if promised < max(_SETTLED, _SETTLED_OF_MISFIT * here.cost) ** 2:
            if fresh:
                return Fit(step, model, True)
            gained = None
        else:
            (outcome,) = yield [subject.request(step.place, onset_at(model, step.place), extent)]
            gained, length = -np.inf, np.abs(step.place - model.place).max()
            if not outcome.failure:
                trial = replace(model, place=step.place, shape=shape_of(*curve_of(outcome)))
                there = misfit.minimize(trial, 0)
                if (gained := (here.cost**2 - there.cost**2) / promised) > 0:
                    model, here = trial, there
            if gained > 0.7:
                radius = max(radius, min(2 * length, 2 * _FIRST_RADIUS))
            elif gained < 0.25 and fresh:
                radius = length / 3
        if gained is None or (gained < 0.25 and not fresh):
            model, probed = (yield from subject.probe(model, extent)), model.place
            radius = max(radius, _PROBE)
    return Fit(here, model, False)


def confirm(subject: Subject, measured: Measured, fit: Fit) -> Job[tuple[Request, Outcome]]:
    """Simulates the fitted values over just the measured extent, with the solver's warnings."""
    place = fit.solution.place
    request = subject.request(place, onset_at(fit.model, place), measured.extent)
    end = float(measured.rows[:, 0].max()) - fit.solution.offset
    (outcome,) = yield [request._replace(end=end, steps=2 * _STEPS, kind=TO_THE_END)]
    if outcome.failure:
        raise SolverError(outcome.failure)
    return request, outcome
