"""The numerical parameters that follow from the physical model: the mesh and the penalty."""

import math
import warnings
from dataclasses import dataclass

from delamx.errors import StudyError
from delamx.simulation.elasticity import plane_stiffness
from delamx.simulation.model import MAX_UNKNOWNS, Bilinear, Law, Model, XuNeedleman

# Quadratic cells per softening length in mode I and in mode II, and per smallest radius.
_CELLS_PER_SOFTENING = {XuNeedleman: (4.8, 1.7), Bilinear: (6.0, 6.0)}
_CELLS_PER_RADIUS = 1.1
# Linear cells must be this much smaller for a like accuracy.
_LINEAR_REFINEMENT = 4
# Round numbers make exact ties, which must fall the same way in any units.
_TIE = 1e-6


@dataclass(frozen=True)
class MeshPlan:
    size: float
    rows: int
    levels: int
    extra_levels: tuple[int, ...]


def penalty_stiffness(law: Bilinear, model: Model) -> float:
    """The normal stiffness, by default enough that no mode adds 2% to an arm's compliance."""
    if law.stiffness is not None:
        return law.stiffness
    specimen = model.specimen
    bulk = plane_stiffness(specimen.material, specimen.plane)
    normal, shear = _softening_slopes(law)
    return 50 * max(
        bulk.c22 / specimen.arm_thickness,
        bulk.c66 / specimen.arm_thickness * normal / shear,
        normal,
    )


def _softening_slopes(law: Law) -> tuple[float, float]:
    """The steepest fall of the traction with the opening, in mode I and in mode II."""
    if isinstance(law, Bilinear):
        return (
            law.normal_strength**2 / (2 * law.normal_work),
            law.shear_strength**2 / (2 * law.shear_work),
        )
    return (
        math.exp(-2) * law.normal_work / law.normal_opening**2,
        4 * math.exp(-1.5) * law.shear_work / law.shear_opening**2,
    )


def _size_for_law(law: Law, model: Model) -> float:
    """The cell that resolves the cohesive zone, whose length goes as modulus over slope."""
    moduli = plane_stiffness(model.specimen.material, model.specimen.plane).crack_moduli()
    return min(
        modulus / slope / cells
        for modulus, slope, cells in zip(
            moduli, _softening_slopes(law), _CELLS_PER_SOFTENING[type(law)], strict=True
        )
    )


def default_size(model: Model) -> float:
    specimen = model.specimen
    size = min(
        _size_for_law(specimen.interface, model),
        specimen.arm_thickness / 5,
        (specimen.length - specimen.precrack) / 16,
        specimen.precrack / 2 or math.inf,
    )
    return size if model.mesh.degree == 2 else size / _LINEAR_REFINEMENT


def _ceil(value: float) -> int:
    return math.ceil(value - _TIE)


def plan_mesh(model: Model) -> MeshPlan:
    """A chosen size scales the whole default mesh, so that refining it converges everywhere."""
    specimen = model.specimen
    default = default_size(model)
    size = model.mesh.size or default
    if not specimen.length / MAX_UNKNOWNS < size < math.inf:
        raise StudyError(
            f"cells of size {size:.3g} would give a specimen of length {specimen.length:.3g} more "
            f"than the limit of {MAX_UNKNOWNS} unknowns: raise mesh.size, or check the units of "
            "the interface and the material"
        )
    # Coarse cells are four fine ones across, or more where the arms are thick.
    levels = max(2, math.floor(math.log2(specimen.arm_thickness / (4 * default)) + _TIE))
    if model.mesh.degree == 1:
        levels -= 1
    rows = max(2, _ceil(specimen.arm_thickness / (size * 2**levels)))

    extra_levels = []
    for inclusion in model.inclusions:
        wanted = min(inclusion.radii) / _CELLS_PER_RADIUS
        if inclusion.interface is not None:
            wanted = min(wanted, _size_for_law(inclusion.interface, model))
        if model.mesh.degree == 1:
            wanted /= _LINEAR_REFINEMENT
        extra_levels.append(max(0, _ceil(math.log2(default / wanted) - 0.1)))
    if levels + max(extra_levels, default=0) > 24:
        raise StudyError(
            "an inclusion or its cohesive zone is too small to mesh beside the specimen: "
            "check the units of the radii and the interfaces"
        )
    return MeshPlan(size, min(rows, MAX_UNKNOWNS), levels, tuple(extra_levels))


def warn_if_coarse(model: Model) -> None:
    default = default_size(model)
    if model.mesh.size is not None and model.mesh.size > 1.25 * default:
        warnings.warn(
            f"mesh.size = {model.mesh.size:.3g} is too coarse for this specimen's cohesive zone "
            f"and features, so the loads may be wrong; the default is {default:.3g}",
            stacklevel=2,
        )
