"""Runs one model through its load history."""

import warnings

import numpy as np

from delamx.errors import SolverError
from delamx.simulation.core import discretize
from delamx.simulation.fields import InterfaceStates
from delamx.simulation.model import Model, XuNeedleman
from delamx.simulation.resolution import plan_mesh, warn_if_coarse
from delamx.simulation.results import SimulationRecord, Statistics

# Interface points times steps. Each takes 80 bytes at the peak.
_MAX_KEPT_STATES = 20_000_000

_REPELLING = (
    "with these works and this coupling, Xu-Needleman faces that have slid repel each other, and "
    "if they heal they can overlap without limit. For shear_work above normal_work, use "
    'law = "bilinear"'
)


def _faces_repel(model: Model) -> bool:
    """After complete sliding, the law's normal stiffness has the sign of (1 - q) / (1 - r)."""
    laws = {model.specimen.interface, *(inclusion.interface for inclusion in model.inclusions)}
    return any(
        isinstance(law, XuNeedleman) and (law.normal_work - law.shear_work) * (1 - law.coupling) < 0
        for law in laws
    )


def _warn_if_steps_are_coarse(simulation: SimulationRecord) -> None:
    """No specimen takes up more energy than it is given, so the steps have missed a peak."""
    taken_up = simulation.elastic_energy[-1] + simulation.cohesive_energy[-1]
    if taken_up - simulation.work > 0.02 * simulation.elastic_energy.max() + 0.01 * taken_up:
        warnings.warn(
            "the load steps are too coarse to follow the load curve, so the work and the peak load "
            "are too low: raise loading.steps",
            stacklevel=3,
        )


def simulate(model: Model, keep_fields: bool = True) -> SimulationRecord:
    """Raises SolverError rather than return an unconverged result."""
    warn_if_coarse(model)
    repelling = _faces_repel(model)
    if repelling:
        warnings.warn(_REPELLING, stacklevel=2)
    problem = discretize(model)
    keep_fields &= problem.spring_count * len(model.displacements) <= _MAX_KEPT_STATES
    try:
        solved = problem.solve(keep_states=keep_fields)
    except SolverError as error:
        if repelling:
            raise SolverError(f"{error}. The likely cause: {_REPELLING}") from None
        raise
    reaction, elastic, cohesive, dissipated, crack_length = solved["curves"].T
    width = model.specimen.width
    simulation = SimulationRecord(
        model=model,
        displacement=np.array(model.displacements, dtype=float),
        load=reaction * (width / 2 if model.specimen.kind == "dcb" else width),
        elastic_energy=elastic * width,
        cohesive_energy=cohesive * width,
        dissipated_energy=dissipated * width,
        crack_length=crack_length.copy(),
        statistics=Statistics(
            unknowns=problem.unknown_count,
            interface_points=problem.spring_count,
            mesh_size=plan_mesh(model).size,
            iterations=solved["iterations"],
            factorizations=solved["factorizations"],
            subdivisions=solved["subdivisions"],
        ),
        _states=InterfaceStates(
            problem.springs(), solved["opening"], solved["force"], solved["damage"]
        )
        if keep_fields
        else None,
    )
    _warn_if_steps_are_coarse(simulation)
    return simulation
