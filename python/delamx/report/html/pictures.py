"""Turns plots into a page's pictures. Each is small enough to be read on a phone."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox, offset_copy

from delamx.report.html.blocks import Picture, Size
from delamx.report.plots.style import add_legend, data_url, own_figure

Plot = Callable[[Axes], object]

_WIDTHS: dict[Size, float] = {"third": 3.3, "half": 5.0, "wide": 7.6}  # inches
_TICKS: dict[Size, int] = {"third": 4, "half": 6, "wide": 7}  # Most of the time goes on these.
# Margins are fixed, as fitting them doubles the time of a report.
_LEFT, _BOTTOM, _RIGHT, _TOP = 0.78, 0.5, 0.18, 0.42


def picture(
    caption: str, plot: Plot, size: Size = "half", height: float = 3.5, right: float = _RIGHT
) -> Picture:
    return pictures([(caption, plot)], size, height, right)[0]


def wide_picture(caption: str, plot: Plot, height: float = 3.5, right: float = _RIGHT) -> Picture:
    """It is drawn a second time for a phone."""
    narrow = picture(caption, plot, "half", height, right)
    return replace(picture(caption, plot, "wide", height, right), narrow_source=narrow.source)


def pictures(
    plots: Iterable[tuple[str, Plot]],
    size: Size = "third",
    height: float = 2.4,
    right: float = _RIGHT,
) -> list[Picture]:
    """Plots of one kind, with their captions. They share their axes, which are slow to make.

    A drawing with a fixed aspect takes only as much of the `height` as it needs. `right` is the
    margin there, in inches like the height.
    """
    made = []
    with own_figure(_WIDTHS[size], height, layout="none") as figure:
        ax = figure.add_axes((0, 0, 1, 1))
        inner = _WIDTHS[size] - _LEFT - right, height - _BOTTOM - _TOP
        _place(ax, *inner, _TOP)
        ax.xaxis.set_label_coords(0.5, 0, offset_copy(ax.transAxes, figure, y=-0.3))
        ax.yaxis.set_label_coords(0, 0.5, offset_copy(ax.transAxes, figure, x=-0.58))
        for caption, plot in plots:
            _wipe(ax)
            ax.locator_params(nbins=_TICKS[size])
            try:
                plot(ax)
                _fit_drawing(ax, *inner)
                made.append(Picture(caption, data_url(figure), size))
            except (ArithmeticError, ValueError) as error:
                # Values near the limits of floating point defeat Matplotlib; the rest is wanted.
                made.append(Picture(f"{caption} This could not be drawn: {error}", None, size))
    return made


def _place(ax: Axes, width: float, height: float, top: float) -> None:
    """Gives the axes that size, and the figure the height for them."""
    figure = ax.figure.figure
    figure.set_figheight(_BOTTOM + height + top)
    inches = Bbox.from_bounds(_LEFT, _BOTTOM, width, height)
    ax.set_position(Bbox(inches.get_points() / figure.get_size_inches()))


def _fit_drawing(ax: Axes, width: float, height: float) -> None:
    aspect, legend = ax.get_aspect(), ax.get_legend()
    if aspect != "auto":
        room = (_LEFT + width) * ax.figure.dpi
        if legend and (excess := legend.get_window_extent().width / room) > 1:
            add_legend(ax, max(1, int(min(len(legend.get_texts()), 5) / excess)))
            legend = ax.get_legend()
        top = 0.15 + (legend.get_window_extent().height / ax.figure.dpi if legend else 0)
        needed = width * aspect * ax.get_data_ratio()
        _place(ax, width, min(max(needed, 0.8), height), top)
        # The ticks of a slender specimen would overlap.
        if needed < 0.25 and ax.get_ylim()[0] <= 0 <= ax.get_ylim()[1]:
            ax.set_yticks([0])
        elif needed < 0.8:
            ax.locator_params(axis="y", nbins=max(1, int(needed / 0.2)))


def _wipe(ax: Axes) -> None:
    """Unlike `clear`, this keeps the ticks."""
    for drawn in (*ax.lines, *ax.collections, *ax.patches, *ax.texts, ax.get_legend()):
        if drawn is not None:
            drawn.remove()
    ax.set(xscale="linear", yscale="linear")
    ax.relim()
    ax.set_autoscale_on(True)
    ax.set_prop_cycle(None)
