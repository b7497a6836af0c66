"""The stages of the default method, one after another. All of them share every sample."""

from dataclasses import dataclass, replace

import numpy as np

from delamx.optimizer.bayesian.search import BayesianSearch
from delamx.optimizer.budget import Clock
from delamx.optimizer.checks import Floats
from delamx.optimizer.method import Method
from delamx.optimizer.multistart.basins import Basins, runners_up
from delamx.optimizer.multistart.candidates import (
    CONFIRMATION,
    SAME_BASIN,
    add_candidate,
    choose_incumbent,
    same_basin,
)
from delamx.optimizer.multistart.coordinate_search import CoordinateSearch
from delamx.optimizer.multistart.local_search import LocalSearches
from delamx.optimizer.multistart.stages import lengths, locate
from delamx.optimizer.problem import Problem
from delamx.optimizer.samples import Archive
from delamx.optimizer.state import Candidate, LocalSearch, SearchState, Stage
from delamx.optimizer.trend.search import TrendSearch

# Shares of the refinement until which the incumbent may change: to any candidate, and to one that
# is confirmed. A later one would not have the samples to settle.
_TRIALS_UNTIL, _CHANGES_UNTIL = 0.45, 0.7
# The searches' own progress (see move_limits.py) at which a stage begins or ends. With few
# batches for it, the continuation begins further on.
_BATCHES, _WIDEST = (12, 40), (0.25, 0.1)
# By this progress the corridor has fallen to the target scatter.
_AT_TARGET, _AT_TARGET_WITH_REQUIREMENTS = 0.65, 0.5
_SHORTLY_BEFORE_THE_END = 0.85  # a gain after this progress means that the search has not settled
_MOST_STARTS = 100  # bounds the state
_RUGGED = 3  # other basins; where few samples show so many, they have probably missed some
# The latest samples that it sees: 24 MB of coordinates, but enough for a fit in each variable.
_SEEN_NUMBERS, _SEEN_PER_VARIABLE = 3_000_000, 20


