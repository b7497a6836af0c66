from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

_Pair = tuple[float, float]
_Edges = Sequence[tuple[_Pair, _Pair, int]]
_Seams = Sequence[tuple[_Pair, _Pair, int, int]]

BROKEN_DAMAGE: float

class Elasticity:
    def __init__(
        self,
        c11: float,
        c12: float,
        c22: float,
        c66: float,
        c31: float,
        c32: float,
        free_strain: _Pair,
    ) -> None: ...

class Law:
    def contact(self) -> Law: ...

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

class Tie:
    def __init__(self, face: _Edges, axis: int, motion: Sequence[tuple[int, float]]) -> None: ...

class Mean:
    def __init__(self, face: _Edges, axis: int, weight: float) -> None: ...

class Constraint:
    def __init__(self, means: Sequence[Mean], motion: Sequence[tuple[int, float]]) -> None: ...

class Supports:
    def __init__(
        self,
        ties: Sequence[Tie],
        constraints: Sequence[Constraint],
        dead_loads: Sequence[Mean],
        added_unknowns: int,
    ) -> None: ...

class Region:
    def __init__(
        self,
        sections: Sequence[tuple[_Pair, _Pair, _Pair, _Pair]],
        plies: Sequence[tuple[_Pair, int]],
    ) -> None: ...

class Plane:
    def __init__(
        self, seams: _Seams, law: Law, patches: Sequence[tuple[_Pair, Law | None]]
    ) -> None: ...

class MainCrack:
    def __init__(self, plane: int, tip: float) -> None: ...

class Specimen:
    def __init__(
        self,
        materials: Sequence[Elasticity],
        regions: Sequence[Region],
        planes: Sequence[Plane],
        supports: Supports,
        crack: MainCrack | None,
        bonds: _Seams,
        bends: Sequence[tuple[_Pair, float]],
    ) -> None: ...

class Refinement:
    def __init__(self, shape: tuple[_Pair, _Pair, _Pair], levels: int) -> None: ...

class MeshPlan:
    def __init__(
        self,
        size: float,
        lines: tuple[Sequence[float], Sequence[float]],
        refinements: Sequence[Refinement],
        levels: int,
        degree: int,
        max_unknowns: int,
    ) -> None: ...

class Method:
    native: ClassVar[Method]
    ipopt: ClassVar[Method]

class SolverSettings:
    def __init__(self, method: Method, tolerance: float, max_iterations: int) -> None: ...

class Until:
    def __init__(self, delaminated_length: float, load_drop: float) -> None: ...

class Cycling:
    def __init__(self, cycles: float, force: float, steps: int) -> None: ...

class Body:
    def __init__(
        self,
        sheets: Sequence[tuple[int, _Pair]],
        inclusion: int,
        radius: float,
        criterion: Sequence[Sequence[float]],
    ) -> None: ...

class CurvePoint:
    displacement: float
    load: float

class FailurePeak:
    index: float
    step: int
    displacement: float
    body: int
    center: tuple[float, float]
    stress: tuple[float, float, float]

class CrackTip:
    plane: int
    x: float
    direction: int
    energy_release_rate: float
    shear_share: float

class LoadHistory:
    """Per unit width. cpp/stepping/load_history.hpp explains each member."""

    curves: NDArray[np.float64]
    tips: list[list[CrackTip]]
    peak: CurvePoint
    onset: CurvePoint | None
    failure: FailurePeak | None
    stiffness: float
    until_met: bool
    has_failed: bool
    has_broken: bool
    excessive_strain: float
    unbroken_load: float
    largest_damage: list[float]
    snap_near_end: bool
    iterations: int
    factorizations: int
    subdivisions: int

class Discretization:
    def __init__(
        self,
        specimen: Specimen,
        inclusions: Sequence[Inclusion],
        displacements: Sequence[float],
        mesh: MeshPlan,
        solver: SolverSettings,
        until: Until,
        large_rotations: bool,
        cycling: Cycling | None,
    ) -> None: ...
    @property
    def unknown_count(self) -> int: ...
    @property
    def point_count(self) -> int: ...
    @property
    def dof_count(self) -> int: ...
    def points(self) -> NDArray[np.float64]: ...
    def solve(
        self,
        between_steps: bool,
        look_beyond: bool,
        tips: bool,
        on_step: Callable[..., None] | None,
        bodies: Sequence[Body],
    ) -> LoadHistory: ...

    class Fields:
        def __init__(self, problem: Discretization, bodies: Sequence[Body]) -> None: ...
        def at(
            self,
            load_parameter: float,
            opening: Sequence[float],
            force: Sequence[float],
            displacements: Sequence[float],
        ) -> dict[str, Any]: ...

def kernels() -> str: ...
