"""The supports and loads of each kind of specimen, as a test standard would sketch them."""

from matplotlib.axes import Axes
from matplotlib.patches import Polygon, Rectangle

from delamx.report.style import GREY, INK
from delamx.simulation.model import Specimen


def draw_fixtures(ax: Axes, specimen: Specimen) -> None:
    start, end = -specimen.precrack, specimen.length - specimen.precrack
    middle, top = (start + end) / 2, specimen.arm_thickness
    size = 0.025 * max(specimen.length, 2 * top)
    if specimen.kind == "dcb":
        _force(ax, start, top, top + 2.5 * size)
        _force(ax, start, -top, -top - 2.5 * size)
        if specimen.far_end == "clamped":
            height = 2 * top + size
            wall = Rectangle((end, -height / 2), size, height, fc="none", ec=GREY, hatch="////")
            ax.add_patch(wall)
        return
    _support(ax, start, -top, -size)
    _support(ax, end, -top, -size)
    if specimen.kind == "enf":
        _force(ax, middle, top + 2.5 * size, top)
        return
    tip, height = middle + specimen.lever, top + size
    _support(ax, middle, top, size)
    ax.plot([start, start, tip], [top, height, height], color=INK, lw=2)
    _force(ax, tip, height + 2.5 * size, height)


def _force(ax: Axes, x: float, tail: float, head: float) -> None:
    arrow = {"arrowstyle": "-|>", "color": INK, "lw": 1.5, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (x, head), (x, tail), arrowprops=arrow)
    ax.update_datalim([(x, head), (x, tail)])


def _support(ax: Axes, x: float, y: float, height: float) -> None:
    corners = [(x, y), (x - 0.6 * height, y + height), (x + 0.6 * height, y + height)]
    ax.add_patch(Polygon(corners, fc=GREY))
