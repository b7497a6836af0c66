"""A study's linear constraints, as the report shows them."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from delamx.notation import number, span
from delamx.report.blocks import Block, Table
from delamx.report.facts import answer_of, dimensions_of
from delamx.runs.run import RunRecord
from delamx.study.schema.search import Constraint

Designs = Mapping[str, float | NDArray[np.float64]]

_SLACK = 0.01  # In sigmas of the constraint's sum.


def constraint_blocks(run: RunRecord) -> list[Block]:
    answer = answer_of(run)
    if answer is None or run.definition is None or not run.definition.constraints:
        return []
    rows = []
    for each in run.definition.constraints:
        units = {run.definition.unit_of(name) for name in each.coefficients}
        unit = units.pop() if len(units) == 1 else ""
        room = float(_room(run, each, answer))
        state = "broken" if room < -_SLACK else "at its limit" if room < 0.1 else ""
        total = number(float(_sum(each, answer)), unit)
        rows.append((_formula(each), _limits(each, unit), f"{total} ({state})" if state else total))
    return [Table(("Constraint", "Allowed", "This design"), rows)]


def breaks_a_constraint(
    run: RunRecord, name: str, positions: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """For each position of one variable, with the others at the answer."""
    designs: Designs = {**(answer_of(run) or {}), name: positions}
    broken = np.zeros(len(positions), dtype=bool)
    for each in run.definition.constraints if run.definition else ():
        broken |= _room(run, each, designs) < -_SLACK
    return broken


def _sum(constraint: Constraint, designs: Designs) -> NDArray[np.float64]:
    terms = constraint.coefficients.items()
    return np.asarray(sum(factor * np.asarray(designs[name]) for name, factor in terms))


def _room(run: RunRecord, constraint: Constraint, designs: Designs) -> NDArray[np.float64]:
    """To the nearer limit, in sigmas of the sum. It is negative beyond that limit."""
    total = _sum(constraint, designs)
    low = -np.inf if constraint.lower is None else constraint.lower
    high = np.inf if constraint.upper is None else constraint.upper
    sigmas = [constraint.coefficients.get(each.name, 0) * each.sigma for each in dimensions_of(run)]
    return np.asarray(np.minimum(total - low, high - total) / (np.linalg.norm(sigmas) or 1.0))


def _formula(constraint: Constraint) -> str:
    terms = []
    for name, factor in constraint.coefficients.items():
        size = "" if abs(factor) == 1 else f"{number(abs(factor))} "
        terms.append(f"{'-' if factor < 0 else '+'} {size}{name}")
    return " ".join(terms).removeprefix("+ ")


def _limits(constraint: Constraint, unit: str) -> str:
    if constraint.lower is None:
        return f"at most {number(constraint.upper, unit)}"
    if constraint.upper is None:
        return f"at least {number(constraint.lower, unit)}"
    return span(constraint.lower, constraint.upper, unit)
