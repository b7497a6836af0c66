"""The deformed specimen, coloured by stress, with its cracks open."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from delamx.errors import StudyError
from delamx.report.frames import Frame, Frames, telling_steps
from delamx.report.geometry import inclusion_span
from delamx.report.style import axes_or_new, label
from delamx.simulation import Simulation

_COLOURS = "viridis"
_CRACK = "#ff3b30"
_BROKEN = 0.5  # The damage from which an interface is drawn as a crack.
_VISIBLE_DEFLECTION = 0.07  # Of the specimen's length.
_CLOSE_UP_WIDTH = 5.0  # In arm thicknesses.


@dataclass(frozen=True)
class Look:
    """What pictures must share to be comparable."""

    scale: float
    highest_stress: float

    @classmethod
    def of(
        cls, simulation: Simulation, frames: Sequence[Frame], scale: float | None = None
    ) -> "Look":
        # The few points at singular corners would leave no colour for the rest.
        highest = max(float(np.quantile(frame.von_mises, 0.995)) for frame in frames)
        return cls(_magnification(simulation) if scale is None else scale, highest or 1.0)

    @property
    def norm(self) -> PowerNorm:
        return PowerNorm(0.6, 0, self.highest_stress)

    @property
    def note(self) -> str:
        return f"displacements \N{MULTIPLICATION SIGN} {self.scale:g}"

    def deformed(self, frame: Frame) -> NDArray[np.float64]:
        return frame.field.points + self.scale * frame.field.displacement

    def add_colour_bar(self, axes: Sequence[Axes], place: Axes | None = None) -> None:
        axes[0].figure.colorbar(
            ScalarMappable(self.norm, _COLOURS),
            cax=place,
            ax=axes,
            label="von Mises stress",
            extend="max",
            shrink=0.8,
            pad=0.02,
            ticks=MaxNLocator(5),
        )


def _magnification(simulation: Simulation) -> float:
    """1, 2 or 5 times a power of ten, and never a reduction."""
    wanted = _VISIBLE_DEFLECTION * simulation.model.specimen.length / simulation.displacement.max()
    decade = 10.0 ** math.floor(math.log10(wanted))
    return max(1.0, *(factor * decade for factor in (1, 2, 5) if factor * decade <= wanted * 1.001))


def plot_specimen(
    simulation: Simulation,
    step: int = -1,
    ax: Axes | None = None,
    scale: float | None = None,
    close_up: bool = False,
) -> Axes:
    if scale is not None and not 0 <= scale < math.inf:
        raise StudyError(f"scale must be a number of at least 0, not {scale}.")
    frame = Frames(simulation).at(step)
    look = Look.of(simulation, [frame], scale)
    ax = axes_or_new(ax, (7, 4) if close_up else (9, 3.2))
    draw_frame(ax, frame, look, close_up_span(simulation, frame.step) if close_up else None)
    label(ax, "x", "y", f"{describe_step(simulation, frame.step)}; {look.note}")
    look.add_colour_bar([ax])
    return ax


def describe_step(simulation: Simulation, step: int) -> str:
    state = f"displacement {simulation.displacement[step]:.3g}, load {simulation.load[step]:.3g}"
    return f"Step {step}: {state}"


def close_up_span(simulation: Simulation, step: int) -> tuple[float, float]:
    """All the inclusions if they fit, and otherwise the surroundings of the crack's tip."""
    beam = simulation.model.specimen
    width = min(_CLOSE_UP_WIDTH * beam.arm_thickness, beam.length)
    left, right = inclusion_span([simulation.model])
    if simulation.model.inclusions and right - left <= 2.5 * width:
        margin = max(0.0, 0.8 * width - (right - left)) / 2
        return left - margin, right + margin
    left = np.clip(simulation.crack_length[step] - 0.6 * width, 0, beam.length - width)
    return left - beam.precrack, left - beam.precrack + width


def draw_frame(ax: Axes, frame: Frame, look: Look, span: tuple[float, float] | None = None) -> None:
    """The whole specimen, or the part of it that lies within `span` before it is deformed."""
    points, triangles = look.deformed(frame), frame.field.triangles
    shown = points
    if span is not None:
        shown = points[
            (span[0] <= frame.field.points[:, 0]) & (frame.field.points[:, 0] <= span[1])
        ]
    low, high = shown.min(axis=0), shown.max(axis=0)
    x = points[triangles, 0]
    triangles = triangles[(x.max(axis=1) >= low[0]) & (x.min(axis=1) <= high[0])]
    colours = {"cmap": _COLOURS, "norm": look.norm, "shading": "gouraud", "rasterized": True}
    ax.tripcolor(*points.T, triangles, frame.von_mises, **colours)  # type: ignore[call-overload]
    broken = frame.damage[frame.edges].mean(axis=1) >= _BROKEN
    width = 0.5 if span is None else 0.9
    for edges, colour, thickness in (
        (frame.edges[~broken], "#d5dae0", 0.6 * width),
        (frame.edges[broken], _CRACK, width),
    ):
        lines = LineCollection(list(points[edges]), color=colour, lw=thickness, rasterized=True)
        ax.add_collection(lines, autolim=False)
    margin = 0.04 * (high[1] - low[1])
    ax.set(xlim=(low[0], high[0]), ylim=(low[1] - margin, high[1] + margin), aspect="equal")


def draw_snapshots(figure: Figure, frames: Frames) -> Look:
    """Close-ups of the crack at a few steps, above the whole specimen at the last of them."""
    simulation = frames.simulation
    chosen = [frames.at(step) for step in telling_steps(simulation)]
    look = Look.of(simulation, chosen)
    rows = (len(chosen) + 1) // 2
    grid = figure.add_gridspec(rows + 1, 2, height_ratios=[*[1] * rows, 0.9])
    for position, frame in enumerate(chosen):
        ax = figure.add_subplot(grid[position])
        draw_frame(ax, frame, look, close_up_span(simulation, frame.step))
        label(ax, title=describe_step(simulation, frame.step))
    whole = figure.add_subplot(grid[-1, :])
    draw_frame(whole, chosen[-1], look)
    label(whole, title=f"The whole specimen at step {chosen[-1].step}; {look.note}")
    look.add_colour_bar(figure.axes)
    return look
