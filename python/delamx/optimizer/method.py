"""What the ask/tell loop and the two search methods hand to each other."""

from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from delamx.optimizer.checks import Flags, Floats
from delamx.optimizer.constraints import Constraints
from delamx.optimizer.requirements import Requirement
from delamx.optimizer.risk import Risk
from delamx.optimizer.space import Box

_NEAR = 20  # samples


@dataclass(frozen=True)
class Problem:
    box: Box
    risk: Risk
    constraints: Constraints
    sobol_points: int
    start_given: bool
    requirements: tuple[Requirement, ...] = ()


@dataclass(frozen=True)
class Position:
    """Where the search stands, in scaled coordinates."""

    center: Floats
    limits: Floats  # the paper's range factors r
    sigma: Floats
    step: Floats | None = None  # the last one, as a share of its move limits
    memory: dict[str, Any] = field(default_factory=dict)  # the method's own, in JSON types

    @property
    def probabilities(self) -> list[float]:
        """With which each requirement is estimated to hold here, once there is an estimate."""
        return list(self.memory.get("probabilities", []))

    def to_json(self) -> dict[str, Any]:
        return {
            name: value.tolist() if isinstance(value, np.ndarray) else value
            for name, value in vars(self).items()
        }

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Position":
        fields: dict[str, Any] = {
            name: np.array(value, dtype=float) if isinstance(value, list) else value
            for name, value in stored.items()
        }
        return cls(**fields)


@dataclass(frozen=True)
class Samples:
    """All samples so far, as offsets from the current design; failures are already penalised.

    `excesses` has a column for each requirement: at most zero where it holds, NaN where it failed.
    """

    offsets: Floats
    values: Floats
    excesses: Floats = field(default_factory=lambda: np.empty((0, 0)))

    @property
    def passed(self) -> Flags:
        """Whether each sample keeps the limits of all requirements."""
        passed: Flags = np.all(self.excesses <= 0, axis=1)
        return passed

    def values_near(self, offset: Floats, count: int) -> Floats:
        squares = ((self.offsets - offset) ** 2).sum(axis=1)
        return self.values[np.argsort(squares, kind="stable")[:count]]

    def credible(self, estimate: float, offset: Floats) -> float:
        """The estimate, or the mean of the samples near `offset` if they are all far above it.

        A smooth model undershoots beside a huge value, and would win every comparison so.
        """
        near = self.values_near(offset, _NEAR)
        least = near.min() - (np.median(near) - near.min())
        return estimate if estimate >= least else float(near.mean())

    def rows(self, rows: NDArray[np.intp]) -> "Samples":
        return Samples(self.offsets[rows], self.values[rows], self.excesses[rows])


class Method(Protocol):
    """`progress` is the share of the iterations that is done."""

    def sample(
        self, position: Position, count: int, progress: float, rng: np.random.Generator
    ) -> Floats:
        """The next batch."""

    def advance(
        self, position: Position, samples: Samples, progress: float
    ) -> tuple[Position, float]:
        """The next position, and the estimated robust value there at the target sigma."""
