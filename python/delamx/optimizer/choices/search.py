"""The stages of a search with choices: global search, successive halving, and refinement."""

import zlib
from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np

from delamx.optimizer.box import quantize
from delamx.optimizer.budget import Clock
from delamx.optimizer.checks import Floats
from delamx.optimizer.choices.acquisition import Acquisition
from delamx.optimizer.choices.combinations import Combinations
from delamx.optimizer.choices.halving import SuccessiveHalving, counted
from delamx.optimizer.choices.model import MixedModel
from delamx.optimizer.method import Method
from delamx.optimizer.multistart.search import Multistart
from delamx.optimizer.problem import Problem
from delamx.optimizer.samples import Archive
from delamx.optimizer.sampling import scattered
from delamx.optimizer.space import Space
from delamx.optimizer.state import (
    Candidate,
    ChoiceStage,
    ChoiceState,
    Combination,
    Levels,
    SearchState,
)

# Shares of the budget for the halving and the refinement, by what the global search can miss.
_NEUTRAL, _DEMANDING, _IMMOVABLE = (0.2, 0.22), (0.25, 0.3), (0.4, 0.0)
_LONGEST_GLOBAL = 1500  # evaluations; its model holds only a quarter of so many
_SAMPLES_PER_COORDINATE = 15  # of a combination in the halving, on average: enough for a trend
_MOST_COMPARED = 16  # combinations; three halvings then leave two
_FIRST_PER_VARIABLE = 3  # samples that are spread evenly first, as in the paper
# It has stalled after so many samples for each single change, and times those that found its best.
_PATIENCE_PER_CHANGE, _PATIENCE = 8, 3


