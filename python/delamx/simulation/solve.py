"""Runs one model through its load history."""

import itertools
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from delamx.errors import SolverError
from delamx.simulation.core import compiled_bodies, compiled_planes, discretize
from delamx.simulation.diagnosis import model_warnings, result_warnings
from delamx.simulation.failure import failure_from
from delamx.simulation.fields import Array, InterfaceStates
from delamx.simulation.mesh.plan import plan_mesh
from delamx.simulation.mesh.size import require_room
from delamx.simulation.model import Coupon, Model
from delamx.simulation.path_sensitivity import path_warnings
from delamx.simulation.results import CrackTip, SimulationRecord, Statistics
from delamx.simulation.state_log import StateLog
from delamx.simulation.twisting import twisting_warnings

if TYPE_CHECKING:
    from delamx import _solver


class _Curves(NamedTuple):
    """The solver's values at each step, per unit width."""

    displacement: Array
    reaction: Array
    work: Array
    elastic_energy: Array
    cohesive_energy: Array
    dissipated_energy: Array
    crack_growth: Array
    delaminated_length: Array
    j_integral: Array
    overlap: Array
    sliding: Array
    cycles: Array


def _crack_length(model: Model, curves: _Curves) -> Array:
    coupon = isinstance(model.specimen, Coupon)
    return model.initial_crack_length + (
        curves.crack_growth if coupon else curves.delaminated_length
    )


def _tips(model: Model, solved: "_solver.LoadHistory") -> tuple[CrackTip, ...]:
    names = [plane.name for plane in compiled_planes(model)]
    return tuple(
        CrackTip(step, names[t.plane], t.x, t.direction, t.energy_release_rate, t.shear_share)
        for step, tips in enumerate(solved.tips)
        for t in tips
    )


def _resistance(
    model: Model, curves: _Curves, tips: tuple[CrackTip, ...], mesh_size: float
) -> Array:
    if model.cycling or not isinstance(model.specimen, Coupon):
        highest = np.full(len(curves.work), np.nan)
        for tip in tips:
            highest[tip.step] = np.fmax(highest[tip.step], tip.energy_release_rate)
        return highest
    growth = np.diff(curves.crack_growth, prepend=curves.crack_growth[0])
    if not model.inclusions:
        return np.where(growth < 0.01 * mesh_size, np.nan, curves.j_integral)
    # The integral along the plane would miss what the inclusions bear, so the energy is counted.
    dissipated = np.diff(curves.dissipated_energy, prepend=0.0)
    released = np.diff(curves.work - curves.elastic_energy - curves.cohesive_energy, prepend=0.0)
    steady = (growth >= 0.1 * mesh_size) & (released <= 0.1 * dissipated)
    return dissipated / np.where(steady, growth, np.nan)


def simulate(
    model: Model,
    keep_fields: bool = True,
    progress: Callable[[int, int], None] | None = None,
    between_steps: bool = True,
    check_path: bool = False,
) -> SimulationRecord:
    """Raises SolverError rather than return an unconverged result.

    `progress(step, steps)` is called after each step. Without `between_steps`, the results that are
    declared to need it come from the steps alone; the others keep their bits. `check_path` asks
    whether the results could flip, which matters to one specimen but averages out under scatter.
    """
    plan = plan_mesh(model)
    require_room(model, plan)
    problem = discretize(model, plan)
    warnings = [*model_warnings(model, plan), *twisting_warnings(model.specimen)]
    steps = 2 * model.cycling.steps + 1 if model.cycling else len(model.displacements) - 1
    counter = itertools.count()
    load_parameters: list[float] = []
    points, dofs = problem.point_count, problem.dof_count * (not model.is_proportional)
    log = StateLog((steps + 1) * keep_fields, (2 * points, 2 * points, points, dofs))

    def on_step(load_parameter: float, *state: Array) -> None:
        if keep_fields:
            log.append(*state)
            load_parameters.append(load_parameter)
        if progress:
            progress(next(counter), steps)

    with closing(log):
        try:
            solved = problem.solve(
                between_steps=between_steps,
                look_beyond=check_path,
                tips=keep_fields or not isinstance(model.specimen, Coupon),
                on_step=on_step if keep_fields or progress else None,
                bodies=compiled_bodies(model),
            )
        except SolverError as error:
            if not warnings:
                raise
            raise SolverError(f"{error}. A likely cause: {' '.join(warnings)}") from None
        columns = log.columns() if keep_fields else None

    states = None
    if columns:
        opening, force, damage, displacements = columns
        path, known = np.array(load_parameters), displacements if dofs else None
        states = InterfaceStates(problem.points(), opening, force, damage, path, known)
    curves = _Curves(*solved.curves.T.copy())
    tips = _tips(model, solved)
    width = model.specimen.width
    per_load = width / model.specimen.loads
    peak, onset = solved.peak, solved.onset
    simulation = SimulationRecord(
        model=model,
        displacement=curves.displacement,
        load=curves.reaction * per_load,
        elastic_energy=curves.elastic_energy * width,
        cohesive_energy=curves.cohesive_energy * width,
        dissipated_energy=curves.dissipated_energy * width,
        crack_length=_crack_length(model, curves),
        delaminated_length=curves.delaminated_length,
        resistance=_resistance(model, curves, tips, plan.size),
        work=float(curves.work[-1] * width),
        stiffness=solved.stiffness * per_load,
        peak_load=peak.load * per_load,
        peak_displacement=peak.displacement,
        onset_load=(onset or peak).load * per_load,
        onset_displacement=onset.displacement if onset else None,
        statistics=Statistics(
            unknowns=problem.unknown_count,
            interface_points=problem.point_count,
            mesh_size=plan.size,
            iterations=solved.iterations,
            factorizations=solved.factorizations,
            subdivisions=solved.subdivisions,
        ),
        failure=failure_from(solved.failure, model) if solved.failure else None,
        tips=tips,
        cycles=curves.cycles if model.cycling else None,
        _states=states,
    )
    warnings += result_warnings(simulation, solved, curves.overlap.max(), curves.sliding.max())
    if check_path and not model.cycling and not solved.snap_near_end:
        repeat = partial(simulate, keep_fields=False, between_steps=False)
        warnings += path_warnings(simulation, solved.largest_damage, repeat)
    if simulation.failure and simulation.failure.index > 1:
        warnings.append(simulation.failure.warning(model.units))
    return replace(simulation, warnings=warnings)
