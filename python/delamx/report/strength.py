"""The picture of the failure index, where and when it peaks."""

import numpy as np
from matplotlib.axes import Axes

from delamx.notation import number
from delamx.report.frames import Frame, Frames, describe_step
from delamx.report.look import Look
from delamx.report.specimen import close_up_span, draw_frame, label_axes
from delamx.simulation.failure import Failure


class FailurePicture:
    """Fields exist only at steps. This shows the more stressed of the two round the peak."""

    def __init__(self, frames: Frames, failure: Failure) -> None:
        self._simulation, self._failure = frames.simulation, failure
        around = [frames.at(step) for step in (failure.step, max(failure.step - 1, 0))]
        self._frame = max(around, key=self._index_at_peak)
        self.look = Look.of(self._simulation, [self._frame], color="failure_index")

    @property
    def finding(self) -> str:
        where = self._failure.describe(self._simulation.model.units)
        return f"The failure index peaks at {number(self._failure.index, digits=3)}, {where}."

    @property
    def caption(self) -> str:
        return f"{describe_step(self._simulation, self._frame.step)}; {self.look.note}"

    def draw(self, ax: Axes) -> None:
        span = close_up_span(self._simulation, self._frame.step, self._failure.point)
        draw_frame(ax, self._frame, self.look, span)
        label_axes(ax, self._simulation)

    def _index_at_peak(self, frame: Frame) -> float:
        index = frame.failure_index
        near = np.hypot(*(frame.field.points - self._failure.point).T) <= 2 * self._failure.radius
        return float(np.nanmax(index[near], initial=0.0))