@dataclass(frozen=True)
class Multistart(Method):
    problem: Problem
    batch_size: int

    def first_seen(self, count: int) -> int:
        dimension, size = self.problem.box.dimension, self.batch_size
        most = max(_SEEN_NUMBERS // dimension, _SEEN_PER_VARIABLE * dimension, size)
        return max(count - most, 0) // size * size

    def sample(
        self, state: SearchState, count: int, clock: Clock, rng: np.random.Generator
    ) -> Floats:
        stage, done, _ = locate(self.problem, clock)
        stage = state.stage or stage
        if stage == Stage.LOCAL_SEARCHES:
            return self._local.sample(state.local_searches, count, rng)
        search, progress = self._search(stage, done, clock)
        on_lines = np.reshape(state.line_points, (-1, self.problem.box.dimension))[:count]
        others = search.sample(state.incumbent.position, count - len(on_lines), progress, rng)
        return np.vstack([on_lines, others])

    def advance(self, state: SearchState, archive: Archive, clock: Clock) -> SearchState:
        state = replace(state, runners_up=[], improving=False, unexplored=False)
        stage, done, left = locate(self.problem, clock)
        if state.incumbent.fun is None and stage in (Stage.COORDINATE_SEARCH, Stage.LOCAL_SEARCHES):
            stage, done = Stage.CONTINUATION, 1.0  # Without an estimate it cannot be compared.
        if stage != state.stage:
            self._leave(state, archive)
            self._enter(stage, state)
        if stage == Stage.COORDINATE_SEARCH:
            lines = CoordinateSearch(archive, state.incumbent.position)
            state.line_points = list(lines.next_points(self.batch_size))
        elif stage == Stage.LOCAL_SEARCHES:
            self._search_locally(state, archive, left)
        else:
            self._move_incumbent(stage, done, state, archive, clock)
        if clock.over:
            self._conclude(state, archive)
        return state

    @property
    def _local(self) -> LocalSearches:
        return LocalSearches(self.problem, self.batch_size)

    def _move_incumbent(
        self, stage: Stage, done: float, state: SearchState, archive: Archive, clock: Clock
    ) -> None:
        may_change = state.incumbent_age >= CONFIRMATION and done < _CHANGES_UNTIL
        if stage == Stage.REFINEMENT and may_change:
            choose_incumbent(state, self.problem, confirmed=done >= _TRIALS_UNTIL)
        if clock.progress <= _SHORTLY_BEFORE_THE_END or state.earlier is None:
            state.earlier = state.incumbent.position.center
        search, progress = self._search(stage, done, clock)
        moved, fun = archive.advance(search.step, state.incumbent.position, progress)
        iterations = 0 if stage == Stage.GLOBAL_SEARCH else state.incumbent.trend_iterations + 1
        state.incumbent = Candidate(moved, fun, iterations)
        state.incumbent_age += 1

    def _search(
        self, stage: Stage, done: float, clock: Clock
    ) -> tuple[BayesianSearch | TrendSearch, float]:
        """What moves the incumbent, and the progress by which that search sets its scatter."""
        planned = lengths(self.problem, clock)
        if stage == Stage.GLOBAL_SEARCH:
            end = 1.0 if len(planned) == 1 else _AT_TARGET
            return BayesianSearch(self.problem, self.batch_size), end * done
        batches = planned.get(Stage.CONTINUATION, 0) / self.batch_size
        widest = float(np.interp(batches, _BATCHES, _WIDEST)) * (Stage.GLOBAL_SEARCH in planned)
        at_target = _AT_TARGET_WITH_REQUIREMENTS if self.problem.requirements else _AT_TARGET
        ends = (widest, at_target) if stage == Stage.CONTINUATION else (at_target, 1.0)
        return TrendSearch(self.problem), float(np.interp(done, (0, 1), ends))

    def _leave(self, state: SearchState, archive: Archive) -> None:
        """What the stage has found joins the candidates."""
        position, fun = state.incumbent.position, state.incumbent.fun
        if state.stage == Stage.GLOBAL_SEARCH:
            self._add_basins(state, archive)
            for start in state.starts:
                add_candidate(state, Basins(archive, position).at_its_best(start), self.problem)
            state.incumbent = self._local.as_candidate(position, fun, archive)
            # A wide scatter can drift out of its basin.
            add_candidate(state, state.incumbent, self.problem)
        if state.stage == Stage.COORDINATE_SEARCH and fun is not None:
            offsets, gains = CoordinateSearch(archive, position).improvements()
            if (moved := (abs(offsets) >= SAME_BASIN) & (gains > 0)).any():
                center = self.problem.settle(position.center + moved * offsets)
                add_candidate(state, Candidate.at(center, fun - float(gains @ moved)), self.problem)
        for search in state.local_searches:
            self._end(search, state, archive)
        state.local_searches, state.line_points = [], []

    def _enter(self, stage: Stage, state: SearchState) -> None:
        if stage == Stage.GLOBAL_SEARCH and self.problem.start_given:
            state.starts = [state.incumbent.position.center]  # Its basin may prove the best.
        if stage not in (Stage.GLOBAL_SEARCH, Stage.CONTINUATION):
            state.incumbent = state.incumbent.at_target()
        if stage in (Stage.COORDINATE_SEARCH, Stage.REFINEMENT):
            choose_incumbent(state, self.problem)
        state.stage = stage

    def _search_locally(self, state: SearchState, archive: Archive, left: float) -> None:
        local, running = self._local, []
        for search in [local.advance(each, archive) for each in state.local_searches]:
            if local.is_over(search, state):
                self._end(search, state, archive)
            else:
                running.append(search)
        in_time = left >= local.life * self.batch_size / 2
        while len(running) < (local.slots if in_time else 1):
            known = [each.position.center for each in (state.incumbent, *state.candidates)]
            running.append(local.start(archive, state.incumbent, np.array(known + state.starts)))
            state.starts = [*state.starts[-_MOST_STARTS:], running[-1].position.center]
        state.local_searches = running

    def _end(self, search: LocalSearch, state: SearchState, archive: Archive) -> None:
        known = same_basin(search.position, state.incumbent.position, self.problem.box)
        if search.estimates and not known:
            found = self._local.as_candidate(search.position, search.estimates[-1], archive)
            add_candidate(state, found, self.problem)

    def _add_basins(self, state: SearchState, archive: Archive) -> None:
        if not self.problem.start_given and not self.problem.requirements:
            for other in Basins(archive, state.incumbent.position).others():
                add_candidate(state, other, self.problem)

    def _conclude(self, state: SearchState, archive: Archive) -> None:
        basins = Basins(archive, state.incumbent.position)
        state.improving = state.earlier is not None and basins.has_improved_on(state.earlier)
        if state.stage == Stage.GLOBAL_SEARCH and not self.problem.start_given:
            self._add_basins(state, archive)
            state.unexplored = len(state.candidates) >= _RUGGED or basins.might_be_beaten()
        state.runners_up = runners_up(archive, state.incumbent, state.candidates)
