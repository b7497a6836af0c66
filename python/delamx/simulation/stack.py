"""The plies of one cross-section from the bottom up, and how stiff they are together."""

from dataclasses import dataclass

import numpy as np

from delamx.simulation.elasticity import PlaneStiffness, plane_stiffness
from delamx.simulation.model import Material, Specimen

# How far the compliance may stray from a straight line between mesh lines, as a share of the arm's.
_SMOOTH_ENOUGH = 0.03
_TIE = 1e-6


@dataclass(frozen=True)
class PlacedLayer:
    bottom: float
    top: float
    material: Material
    angle: float
    stiffness: PlaneStiffness
    region: int


class Stack:
    def __init__(self, specimen: Specimen, x: float) -> None:
        geometry = specimen.geometry
        self.layers = []
        for (bottom, top), region, index in geometry.cross_section(x):
            _, material, angle, _ = geometry.plies[index]
            stiffness = plane_stiffness(material, specimen.plane, angle)
            self.layers.append(PlacedLayer(bottom, top, material, angle, stiffness, region))

    @property
    def surfaces(self) -> tuple[float, float]:
        return self.layers[0].bottom, self.layers[-1].top

    def _parts(self, start: float, stop: float) -> list[tuple[float, PlaneStiffness]]:
        """The thickness and stiffness of each layer's part between two heights, or the nearest."""
        low, high = sorted((start, stop))
        parts = [
            (min(layer.top, high) - max(layer.bottom, low), layer.stiffness)
            for layer in self.layers
        ]
        least = _TIE**2 * (high - low)
        return [part for part in parts if part[0] > least] or [max(parts, key=lambda p: p[0])]

    def mean(self, start: float, stop: float) -> PlaneStiffness:
        """Layers stretch side by side, and yield to peel and shear in series."""
        parts = self._parts(start, stop)
        if len({c for _, c in parts}) == 1:
            return parts[0][1]
        weighted = [
            (t, t * (c.c11 - c.c12**2 / c.c22), t * c.c12 / c.c22, t / c.c22, t / c.c66)
            for t, c in parts
        ]
        thickness, *sums = map(sum, zip(*weighted, strict=True))
        stretching, contraction, peel, shear = (each / thickness for each in sums)
        c12 = contraction / peel
        return PlaneStiffness(stretching + contraction * c12, c12, 1 / peel, 1 / shear, 0, 0)

    def kinks(self, inner: float, upwards: bool) -> list[float]:
        """The boundaries that need a mesh line, on the way from a height to a surface.

        Under a uniform peel or shear stress, the displacement through the arm is a polyline. These
        are its corners that matter, as Douglas and Peucker's simplification finds them.
        """
        arm = [each for each in self.layers if (each.bottom + each.top > 2 * inner) == upwards]
        if not upwards:
            arm.reverse()
        y = np.array([inner, *(each.top if upwards else each.bottom for each in arm)])
        compliance = [(1 / each.stiffness.c22, 1 / each.stiffness.c66) for each in arm]
        if len(set(compliance)) < 2:
            return []
        moved = np.cumsum([(0, 0), *(np.diff(y)[:, None] * compliance)], axis=0)
        moved /= moved[-1]

        def corners(first: int, last: int) -> list[float]:
            share = (y[first : last + 1, None] - y[first]) / (y[last] - y[first])
            line = moved[first] + share * (moved[last] - moved[first])
            astray = np.abs(moved[first : last + 1] - line).max(axis=1)
            if astray.max() < _SMOOTH_ENOUGH * (1 + _TIE):
                return []
            worst = first + int(np.argmax(astray > astray.max() * (1 - _TIE)))
            return [*corners(first, worst), float(y[worst]), *corners(worst, last)]

        return corners(0, len(arm))
