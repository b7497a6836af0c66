"""Hands a model to the compiled solver, which is loaded on first use."""

import importlib
import math
from dataclasses import asdict
from typing import TYPE_CHECKING

from delamx.errors import SolverError
from delamx.simulation.elasticity import plane_stiffness
from delamx.simulation.model import MAX_UNKNOWNS, Bilinear, Law, Material, Model
from delamx.simulation.resolution import penalty_stiffness, plan_mesh

if TYPE_CHECKING:
    from delamx import _solver


def load_solver() -> None:
    try:
        importlib.import_module("delamx._solver")
    except ModuleNotFoundError:
        raise SolverError(
            "this delamx was built without its solver. To get it, install deal.II and IPOPT "
            "(Debian: apt-get install libdeal.ii-dev coinor-libipopt-dev libeigen3-dev), then "
            "reinstall delamx without DELAMX_SOLVER=OFF"
        ) from None
    except ImportError as error:
        raise SolverError(
            f"the solver could not be loaded ({error}); reinstall delamx if deal.II has changed"
        ) from error


def _precrack_has_contact(model: Model) -> bool:
    """Only the paper's model, a DCB whose cracks heal, has a traction-free pre-crack."""
    law = model.specimen.interface
    return model.specimen.kind != "dcb" or isinstance(law, Bilinear) or law.irreversible


def discretize(model: Model) -> "_solver.Discretization":
    load_solver()
    from delamx import _solver

    specimen, plan = model.specimen, plan_mesh(model)

    def elasticity(material: Material) -> _solver.Elasticity:
        return _solver.Elasticity(**vars(plane_stiffness(material, specimen.plane)))

    def law(given: Law) -> _solver.Law:
        if isinstance(given, Bilinear):
            unbridged = {"bridging_work": 0.0, "bridging_strength": 0.0}
            stiffness = {"stiffness": penalty_stiffness(given, model)}
            return _solver.law("bilinear", asdict(given) | unbridged | stiffness)
        return _solver.law("irreversible-" * given.irreversible + "xu-needleman", vars(given))

    kind = f"{specimen.far_end}_dcb" if specimen.kind == "dcb" else specimen.kind
    return _solver.Discretization(
        _solver.Specimen(
            getattr(_solver.SpecimenKind, kind),
            specimen.length,
            specimen.arm_thickness,
            specimen.precrack,
            specimen.lever,
            elasticity(specimen.material),
            law(specimen.interface),
            _precrack_has_contact(model),
        ),
        [
            _solver.Inclusion(
                inclusion.center,
                inclusion.radii,
                math.radians(inclusion.angle % 180),
                None if inclusion.material is None else elasticity(inclusion.material),
                None if inclusion.interface is None else law(inclusion.interface),
                extra_levels,
            )
            for inclusion, extra_levels in zip(model.inclusions, plan.extra_levels, strict=True)
        ],
        model.displacements,
        _solver.MeshSettings(
            plan.size, plan.rows, plan.levels, model.mesh.degree, model.mesh.shift, MAX_UNKNOWNS
        ),
        _solver.SolverSettings(
            getattr(_solver.Method, model.solver.method),
            model.solver.tolerance,
            model.solver.max_iterations,
        ),
    )
