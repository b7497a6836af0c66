"""How the budget is shared among the stages of the default method."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from delamx.optimizer.budget import Clock
from delamx.optimizer.method import Problem

MAX_GUIDED_VARIABLES = 32
# Evaluations for each variable.
_OPENING, _LEAST_FINISH, _PROBES = 40, 25, (10, 24)
_LONGEST_OPENING = 800  # evaluations; the Gaussian process could not hold more
_FEWEST_BATCHES = 6  # in which a stage can achieve something
# Scouts rarely find a better basin among many variables, and the trend needs more samples there.
_VARIABLES, _EXPLORED = (6, 12, 32), (0.8, 0.3, 0.15)


class _Shares(NamedTuple):
    opening: float  # at most, of the budget
    finish: float  # at least, of the budget
    free: float  # of what the other stages could take from narrowing


_PLAIN, _AT_RISK, _REQUIRED = _Shares(0.8, 0.28, 1), _Shares(0.5, 0.28, 1), _Shares(0.3, 0.5, 0.7)


class Stage(StrEnum):
    OPENING = "opening"  # a Gaussian process looks over the box
    NARROWING = "narrowing"  # the trend method, from a wide scatter to the target
    PROBING = "probing"  # samples along each variable through the design
    SCOUTING = "scouting"  # short searches from other places
    FINISH = "finish"  # the trend method at the target, on the best of all these


def lengths(problem: Problem, clock: Clock) -> dict[Stage, float]:
    """The evaluations of each stage, in order."""
    total, d, shortest = clock.total, problem.box.dimension, _FEWEST_BATCHES * clock.batch_size
    # Only the trend method has the margin of a requirement, or a tail, exactly right.
    plain = not problem.requirements and problem.risk.measure == "mean"
    guided = d <= MAX_GUIDED_VARIABLES and (plain or not problem.start_given)
    opening: float = min(max(_OPENING * d, shortest), _LONGEST_OPENING) * guided
    if plain and total <= 1.25 * opening:
        return {Stage.OPENING: total}
    shares = _REQUIRED if problem.requirements else _PLAIN if plain else _AT_RISK
    opening = min(opening, total * shares.opening)
    finish = max(_LEAST_FINISH * d, total * shares.finish)
    finish = min(finish, (total - opening) * shares.free)
    middle = total - opening - finish

    explored = middle * float(np.interp(d, _VARIABLES, _EXPLORED)) * (not problem.start_given)
    # Among more variables, some probes always look good by noise alone, and mislead the finish.
    explored *= shares.free * (d <= MAX_GUIDED_VARIABLES)
    probing = min(_PROBES[1] * d, explored / 2)
    probing *= probing >= _PROBES[0] * d and problem.box.movable.sum() > 1
    scouting = explored - probing
    scouting *= scouting >= shortest
    stages = (opening, middle - probing - scouting, probing, scouting, finish)
    return {stage: length for stage, length in zip(Stage, stages, strict=True) if length > 0}


def locate(problem: Problem, clock: Clock) -> tuple[Stage, float, float]:
    """The stage of the next batch, the share of it that is done, and its evaluations left."""
    spent: float = clock.spent
    for stage, length in lengths(problem, clock).items():
        if spent < length and not clock.over:
            return stage, spent / length, length - spent
        spent -= length
    return stage, 1.0, 0.0
