"""In-plane stiffness of the bulk materials."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from delamx.simulation.model import Isotropic, Material, Orthotropic


@dataclass(frozen=True)
class PlaneStiffness:
    """Axis 1 runs along the beam, 2 through its thickness and 3 across its width."""

    c11: float
    c12: float
    c22: float
    c66: float
    c31: float
    c32: float

    def crack_moduli(self) -> tuple[float, float]:
        """K**2 / G of a crack along axis 1, in modes I and II (Sih, Paris and Irwin, 1965)."""
        determinant = self.c11 * self.c22 - self.c12**2
        s11, s22, s12 = self.c22 / determinant, self.c11 / determinant, -self.c12 / determinant
        root = math.sqrt(math.sqrt(s22 / s11) + (2 * s12 + 1 / self.c66) / (2 * s11))
        return math.sqrt(2 / (s11 * s22)) / root, math.sqrt(2) / (s11 * root)


@lru_cache(maxsize=64)
def plane_stiffness(material: Material, plane: str) -> PlaneStiffness:
    if isinstance(material, Isotropic):
        young, poisson = material.young, material.poisson
        shear = young / (2 * (1 + poisson))
        material = Orthotropic(young, young, shear, shear, poisson, poisson)
    along, across = -material.nu12 / material.e1, -material.nu23 / material.e2
    compliance = np.array(
        [
            [1 / material.e1, along, along],
            [along, 1 / material.e2, across],
            [along, across, 1 / material.e2],
        ]
    )
    if plane == "strain":
        c = np.linalg.inv(compliance)
    else:
        c = np.pad(np.linalg.inv(compliance[:2, :2]), (0, 1))
    c11, c12, c22, c31, c32 = (float(c[i]) for i in [(0, 0), (0, 1), (1, 1), (2, 0), (2, 1)])
    return PlaneStiffness(c11, c12, c22, material.g12, c31, c32)
