"""What one iteration of either method does about the requirements."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from delamx.optimizer.chance.descent import Demands
from delamx.optimizer.chance.reliability import fit_chances
from delamx.optimizer.checks import Floats
from delamx.optimizer.method import Position, Problem, Samples

# Early models are rough, and the whole margin would drive the design far from its limits. So the
# share of each reliability index that is demanded rises between these shares of the budget.
_RISES, _SHARES = (0.15, 0.4), (0.4, 1.0)
# Left free, the design would keep moving to where the models err in its favour. So its stride, in
# sigmas, shrinks between these shares of the budget, and the last samples all test one place.
_SETTLES, _STRIDES = (0.5, 0.9), (2.0, 0.05)
_POINTS, _LAST_POINTS = 1024, 8192


class Steering:
    def __init__(
        self, problem: Problem, position: Position, samples: Samples, progress: float
    ) -> None:
        earlier = position.memory.get("chances", {})
        self._chances, self._memories = fit_chances(samples, position.sigma, earlier)
        self._points = _LAST_POINTS if progress == 1 else _POINTS
        self.stride = math.inf
        if problem.requirements and progress > _SETTLES[0]:
            self.stride = math.exp(np.interp(progress, _SETTLES, np.log(_STRIDES)))
        asked = ndtri([requirement.probability for requirement in problem.requirements])
        targets = np.minimum(asked, asked * np.interp(progress, _RISES, _SHARES))
        self.demands = Demands(self._chances, targets, self._points, np.zeros_like(position.sigma))

    def probabilities(self, offset: Floats) -> list[float]:
        return [
            float(ndtr(chance.indices(offset[None], chance.normals(offset, self._points))[0]))
            for chance in self._chances
        ]

    def noted(self, moved: Position, offset: Floats) -> Position:
        """The position after a move by `offset`, with what is known of its requirements."""
        if not self.demands:
            return moved
        chances = {name: memory.moved(offset).to_json() for name, memory in self._memories.items()}
        notes = {"chances": chances, "probabilities": self.probabilities(offset)}
        return replace(moved, memory=moved.memory | notes)
