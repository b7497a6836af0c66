"""The designs that compete for the answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from scipy.special import ndtri

from delamx.optimizer.checks import Floats
from delamx.optimizer.method import Position, Problem
from delamx.optimizer.move_limits import BETA
from delamx.optimizer.space import Box

SAME_BASIN = 3.0  # designs are alike if no variable differs by so many sigmas
TRIAL = 3  # iterations of the trend method, after which an estimate is believed
_FAR_SHORT = 0.5  # sigmas by which a requirement is clearly missed


@dataclass(frozen=True)
class Entrant:
    """`fun` estimates its robust value, in the units told. `trials` counts its trend iterations."""

    position: Position
    fun: float | None = None
    trials: int = 0

    @staticmethod
    def at(center: Floats, fun: float | None, probabilities: Sequence[float] = ()) -> "Entrant":
        ones, memory = np.ones_like(center), {"probabilities": list(probabilities)}
        return Entrant(Position(center, BETA * ones, ones, None, memory), fun)

    @property
    def proven(self) -> bool:
        return self.trials >= TRIAL

    def rank(self, problem: Problem) -> tuple[float, float]:
        """Lower is better: first by how far it misses the requirements, if clearly."""
        pairs = zip(self.position.probabilities, problem.requirements, strict=False)
        shortfalls = [ndtri(each.probability) - ndtri(found) for found, each in pairs]
        worst = max(shortfalls, default=0.0)
        return (worst if worst > _FAR_SHORT else 0.0, np.inf if self.fun is None else self.fun)

    def resembles(self, center: Floats, box: Box) -> bool:
        return bool(abs(box.offsets(center, self.position.center)).max() < SAME_BASIN)

    def at_target(self) -> "Entrant":
        """Ready for the trend method at the target scatter."""
        if not self.trials:
            return Entrant.at(self.position.center, self.fun, self.position.probabilities)
        return replace(
            self, position=replace(self.position, sigma=np.ones_like(self.position.sigma))
        )

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"position": self.position.to_json()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        fields: dict[str, Any] = {"position": Position.from_json(stored["position"])}
        return cls(**stored | fields)


@dataclass(frozen=True)
class Scout(Entrant):
    """A short search, whose scatter starts at `width`. `funs` are its estimates so far."""

    width: float = 1.0
    funs: list[float] = field(default_factory=list)


def admit(rivals: list[Entrant], new: Entrant, problem: Problem) -> list[Entrant]:
    """The rivals with one more. Of like ones, the latest proven or else the best stays."""
    alike = [each for each in rivals if each.resembles(new.position.center, problem.box)]
    kept = min(
        [new, *alike], key=lambda each: (False,) if each.proven else (True, each.rank(problem))
    )
    others = [each for each in rivals if not any(each is other for other in alike)]
    return sorted([*others, kept], key=lambda each: each.rank(problem))
