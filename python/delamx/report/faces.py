"""Where the interfaces run in a field's triangles, and how damaged they are there."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from delamx.simulation import Field, Model, Openings

_MID_PLANE = -1
_ON_THE_FACE = 1e-6  # Of the arm's thickness, or of an inclusion's radius.

Indices = NDArray[np.int64]


class Faces:
    """Both faces of every interface. A simulation's steps share their mesh, and so one of these.

    `edges` holds (k, 2) indices of points.
    """

    def __init__(self, model: Model, field: Field, openings: Openings) -> None:
        self._nearest = np.full(len(field.points), -1)
        self._precrack = np.zeros(len(field.points), dtype=bool)
        sides = field.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        sides = sides[np.argsort(sides[:, 0], kind="stable")]
        starts = np.searchsorted(sides[:, 0], np.arange(len(field.points) + 1))
        edges = []
        for interface, points in _points_on_interfaces(model, field):
            near = np.concatenate([sides[:0], *(sides[starts[i] : starts[i + 1]] for i in points)])
            edges.append(near[np.isin(near[:, 1], points)])
            if len(known := np.flatnonzero(openings.inclusion == interface)):
                tree = KDTree(openings.points[known])
                self._nearest[points] = known[tree.query(field.points[points])[1]]
            if interface == _MID_PLANE:
                self._precrack[points] = field.points[points, 0] < 0
        self.edges = np.concatenate(edges)

    def damage(self, openings: Openings) -> NDArray[np.float64]:
        """For each of the field's points: 0 off the interfaces, and 1 on the pre-crack."""
        return np.where(self._precrack, 1.0, np.append(openings.damage, 0.0)[self._nearest])


def _points_on_interfaces(model: Model, field: Field) -> Iterator[tuple[int, Indices]]:
    x, y = field.points.T
    in_arms = field.region < 2
    yield (
        _MID_PLANE,
        np.flatnonzero(in_arms & (abs(y) < _ON_THE_FACE * model.specimen.arm_thickness)),
    )
    order = np.argsort(x)
    along = x[order]
    for index, inclusion in enumerate(model.inclusions):
        (cx, cy), (first, second) = inclusion.center, inclusion.radii
        reach = 1.01 * max(first, second)
        near = order[slice(*np.searchsorted(along, [cx - reach, cx + reach]))]
        local = (x[near] - cx + 1j * (y[near] - cy)) * np.exp(-1j * np.radians(inclusion.angle))
        radius = np.hypot(local.real / first, local.imag / second)
        yield index, near[abs(radius - 1) < _ON_THE_FACE]