class ChoiceSearch(Method):
    """Its points have levels, but the positions in its state do not."""

    def __init__(self, problem: Problem, space: Space, batch_size: int) -> None:
        self.problem, self._batch_size, self._variables = problem, batch_size, space.variables
        self._combinations = Combinations(problem, space)
        self._halving = SuccessiveHalving(problem, self._combinations)

    def survey(self, count: int, rng: np.random.Generator) -> Floats:
        return self._combinations.survey(count, rng)

    def provisional(self, start: Floats | None) -> SearchState:
        points = [] if start is None else list(self._combinations.allowed([start]))
        point = points[0] if points else self.survey(1, np.random.default_rng(0))[0]
        first = self._combination(point)
        return SearchState(first.candidate, choices=ChoiceState(first.levels))

    def begin(self, archive: Archive, start: Floats | None) -> SearchState:
        state = self.provisional(archive.points[archive.ranking()[0]])
        return self._search_globally(state, archive, self._generator(archive))[0]

    def sample(
        self, state: SearchState, count: int, clock: Clock, rng: np.random.Generator
    ) -> Floats:
        choices = _choices(state)
        if choices.stage == ChoiceStage.HALVING:
            return self._halving.sample(choices.remaining, count, rng)
        if choices.stage == ChoiceStage.REFINEMENT:
            search, own_clock = self._refinement(choices, clock)
            drawn = search.sample(state, count, own_clock, rng)
            return np.hstack([drawn, np.tile(choices.levels, (count, 1))])
        planned = np.reshape(
            choices.planned, (-1, self.problem.box.dimension + len(choices.levels))
        )
        rest = count - len(planned)
        return np.vstack([planned, self.survey(rest, rng)]) if rest > 0 else planned[:count]

    def advance(self, state: SearchState, archive: Archive, clock: Clock) -> SearchState:
        choices = _choices(state)
        rng, (halving, refinement) = self._generator(archive), self._lengths(archive, clock)
        left = clock.total - clock.spent
        if left > halving + refinement or not halving + refinement:
            return self._search_globally(state, archive, rng)[0]
        if choices.stage == ChoiceStage.GLOBAL_SEARCH:
            state = self._enter_halving(state, archive, rng, halving)
        elif choices.stage == ChoiceStage.HALVING:
            done = 1 - (left - refinement) / (halving or 1)
            state = self._halve(state, archive, done, clock.over)
        choices = _choices(state)
        if refinement and (left <= refinement or choices.stage == ChoiceStage.REFINEMENT):
            state = self._refine(state, archive, clock)
        return self._concluded(state, archive) if clock.over else state

    def _lengths(self, archive: Archive, clock: Clock) -> tuple[float, float]:
        """The evaluations of the halving, and of the refinement."""
        box, total = self.problem.box, clock.total
        if self._is_exact(archive):
            return 0.0, 0.0
        moves = box.movable.any()
        shares = _IMMOVABLE if not moves else _NEUTRAL if self.problem.is_neutral else _DEMANDING
        shared = max(total, (total - _LONGEST_GLOBAL) / sum(shares))
        halving, refinement = np.multiply(shares, shared)
        return float(halving * (not moves or self._affordable(halving) >= 2)), float(refinement)

    def _affordable(self, evaluations: float) -> int:
        """How many combinations the halving can compare."""
        each = _SAMPLES_PER_COORDINATE * (self.problem.box.dimension + 1)
        return min(int(evaluations / each), _MOST_COMPARED)

    def _is_exact(self, archive: Archive) -> bool:
        """Whether nothing scatters, and every design that was repeated gave the same again."""
        if self.problem.box.dimension:
            return False
        outcomes = np.column_stack([archive.points, archive.told, archive.excesses])
        distinct = (np.unique(np.nan_to_num(each), axis=0) for each in (outcomes, archive.points))
        return len({len(each) for each in distinct}) == 1

    def _search_globally(
        self, state: SearchState, archive: Archive, rng: np.random.Generator
    ) -> tuple[SearchState, list[Combination]]:
        """Also gives the combinations that may be the best, the likeliest first."""
        before = _choices(state)
        combinations, exact = self._combinations, self._is_exact(archive)
        tried, count = Counter(combinations.levels_of(archive.points)), len(archive.told)
        center, earlier = state.incumbent.position.center, before.hyperparameters
        learn = before.fits < 6 or before.fits % 3 == 0  # Learning is the main cost.
        model = MixedModel(combinations, archive, center, earlier, rng, learn=learn, exact=exact)
        acquisition = Acquisition(combinations, model, archive, tried, exact, rng)
        points = archive.points[:0]
        if exact:
            allowed = combinations.allowed(archive.points[archive.ranking()])
            points = np.array(list(islice(allowed, _MOST_COMPARED)))
        if len(points):
            found = [
                Combination(levels, counted(combinations.archive_of(levels, archive)))
                for levels in dict.fromkeys(combinations.levels_of(points))
            ]
        else:
            known = [Combination(before.levels, state.incumbent), *before.eliminated]
            places = np.array([[*each.candidate.position.center, *each.levels] for each in known])
            points = acquisition.best_tried(places)
            points = points if len(points) else places[:1]
            found = [
                self._combination(each, *model.estimate(each)) for each in points[:_MOST_COMPARED]
            ]
        planned = points[:0]
        if count >= _FIRST_PER_VARIABLE * self._variables:
            planned = acquisition.batch(points, self._batch_size)
        planned = self._filled(planned, points[0], tried, exact, rng)

        best = found[0]
        improved_at = before.improved_at if best.levels == before.levels else count
        untried = any(each not in tried for each in combinations.neighbors(best.levels))
        changes = int((combinations.sizes - 1).sum())
        patience = max(_PATIENCE_PER_CHANGE * changes, _PATIENCE * improved_at)
        choices = ChoiceState(
            levels=best.levels,
            planned=list(planned),
            hyperparameters=model.hyperparameters,
            fits=before.fits + 1,
            eliminated=found[1:],
            improved_at=improved_at,
            exhausted=exact and combinations.untried(set(tried)) == [],
            stalled=exact and count >= patience and not untried,
        )
        return SearchState(best.candidate, unexplored=exact and untried, choices=choices), found

    def _filled(
        self,
        designs: Floats,
        best: Floats,
        tried: Counter[Levels],
        exact: bool,
        rng: np.random.Generator,
    ) -> Floats:
        """A whole batch of samples, about the acquired designs as far as there are any."""
        combinations, size = self._combinations, self._batch_size
        if exact and max(tried.values()) == 1 and len(designs):
            designs = np.vstack([best, designs])[:size]  # One repeat shows whether there is noise.
        if exact or not len(designs):
            taken = [*tried, *combinations.levels_of(designs)]
            rest = size - len(designs)
            return np.vstack([designs, combinations.survey(rest, rng, taken)]) if rest else designs
        samples = np.resize(designs, (size, designs.shape[1]))
        for sample, levels in zip(samples, combinations.levels_of(samples), strict=True):
            box, center = combinations.problem_of(levels).box, combinations.split(sample)[0]
            center[:] = scattered(box, center, np.ones_like(center), rng.random((1, len(center))))
        return quantize(samples)

    def _enter_halving(
        self, state: SearchState, archive: Archive, rng: np.random.Generator, length: float
    ) -> SearchState:
        state, found = self._search_globally(state, archive, rng)
        choices = _choices(state)
        count = max(self._affordable(length), 2) if length else 1
        choices = replace(choices, remaining=found[:count], eliminated=found[count:], planned=[])
        choices = replace(choices, stage=ChoiceStage.HALVING, compared=len(choices.remaining))
        return replace(state, choices=choices)

    def _halve(self, state: SearchState, archive: Archive, done: float, last: bool) -> SearchState:
        choices = _choices(state)
        remaining = [self._halving.advance(each, archive, last) for each in choices.remaining]
        best = self._halving.ranked(remaining)[0]
        left = self._halving.survivors(remaining, choices.compared, done)
        kept = {best.levels, *(each.levels for each in left)}
        out = [each for each in remaining if each.levels not in kept]
        remaining = [each for each in remaining if each.levels in kept]
        choices = replace(
            choices, levels=best.levels, remaining=remaining, eliminated=out + choices.eliminated
        )
        return SearchState(best.candidate, choices=choices)

    def _refine(self, state: SearchState, archive: Archive, clock: Clock) -> SearchState:
        choices = _choices(state)
        if choices.stage != ChoiceStage.REFINEMENT:
            choices = replace(choices, stage=ChoiceStage.REFINEMENT, refined_from=clock.spent)
            state = SearchState(state.incumbent.at_target(), choices=choices)
        own = self._combinations.archive_of(choices.levels, archive)
        search, own_clock = self._refinement(choices, clock)
        return search.advance(state, own, own_clock) if np.isfinite(own.told).any() else state

    def _refinement(self, choices: ChoiceState, clock: Clock) -> tuple[Multistart, Clock]:
        """The search of continuous variables, with the rest of the budget as its own."""
        problem = replace(self._combinations.problem_of(choices.levels), start_given=True)
        spent, total = (each - choices.refined_from for each in (clock.spent, clock.total))
        return Multistart(problem, self._batch_size), Clock(spent, max(total, 1), self._batch_size)

    def _concluded(self, state: SearchState, archive: Archive) -> SearchState:
        choices = _choices(state)
        tried = set(self._combinations.levels_of(archive.points))
        untried = any(each not in tried for each in self._combinations.neighbors(choices.levels))
        others = [each for each in choices.remaining if each.levels != choices.levels]
        eliminated = self._halving.ranked(others + choices.eliminated)
        return replace(state, unexplored=untried, choices=replace(choices, eliminated=eliminated))

    def _combination(
        self, point: Floats, fun: float | None = None, probabilities: tuple[float, ...] = ()
    ) -> Combination:
        levels = self._combinations.levels_of(point[None])[0]
        center = self._combinations.problem_of(levels).settle(self._combinations.split(point)[0])
        return Combination(levels, Candidate.at(center, fun, probabilities))

    @staticmethod
    def _generator(archive: Archive) -> np.random.Generator:
        """Seeded by the samples, so that a resumed search draws the same."""
        rounded = np.round(archive.points, 2) + 0.0
        return np.random.default_rng([len(rounded), zlib.crc32(rounded.tobytes())])


def _choices(state: SearchState) -> ChoiceState:
    assert state.choices is not None
    return state.choices
