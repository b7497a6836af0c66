"""A drawing for CAD (.dxf), to scale, with the design's dimensions and their tolerances."""

import io
import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from ezdxf import units as dxf_units
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from numpy.typing import ArrayLike

from delamx.notation import number, with_error
from delamx.report.plots.shapes import (
    bend_over,
    divided,
    held_stretches,
    inclusion_outlines,
    placed_box,
    plane_pieces,
    ply_outlines,
)
from delamx.report.plots.style import shorten
from delamx.simulation.faces import edges_of
from delamx.simulation.geometry import COINCIDENT
from delamx.simulation.model import Inclusion, Model, Orthotropic
from delamx.study.dimensions import Dimension

_UNITS = {"mm": dxf_units.MM, "m": dxf_units.M, "in": dxf_units.IN}
_RED, _ORANGE, _GREEN, _BLUE, _BLACK, _GREY = 1, 30, 3, 5, 7, 8  # AutoCAD's colour numbers.
_TEXT_HEIGHT = 1 / 110  # Of the specimen's length.
_LINE_PITCH = 1.7  # In heights of the text.
_MAX_POSITIONS = 40
_MAX_LISTED = 60
_CHORD = 0.5  # Degrees of a bend, where a line in it is no arc.
_WIDEST_ARC = 120.0


def dxf_text(model: Model, title: str, dimensions: Sequence[Dimension]) -> str:
    drawing = _Drawing(model)
    drawing.add_material()
    drawing.add_planes()
    drawing.add_supports()
    drawing.add_positions([each for each in dimensions if each.is_position])
    drawing.add_notes(title, dimensions)
    stream = io.StringIO()
    drawing.document.write(stream)
    return stream.getvalue()


def _is_stated_elsewhere(dimension: Dimension) -> bool:
    """By the ordinates, or among the first notes."""
    fibres = dimension.is_angle and dimension.feature.startswith("layer")
    return fibres or dimension.is_position or dimension.name in ("length", "width")


