"""What a Gaussian process of the samples says about a design, once a search has ended there."""

from functools import cached_property

import numpy as np

from delamx.optimizer.archive import Archive, settle
from delamx.optimizer.basins.entrants import SAME_BASIN, Entrant
from delamx.optimizer.basins.guide import expand_risk, thinned
from delamx.optimizer.basins.kriging import Kriging
from delamx.optimizer.basins.merit import merits
from delamx.optimizer.basins.proposals import candidates
from delamx.optimizer.basins.runners_up import MOST
from delamx.optimizer.checks import Floats
from delamx.optimizer.method import Position
from delamx.optimizer.subproblem import Region, descend

_MOVED = 1.5  # sigmas in one variable
_IMPROVED, _MUCH_BETTER = 0.5, 1.0  # standard deviations of the samples about the design
_DOUBT = 1.5  # standard errors of the model
_FEWEST_NEAR, _STARTS = 10, 40


class Review:
    def __init__(self, archive: Archive, position: Position) -> None:
        self._problem, self._position = archive.problem, position
        self._samples, self._least, self._unit = archive.around(position)
        self._rng = np.random.default_rng(0)

    def has_improved_on(self, earlier: Floats) -> bool:
        """Whether the design has left the `earlier` one, for clearly better samples."""
        way = self._problem.box.offsets(earlier, self._position.center)
        if abs(way).max() < _MOVED:
            return False
        here, there = self._near(0 * way), self._near(way)
        return bool(there.mean() - here.mean() > _IMPROVED * here.std())

    def might_be_beaten(self) -> bool:
        """Whether the model leaves room for a much better design in another place."""
        model, origin = self._model, np.zeros((1, self._problem.box.dimension))
        offsets = candidates(model, self._region, np.vstack([origin, self._good]), self._rng)
        means, errors, _ = model.predict(np.vstack([origin, offsets]))
        elsewhere = np.append(False, abs(offsets).max(axis=1) >= SAME_BASIN)
        hopes = model.unwarp((means - _DOUBT * errors)[elsewhere])
        bar = model.unwarp(means[:1]) - _MUCH_BETTER * self._near(origin).std()
        return bool((hopes < bar).any())

    def other_valleys(self) -> list[Entrant]:
        """Low points of the model that a ridge parts from the design, and from each other."""
        model, found = self._model, [np.zeros(self._problem.box.dimension)]
        for start in filter(self._region.allows, self._good):
            if len(found) <= MOST and all(model.has_ridge(start, known) for known in found):
                found.append(descend(model.expand, self._region, start, model.reach / 2, 3)[0])
        risk = self._problem.risk
        return [self._entrant(way, expand_risk(model, risk, way).value) for way in found[1:]]

    def at_its_best(self, center: Floats) -> Entrant:
        """Another design, with as low an estimate as the model allows."""
        way = self._problem.box.offsets(center, self._position.center)
        means, errors, _ = self._model.predict(way[None])
        return self._entrant(way, float(self._model.unwarp(means - _DOUBT * errors)[0]))

    def _entrant(self, offset: Floats, estimate: float) -> Entrant:
        center = settle(self._problem, self._position.center + offset)
        value = self._samples.credible(estimate, offset)
        return Entrant.at(center, self._least + self._unit * value)

    def _near(self, offset: Floats) -> Floats:
        count = max(_FEWEST_NEAR, 2 * self._problem.box.dimension, len(self._samples.values) // 30)
        return self._samples.values_near(offset, count)

    @cached_property
    def _model(self) -> Kriging:
        sites = thinned(self._samples.offsets, merits(self._samples), self._rng)
        parameters = self._position.memory["kriging"]
        return Kriging(*sites, self._problem.box, parameters, learn=False)

    @cached_property
    def _region(self) -> Region:
        box = self._problem.box
        return Region.around(self._position.center, box.reach, box, self._problem.constraints)

    @cached_property
    def _good(self) -> Floats:
        """Samples with good surroundings, the best first, and none close to a better one."""
        offsets = np.clip(self._samples.offsets, self._region.least, self._region.greatest)
        offsets = offsets[np.argsort(self._samples.values, kind="stable")]
        offsets = offsets[abs(offsets).max(axis=1) >= SAME_BASIN][: 10 * _STARTS]
        means, errors, _ = self._model.predict(offsets)
        offsets = offsets[np.argsort(means + errors, kind="stable")]
        kept = np.zeros((1, offsets.shape[1]))
        for offset in offsets[: len(offsets) // 2 + 1]:
            if len(kept) <= _STARTS and abs(kept - offset).max(axis=1).min() >= SAME_BASIN:
                kept = np.vstack([kept, offset])
        return kept[1:]
