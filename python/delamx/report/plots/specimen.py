"""The deformed specimen, coloured by stress, with its cracks open."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from numpy.typing import ArrayLike

from delamx.errors import StudyError
from delamx.notation import number
from delamx.report.plots.field_style import COLOURS, FieldStyle
from delamx.report.plots.frames import BROKEN, Frame, Frames, describe_step, telling_steps
from delamx.report.plots.style import CRACK, PATCH, axes_or_new, label, label_specimen
from delamx.report.plots.views import CloseUps
from delamx.simulation import SimulationRecord
from delamx.simulation.failure import Failure

SNAPSHOTS_SIZE = (10.0, 8.4)

Span = tuple[float, float]


def plot_specimen(
    simulation: SimulationRecord,
    step: int,
    ax: Axes | None,
    scale: float | None,
    close_up: bool,
    color: str,
) -> Axes:
    if scale is not None and not 0 <= scale < math.inf:
        raise StudyError(f"scale must be a number of at least 0, not {scale}.")
    frame = Frames(simulation).at(step)
    style = FieldStyle.of(simulation, [frame], scale, color)
    ax = axes_or_new(ax, (7, 4) if close_up else (9, 3.2))
    span = None
    if close_up:
        views = CloseUps(simulation)
        span = views.around(style.peak[0]) if style.peak else views.at(frame.step)
    draw_frame(ax, frame, style, span)
    label_specimen(ax, simulation.model.units)
    label(ax, title=f"{describe_step(simulation, frame.step)}; {style.note}")
    style.add_colour_bar(beside=ax)
    return ax


def view_of(frame: Frame, style: FieldStyle, span: Span | None) -> tuple[Span, Span]:
    """The limits in x and y that show what lay within `span` before it was deformed."""
    x = frame.field.strip_points[:, 0]
    left, right = span or (x.min(), x.max())
    within = (left <= x) & (x <= right)
    shown = style.deformed(frame)[within]
    low, high = shown.min(axis=0), shown.max(axis=0)
    margin = 0.04 * (high[1] - low[1])
    across = low[0] - margin, high[0] + margin
    # Where the material keeps about its x, the view need not waver with the mesh.
    if span and abs(shown[:, 0] - x[within]).max() < 0.15 * (right - left):
        across = span
    return across, (low[1] - margin, high[1] + margin)


def is_tall(across: ArrayLike, up: ArrayLike) -> bool:
    """Whether a view with these limits would be small in a picture that is laid out for a beam."""
    return bool(np.ptp(up) > 0.5 * np.ptp(across))


def draw_frame(
    ax: Axes, frame: Frame, style: FieldStyle, span: Span | None = None, least_height: float = 0.0
) -> None:
    points, triangles = style.deformed(frame), frame.field.triangles
    (left, right), (bottom, top) = view_of(frame, style, span)
    x = points[triangles, 0]
    in_view = triangles[(x.max(axis=1) >= left) & (x.min(axis=1) <= right)]
    values = style.colouring.values(frame)
    known = np.isfinite(values[in_view]).all(axis=1)
    if known.any():
        mesh = Triangulation(points[:, 0], points[:, 1], in_view[known])
        ax.tripcolor(
            mesh, values, cmap=COLOURS, norm=style.norm, shading="gouraud", rasterized=True
        )
    if not known.all():  # Materials without a strength have no failure index.
        blank = list(points[in_view[~known]])
        ax.add_collection(PolyCollection(blank, color="0.6", lw=0.2, rasterized=True))
    if style.peak:
        nearest = np.hypot(*(frame.field.strip_points - style.peak).T).argmin()
        for colour, thickness in (("black", 2.6), ("white", 1.2)):
            ring = ax.plot(*points[nearest], "o", ms=16, mfc="none", mec=colour, mew=thickness)[0]
            x_peak = points[nearest, 0]
            ring.set(zorder=5, clip_on=not left <= x_peak <= right)  # It may lie on the edge.
    faces, width = frame.faces, 0.5 if span is None else 0.9
    broken = frame.damage[faces.edges].mean(axis=1) >= BROKEN
    patched = faces.patch[faces.edges].all(axis=1)
    for edges, colour, thickness in (
        (faces.seams if span else faces.seams[:0], "#ffffff60", 0.3),
        (faces.edges[~broken], "#d5dae0", 0.6 * width),
        (faces.edges[patched & ~broken], PATCH, 1.8),
        (faces.edges[broken], CRACK, width),
    ):
        # One line with gaps draws far faster than a collection of segments.
        gapped = np.pad(points[edges], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        ax.plot(*gapped.reshape(-1, 2).T, color=colour, lw=thickness, snap=False, rasterized=True)
    spare = max(0.0, least_height - (top - bottom)) / 2
    ax.set(xlim=(left, right), ylim=(bottom - spare, top + spare), aspect="equal")


def close_up_height(views: CloseUps, frame: Frame, style: FieldStyle) -> float:
    bottom, top = view_of(frame, style, views.at(frame.step))[1]
    return top - bottom


class Snapshots:
    """A few telling steps, with one style and one size of view."""

    def __init__(self, frames: Frames, color: str = "von_mises") -> None:
        self._simulation = simulation = frames.simulation
        self.chosen = [frames.at(step) for step in telling_steps(simulation)]
        self.style = FieldStyle.of(simulation, self.chosen, color=color)
        self._views = views = CloseUps(simulation)
        self._height = max(close_up_height(views, frame, self.style) for frame in self.chosen)

    def draw_close_up(self, frame: Frame, ax: Axes) -> None:
        draw_frame(ax, frame, self.style, self._views.at(frame.step), self._height)
        label_specimen(ax, self._simulation.model.units)

    def draw_whole(self, ax: Axes) -> None:
        draw_frame(ax, self.chosen[-1], self.style)
        label_specimen(ax, self._simulation.model.units)

    def draw_all(self, figure: Figure) -> None:
        """Their close-ups, above the whole specimen at the last of them."""
        margins = {"left": 0.07, "right": 0.88, "bottom": 0.06, "top": 0.96}
        rows = (len(self.chosen) + 1) // 2
        grid = figure.add_gridspec(rows + 1, 2, hspace=0.38, wspace=0.2, **margins)
        if is_tall(*view_of(self.chosen[-1], self.style, None)):
            grid.set_height_ratios([*[1] * rows, 1.6])
        for position, frame in enumerate(self.chosen):
            ax = figure.add_subplot(grid[position])
            self.draw_close_up(frame, ax)
            label(ax, title=describe_step(self._simulation, frame.step))
        whole, last = figure.add_subplot(grid[-1, :]), self.chosen[-1]
        self.draw_whole(whole)
        label(whole, title=f"The whole specimen at step {last.step}; {self.style.note}")
        self.style.add_colour_bar(figure.add_axes((0.9, 0.3, 0.015, 0.5)))


class FailurePicture:
    """Fields exist only at steps. This shows the more stressed of the two round the peak."""

    def __init__(self, frames: Frames, failure: Failure) -> None:
        self._simulation, self._failure = frames.simulation, failure
        around = [frames.at(step) for step in (failure.step, max(failure.step - 1, 0))]
        self._frame = max(around, key=self._index_at_peak)
        self.style = FieldStyle.of(self._simulation, [self._frame], color="failure_index")

    @property
    def finding(self) -> str:
        where = self._failure.describe(self._simulation.model.units)
        return f"The failure index peaks at {number(self._failure.index, digits=3)}, {where}."

    @property
    def caption(self) -> str:
        return f"{describe_step(self._simulation, self._frame.step)}; {self.style.note}"

    def draw(self, ax: Axes) -> None:
        span = CloseUps(self._simulation).around(self._failure.point[0])
        draw_frame(ax, self._frame, self.style, span)
        label_specimen(ax, self._simulation.model.units)

    def _index_at_peak(self, frame: Frame) -> float:
        index = frame.failure_index
        near = (
            np.hypot(*(frame.field.strip_points - self._failure.point).T)
            <= 2 * self._failure.radius
        )
        return float(np.nanmax(index[near], initial=0.0))
