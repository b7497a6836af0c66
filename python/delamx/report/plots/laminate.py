"""Draws the material of one undeformed model: plies, fibres, planes, patches and inclusions."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle, groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Polygon

from delamx.notation import number
from delamx.report.plots.shapes import (
    Line,
    Points,
    gapped,
    inclusion_outlines,
    plane_pieces,
    ply_outlines,
    trace,
)
from delamx.report.plots.style import GREY, INK, ORANGE, RED, legend_name, shorten
from delamx.simulation.geometry import COINCIDENT, Geometry, Ply
from delamx.simulation.model import Inclusion, Model, Orthotropic

_LAYER_COLOURS = (
    *("#eef0f3", "#c3c9d2", "#f6e3b4", "#cfe6cf", "#e2d4ee"),
    *("#f5d0c8", "#c9e7ea", "#dfd3bd", "#e9efb9", "#f3d3e6"),
)
_INCLUSION_COLOURS = ("#b9d2ec", "#8fcbb8", "#c9b3e3", "#f0c08f")
_PATCH_COLOURS = ("#00897b", "#7b3fb5", "#1f63a8", "#8d6e00")
_FIXTURE, _FIXTURE_COLOUR = "loading block", "#8b929c"
_MAX_NAMED_PLIES = 26
_MAX_NAMED_LAYERS = 10
_PLY_DIGIT = 5.0  # The height of a digit in a ply's name, in points.
_LAYER_LINE, _LETTER = 12.0, 5.5  # The height of a layer's name, and the width of its letters.
_FIBRES = 12  # Lines through the whole thickness.


def draw_laminate(ax: Axes, model: Model, line_width: float) -> None:
    """Each kind of part is labelled once, for a legend. `line_width` is the inclusions'."""
    geometry = model.specimen.geometry
    _draw_plies(ax, geometry)
    if fibres := [trace(geometry, line) for line in _fibres(geometry)]:
        ax.plot(*gapped(fibres), color=INK, lw=0.4, alpha=0.3, zorder=1.5, label="_fibres")
    _draw_planes(ax, model)
    names = [_inclusion_name(each) for each in model.inclusions]
    colours = _colours((n for n in names if n != "void"), _INCLUSION_COLOURS) | {"void": "white"}
    shapes = list(geometry.place(inclusion_outlines(model.inclusions)))
    fills = [colours[name] for name in names]
    ax.add_collection(PolyCollection(shapes, fc=fills, ec=INK, lw=line_width, zorder=3))
    for name in dict.fromkeys(names):
        ax.plot([], [], "o", ms=7, mfc=colours[name], mec=INK, mew=0.8, label=legend_name(name))


def name_plies(ax: Axes, geometry: Geometry) -> None:
    """At the right edge of the view, if there is room. Like neighbours share a name."""
    bottom, top = ax.get_ylim()
    x = min(ax.get_xlim()[1], geometry.span[1])
    plies = [(heights, geometry.plies[ply]) for heights, _, ply in geometry.cross_section(x)]
    one_material = len({ply.material.name for _, ply in plies}) == 1
    names = []
    for name, alike in groupby(plies, lambda each: _ply_name(each[1], one_material)):
        sides = np.clip([heights for heights, _ in alike], bottom, top)
        if sides.min() < sides.max():
            names.append((name, (sides.min() + sides.max()) / 2))
    digit = _PLY_DIGIT * float(np.ptp(ax.get_xlim())) / _width_in_points(ax)
    pitch, y = max(digit, (top - bottom) / _MAX_NAMED_PLIES), -np.inf
    for name, middle in names if 1 < len(names) <= (top - bottom) / pitch + 0.5 else ():
        y = max(middle, y + pitch)
        text = ax.text(1.006, y, shorten(name, 16), va="center", size="x-small")
        text.set(transform=ax.get_yaxis_transform(), parse_math=False)


def _width_in_points(ax: Axes) -> float:
    return float(ax.get_position(original=True).width * ax.figure.bbox.width * 72 / ax.figure.dpi)


