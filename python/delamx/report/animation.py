"""An animated GIF of the specimen beside its load curve."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.animation import PillowWriter

from delamx.report.curves import plot_load
from delamx.report.frames import Frame
from delamx.report.specimen import Look, close_up_span, describe_step, draw_frame
from delamx.report.style import BLUE, ORANGE, label, own_figure
from delamx.simulation import Simulation


def write_animation(
    simulation: Simulation, frames: Iterable[Frame], widest: Frame, look: Look, path: Path
) -> None:
    """The view of the whole specimen is fixed, to fit it both at rest and at `widest`."""
    reach = np.vstack([widest.field.points, look.deformed(widest)])
    low, high = reach.min(axis=0), reach.max(axis=0)
    low, high = low - 0.03 * (high - low), high + 0.03 * (high - low)
    writer = PillowWriter(fps=5)
    with own_figure(9, 5.6, layout="none") as figure:
        whole = figure.add_axes((0.02, 0.55, 0.96, 0.38))
        near = figure.add_axes((0.02, 0.04, 0.46, 0.48))
        curve = plot_load(simulation, figure.add_axes((0.67, 0.09, 0.31, 0.41)), color=BLUE)
        look.add_colour_bar([near], figure.add_axes((0.49, 0.09, 0.012, 0.41)))
        (marker,) = curve.plot([], [], "o", color=ORANGE)
        with writer.saving(figure, path, dpi=100):
            for frame in frames:
                step = frame.step
                for ax, span in ((whole, None), (near, close_up_span(simulation, step))):
                    for drawn in list(ax.collections):
                        drawn.remove()
                    draw_frame(ax, frame, look, span)
                    ax.set_axis_off()
                whole.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
                label(whole, title=f"{describe_step(simulation, step)}; {look.note}")
                marker.set_data([simulation.displacement[step]], [simulation.load[step]])
                writer.grab_frame()
