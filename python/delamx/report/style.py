"""What all plots share: colours, labels that stay text, and making and saving figures."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE = "#1f63a8"
ORANGE = "#d9730d"
RED = "#c62828"
CRACK = "#ff3b30"  # Bright enough to show on the darkest stress colour.
GREY = "#6b7280"
INK = "#1f2937"

_LONGEST_LABEL = 70
_SETTINGS: dict[Any, object] = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.titley": 1.0,  # Fitting it would measure every tick again.
    "axes.edgecolor": GREY,
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.useoffset": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "svg.fonttype": "none",  # The browser has the glyphs that Matplotlib's font lacks.
    "svg.hashsalt": "delamx",  # The same run gives the same bytes.
}


def axes_or_new(ax: Axes | None, size: tuple[float, float] = (6.4, 4.0)) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="constrained").add_subplot()


def label(ax: Axes, x: str | None = None, y: str | None = None, title: str | None = None) -> None:
    """Labels may hold users' names, in which a dollar sign is not the start of mathematics."""
    for setter, text in ((ax.set_xlabel, x), (ax.set_ylabel, y), (ax.set_title, title)):
        if text is not None:
            setter(shorten(text), parse_math=False, usetex=False)


def shorten(text: str, length: int = _LONGEST_LABEL) -> str:
    line = "".join(c if c.isprintable() else " " for c in text[: length + 1])
    return line if len(line) <= length else line[: length - 1] + "…"


def as_graph(ax: Axes, x: str, y: str) -> Axes:
    """Finishes an ordinary plot with labels, a light grid, and a legend if it needs one."""
    label(ax, x, y)
    ax.grid(color="0.92", linewidth=0.8)
    ax.set_axisbelow(True)
    handles, _ = ax.get_legend_handles_labels()
    if len(handles) > 1:
        ax.legend(
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=3,
            frameon=False,
            fontsize="small",
            borderaxespad=0.2,
            columnspacing=1.2,
        )
    return ax


@contextmanager
def own_figure(
    width: float, height: float, layout: Literal["compressed", "none"] = "compressed"
) -> Iterator[Figure]:
    """A figure for a file: it needs no display, and leaves the user's pyplot and style alone."""
    with (
        matplotlib.style.context("default"),
        matplotlib.rc_context(_SETTINGS),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield Figure(figsize=(width, height), layout=None if layout == "none" else layout)


def data_url(figure: Figure) -> str:
    """The figure as the source of an HTML image."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", dpi=170, metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()
