"""What the solver is given: one specimen with every number resolved, in any consistent units."""

from dataclasses import dataclass
from typing import Literal

MAX_INCLUSIONS = 2_000
MAX_STEPS = 100_000
MAX_UNKNOWNS = 2_000_000


@dataclass(frozen=True)
class Isotropic:
    young: float
    poisson: float


@dataclass(frozen=True)
class Orthotropic:
    """Transversely isotropic about axis 1, which runs along the beam."""

    e1: float
    e2: float
    g12: float
    g23: float
    nu12: float
    nu23: float


@dataclass(frozen=True)
class XuNeedleman:
    """The exponential law. `coupling` is its r: never 1, and 0 if the law is irreversible."""

    normal_work: float
    shear_work: float
    normal_opening: float
    shear_opening: float
    coupling: float = 0.0
    irreversible: bool = False


@dataclass(frozen=True)
class Bilinear:
    """Irreversible. A given `stiffness` must exceed normal_strength**2 / (2 * normal_work)."""

    normal_work: float
    shear_work: float
    normal_strength: float
    shear_strength: float
    bk_exponent: float
    stiffness: float | None = None


Material = Isotropic | Orthotropic
Law = XuNeedleman | Bilinear


@dataclass(frozen=True)
class Inclusion:
    """An ellipse; `angle` turns its first radius from the x axis, in degrees counter-clockwise.

    A void has neither material nor interface.
    """

    center: tuple[float, float]
    radii: tuple[float, float]
    angle: float
    material: Material | None
    interface: Law | None


@dataclass(frozen=True)
class Specimen:
    """Occupies -precrack <= x <= length - precrack and |y| <= arm_thickness."""

    kind: Literal["dcb", "enf", "mmb"]
    length: float
    arm_thickness: float
    precrack: float
    width: float
    material: Material
    interface: Law
    far_end: Literal["clamped", "free"] = "free"
    lever: float = 0.0
    plane: Literal["strain", "stress"] = "strain"


@dataclass(frozen=True)
class MeshSettings:
    """`size` is that of the cells on the interfaces; None derives it from the model.

    `shift` moves the background mesh by fractions (-1 to 1) of such a cell.
    """

    size: float | None = None
    degree: Literal[1, 2] = 2
    shift: tuple[float, float] = (0.0, 0.0)


@dataclass(frozen=True)
class SolverSettings:
    """`tolerance` bounds the error of the openings, as a share of the critical opening.

    `max_iterations` is allowed per load step before the step is subdivided.
    """

    method: Literal["native", "ipopt"] = "native"
    tolerance: float = 1e-3
    max_iterations: int = 5000


@dataclass(frozen=True)
class Model:
    """`displacements` has the applied displacement of each step, starting with 0."""

    specimen: Specimen
    inclusions: tuple[Inclusion, ...]
    displacements: tuple[float, ...]
    mesh: MeshSettings = MeshSettings()
    solver: SolverSettings = SolverSettings()
