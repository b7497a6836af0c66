from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

class Elasticity:
    def __init__(
        self, c11: float, c12: float, c22: float, c66: float, c31: float, c32: float
    ) -> None: ...

class Law: ...

def law(name: str, parameters: dict[str, float]) -> Law: ...

class Inclusion:
    def __init__(
        self,
        center: tuple[float, float],
        radii: tuple[float, float],
        radians: float,
        material: Elasticity | None,
        interface: Law | None,
        extra_levels: int,
    ) -> None: ...

class SpecimenKind:
    free_dcb: ClassVar[SpecimenKind]
    clamped_dcb: ClassVar[SpecimenKind]
    enf: ClassVar[SpecimenKind]
    mmb: ClassVar[SpecimenKind]

class Specimen:
    def __init__(
        self,
        kind: SpecimenKind,
        length: float,
        arm_thickness: float,
        precrack: float,
        lever: float,
        material: Elasticity,
        interface: Law,
        precrack_contact: bool,
    ) -> None: ...

class MeshSettings:
    def __init__(
        self,
        size: float,
        rows: int,
        levels: int,
        degree: int,
        shift: tuple[float, float],
        max_unknowns: int,
    ) -> None: ...

class Method:
    native: ClassVar[Method]
    ipopt: ClassVar[Method]

class SolverSettings:
    def __init__(self, method: Method, tolerance: float, max_iterations: int) -> None: ...

class Discretization:
    def __init__(
        self,
        specimen: Specimen,
        inclusions: Sequence[Inclusion],
        displacements: Sequence[float],
        mesh: MeshSettings,
        solver: SolverSettings,
    ) -> None: ...
    @property
    def unknown_count(self) -> int: ...
    @property
    def spring_count(self) -> int: ...
    def springs(self) -> NDArray[np.float64]: ...
    def solve(self, **options: Any) -> dict[str, Any]: ...
    def field(
        self, drive: float, opening: Sequence[float], force: Sequence[float]
    ) -> dict[str, Any]: ...

def kernels() -> str: ...
