"""One iteration of the trend method."""

from dataclasses import dataclass

import numpy as np

from delamx.optimizer.chance.steering import Steering
from delamx.optimizer.checks import Floats
from delamx.optimizer.method import Position, Problem, Samples
from delamx.optimizer.move_limits import contraction_rate
from delamx.optimizer.risk import Expansion
from delamx.optimizer.sampling import latin_hypercube, stratified, truncated_normal
from delamx.optimizer.space import quantize
from delamx.optimizer.subproblem import Region, descend
from delamx.optimizer.trend.regression import Memory, fit_trend
from delamx.optimizer.trend.rescue import rescue
from delamx.optimizer.trend.schedule import safeguard
from delamx.optimizer.trend.surrogate import Surrogate

TRUST_REGION_STEPS = 3
CAUTION = 1.0  # the price of a long move, in standard errors of the slope
# Until this progress, a design far from meeting a requirement may jump, and samples cover the box.
RESCUE_UNTIL = 0.5
_LINE_POSITIONS = 41


@dataclass(frozen=True)
class Reluctance:
    """The price of a move: quadratic within a sigma, linear beyond.

    Without it the design follows the noise to the move limits in every direction that does not
    matter, and leaves its own samples behind.
    """

    weight: float
    sigma: Floats

    def along(self, axis: int, positions: Floats) -> Floats:
        price: Floats = self.weight * np.hypot(1, positions / self.sigma[axis])
        return price

    def expand(self, offset: Floats) -> Expansion:
        root = np.hypot(1, offset / self.sigma)
        slope = 1 / (self.sigma**2 * root)
        return Expansion((root - 1).sum(), slope * offset, np.diag(slope / root**2)) * self.weight


@dataclass(frozen=True)
class TrendMethod:
    problem: Problem

    def sample(
        self, position: Position, count: int, progress: float, rng: np.random.Generator
    ) -> Floats:
        box = self.problem.box
        surveying = self._lost(position.probabilities, progress)
        survey = latin_hypercube(box, count // 2 if surveying else 0, rng)
        uniform = stratified(box.dimension, count - len(survey), rng)
        return np.vstack([truncated_normal(box, position.center, position.sigma, uniform), survey])

    def advance(
        self, position: Position, samples: Samples, progress: float
    ) -> tuple[Position, float]:
        box, sigma = self.problem.box, position.sigma
        fit = fit_trend(samples, sigma, Memory.from_json(position.memory, box.dimension))
        surrogate = Surrogate(self.problem, fit, sigma)
        reluctance = Reluctance(CAUTION * fit.slope_error, sigma)
        region = Region.around(position.center, position.limits, box, self.problem.constraints)

        steering = Steering(self.problem, position, samples, progress)
        offset = self._solve_subproblem(surrogate, reluctance, region, steering)
        value = samples.credible(surrogate.expand(offset, np.ones_like(sigma)).value, offset)
        step = quantize(offset / position.limits)
        limits = contraction_rate(step, position.step) * position.limits
        if self._lost(steering.probabilities(offset), progress):
            offset = rescue(self.problem, samples, region, sigma, offset)

        limits, sigma = safeguard(limits, box, progress, hurried=bool(self.problem.requirements))
        memory = fit.memory.moved(offset).to_json()
        moved = Position(position.center + offset, limits, sigma, step, memory)
        return steering.noted(moved, offset), value

    def _lost(self, probabilities: list[float], progress: float) -> bool:
        pairs = zip(probabilities, self.problem.requirements, strict=False)
        return progress < RESCUE_UNTIL and any(now < each.probability / 2 for now, each in pairs)

    def _solve_subproblem(
        self, surrogate: Surrogate, reluctance: Reluctance, region: Region, steering: Steering
    ) -> Floats:
        """A scan along each variable, which can change valley, then trust-region steps."""
        # The trend resolves less than the samples' spread, so it needs less smoothing than that.
        smoothing = np.sqrt(reluctance.sigma)

        def objective(offset: Floats) -> Expansion:
            return surrogate.expand(offset, smoothing) + reluctance.expand(offset)

        origin = np.zeros_like(smoothing)
        start, nearby, demands = origin, region.within(steering.stride), steering.demands
        for axis in np.flatnonzero(self.problem.box.movable).tolist():
            grid = np.linspace(nearby.least[axis], nearby.greatest[axis], _LINE_POSITIONS)
            positions = np.append(0.0, grid)
            scores = surrogate.along(start, axis, positions, smoothing)
            scores += reluctance.along(axis, positions)
            line = np.tile(start, (len(positions), 1))
            line[:, axis] = positions
            ranked = line[np.argsort(scores, kind="stable")]
            start = next(filter(region.allows, demands.screen(ranked, start)), start)
        if start.any() and objective(start).value >= objective(origin).value:
            start = origin
        if demands:
            starts = [origin, start] if start.any() else [origin]
            return demands.descend(objective, region, starts, smoothing, steering.stride)[0]
        return descend(objective, region, start, smoothing, TRUST_REGION_STEPS)[0]
