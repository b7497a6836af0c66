"""How the budget is shared among the stages of the default method."""

from typing import NamedTuple

import numpy as np

from delamx.optimizer.budget import Clock
from delamx.optimizer.problem import Problem
from delamx.optimizer.state import Stage

_MOST_VARIABLES = 32  # beyond, a Gaussian process learns too little from the samples that it holds
# Evaluations for each variable: to tell the basins apart, to settle in one, and to trace a line.
_GLOBAL, _LEAST_REFINEMENT, _LINE_POINTS = 40, 25, (10, 24)
_LONGEST_GLOBAL = 800  # evaluations; the Gaussian process could not hold more
_FEWEST_BATCHES = 6  # in which a stage can achieve something
# Among many variables a better basin is rarely found, and the trend needs more samples.
_VARIABLES, _EXPLORED = (6, 12, 32), (0.8, 0.3, 0.15)


class _Shares(NamedTuple):
    global_search: float  # at most, of the budget
    refinement: float  # at least, of the budget
    free: float  # of what the other stages could take from continuation


# Only the trend search gets a tail or a margin right, so those goals leave it more.
_NEUTRAL, _AT_RISK, _REQUIRED = _Shares(0.8, 0.28, 1), _Shares(0.5, 0.28, 1), _Shares(0.3, 0.5, 0.7)


def lengths(problem: Problem, clock: Clock) -> dict[Stage, float]:
    """The evaluations of each stage, in order."""
    total, d, shortest = clock.total, problem.box.dimension, _FEWEST_BATCHES * clock.batch_size
    neutral = problem.is_neutral  # Only the trend search has any other exactly right.
    bayesian = d <= _MOST_VARIABLES and (neutral or not problem.start_given)
    global_search: float = min(max(_GLOBAL * d, shortest), _LONGEST_GLOBAL) * bayesian
    if neutral and total <= 1.25 * global_search:  # The rest would be too short to refine.
        return {Stage.GLOBAL_SEARCH: total}
    shares = _REQUIRED if problem.requirements else _NEUTRAL if neutral else _AT_RISK
    global_search = min(global_search, total * shares.global_search)
    refinement = max(_LEAST_REFINEMENT * d, total * shares.refinement)
    refinement = min(refinement, (total - global_search) * shares.free)
    middle = total - global_search - refinement

    explored = middle * float(np.interp(d, _VARIABLES, _EXPLORED)) * (not problem.start_given)
    # Among more variables, some lines always look good by noise alone.
    explored *= shares.free * (d <= _MOST_VARIABLES)
    lines = min(_LINE_POINTS[1] * d, explored / 2)
    lines *= lines >= _LINE_POINTS[0] * d and problem.box.movable.sum() > 1
    local = (explored - lines) * (explored - lines >= shortest)
    stages = (global_search, middle - lines - local, lines, local, refinement)
    return {stage: length for stage, length in zip(Stage, stages, strict=True) if length > 0}


def locate(problem: Problem, clock: Clock) -> tuple[Stage, float, float]:
    """The stage of the next batch, the share of it that is done, and its evaluations left."""
    spent: float = clock.spent
    for stage, length in lengths(problem, clock).items():
        if spent < length and not clock.over:
            return stage, spent / length, length - spent
        spent -= length
    return stage, 1.0, 0.0
