"""A curve's shape as a linear function of the variables, and the fit of that to a measurement."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from delamx.calibration.coordinates import Coordinates
from delamx.calibration.measured import Measured
from delamx.calibration.shapes import misses
from delamx.reading.entries import Array

# Keeps a variable that hardly matters from drifting with the solver's noise: crossing its whole
# range costs as much as a misfit of this share of the peak.
_PULL = 0.001
# Misses beyond this share of the peak count less than squared, so that a stretch which the model
# cannot follow does not spoil the rest.
_OUTLYING = 0.04


@dataclass(frozen=True)
class LocalModel:
    """The `shape` at `place`, with a row of `slopes` for each coordinate."""

    place: Array
    shape: Array
    slopes: Array

    def at(self, place: Array) -> Array:
        return np.asarray(self.shape + (place - self.place) @ self.slopes)


@dataclass(frozen=True)
class Solution:
    """`residuals` are shares of the peak, and `cost` is about their root mean square.

    The `jacobian` has a column for each coordinate, and a last one for the offset.
    """

    place: Array
    offset: float
    cost: float
    residuals: Array
    jacobian: Array


class Misfit:
    """Fits the variables, and the offset of the machine's displacement from the model's."""

    def __init__(self, measured: Measured, coordinates: Coordinates) -> None:
        self._measured, self._coordinates = measured, coordinates
        self._points = measured.points()

    def minimize(self, model: LocalModel, radius: float) -> Solution:
        """Within `radius` of the model's place in each coordinate."""
        measured, count = self._measured, len(self._points)
        low, high = (self._coordinates.clip(model.place + side * radius) for side in (-1, 1))
        found = least_squares(
            self._residuals,
            np.append(model.place, 0),
            bounds=(np.append(low - 1e-9, -0.5), np.append(high + 1e-9, 0.5)),
            args=(model,),
            loss="soft_l1",
            f_scale=_OUTLYING,
            ftol=1e-5,
            max_nfev=50,
        )
        return Solution(
            place=np.clip(found.x[:-1], low, high),
            offset=measured.offset + measured.onset * found.x[-1],
            cost=float(np.sqrt(2 * found.cost / count)),
            residuals=found.fun[:count],
            jacobian=found.jac[:count],
        )

    def _residuals(self, unknowns: Array, model: LocalModel) -> Array:
        measured, coordinates = self._measured, self._coordinates
        place, shift = unknowns[:-1], unknowns[-1]
        displacement, load = self._points.T
        displacement = displacement - measured.offset - measured.onset * shift
        pull = (
            _PULL
            * np.sqrt(len(load))
            * np.append((place - coordinates.middle) / coordinates.span, shift)
        )
        return np.append(misses(model.at(place), displacement, load) / measured.peak, pull)
