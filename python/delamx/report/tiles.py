"""Turns plots into a page's pictures. Each is small enough to be read on a phone."""

from collections.abc import Callable, Iterable

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox, offset_copy

from delamx.report.blocks import Picture, Size
from delamx.report.style import data_url, own_figure

Plot = Callable[[Axes], object]

_WIDTHS: dict[Size, float] = {"third": 3.3, "half": 5.0, "wide": 10.0}  # inches
# Margins are fixed, as fitting them doubles the time of a report.
_LEFT, _BOTTOM, _TOP = 0.78, 0.5, 0.42
_RIGHT: dict[Size, float] = {"third": 0.18, "half": 0.18, "wide": 0.9}


def picture(caption: str, plot: Plot, size: Size = "half", height: float = 3.5) -> Picture:
    return pictures([(caption, plot)], size, height)[0]


def pictures(
    plots: Iterable[tuple[str, Plot]], size: Size = "third", height: float = 2.4
) -> list[Picture]:
    """Plots of one kind, with their captions. They share their axes, which are slow to make.

    A drawing with a fixed aspect takes only as much of the `height` as it needs.
    """
    made = []
    with own_figure(_WIDTHS[size], height, layout="none") as figure:
        ax = figure.add_axes((0, 0, 1, 1))
        _place(ax, size, height - _BOTTOM - _TOP, _TOP)
        ax.locator_params(nbins=4 if size == "third" else "auto")
        ax.xaxis.set_label_coords(0.5, 0, offset_copy(ax.transAxes, figure, y=-0.3))
        ax.yaxis.set_label_coords(0, 0.5, offset_copy(ax.transAxes, figure, x=-0.58))
        for caption, plot in plots:
            _wipe(ax)
            try:
                plot(ax)
                _fit_drawing(ax, size, height)
                made.append(Picture(caption, data_url(figure), size))
            except (ArithmeticError, ValueError) as error:
                # Values near the limits of floating point defeat Matplotlib; the rest is wanted.
                made.append(Picture(f"{caption} This could not be drawn: {error}", None, size))
    return made


def _place(ax: Axes, size: Size, inner_height: float, top: float) -> None:
    width, height = _WIDTHS[size], _BOTTOM + inner_height + top
    ax.figure.figure.set_size_inches(width, height)
    right = 1 - _RIGHT[size] / width
    ax.set_position(Bbox.from_extents(_LEFT / width, _BOTTOM / height, right, 1 - top / height))


def _fit_drawing(ax: Axes, size: Size, height: float) -> None:
    aspect, legend = ax.get_aspect(), ax.get_legend()
    if aspect == "auto":
        return
    needed = (_WIDTHS[size] - _LEFT - _RIGHT[size]) * aspect * ax.get_data_ratio()
    top = 0.3 + (legend.get_window_extent().height / ax.figure.dpi - 0.2 if legend else 0)
    _place(ax, size, min(max(needed, 0.6), height - _BOTTOM - _TOP), top)


def _wipe(ax: Axes) -> None:
    """Unlike `clear`, this keeps the ticks."""
    for drawn in (*ax.lines, *ax.collections, *ax.patches, *ax.texts, ax.get_legend()):
        if drawn is not None:
            drawn.remove()
    ax.relim()
    ax.set_autoscale_on(True)
    ax.set_prop_cycle(None)
