"""A study's variables in the optimiser's terms, and the designs of sweeps."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint

from delamx.errors import StudyError
from delamx.execution.batches import Array
from delamx.optimizer import Optimizer, checks
from delamx.optimizer.space import DEFAULT_WIDENING
from delamx.reading.limits import MAX_DESIGNS
from delamx.study import Definition


def make_optimizer(definition: Definition, seed: int | None) -> Optimizer:
    require_design_variables(definition, "optimise")
    definition.require_scatter()
    variables, settings = definition.variables, definition.optimizer
    start = settings.start and list(definition.values(settings.start).values())
    return Optimizer(
        bounds=[variable.design_span for variable in variables],
        sigma=[variable.sigma for variable in variables],
        sigma_max=[each.sigma_max or DEFAULT_WIDENING * each.sigma for each in variables],
        periodic=[variable.period is not None for variable in variables],
        method=settings.method,
        iterations=settings.iterations,
        seed=seed,
        x0=start or None,
        risk=settings.risk,
        risk_weight=settings.risk_weight,
        risk_level=settings.risk_level,
        constraints=constraints_of(definition),
        uncertain=[variable.value is not None for variable in variables],
        max_evaluations=settings.max_evaluations,
        batch_size=settings.batch_size,
        sobol_points=settings.sobol_points,
        requirements=definition.requirements,
    )


def constraints_of(definition: Definition) -> list[LinearConstraint]:
    variables = definition.variables
    return [
        LinearConstraint(
            [[constraint.coefficients.get(variable.name, 0.0) for variable in variables]],
            -math.inf if constraint.lower is None else constraint.lower,
            math.inf if constraint.upper is None else constraint.upper,
        )
        for constraint in definition.constraints
    ]


def require_design_variables(definition: Definition, verb: str) -> None:
    if not definition.design_variables:
        raise StudyError(
            f"{definition.source} has no design variables, so there is nothing to {verb}. "
            "Add a [variables.NAME] table with bounds or a period, and a sigma."
        )


def grid_designs(definition: Definition, points: Any) -> Array:
    """The last variable changes fastest. A period's end is left out, as it equals its start."""
    points = checks.integer("grid", points, 2, MAX_DESIGNS)
    moving = sum(variable.moves for variable in definition.design_variables)
    if points**moving > MAX_DESIGNS:
        raise StudyError(
            f"A grid of {points} points in each of {moving} variables is more than the limit of "
            f"{MAX_DESIGNS:,} designs. Use fewer points, or a table of designs."
        )
    designs = np.empty((points**moving, len(definition.variables)))
    repeats = len(designs)
    for column, variable in zip(designs.T, definition.variables, strict=True):
        low, high = variable.design_span
        axis = np.linspace(low, high, points if low < high else 1, endpoint=not variable.period)
        repeats //= len(axis)
        column[:] = np.resize(np.repeat(axis, repeats), len(designs))
    return designs


def listed_designs(definition: Definition, designs: Any) -> Array:
    """Each item is a design as `Study.evaluate` takes it."""
    if hasattr(designs, "to_dict"):  # A data frame.
        designs = designs.to_dict("records")
    if isinstance(designs, Mapping) or not hasattr(designs, "__len__"):
        raise StudyError("Give the designs as a list, an array or the path of a CSV file.")
    if not 0 < len(designs) <= MAX_DESIGNS:
        raise StudyError(f"A sweep takes 1 to {MAX_DESIGNS:,} designs, not {len(designs):,}.")
    rows = []
    for number, design in enumerate(designs, 1):
        try:
            rows.append(list(definition.values(design).values()))
        except StudyError as error:
            raise StudyError(f"Design {number} of the sweep: {error}") from None
    return np.array(rows)
