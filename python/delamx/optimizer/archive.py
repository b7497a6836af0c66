"""All samples so far, and how they look from one design."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from delamx.optimizer.checks import Floats
from delamx.optimizer.failures import cap_extremes, penalize
from delamx.optimizer.method import Method, Position, Problem, Samples
from delamx.optimizer.space import quantize


@dataclass(frozen=True)
class Archive:
    """A sample's value is NaN if it failed. At least one has not."""

    problem: Problem
    points: Floats
    told: Floats
    excesses: Floats

    @cached_property
    def values(self) -> Floats:
        return cap_extremes(self.told)

    def around(self, position: Position) -> tuple[Samples, float, float]:
        """The samples with values from zero to one, whatever their units; and those two values."""
        offsets = self.problem.box.offsets(self.points, position.center)
        values = penalize(offsets, self.values, position.sigma)
        least, spread = float(values.min()), float(np.ptp(values))
        return Samples(offsets, (values - least) / (spread or 1.0), self.excesses), least, spread

    def advance(
        self, method: Method, position: Position, progress: float, nearest: int | None = None
    ) -> tuple[Position, float]:
        """One iteration, on all samples or so many of the `nearest`. The value is in told units."""
        samples, least, spread = self.around(position)
        if nearest is not None:
            order = np.argsort(((samples.offsets / position.sigma) ** 2).sum(axis=1), kind="stable")
            samples = samples.rows(np.sort(order[:nearest]))
        moved, value = method.advance(position, samples, progress)
        return replace(moved, center=settle(self.problem, moved.center)), least + spread * value


def settle(problem: Problem, center: Floats) -> Floats:
    """Rounds a design, keeping it feasible, and on its upper bound if it was there."""
    box = problem.box
    rounded = np.where(abs(center - box.length) < 1e-9, box.length, quantize(center))
    return problem.constraints.project(box.confine(rounded))
