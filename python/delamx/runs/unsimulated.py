"""Requirements that need no simulation, as they limit only the mass or the variables.

They are judged on many more draws, and the search leaves the small margin that those can show.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from delamx.optimizer import ReliabilityEstimate, Requirement
from delamx.runs.scatter import Scatter
from delamx.simulation.quantities import RESULTS
from delamx.study import Definition
from delamx.study.building.model import build_model

_DRAWS_PER_SAMPLE = 50
_MOST_DRAWS = 200_000
# In sigmas of the result. Fifty times the fewest samples that can show a probability show it in
# about 99 of 100 runs with this margin.
_MARGIN = 1 / 6


def is_unsimulated(definition: Definition, requirement: Requirement) -> bool:
    if definition.command:
        return False
    return all(RESULTS[name].of_model for name in definition.results_in(requirement.result))


def with_margins(definition: Definition, required: Sequence[Requirement]) -> list[Requirement]:
    """What a search aims for."""
    return [
        replace(each, probability=min(float(ndtr(ndtri(each.probability) + _MARGIN)), 1 - 1e-16))
        if is_unsimulated(definition, each)
        else each
        for each in required
    ]


def with_more_draws(
    definition: Definition, scatter: Scatter, seed: int, assessed: Sequence[ReliabilityEstimate]
) -> tuple[ReliabilityEstimate, ...]:
    """An assessment's estimates, of which those that need no simulation are made anew."""
    own = [each for each in assessed if is_unsimulated(definition, each.requirement)]
    if not own or own[0].exact or own[0].samples >= _MOST_DRAWS:
        return tuple(assessed)
    designs = scatter.designs(min(_DRAWS_PER_SAMPLE * own[0].samples, _MOST_DRAWS), seed)[1:]
    limited = {each.requirement.result for each in own}
    rows = _results(definition, limited, designs.tolist(), seed)

    def anew(estimate: ReliabilityEstimate) -> ReliabilityEstimate:
        requirement = estimate.requirement
        values = np.array([row[requirement.result] for row in rows])
        met = int((requirement.excess(values) <= 0).sum())
        return replace(
            estimate, met=met, samples=len(rows), per_sample=len(rows) / estimate.samples
        )

    return tuple(anew(each) if each in own else each for each in assessed)


def _results(
    definition: Definition, formulas: set[str], designs: list[list[float]], seed: int
) -> list[dict[str, float]]:
    """The study's checks cover these designs, and would take ten times as long as their models."""
    names = {name for each in formulas for name in definition.results_in(each)}
    measures = {name: of_model for name in names if (of_model := RESULTS[name].of_model)}
    variables, random, rows = list(definition.middle), np.random.default_rng(seed), []
    for design in designs:
        values = dict(zip(variables, design, strict=True))
        found = {}
        if measures:
            model = build_model(definition.tables, values, random)
            found = {name: measure(model) or 0.0 for name, measure in measures.items()}
        rows.append(definition.with_formulas(found, values))
    return rows
