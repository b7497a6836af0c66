"""Which combinations to sample next, and at which coordinates."""

from collections import Counter
from dataclasses import dataclass
from itertools import islice

import numpy as np

from delamx.optimizer.bayesian.acquisition import KAPPA, spread_out
from delamx.optimizer.checks import Floats
from delamx.optimizer.choices.combinations import Combinations
from delamx.optimizer.choices.model import MixedModel
from delamx.optimizer.samples import Archive
from delamx.optimizer.state import Levels

_VARIED, _PARENTS, _SHORTLIST = 150, 24, 80  # points; all bound the cost
_MOST_LISTED = 1024  # Where only choices move, up to so many combinations are all scored.
_CHANGES = 1.5  # choices in a variation, on average; two at once can keep a sum or cross a ridge
_ONE_COMBINATION = 0.15  # the share of a batch that it may get, besides its best design
_RUNNERS_UP = 8  # whose single changes may lead out of a local optimum
_SINGLE_CHANGES = 0.3  # the share of a batch that tries single changes, whatever the model expects


@dataclass(frozen=True)
class Acquisition:
    """`tried` counts the samples of each combination. With `exact`, none is worth a second one."""

    combinations: Combinations
    model: MixedModel
    archive: Archive
    tried: Counter[Levels]
    exact: bool
    rng: np.random.Generator

    def best_tried(self, earlier: Floats) -> Floats:
        """The best combinations that have been tried, each at its best coordinates.

        The `earlier` ones are considered too. First comes the one that is most surely good.
        """
        box, order = self.archive.problem.box, np.argsort(self.model.merits, kind="stable")
        coordinates, levels = self.combinations.split(self.archive.points[order])
        designs = np.hstack([box.confine(coordinates), levels])
        designs = np.vstack([designs[:_PARENTS], self._distinct(designs)[:_VARIED], earlier])
        starts = self._distinct(np.vstack([earlier[:1], self._ranked(designs, 0.0)]))[:_PARENTS]
        found = self._allowed(self._ranked(np.vstack([self.model.descend(starts), starts]), 0.0))
        return self._distinct(np.vstack([self._ranked(found, -1.0)[:1], self._ranked(found, 0.0)]))

    def single_changes(self, candidates: Floats, count: int) -> Floats:
        """Each at its best coordinates. The first `count` are those that have had the least chance.

        These are the best point's untried ones; then the runners-up's, and its own least tried.
        """
        own, *others = map(self._neighbors, candidates[:_RUNNERS_UP])
        own.sort(key=lambda pair: self.tried[pair[0]])
        fresh = [point for levels, point in own if levels not in self.tried]
        again = [] if self.exact else [point for levels, point in own if levels in self.tried]
        untried = [point for each in others for levels, point in each if levels not in self.tried]
        ranked = self._distinct(self._ranked(np.reshape(untried, (-1, candidates.shape[1])), KAPPA))
        half = int(max(count - len(fresh), 0) / (2 if again else 1) + self.rng.random())
        points = np.reshape([*fresh, *ranked[:half], *again], (-1, candidates.shape[1]))
        return self._allowed(self.model.descend(self._distinct(points)[:_PARENTS]))

    def batch(self, candidates: Floats, count: int) -> Floats:
        """Up to `count` designs."""
        wanted = int(_SINGLE_CHANGES * count + self.rng.random())
        changes = self.single_changes(candidates, wanted)
        forced = changes[:wanted]
        pool = np.vstack([candidates, changes, self._shortlist(candidates, count)])
        pool = self._fresh(pool, besides=forced)
        if not len(pool):
            return forced
        scores, _, explained = self.model.predict(pool, KAPPA)
        sites, wanted = self.model.embed(pool), min(count - len(forced), len(pool))
        rows = spread_out(self.model.objective, sites, scores, explained, wanted)
        return np.vstack([pool[rows], forced])

    def _neighbors(self, point: Floats) -> list[tuple[Levels, Floats]]:
        """In a random order, and no more than are worth scoring."""
        listed = self.combinations.neighbors(self.combinations.levels_of(point[None])[0])
        listed = [listed[row] for row in self.rng.permutation(len(listed))[:_VARIED]]
        return list(zip(listed, self._at(point, listed), strict=True))

    def _shortlist(self, candidates: Floats, count: int) -> Floats:
        """The most promising of many variations, and of variations of those."""
        combinations, best = self.combinations, candidates[0]
        box, levels = self.archive.problem.box, combinations.levels_of(best[None])[0]
        if not box.movable.any() and combinations.count <= _MOST_LISTED:
            pool = self._at(best, combinations.untried(set()) or [])
        else:
            near = self._at(best, combinations.neighbors(levels) + combinations.swaps(levels))
            anywhere = self.rng.random((_VARIED, len(best))) * [*box.length, *combinations.sizes]
            anywhere[:, box.dimension :] //= 1
            pool = np.vstack([self.rng.permutation(near)[:_VARIED], self._varied(candidates)])
            parents = self._ranked(np.vstack([candidates, self._fresh(pool), anywhere]), KAPPA)
            pool = np.vstack([parents[:_SHORTLIST], self._varied(parents[:_PARENTS])])
        ranked = self._ranked(self._fresh(pool), KAPPA)
        if box.movable.any():
            ranked = np.vstack([self.model.descend(self._distinct(ranked)[:_PARENTS]), ranked])
        # Polishing the best is the refinement's job, and would tell nothing about the others.
        share = max(_ONE_COMBINATION, 1 / combinations.count)
        return self._allowed(self._distinct(self._ranked(ranked, KAPPA), int(share * count)))

    def _varied(self, parents: Floats) -> Floats:
        """Some choices change, to any or to another parent's; the coordinates move by any width."""
        box, sizes, rng = self.archive.problem.box, self.combinations.sizes, self.rng
        drawn = parents[(len(parents) * rng.random(_VARIED) ** 2).astype(int)]
        coordinates, levels = self.combinations.split(drawn)
        changed = rng.random(levels.shape) < min(_CHANGES / len(sizes), 0.5)
        crossed = rng.random(levels.shape) < 0.5 * (rng.random((_VARIED, 1)) < 0.3)
        levels = np.where(crossed, rng.permutation(levels), levels)
        levels = np.where(changed, rng.integers(sizes, size=levels.shape), levels)
        widths = np.maximum(box.length / 4, 1.0) ** rng.random((_VARIED, 1))
        moves = widths * rng.standard_normal(coordinates.shape)
        return np.hstack([box.confine(coordinates + moves), levels])

    def _at(self, point: Floats, listed: list[Levels]) -> Floats:
        """With each of those levels in place of its own."""
        points = np.tile(point, (len(listed), 1))
        self.combinations.split(points)[1][:] = np.reshape(
            listed, (-1, len(self.combinations.sizes))
        )
        return points

    def _fresh(self, points: Floats, besides: Floats | None = None) -> Floats:
        """Those of allowed combinations that a sample could tell something new about."""
        listed = self.combinations.levels_of(points)
        keep = np.array(list(map(self.combinations.allows, listed)), dtype=bool)
        if self.exact:
            taken = {
                *self.tried,
                *([] if besides is None else self.combinations.levels_of(besides)),
            }
            keep &= np.array([each not in taken for each in listed], dtype=bool)
        moves = self.archive.problem.box.movable.any()
        return points[keep] if moves else self._distinct(points[keep])

    def _distinct(self, points: Floats, most: int = 1) -> Floats:
        """The first of each combination, or the first so many."""
        seen, rows = Counter[Levels](), []
        for row, levels in enumerate(self.combinations.levels_of(points)):
            seen[levels] += 1
            rows += [row] * (seen[levels] <= max(most, 1))
        return points[rows]

    def _ranked(self, points: Floats, kappa: float) -> Floats:
        if not len(points):
            return points
        return points[np.argsort(self.model.bounds(points, kappa), kind="stable")]

    def _allowed(self, points: Floats) -> Floats:
        kept = list(islice(self.combinations.allowed(points), _SHORTLIST))
        return np.reshape(kept, (-1, points.shape[1]))
