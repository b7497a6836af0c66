"""The states of a simulation that are worth a picture or a file."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from delamx.report.faces import Faces
from delamx.simulation import Field, SimulationRecord


@dataclass(frozen=True)
class Frame:
    """One step. `damage` is by point of the field, and `edges` join points along interfaces."""

    step: int
    field: Field
    damage: NDArray[np.float64]
    edges: NDArray[np.int64]

    @property
    def von_mises(self) -> NDArray[np.float64]:
        xx, yy, xy, zz = self.field.stress.T
        squared = ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * xy**2
        return np.asarray(np.sqrt(squared))


class Frames:
    """Makes frames one at a time, as all of them together may not fit in memory."""

    def __init__(self, simulation: SimulationRecord) -> None:
        self.simulation = simulation
        self._faces: Faces | None = None

    def at(self, step: int) -> Frame:
        simulation = self.simulation
        field, openings = simulation.field(step), simulation.openings(step)
        self._faces = self._faces or Faces(simulation.model, field, openings)
        damage = self._faces.damage(openings)
        return Frame(step % len(simulation.load), field, damage, self._faces.edges)


def spaced_steps(simulation: SimulationRecord, count: int) -> list[int]:
    """`count` evenly spaced steps from first to last, or all if there are no more."""
    last = len(simulation.load) - 1
    return sorted({round(step) for step in np.linspace(last, 0, min(count, last + 1))})


def telling_steps(simulation: SimulationRecord) -> list[int]:
    """Four steps up to the widest opening, of which one is at the peak load."""
    widest = len(simulation.load) - 1 - int(np.argmax(simulation.displacement[::-1]))
    steps = [round(widest * share) for share in (0.25, 0.5, 0.75, 1)]
    peak = int(np.argmax(simulation.load))
    if peak != widest:
        steps[int(np.argmin(abs(np.array(steps[:-1]) - peak)))] = peak
    return sorted(set(steps) - {0})
