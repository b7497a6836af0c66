"""Runs one model through its load history."""

import itertools
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

import numpy as np

from delamx.errors import SolverError
from delamx.simulation.core import compiled_bodies, discretize
from delamx.simulation.diagnosis import model_doubts, result_doubts
from delamx.simulation.failure import failure_from
from delamx.simulation.fields import Array, InterfaceStates
from delamx.simulation.model import Model
from delamx.simulation.resolution import plan_mesh
from delamx.simulation.results import SimulationRecord, Statistics
from delamx.simulation.size import require_room
from delamx.simulation.state_log import StateLog
from delamx.simulation.twisting import twisting_doubts


def simulate(
    model: Model,
    keep_fields: bool = True,
    progress: Callable[[int, int], None] | None = None,
    between_steps: bool = True,
) -> SimulationRecord:
    """Raises SolverError rather than return an unconverged result.

    `progress(step, steps)` is called after each step. Without `between_steps`, the results that are
    declared to need it come from the steps alone; the others keep their bits.
    """
    require_room(model)
    problem = discretize(model)
    doubts = [*model_doubts(model), *twisting_doubts(model.specimen)]
    steps = len(model.displacements) - 1
    counter = itertools.count()
    drives: list[float] = []
    log = StateLog((steps + 1) * keep_fields, problem.spring_count)

    def on_step(drive: float, opening: Array, force: Array, damage: Array) -> None:
        if keep_fields:
            log.append(opening, force, damage)
            drives.append(drive)
        if progress:
            progress(next(counter), steps)

    with closing(log):
        try:
            solved = problem.solve(
                between_steps=between_steps,
                on_step=on_step if keep_fields or progress else None,
                bodies=compiled_bodies(model),
            )
        except SolverError as error:
            if not doubts:
                raise
            raise SolverError(f"{error}. A likely cause: {' '.join(doubts)}") from None
        states = log.columns() if keep_fields else None

    reaction, elastic, cohesive, dissipated, crack_length, overlap = solved["curves"].T
    width = model.specimen.width
    per_load = width / model.specimen.loads
    peak, onset = solved["peak"], solved["onset"]
    simulation = SimulationRecord(
        model=model,
        displacement=np.array(model.displacements, dtype=float),
        load=reaction * per_load,
        elastic_energy=elastic * width,
        cohesive_energy=cohesive * width,
        dissipated_energy=dissipated * width,
        crack_length=crack_length.copy(),
        peak_load=peak[1] * per_load,
        peak_displacement=peak[0],
        onset_load=(onset or peak)[1] * per_load,
        onset_displacement=onset and onset[0],
        statistics=Statistics(
            unknowns=problem.unknown_count,
            interface_points=problem.spring_count,
            mesh_size=plan_mesh(model).size,
            iterations=solved["iterations"],
            factorizations=solved["factorizations"],
            subdivisions=solved["subdivisions"],
        ),
        failure=solved["failure"] and failure_from(solved["failure"], model),
        _states=states and InterfaceStates(problem.springs(), *states, np.array(drives)),
    )
    doubts += result_doubts(simulation, overlap.max())
    if simulation.failure and simulation.failure.index > 1:
        doubts.append(simulation.failure.doubt(model.units))
    return replace(simulation, warnings=doubts)
