"""A specimen's supports and loads, as a test standard would sketch them."""

from matplotlib.axes import Axes
from matplotlib.patches import Polygon, Rectangle

from delamx.report.style import GREY, INK
from delamx.simulation.model import Specimen

_ARROW = 2.4  # In symbols' heights.


def draw_fixtures(ax: Axes, specimen: Specimen, stretch: float) -> None:
    """The symbols keep their shape in axes whose y is drawn `stretch` times too long."""
    width = 0.022 * max(specimen.length, specimen.top - specimen.bottom)
    height = width / stretch
    for mark in specimen.supports().marks:
        x, y, away = mark.x, mark.y, mark.side * height
        match mark.symbol:
            case "push":
                _force(ax, x, y + _ARROW * away, y)
            case "pull":
                _force(ax, x, y, y + _ARROW * away)
            case "roller":
                corners = [(x, y), (x - 0.6 * width, y + away), (x + 0.6 * width, y + away)]
                ax.add_patch(Polygon(corners, fc=GREY, ec="white", lw=0.5, zorder=6))
            case "wall":
                corner = x, specimen.bottom - height / 2
                outwards = width if x > specimen.middle else -width
                size = outwards, specimen.top - specimen.bottom + height
                ax.add_patch(Rectangle(corner, *size, fc="none", ec=GREY, hatch="////"))
            case "lever":
                tip, level = x + mark.reach, y + away
                ax.plot([x, x, tip], [y, level, level], color=INK, lw=2, zorder=6)
                _force(ax, tip, level + _ARROW * away, level)


def _force(ax: Axes, x: float, tail: float, head: float) -> None:
    arrow = {"arrowstyle": "-|>", "color": INK, "lw": 1.5, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", (x, head), (x, tail), arrowprops=arrow)
    ax.update_datalim([(x, head), (x, tail)])
