"""Short searches from promising places outside the known basins. All share every sample."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from delamx.optimizer.bayesian.search import BayesianSearch
from delamx.optimizer.checks import Floats
from delamx.optimizer.move_limits import FLOOR_FALLS
from delamx.optimizer.multistart.candidates import rank, same_basin
from delamx.optimizer.problem import Problem
from delamx.optimizer.samples import Archive
from delamx.optimizer.sampling import latin_hypercube
from delamx.optimizer.state import Candidate, LocalSearch, Position, SearchState
from delamx.optimizer.trend.search import TrendSearch

_LIFE = 7  # iterations; enough to show how deep a basin is, as the refinement does the rest
# It gets up to three lives while each third of one closes this share of its gap to the incumbent.
_MOST_LIVES, _CLOSING = 3, 0.2
# Searches share a batch as long as each gets more samples than a slope takes.
_MOST_AT_ONCE, _SAMPLES_PER_VARIABLE = 8, 1.2
_NEAREST_PER_VARIABLE, _NEAREST = 20, (60, 160)  # samples; few keep its model local and cheap
_SURVEYED = 0.17  # the share of each batch that covers the box, to find new starts
_NARROWEST, _WIDEST = 1.5, 0.08  # a first scatter that stays in a basin: sigmas, share of the range
HALFWAY = 0.5  # the progress at which the trend search asks for whole margins, and still strides
_CELLS = 12  # along each variable, so that a cell is about as wide as the widest first scatter
_MOST_STARTS, _MOST_COMPARED = 200, 1000  # bound the cost of choosing a start


@dataclass(frozen=True)
class LocalSearches:
    problem: Problem
    batch_size: int

    @property
    def slots(self) -> int:
        """How many searches share a batch."""
        fewest = max(_SAMPLES_PER_VARIABLE * self.problem.box.dimension, 4)
        return int(np.clip(self._shared // fewest, 1, _MOST_AT_ONCE))

    @property
    def _shared(self) -> int:
        return self.batch_size - int(_SURVEYED * self.batch_size)

    @property
    def life(self) -> int:
        """In iterations; longer if the batches are small."""
        return max(_LIFE, round(_LIFE * self.problem.box.dimension * self.slots / self._shared))

    def sample(self, searches: list[LocalSearch], count: int, rng: np.random.Generator) -> Floats:
        shares = np.array_split(range(min(count, self._shared)), max(len(searches), 1))
        parts = [
            self._bayesian(search).sample(search.position, len(share), 0.0, rng)
            for search, share in zip(searches, shares, strict=False)
        ]
        survey = latin_hypercube(self.problem.box, count - sum(map(len, parts)), rng)
        return np.vstack([*parts, survey])

    def advance(self, search: LocalSearch, archive: Archive) -> LocalSearch:
        progress = float(np.interp(len(search.estimates), (0, self.life), FLOOR_FALLS))
        nearest = int(np.clip(_NEAREST_PER_VARIABLE * self.problem.box.dimension, *_NEAREST))
        step = self._bayesian(search).step
        position, fun = archive.advance(step, search.position, progress, nearest)
        return LocalSearch(position, search.width, (*search.estimates, fun))

    def is_over(self, search: LocalSearch, state: SearchState) -> bool:
        """Whether it has run into a known basin, or has had its time and no longer gains."""
        estimates, known = search.estimates, [state.incumbent, *state.candidates]
        if any(same_basin(search.position, each.position, self.problem.box) for each in known):
            return True
        if len(estimates) <= self.life:
            return False
        gap = abs(estimates[-1] - rank(state.incumbent, self.problem)[1])
        gained = estimates[-1 - self.life // 3] - estimates[-1]
        return len(estimates) > _MOST_LIVES * self.life or gained < _CLOSING * gap

    def as_candidate(self, position: Position, fun: float | None, archive: Archive) -> Candidate:
        """With requirements, a step of the trend search turns its merit into real estimates."""
        candidate = Candidate(position, fun).at_target()
        if not self.problem.requirements:
            return candidate
        nearest = _NEAREST_PER_VARIABLE * self.problem.box.dimension
        step = TrendSearch(self.problem).step
        return Candidate(*archive.advance(step, candidate.position, HALFWAY, nearest)).at_target()

    def start(self, archive: Archive, incumbent: Candidate, visited: Floats) -> LocalSearch:
        """At a good sample that is far from every better one, and from the `visited` places."""
        box = self.problem.box
        ranges = np.where(box.movable, box.length, np.inf)

        def distances(origin: Floats, others: Floats) -> Floats:
            lengths: Floats = np.linalg.norm(box.offsets(others, origin) / ranges, axis=1)
            return lengths

        merits = archive.around(incumbent.position)[0].merits()
        points = archive.points[np.argsort(merits, kind="stable")]
        # The best of each cell of a grid, or the crowds about known designs would outvote the rest.
        cells = np.floor(np.round(_CELLS * points / ranges, 6))
        points = points[np.sort(np.unique(cells, axis=0, return_index=True)[1])]
        clear = np.min([distances(place, points) for place in visited], axis=0)
        rows = np.flatnonzero(clear >= np.median(clear) * (len(points) > _MOST_STARTS))
        allowed = (row for row in rows if self.problem.constraints.hold(points[row]))
        rows = np.array(list(islice(allowed, _MOST_STARTS)) or rows[:_MOST_STARTS])
        stride = len(points) // _MOST_COMPARED + 1
        gaps = [distances(points[row], points[:row:stride]).min(initial=clear[row]) for row in rows]
        # Searches take turns to prefer a good value, and a lonely place.
        quality = (1 - np.arange(len(rows)) / len(rows)) ** (3, 1)[len(visited) % 2]
        choice = int(np.argmax(np.round(gaps * quality, 9)))
        share = min(gaps[choice] / 4 / box.movable.sum() ** 0.5, _WIDEST)
        width = round(max(share * float(np.median(box.length[box.movable])), _NARROWEST), 2)
        sigma = self._narrowed(width).box.sigma_max
        center = self.problem.settle(points[rows[choice]])
        return LocalSearch(Position.start(center, sigma), width)

    def _bayesian(self, search: LocalSearch) -> BayesianSearch:
        return BayesianSearch(self._narrowed(search.width), self._shared // self.slots)

    def _narrowed(self, width: float) -> Problem:
        box = self.problem.box
        narrow = replace(box, sigma_max=np.minimum(box.sigma_max, width))
        return replace(self.problem, box=narrow, start_given=True)
