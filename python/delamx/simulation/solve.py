"""Runs one model through its load history."""

import numpy as np

from delamx.simulation.core import discretize
from delamx.simulation.fields import InterfaceStates
from delamx.simulation.model import Model
from delamx.simulation.resolution import plan_mesh, warn_if_coarse
from delamx.simulation.results import Simulation, Statistics

# Interface points times steps. Each takes 80 bytes at the peak.
_MAX_KEPT_STATES = 20_000_000


def simulate(model: Model, keep_fields: bool = True) -> Simulation:
    """Raises SolverError rather than return an unconverged result."""
    warn_if_coarse(model)
    problem = discretize(model)
    keep_fields &= problem.spring_count * len(model.displacements) <= _MAX_KEPT_STATES
    solved = problem.solve(keep_fields)
    reaction, elastic, cohesive, dissipated, crack_length = solved["curves"].T
    width = model.specimen.width
    return Simulation(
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
