"""Where the coarse mesh is halved: along the planes, and wherever else it would be too coarse."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from delamx.simulation.faces import edges_of
from delamx.simulation.geometry import COINCIDENT, Geometry, Pair, Plane, Seam, between
from delamx.simulation.mesh.cell_size import TIE, ceil
from delamx.simulation.mesh.features import height_at
from delamx.simulation.model import CRACK_PLANE, Coupon, Model, Part
from delamx.simulation.stack import Stack
from delamx.simulation.supports import Stretch

# The length of a cell over the thickness of a free sheet. Under large rotations the error of its
# buckling load is the square of that, times its compressive strain.
_SLENDERNESS = {True: 1.0, False: 4.0}
_LARGEST_ANGLE = 5  # degrees, through which a cell is bent, or a surface turns unnoticed
# G changes quickly with the length of a short crack, and a life goes as a high power of G.
_CELLS_PER_CRACK = 12
_MOST_CRACK_LEVELS = 3


class Refinement(NamedTuple):
    """The cells that reach into this trapezoid are halved so many times."""

    span: Pair
    bottom: Pair
    top: Pair
    levels: int


@dataclass(frozen=True)
class Refiner:
    model: Model
    coarse: float
    """The length of a coarse cell on the default mesh."""
    levels: int
    fine: Pair
    """The length and the height of a cell on the planes."""

    def refinements(self) -> Iterator[Refinement]:
        for plane in self.model.planes:
            yield from self._along(plane)
            if self.model.cycling:
                yield from self._round_short_cracks(plane)
        if isinstance(part := self.model.specimen, Part):
            yield from self._round_features(part)

    def _band(self, seam: Seam, span: Pair, levels: int) -> Iterator[Refinement]:
        """A little over one cell, so that the cells on both sides of a mesh line are fine."""
        start, end = max(span[0], seam.start[0]), min(span[1], seam.end[0])
        if start < end and levels > 0:
            along, across = (1.01 * each / 2 ** max(0, levels - self.levels) for each in self.fine)
            left, right = (height_at(seam, x) for x in (start, end))
            bottom, top = ((left + way, right + way) for way in (-across, across))
            yield Refinement((start, end), bottom, top, levels)
            for x, y, outside in ((start, left, start - along), (end, right, end + along)):
                low, high = sorted((x, outside))
                yield Refinement((low, high), (y - across,) * 2, (y + across,) * 2, levels)

    def _levels_for_sheet(self, thickness: float) -> int:
        longest = _SLENDERNESS[self.model.specimen.large_rotations] * thickness
        return min(self.levels, ceil(math.log2(self.coarse / longest))) if longest else self.levels

    def _open_spans(self, plane: Plane) -> list[Pair]:
        """Those that may be coarse. A coupon's defects never are."""
        beam = self.model.specimen
        if isinstance(beam, Coupon):
            return [(beam.start, 0.0)] if plane.name == CRACK_PLANE else []
        patches = (each for each in self.model.patches if each.plane == plane.name)
        spans = (each.span for each in patches if each.interface is None)
        return sorted(span for span in spans if span[1] - span[0] > 4 * self.coarse)

    def _along(self, plane: Plane) -> Iterator[Refinement]:
        beam, spans = self.model.specimen, self._open_spans(plane)
        ends = [-math.inf, *(x for span in spans for x in span), math.inf]
        for seam in plane.seams:
            for bonded in zip(ends[::2], ends[1::2], strict=True):
                yield from self._band(seam, bonded, self.levels)
            for start, end in spans if beam.large_rotations or isinstance(beam, Part) else ():
                if (start := max(start, seam.start[0])) < (end := min(end, seam.end[0])):
                    x = between((start, end), 0.5)
                    sheet = min(abs(y - height_at(seam, x)) for y in Stack(beam, x).surfaces)
                    yield from self._band(seam, (start, end), self._levels_for_sheet(sheet))

    def _round_short_cracks(self, plane: Plane) -> Iterator[Refinement]:
        """As far as they grow before they are long for the next larger cells."""
        patches = (each for each in self.model.patches if each.plane == plane.name)
        for start, end in (each.span for each in patches if each.interface is None):
            for more in range(_MOST_CRACK_LEVELS):
                cell = self.coarse / 2 ** (self.levels + more)
                reach = _CELLS_PER_CRACK * cell - (end - start)
                for seam in plane.seams if reach > 0 else ():
                    span = start - reach, end + reach
                    yield from self._band(seam, span, self.levels + more + 1)

    def _round_features(self, part: Part) -> Iterator[Refinement]:
        geometry = part.geometry
        for span, angle in geometry.bends:
            per_cell = abs(angle) * self.coarse / (span[1] - span[0])
            levels = min(self.levels + 1, ceil(math.log2(per_cell / _LARGEST_ANGLE)))
            # Its ends are mesh lines, which must not touch the next cells by round-off.
            inner = between(span, TIE), between(span, 1 - TIE)
            yield Refinement(inner, (geometry.heights[0],) * 2, (geometry.heights[1],) * 2, levels)

        @cache
        def levels_at(x: float) -> int:
            plies = geometry.cross_section(x)
            return self._levels_for_sheet(plies[-1][0][1] - plies[0][0][0])

        for _, (span, bottom, top, _) in geometry.sections():
            if self._levels_for_sheet(max(top[0] - bottom[0], top[1] - bottom[1])) > 0:
                # It may be part of a thicker stack.
                yield Refinement(span, bottom, top, levels_at(between(span, 0.5)))
        # The failure index averages the singular stress at a corner over less than a fine cell.
        has_strengths = any(material.has_strength for material in self.model.materials)
        corners = [*_joints(part), *_notches(geometry), *(_grips(part) if has_strengths else ())]
        for x, y in dict.fromkeys(corners):
            along, across = (0.5 * each for each in self.fine)
            heights = (y - across,) * 2, (y + across,) * 2
            yield Refinement((x - along, x + along), *heights, self.levels + 2 * has_strengths)


def _joints(part: Part) -> Iterator[Pair]:
    """The ends of bonds, butts and supports, within the part's length."""
    geometry = part.geometry
    butts = (seam for plane in geometry.planes for seam in plane.butts)
    corners = [end for seam in (*geometry.bonds, *butts) for end in seam[:2]]
    for support in part.held_by:
        if support.span and (edges := edges_of(geometry, support.stretch)):
            corners += [edges[0].start, edges[-1].end]
    ends = {x for region in geometry.regions for x in region.span}
    ends |= {x for support in part.held_by for x in support.span or ()}
    return ((x, y) for x, y in corners if x in ends and x not in geometry.span)


def _notches(geometry: Geometry) -> Iterator[Pair]:
    """Where a surface steps or turns inwards."""
    for outwards, side in ((1, Stretch("top")), (-1, Stretch("bottom"))):
        for left, right in pairwise(edges_of(geometry, side)):
            before, after = (
                math.atan2(end[1] - start[1], end[0] - start[0]) for start, end, _ in (left, right)
            )
            is_step = abs(left.end[1] - right.start[1]) > COINCIDENT * geometry.thickness
            if is_step or outwards * math.degrees(after - before) > _LARGEST_ANGLE:
                yield min(left.end, right.start, key=lambda point: outwards * point[1])


def _grips(part: Part) -> Iterator[Pair]:
    for support in part.held_by:
        if support.clamped and (edges := edges_of(part.geometry, support.stretch)):
            yield from (edges[0].start, edges[-1].end)