def name_layers(
    ax: Axes, geometry: Geometry, reach: float, taken: Iterable[float], stretch: float
) -> None:
    """With leaders that end `reach` outside, and keep away from each other and the `taken` x.

    A name that would cover another stands a line farther out.
    """
    stations = np.linspace(*geometry.span, 62)[1:-1]
    sections = [geometry.cross_section(x) for x in stations]
    heights: dict[str, Points] = {}
    for station, section in enumerate(sections):
        for (low, high), _, ply in section:
            own = heights.setdefault(geometry.plies[ply].layer, np.full((len(stations), 2), np.nan))
            own[station] = np.fmin(own[station, 0], low), high
    # The inside of a bend has no room.
    side = -1 if sum(bend.angle for bend in geometry.bends) > 0 else 1
    used, spacing = list(taken), (geometry.span[1] - geometry.span[0]) / 6
    point = (geometry.span[1] - geometry.span[0]) / _width_in_points(ax)
    placed: list[tuple[int, float, float]] = []  # Each name's line, middle and half width.
    shortest_first = sorted(heights.items(), key=lambda each: np.isfinite(each[1]).sum())
    for name, own in shortest_first if 1 < len(heights) <= _MAX_NAMED_LAYERS else ():
        thickness = own[:, 1] - own[:, 0]
        thick = np.flatnonzero(thickness >= 0.5 * np.nanmax(thickness))
        room = abs(stations[thick, None] - used).min(axis=1, initial=spacing)
        best = thick[np.argmax(room - 0.01 * abs(stations[thick] - stations[thick].mean()))]
        x, surface = (
            stations[best],
            side * max(side * y for each in sections[best] for y in each[0]),
        )
        used.append(x)
        half = _LETTER * point * (len(shorten(name, 16)) + 1) / 2
        covered = {row for row, at, other in placed if abs(at - x) < half + other}
        row = min(set(range(len(covered) + 1)) - covered)
        placed.append((row, x, half))
        end = surface + side * (reach + row * _LAYER_LINE * point / stretch)
        inside, outside = geometry.place([(x, own[best].mean()), (x, end)])
        ax.plot(
            *np.transpose([inside, outside]), ".-", c=INK, lw=0.6, ms=4, markevery=[0], zorder=5
        )
        across, up = np.sign(np.round((outside - inside) / np.hypot(*(outside - inside))))
        text = ax.annotate(
            shorten(name, 16),
            outside,
            (2 * across, 2 * up),
            textcoords="offset points",
            ha=("right", "center", "left")[int(across) + 1],
            va=("top", "center", "bottom")[int(up) + 1],
            size="small",
        )
        text.set(parse_math=False, usetex=False)
        ax.update_datalim(
            geometry.place([(x, end + side * max(reach, _LAYER_LINE * point / stretch))])
        )


def _ply_name(ply: Ply, short: bool = False) -> str:
    """Its material, and its angle if it has fibres."""
    name, angle = ply.material.name or "layer", number(ply.angle, "°")
    if not isinstance(ply.material, Orthotropic):
        return _FIXTURE if ply.fixture else name
    return angle if short else f"{name} at {angle}"


def _inclusion_name(inclusion: Inclusion) -> str:
    return "void" if inclusion.material is None else inclusion.material.name or "inclusion"


def _colours(names: Iterable[str], palette: Sequence[str]) -> dict[str, str]:
    return dict(zip(dict.fromkeys(names), cycle(palette)))


def _draw_plies(ax: Axes, geometry: Geometry) -> None:
    shapes = [(geometry.plies[ply], trace(geometry, line)) for ply, line in ply_outlines(geometry)]
    # Unturned plies come first, so that they are the palest in any layup.
    shapes.sort(
        key=lambda each: (
            each[0].fixture,
            not isinstance(each[0].material, Orthotropic),
            each[0].angle % 90 > 0,
            abs(each[0].angle),
        )
    )
    colours = _colours((_ply_name(ply) for ply, _ in shapes), _LAYER_COLOURS)
    unlabelled = set(colours) if len(colours) <= len(_LAYER_COLOURS) else set()
    # The plies cover these strokes, but for their outer half along the specimen's boundary.
    ax.plot(*gapped([shape for _, shape in shapes]), color=GREY, lw=1.6, zorder=0.9)
    for ply, shape in shapes:
        name = _ply_name(ply)
        fill = _FIXTURE_COLOUR if ply.fixture else colours[name]
        label = legend_name(name) if name in unlabelled else None
        ax.add_patch(Polygon(shape, fc=fill, ec="#aab1bb", lw=0.25, label=label))
        unlabelled.discard(name)


def _fibres(geometry: Geometry) -> Iterator[Line]:
    """None where all is straight and level, or in thin plies, whose boundaries show as much."""
    sides = (side for _, each in geometry.sections() for side in (each.bottom, each.top))
    if not geometry.bends and all(left == right for left, right in sides):
        return
    for region in geometry.regions:
        for (low, high), index in region.plies:
            ply, count = geometry.plies[index], round(_FIBRES * (high - low) / geometry.thickness)
            if isinstance(ply.material, Orthotropic) and ply.angle % 180 != 90:
                for y in np.linspace(low, high, count + 1)[1:-1]:
                    strands = y, y + COINCIDENT * geometry.thickness
                    for span, bottom, *_ in (
                        s for each in region.sections for s in each.slice(strands)
                    ):
                        yield (span[0], bottom[0]), (span[1], bottom[1])


def _draw_planes(ax: Axes, model: Model) -> None:
    geometry, pieces = model.specimen.geometry, list(plane_pieces(model))

    def draw(lines: list[Line], name: str, colour: str, width: float, dashes: str = "-") -> None:
        if lines:
            x, y = gapped([trace(geometry, line) for line in lines])
            (line,) = ax.plot(x, y, dashes, color=colour, lw=width, solid_capstyle="butt")
            line.set_label(legend_name(name))

    bonded = [each[:2] for each in pieces if each.law and not each.patch]
    draw(bonded, "can delaminate", ORANGE, 1.0, "--")
    draw([each[:2] for each in pieces if each.is_precrack], "pre-crack", RED, 1.8)
    draw([butt[:2] for plane in model.planes for butt in plane.butts], "open butt", RED, 1.8)
    kinds: dict[str | None, list[Line]] = {}
    for each in sorted((each for each in pieces if each.patch), key=lambda each: each.patch):
        kinds.setdefault(f"{each.law.name} patch".strip() if each.law else None, []).append(
            each[:2]
        )
    draw(kinds.pop(None, []), "open patch", RED, 3.2)
    for (name, lines), colour in zip(kinds.items(), cycle(_PATCH_COLOURS)):
        draw(lines, str(name), colour, 3.2)
