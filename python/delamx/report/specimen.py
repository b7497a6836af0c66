"""The deformed specimen, coloured by stress, with its cracks open."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from delamx.errors import StudyError
from delamx.report.frames import Frame, Frames, telling_steps
from delamx.report.geometry import inclusion_span
from delamx.report.look import COLOURS, Look
from delamx.report.style import CRACK, axes_or_new, label
from delamx.simulation import SimulationRecord

SNAPSHOTS_SIZE = (10.0, 8.4)

_BROKEN = 0.5  # The damage from which an interface is drawn as a crack.
_CLOSE_UP_WIDTH = 5.0  # In arm thicknesses.

Span = tuple[float, float]


def plot_specimen(
    simulation: SimulationRecord, step: int, ax: Axes | None, scale: float | None, close_up: bool
) -> Axes:
    if scale is not None and not 0 <= scale < math.inf:
        raise StudyError(f"scale must be a number of at least 0, not {scale}.")
    frame = Frames(simulation).at(step)
    look = Look.of(simulation, [frame], scale)
    ax = axes_or_new(ax, (7, 4) if close_up else (9, 3.2))
    draw_frame(ax, frame, look, close_up_span(simulation, frame.step) if close_up else None)
    label(ax, "x", "y", f"{describe_step(simulation, frame.step)}; {look.note}")
    look.add_colour_bar(ax)
    return ax


def describe_step(simulation: SimulationRecord, step: int) -> str:
    state = f"displacement {simulation.displacement[step]:.3g}, load {simulation.load[step]:.3g}"
    return f"Step {step}: {state}"


def close_up_span(simulation: SimulationRecord, step: int) -> Span:
    """All the inclusions if they fit, and otherwise the surroundings of the crack's tip."""
    beam = simulation.model.specimen
    width = min(_CLOSE_UP_WIDTH * beam.arm_thickness, beam.length)
    left, right = inclusion_span([simulation.model])
    if simulation.model.inclusions and right - left <= 2.5 * width:
        margin = max(0.0, width - (right - left)) / 2
        return left - margin, right + margin
    left = np.clip(simulation.crack_length[step] - 0.6 * width, 0, beam.length - width)
    return left - beam.precrack, left - beam.precrack + width


def view_of(frame: Frame, look: Look, span: Span | None) -> tuple[Span, Span]:
    """The limits in x and y that show what lay within `span` before it was deformed."""
    x = frame.field.points[:, 0]
    left, right = span or (x.min(), x.max())
    shown = look.deformed(frame)[(left <= x) & (x <= right)]
    low, high = shown.min(axis=0), shown.max(axis=0)
    margin = 0.04 * (high[1] - low[1])
    return span or (low[0] - margin, high[0] + margin), (low[1] - margin, high[1] + margin)


def draw_frame(
    ax: Axes, frame: Frame, look: Look, span: Span | None = None, least_height: float = 0.0
) -> None:
    points, triangles = look.deformed(frame), frame.field.triangles
    (left, right), (bottom, top) = view_of(frame, look, span)
    x = points[triangles, 0]
    in_view = triangles[(x.max(axis=1) >= left) & (x.min(axis=1) <= right)]
    mesh = Triangulation(points[:, 0], points[:, 1], in_view)
    ax.tripcolor(
        mesh, frame.von_mises, cmap=COLOURS, norm=look.norm, shading="gouraud", rasterized=True
    )
    broken = frame.damage[frame.edges].mean(axis=1) >= _BROKEN
    width = 0.5 if span is None else 0.9
    for edges, colour, thickness in (
        (frame.edges[~broken], "#d5dae0", 0.6 * width),
        (frame.edges[broken], CRACK, width),
    ):
        # One line with gaps draws far faster than a collection of segments.
        gapped = np.pad(points[edges], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        ax.plot(*gapped.reshape(-1, 2).T, color=colour, lw=thickness, snap=False, rasterized=True)
    spare = max(0.0, least_height - (top - bottom)) / 2
    ax.set(xlim=(left, right), ylim=(bottom - spare, top + spare), aspect="equal")


def close_up_height(simulation: SimulationRecord, frame: Frame, look: Look) -> float:
    bottom, top = view_of(frame, look, close_up_span(simulation, frame.step))[1]
    return top - bottom


def draw_snapshots(figure: Figure, frames: Frames) -> Look:
    """Close-ups of the crack at a few steps, above the whole specimen at the last of them."""
    simulation = frames.simulation
    chosen = [frames.at(step) for step in telling_steps(simulation)]
    look = Look.of(simulation, chosen)
    height = max(close_up_height(simulation, frame, look) for frame in chosen)
    rows = (len(chosen) + 1) // 2
    margins = {"left": 0.06, "right": 0.88, "bottom": 0.04, "top": 0.96}
    grid = figure.add_gridspec(rows + 1, 2, hspace=0.27, wspace=0.14, **margins)
    for position, frame in enumerate(chosen):
        ax = figure.add_subplot(grid[position])
        draw_frame(ax, frame, look, close_up_span(simulation, frame.step), height)
        label(ax, title=describe_step(simulation, frame.step))
    whole = figure.add_subplot(grid[-1, :])
    draw_frame(whole, chosen[-1], look)
    label(whole, title=f"The whole specimen at step {chosen[-1].step}; {look.note}")
    look.add_colour_bar(whole, figure.add_axes((0.9, 0.3, 0.015, 0.5)))
    return look
