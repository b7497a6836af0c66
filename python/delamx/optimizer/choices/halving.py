"""Successive halving among combinations, each of which is judged by its own samples alone.

The global model is smooth, and knows the scatter only to first order. So it cannot
see that one has its best beside a jump, or what margin a requirement really takes there.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from delamx.optimizer.checks import Floats
from delamx.optimizer.choices.combinations import Combinations
from delamx.optimizer.multistart.candidates import rank
from delamx.optimizer.multistart.local_search import HALFWAY
from delamx.optimizer.problem import Problem
from delamx.optimizer.samples import Archive
from delamx.optimizer.state import Candidate, Combination
from delamx.optimizer.termination import NEAR_ENOUGH
from delamx.optimizer.trend.search import TrendSearch

_FINAL_FROM = 0.75  # the share of the halving from which only two are left
_ITERATIONS_BEFORE_DROPPING = 2  # The first still starts from the global model's guess.
_MOST_AT_ONCE = 8  # in a batch; bounds the cost of an iteration


@dataclass(frozen=True)
class SuccessiveHalving:
    problem: Problem
    combinations: Combinations

    def advance(self, combination: Combination, archive: Archive, last: bool) -> Combination:
        """A step of the trend search, if it has new samples and enough of them."""
        own = self.combinations.archive_of(combination.levels, archive)
        count, before, problem = len(own.told), combination.candidate, own.problem
        if (count == combination.samples and not last) or count < 2 * (problem.box.dimension + 1):
            return combination
        if not np.isfinite(own.told).any():
            after = replace(before, fun=None)
        elif problem.box.dimension:
            after = Candidate(*own.advance(TrendSearch(problem).step, before.position, HALFWAY))
        else:
            after = counted(own)
        if after.fun is not None and not problem.box.movable.any():
            after = replace(after, fun=_with_failures(after.fun, own, archive))
        iterations = before.trend_iterations + 1
        return Combination(combination.levels, replace(after, trend_iterations=iterations), count)

    def ranked(self, remaining: list[Combination]) -> list[Combination]:
        """The best first, but those last that have only the global model's estimate."""
        return sorted(
            remaining,
            key=lambda each: (
                not each.candidate.trend_iterations,
                rank(each.candidate, self.problem, NEAR_ENOUGH),
            ),
        )

    def survivors(self, remaining: list[Combination], first: int, done: float) -> list[Combination]:
        """Of the `first` so many, once that share of the halving is `done`."""
        places = math.ceil(2 * (first / 2) ** max(1 - done / _FINAL_FROM, 0.0))
        ranked = sorted(remaining, key=lambda each: rank(each.candidate, self.problem))
        return [
            each
            for place, each in enumerate(ranked)
            if place < places or each.candidate.trend_iterations < _ITERATIONS_BEFORE_DROPPING
        ]

    def sample(self, remaining: list[Combination], count: int, rng: np.random.Generator) -> Floats:
        """For those that have had the fewest iterations."""
        slots = int(np.clip(count // (self.problem.box.dimension + 2), 1, _MOST_AT_ONCE))
        due = sorted(remaining, key=lambda each: each.candidate.trend_iterations)[:slots]
        parts = []
        for each, share in zip(due, np.array_split(range(count), len(due)), strict=True):
            search = TrendSearch(self.combinations.problem_of(each.levels))
            drawn = search.sample(each.candidate.position, len(share), HALFWAY, rng)
            parts.append(np.hstack([drawn, np.tile(each.levels, (len(drawn), 1))]))
        return np.vstack(parts)


def counted(own: Archive) -> Candidate:
    """From the samples of a design without coordinates, which differ only by noise."""
    fun = own.problem.risk.value(own.told[np.isfinite(own.told)])
    return Candidate.at(np.empty(0), fun, tuple((own.excesses <= 0).mean(axis=0).tolist()))


def _with_failures(estimate: float, own: Archive, archive: Archive) -> float:
    """A design that cannot move away from its failures pays for those beyond the usual share."""
    extra = max(float(np.isfinite(archive.told).mean() - np.isfinite(own.told).mean()), 0.0)
    return estimate + extra * max(float(np.nanmax(archive.values)) - estimate, 0.0)
