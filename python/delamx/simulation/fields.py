"""The displacements, stresses and openings of a finished simulation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from delamx.simulation.core import discretize
from delamx.simulation.model import Model

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Field:
    """Triangles that follow the interfaces, with values at their n corners."""

    points: Array
    """(n, 2), undeformed."""
    triangles: NDArray[np.int64]
    """(m, 3) indices of points, counter-clockwise."""
    displacement: Array
    """(n, 2)"""
    stress: Array
    """(n, 4): xx, yy, xy, zz."""
    region: NDArray[np.int64]
    """(n,): 0 in the lower arm, 1 in the upper arm, 2 + i in inclusion i."""


@dataclass(frozen=True)
class Openings:
    """Values at the k quadrature points of the interfaces."""

    points: Array
    """(k, 2), undeformed."""
    normals: Array
    """(k, 2): upwards on the mid-plane, outwards on an inclusion."""
    lengths: Array
    """(k,): how much of the interface each point stands for."""
    normal: Array
    """(k,): the opening along the normal."""
    shear: Array
    """(k,): the sliding, along the normal turned clockwise by a right angle."""
    damage: Array
    """(k,): 0 intact, 1 broken."""
    inclusion: NDArray[np.int64]
    """(k,): the inclusion's index, or -1 on the mid-plane."""


@dataclass(frozen=True)
class InterfaceStates:
    """The interfaces at every step, which with the model determine everything else."""

    springs: Array
    opening: Array
    force: Array
    damage: Array

    def openings(self, step: int) -> Openings:
        return Openings(
            points=self.springs[:, 0:2],
            normals=self.springs[:, 2:4],
            lengths=self.springs[:, 4],
            normal=self.opening[step, 0::2],
            shear=self.opening[step, 1::2],
            damage=self.damage[step],
            inclusion=self.springs[:, 5].astype(np.int64),
        )

    def field(self, model: Model, step: int) -> Field:
        state = model.displacements[step], self.opening[step].tolist(), self.force[step].tolist()
        return Field(**discretize(model).field(*state))
