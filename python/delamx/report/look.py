"""The magnification of displacements and the colours of stresses, shared by related pictures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import PowerNorm
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from delamx.report.frames import Frame
from delamx.report.style import TIMES, round_factor
from delamx.simulation import Field, SimulationRecord

COLOURS = "viridis"

_VISIBLE_DEFLECTION = 0.07  # Of the specimen's length.
_HARMLESS_TURN = 0.25  # Radians. Drawn as a linear displacement, it swells a body by 3%.


@dataclass(frozen=True)
class Look:
    scale: float
    highest_stress: float
    largest_turn: float

    @classmethod
    def of(
        cls, simulation: SimulationRecord, frames: Sequence[Frame], scale: float | None = None
    ) -> "Look":
        scale = _magnification(simulation) if scale is None else scale
        # The few points at singular corners would leave no colour for the rest.
        highest = max(float(np.quantile(frame.von_mises, 0.995)) for frame in frames)
        turn_of_arms = 1.5 * simulation.displacement.max() / simulation.model.specimen.precrack
        return cls(scale, highest or 1.0, max(_HARMLESS_TURN, scale * turn_of_arms))

    @property
    def norm(self) -> PowerNorm:
        return PowerNorm(0.6, 0, self.highest_stress)

    @property
    def note(self) -> str:
        return f"displacements {TIMES} {self.scale:g}"

    def deformed(self, frame: Frame) -> NDArray[np.float64]:
        """A loose inclusion's turn is limited, as magnifying it would blow the inclusion up."""
        field = frame.field
        turn, (x, y) = _rigid_turns(field)
        excess = self.scale * turn - np.clip(
            self.scale * turn, -self.largest_turn, self.largest_turn
        )
        return np.asarray(field.points + self.scale * field.displacement - (excess * [-y, x]).T)

    def add_colour_bar(self, beside: Axes, place: Axes | None = None) -> None:
        beside.figure.colorbar(
            ScalarMappable(self.norm, COLOURS),
            cax=place,
            ax=beside,
            label="von Mises stress",
            extend="max",
            shrink=0.8,
            pad=0.02,
            ticks=MaxNLocator(5),
        )


def _magnification(simulation: SimulationRecord) -> float:
    length = simulation.model.specimen.length
    return round_factor(_VISIBLE_DEFLECTION * length / simulation.displacement.max())


def _rigid_turns(field: Field) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each point, its inclusion's least-squares rotation, and its offset from the middle."""

    def regional_mean(values: NDArray[np.float64]) -> NDArray[np.float64]:
        means = np.bincount(field.region, values) / np.maximum(np.bincount(field.region), 1)
        return np.asarray(means[field.region])

    x, y = (coordinate - regional_mean(coordinate) for coordinate in field.points.T)
    u, v = field.displacement.T
    turn = regional_mean(x * v - y * u) / regional_mean(x**2 + y**2)
    return np.where(field.region >= 2, turn, 0.0), np.array([x, y])
