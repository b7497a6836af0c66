"""What a temperature change does to each material, in the plane of the model.

The width is free to shrink while the specimen cools, and is held at that from then on in plane
strain. It takes one strain and one shear throughout, which leave no force across it.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from delamx.errors import StudyError
from delamx.simulation.elasticity import IN_PLANE, Array, compliance, to_ply_axes
from delamx.simulation.geometry import between
from delamx.simulation.model import Isotropic, Material, Model, Part, Specimen

_IN_LAMINATE = [0, 2, 4]  # xx, zz and xz
_MOST_SECTIONS = 64


class Shrinkage(NamedTuple):
    free_strain: tuple[float, float]
    """The strains xx and yy that leave no stress in the plane."""
    stress: Array
    """(6,): what is then left across the width."""


class Cooling:
    def __init__(self, model: Model) -> None:
        self._change, self._plane = model.temperature_change, model.specimen.plane
        self._across = np.zeros(6)
        if self._change and self._plane == "strain":
            self._across[[2, 4]] = self._width_strains(model.specimen)

    def _strain(self, material: Material, angle: float) -> Array:
        along, across = material.expansions
        if along is None or across is None:
            name = f' "{material.name}"' if material.name else ""
            raise StudyError(f"a temperature change needs the expansion of the material{name}")
        turn = to_ply_axes(0 if isinstance(material, Isotropic) else angle)
        return np.asarray(turn.T @ np.array([along, across, across, 0, 0, 0]) * self._change)

    def _width_strains(self, specimen: Specimen) -> Array:
        """By lamination theory, with each cross-section free to stretch along x.

        It is also free to bend, unless a face holds it flat, as a plane of symmetry does.
        """
        geometry = specimen.geometry
        flat = [
            each.stretch.span
            for each in (specimen.held_by if isinstance(specimen, Part) else ())
            if each.face in ("top", "bottom") and each.clamped and each.y is not None
        ]
        cuts = sorted({x for _, section in geometry.sections() for x in section.span})
        if len(cuts) > _MOST_SECTIONS:
            cuts = np.linspace(*geometry.span, _MOST_SECTIONS).tolist()
        cuts = sorted({*cuts, *np.clip(flat, *geometry.span).ravel().tolist()})
        plies = {
            index: (np.linalg.inv(compliance(*ply[1:3])[np.ix_(_IN_LAMINATE, _IN_LAMINATE)]), ply)
            for index, ply in enumerate(geometry.plies)
            if not ply.fixture
        }
        total = np.zeros((2, 3))
        for span in pairwise(cuts):
            section = [e for e in geometry.cross_section(between(span, 0.5)) if e[2] in plies]
            bottom, top = section[0][0][0], section[-1][0][1]
            # In the stretch and the curvature along x, the two unknowns, and 1.
            energy = np.zeros((5, 5))
            for heights, _, index in section:
                stiffness, ply = plies[index]
                free = self._strain(ply.material, ply.angle)[_IN_LAMINATE]
                for share in 0.5 + np.array([-1, 1]) / np.sqrt(12):
                    y = (between(heights, share) - bottom) / (top - bottom)
                    strain = np.column_stack([[1, 0, 0], [y, 0, 0], [0, 1, 0], [0, 0, 1], -free])
                    energy += (heights[1] - heights[0]) * strain.T @ stiffness @ strain
            own = 1 if any(start < between(span, 0.5) < end for start, end in flat) else 2
            relaxed = energy[2:4, :own] @ np.linalg.solve(energy[:own, :own], energy[:own, 2:])
            total += (span[1] - span[0]) * (energy[2:4, 2:] - relaxed)
        return np.asarray(-np.linalg.solve(total[:, :2], total[:, 2]))

    def shrinkage(self, material: Material, angle: float = 0.0) -> Shrinkage:
        if not self._change:
            return Shrinkage((0.0, 0.0), np.zeros(6))
        free, stress = self._strain(material, angle), np.zeros(6)
        if self._plane == "strain":
            stiffness = np.linalg.inv(compliance(material, angle))
            stress = stiffness @ (self._across - free)
            free[IN_PLANE] = -np.linalg.solve(
                stiffness[np.ix_(IN_PLANE, IN_PLANE)], stress[IN_PLANE]
            )
            stress += stiffness[:, IN_PLANE] @ free[IN_PLANE]
        return Shrinkage((float(free[0]), float(free[1])), stress)
