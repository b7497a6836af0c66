"""Turns plots into a page's pictures. Each is small enough to be read on a phone."""

from collections.abc import Callable, Iterable

from matplotlib.axes import Axes

from delamx.report.blocks import Picture, Size
from delamx.report.style import data_url, own_figure

Plot = Callable[[Axes], object]

_WIDTHS: dict[Size, float] = {"third": 3.3, "half": 5.0, "wide": 10.0}  # inches
# Left, bottom, right and top. Fixed, as fitting them doubles the time of a report.
_MARGINS = (0.78, 0.5, 0.18, 0.42)


def picture(caption: str, plot: Plot, size: Size = "half", height: float = 3.5) -> Picture:
    return pictures([(caption, plot)], size, height)[0]


def pictures(
    plots: Iterable[tuple[str, Plot]], size: Size = "third", height: float = 2.4
) -> list[Picture]:
    """Plots of one kind, with their captions. They share their axes, which are slow to make."""
    width, (left, bottom, right, top) = _WIDTHS[size], _MARGINS
    inner = width - left - right, height - bottom - top
    made = []
    with own_figure(width, height, layout="none") as figure:
        ax = figure.add_axes((left / width, bottom / height, inner[0] / width, inner[1] / height))
        ax.locator_params(nbins=4 if size == "third" else "auto")
        ax.xaxis.set_label_coords(0.5, -0.3 / inner[1])
        ax.yaxis.set_label_coords(-0.58 / inner[0], 0.5)
        for caption, plot in plots:
            _wipe(ax)
            try:
                plot(ax)
                made.append(Picture(caption, data_url(figure), size))
            except (ArithmeticError, ValueError) as error:
                # Values near the limits of floating point defeat Matplotlib; the rest is wanted.
                made.append(Picture(f"{caption} This could not be drawn: {error}", None, size))
    return made


def _wipe(ax: Axes) -> None:
    """Unlike `clear`, this keeps the ticks."""
    for drawn in (*ax.lines, *ax.collections, *ax.patches, *ax.texts, ax.get_legend()):
        if drawn is not None:
            drawn.remove()
    ax.relim()
    ax.set_autoscale_on(True)
    ax.set_prop_cycle(None)