class _Drawing:
    def __init__(self, model: Model) -> None:
        self.model, self.geometry = model, model.specimen.geometry
        self.unit = model.units.length if model.units else ""
        # From this version on, a file is in UTF-8.
        self.document = new("R2010", units=_UNITS.get(self.unit, 0))
        self.space = self.document.modelspace()
        self.height = _TEXT_HEIGHT * model.specimen.length
        self._layers: dict[str, str] = {}
        (self._left, _), (self._lowest, _) = placed_box(
            self.geometry, self.geometry.span, self.geometry.heights
        )

    def add_material(self) -> None:
        for index, outline in ply_outlines(self.geometry):
            ply = self.geometry.plies[index]
            self._line(outline, self._layer(f"layer {ply.layer}", _GREY if ply.fixture else _BLACK))
        for inclusion in self.model.inclusions:
            name = f"inclusions {inclusion.material.name}" if inclusion.material else "voids"
            self._ellipse(inclusion, self._layer(name, _BLUE))

    def add_planes(self) -> None:
        for piece in plane_pieces(self.model):
            if piece.law is None:
                layer = self._layer("open patches" if piece.patch else "precrack", _RED)
            elif piece.patch:
                layer = self._layer(f"patches {piece.law.name}", _GREEN)
            else:
                layer = self._layer(f"interface {piece.plane}", _ORANGE)
            self._line(piece[:2], layer)
        for butt in (butt for plane in self.model.planes for butt in plane.butts):
            self._line(butt[:2], self._layer("open butts", _RED))

    def add_supports(self) -> None:
        for stretch in held_stretches(self.model.specimen):
            for edge in edges_of(self.geometry, stretch):
                self._line(edge[:2], self._layer("supports", _BLUE))

    def add_positions(self, positions: Sequence[Dimension]) -> None:
        """Ordinates along the strip, so that in a bend they are lengths of the arc y = 0."""
        geometry, pitch = self.geometry, _LINE_PITCH * self.height
        tolerances = dict.fromkeys(geometry.span, 0.0)
        for each in sorted(positions, key=lambda each: -each.sigma or -math.inf):
            tolerances[each.value] = each.tolerance  # Of several at one place, the tightest.
        labels = {(x, self._text_of(x, tolerance)) for x, tolerance in tolerances.items()}
        # The inside of a bend has no room.
        side = 1 if sum(bend.angle for bend in geometry.bends) < 0 else -1
        surface, moved = geometry.heights[side > 0], -math.inf
        for x, text in sorted(labels) if len(labels) <= _MAX_POSITIONS else ():
            moved = max(x, moved + pitch)
            y = surface + side * self.height * np.array([0.5, 2, 4, 4.5])
            start, *others, end = geometry.place(np.column_stack([(x, x, moved, moved), y]))
            layer = self._layer("dimensions", _GREY)
            self.space.add_lwpolyline([start, *others], dxfattribs={"layer": layer})
            turn = (math.degrees(float(geometry.direction(moved))) + side * 90) % 360
            upright = not 90 < turn <= 270
            align = TextEntityAlignment["MIDDLE_LEFT" if upright else "MIDDLE_RIGHT"]
            self._text(text, end, layer, turn if upright else turn - 180, align)
            self._lowest = min(self._lowest, end[1] - len(text) * self.height)

    def add_notes(self, title: str, dimensions: Sequence[Dimension]) -> None:
        """Beneath the drawing: what it is made of, each tolerance, and the sizes through it."""
        lines = [title, f"Width {self._text_of(self.model.specimen.width, 0.0)}"]
        if self.unit:
            lines[-1] += f". Lengths in {self.unit}, angles in degrees."
        layers: dict[str, list[str]] = {}
        for ply in self.geometry.plies:
            angles = layers.setdefault(f"Layer {ply.layer}: {ply.material.name}", [])
            angles += [number(ply.angle)] * isinstance(ply.material, Orthotropic)
        lines += [name + f" [{'/'.join(each)}]" * bool(each) for name, each in layers.items()]
        lines += [
            f"{each.feature}, {each.name}: {self._text_of(each.value, each.tolerance)}"
            for each in sorted(dimensions, key=lambda each: not each.sigma)
            if each.sigma or not _is_stated_elsewhere(each)
        ]
        if len(lines) > _MAX_LISTED:
            lines[_MAX_LISTED:] = ["... and more: export a .csv file for the whole table."]
        for row, line in enumerate(lines, 2):
            place = self._left, self._lowest - row * _LINE_PITCH * self.height
            self._text(line, place, self._layer("notes", _BLACK))

    @staticmethod
    def _text_of(value: float, tolerance: float) -> str:
        """A value has as many decimals as its tolerance."""
        if not tolerance:
            return number(value, digits=5)
        return with_error(value, tolerance).replace("± ", "±")

    def _layer(self, name: str, colour: int) -> str:
        """A name that the format allows, and that differs from the others in more than case."""
        if name not in self._layers:
            allowed = re.sub(r"[^\w .+-]", "_", name).strip()
            while allowed in self.document.layers:
                allowed += "_"
            self._layers[name] = self.document.layers.add(allowed, color=colour).dxf.name
        return self._layers[name]

    def _text(
        self,
        text: str,
        place: ArrayLike,
        layer: str,
        turn: float = 0.0,
        align: TextEntityAlignment = TextEntityAlignment.LEFT,
    ) -> None:
        """With %%, %<, \\ and ^ start the codes and fields of CAD, so wide forms stand in."""
        plain = shorten(text, 200).translate(str.maketrans("\\^", "\uff3c\uff3e"))
        plain = re.sub("%(?=[%<])", "\uff05", plain)
        entity = self.space.add_text(plain, height=self.height, rotation=turn)
        entity.set_placement(np.asarray(place).tolist(), align=align).dxf.layer = layer

    def _line(self, line: ArrayLike, layer: str) -> None:
        """A level line in a bend is a true arc, given by its bulge."""
        geometry, vertices = self.geometry, []
        points = divided(geometry, line, _WIDEST_ARC)
        for start, end in pairwise(points):
            if abs(end[1] - start[1]) < COINCIDENT * geometry.thickness:
                turn = np.diff(geometry.direction([start[0], end[0]]))[0]
                vertices.append((*geometry.place(start), math.tan(turn / 4)))
            else:
                chords = geometry.place(divided(geometry, (start, end), _CHORD))
                vertices += [(x, y, 0.0) for x, y in chords[:-1]]
        closed = np.allclose(points[0], points[-1], rtol=0, atol=COINCIDENT * geometry.thickness)
        vertices += [(*geometry.place(points[-1]), 0.0)] * (not closed)
        self.space.add_lwpolyline(vertices, "xyb", close=closed, dxfattribs={"layer": layer})

    def _ellipse(self, inclusion: Inclusion, layer: str) -> None:
        outline = inclusion_outlines([inclusion])[0]
        if bend_over(self.geometry, outline[:, 0]):
            self._line(outline, layer)
            return
        first, second = inclusion.radii
        turn = math.radians(inclusion.angle + 90 * (second > first))
        turn += float(self.geometry.direction(inclusion.center[0]))
        major = max(first, second) * np.array([math.cos(turn), math.sin(turn)])
        center, ratio = (
            self.geometry.place(inclusion.center),
            min(first, second) / max(first, second),
        )
        self.space.add_ellipse(center.tolist(), major.tolist(), ratio, dxfattribs={"layer": layer})
