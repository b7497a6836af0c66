"""A search in which a Gaussian process moves the design, and chooses most of each batch."""

import zlib
from dataclasses import dataclass
from functools import partial

import numpy as np

from delamx.distributions import LEAST_TAIL
from delamx.optimizer.bayesian.acquisition import acquire
from delamx.optimizer.bayesian.gaussian_process import GaussianProcess
from delamx.optimizer.box import quantize
from delamx.optimizer.checks import Floats
from delamx.optimizer.move_limits import BETA, contraction_rate, safeguard
from delamx.optimizer.problem import Problem
from delamx.optimizer.risk import Expansion, Risk
from delamx.optimizer.samples import Samples
from delamx.optimizer.sampling import latin_hypercube, scattered, sobol_normals, stratified
from delamx.optimizer.state import BayesianState, Position
from delamx.optimizer.trust_region import Region, descend

MOST_SITES = 400  # the cost of a fit grows with their cube
_FIRST_PER_VARIABLE = 3  # samples that are spread evenly first, as in the paper
# The share of a batch that the acquisition chooses, and the progress over which that falls to none.
# The rest scatters about the design, which is what makes its estimate good.
_ACQUIRED, _ACQUISITION_ENDS = 0.7, (0.5, 0.8)
_STARTS, _STEPS, _RISK_POINTS = 60, 6, 128  # bound the cost; the next iteration goes on from there
_LOCAL_REACH = 1.5  # move limits, which is three sigmas: as far as its samples lie


@dataclass(frozen=True)
class BayesianSearch:
    """It looks over the whole box; or, if the problem has a start, within its move limits."""

    problem: Problem
    batch_size: int

    def sample(
        self, position: Position, count: int, progress: float, rng: np.random.Generator
    ) -> Floats:
        box = self.problem.box
        acquired = position.bayesian.acquired if position.bayesian else None
        if acquired is None and not self.problem.start_given:
            return latin_hypercube(box, count, rng)
        acquired = np.reshape([] if acquired is None else acquired, (-1, box.dimension))[:count]
        uniform = stratified(box.dimension, count - len(acquired), rng)
        return np.vstack([scattered(box, position.center, position.sigma, uniform), acquired])

    def step(self, position: Position, samples: Samples, progress: float) -> tuple[Position, float]:
        box, local, count = self.problem.box, self.problem.start_given, len(samples.values)
        # Seeded by the state, so that a resumed search draws the same.
        rng = np.random.default_rng([count, zlib.crc32(quantize(position.center).tobytes())])
        offsets, values = thinned(samples.offsets, samples.merits(), rng)
        state = position.bayesian
        earlier, fits = (state.hyperparameters, state.fits) if state else (None, 0)
        learn = fits < 3 or fits % 3 == 0  # Learning is the main cost, and soon changes little.
        model = GaussianProcess(offsets, values, box.length, earlier, learn=learn)

        reach = np.minimum(box.reach, _LOCAL_REACH * position.limits) if local else box.reach
        region = Region.around(position.center, reach, box, self.problem.constraints)
        starts = offsets[np.argsort(values, kind="stable")]
        within = ((abs(starts) <= reach + LEAST_TAIL) | ~box.movable).all(axis=1)
        starts = np.vstack([np.zeros_like(reach), starts[within][:_STARTS]])
        starts = np.clip(starts, region.least, region.greatest)
        offset, least = self._descend(model, region, starts)

        step = quantize(np.clip(offset / position.limits, -1, 1))
        limits = contraction_rate(step, position.step) * position.limits
        limits, sigma = safeguard(limits if local else np.full_like(limits, BETA), box, progress)
        acquired = None
        if local or count >= _FIRST_PER_VARIABLE * box.dimension + 2:
            share = np.interp(progress, _ACQUISITION_ENDS, (_ACQUIRED, 0.0))
            wanted = int(share * self.batch_size + rng.random())
            chosen = acquire(model, box, region, np.vstack([least, starts]), wanted, rng)
            acquired = quantize(box.confine(position.center + chosen, samples=True))
        state = BayesianState(model.hyperparameters, fits + 1, acquired)
        moved = Position(position.center + offset, limits, sigma, step, bayesian=state)
        value = expand_risk(model, self.problem.risk, offset).value
        return moved, samples.credible(value, offset)

    def _descend(
        self, model: GaussianProcess, region: Region, starts: Floats
    ) -> tuple[Floats, Floats]:
        """The next design, which stops short where the model is unsure; and the model's minimum."""
        means, errors, _ = model.predict(starts)
        ranked = starts[np.argsort(means + errors, kind="stable")]
        start = next(filter(region.allows, ranked), starts[0])
        if self.problem.risk.measure != "mean":
            risk = partial(expand_risk, model, self.problem.risk)
            start = min(starts[0], start, key=lambda offset: risk(offset).value)
            found = descend(risk, region, start, model.reach / 2, _STEPS // 2)[0]
            return found, found
        found = descend(model.expand, region, start, model.reach, _STEPS)[0]
        line = start + np.linspace(1, 0, 5)[:, None] * (found - start)
        means, errors, _ = model.predict(line)
        ranked = line[np.argsort(means + errors / 2, kind="stable")]
        return next(filter(region.allows, ranked), start), found


def expand_risk(model: GaussianProcess, risk: Risk, offset: Floats) -> Expansion:
    """In the values' own units, and with the model's noise as one more variable of the scatter."""
    normals = sobol_normals(len(offset) + 1, _RISK_POINTS)
    outcomes = model.outcomes(offset + normals[:, :-1], normals[:, -1])
    return risk.expand(outcomes, normals[:, :-1], np.ones_like(offset))


def thinned(offsets: Floats, values: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The samples nearest to the design, and as many of the others."""
    if len(values) <= MOST_SITES:
        return offsets, values
    order, half = np.argsort((offsets**2).sum(axis=1), kind="stable"), MOST_SITES // 2
    rows = np.append(order[:half], rng.choice(order[half:], half, replace=False))
    return offsets[rows], values[rows]
