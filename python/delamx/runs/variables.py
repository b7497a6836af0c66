"""A study's variables in the optimiser's terms, and the designs of sweeps."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint

from delamx.errors import StudyError
from delamx.execution.batches import Array
from delamx.optimizer import LogarithmicRequirement, Optimizer, Requirement, checks
from delamx.optimizer.space import DEFAULT_WIDENING
from delamx.reading.limits import MAX_DESIGNS
from delamx.runs.unsimulated import with_margins
from delamx.study import Definition, Variable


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
        requirements=with_margins(definition, requirements_of(definition)),
        choices={index: each.choices for index, each in enumerate(variables) if each.choices},
        log=[variable.log for variable in variables],
        distributions=[variable.distribution for variable in variables],
        correlations=definition.correlations,
        _tails=definition.tails,
    )


def requirements_of(definition: Definition) -> tuple[Requirement, ...]:
    return tuple(
        (LogarithmicRequirement if definition.is_logarithmic(each["result"]) else Requirement)(
            **each
        )
        for each in definition.requirements
    )


def constraints_of(definition: Definition, *, continuous: bool = False) -> list[LinearConstraint]:
    """With `continuous`, only those that a continuous variable has a part in."""
    variables = definition.variables
    counted = {each.name for each in variables if each.is_continuous or not continuous}
    return [
        LinearConstraint(
            [[constraint.coefficients.get(variable.name, 0.0) for variable in variables]],
            -math.inf if constraint.lower is None else constraint.lower,
            math.inf if constraint.upper is None else constraint.upper,
        )
        for constraint in definition.constraints
        if counted & constraint.coefficients.keys()
    ]


def require_design_variables(definition: Definition, verb: str) -> None:
    if not definition.design_variables:
        raise StudyError(
            f"{definition.source} has no design variables, so there is nothing to {verb}. "
            "Add a [variables.NAME] table with bounds or a period and a sigma, or with choices."
        )


def grid_designs(definition: Definition, points: Any) -> Array:
    """The last variable changes fastest. One with choices takes them all."""
    points = checks.integer("grid", points, 2, MAX_DESIGNS)
    variables = definition.variables
    count = math.prod(
        points if each.is_continuous else len(each.choices or [0]) for each in variables
    )
    if count > MAX_DESIGNS:
        moving = sum(variable.moves for variable in variables)
        listed = ", or of all its choices," * any(each.choices for each in variables)
        raise StudyError(
            f"A grid of {points} points{listed} in each of {moving} variables is more than the "
            f"limit of {MAX_DESIGNS:,} designs. Use fewer points, or a table of designs."
        )
    designs, repeats = np.empty((count, len(variables))), count
    for column, variable in zip(designs.T, variables, strict=True):
        axis = _grid_axis(variable, points)
        repeats //= len(axis)
        column[:] = np.resize(np.repeat(axis, repeats), count)
    return designs


def _grid_axis(variable: Variable, points: int) -> Array:
    """A period's end is left out, as it equals its start."""
    if not variable.is_continuous:
        return np.array(variable.choices or [variable.middle])
    spaced = np.geomspace if variable.log else np.linspace
    return np.array(
        spaced(*variable.design_span, points, endpoint=not variable.period), dtype=float
    )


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
