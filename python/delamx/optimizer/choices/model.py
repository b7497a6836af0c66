"""Gaussian processes of the objective and of each requirement, over choices and coordinates."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, ndtr, ndtri

from delamx.optimizer.bayesian.gaussian_process import GaussianProcess
from delamx.optimizer.bayesian.search import MOST_SITES
from delamx.optimizer.checks import Floats
from delamx.optimizer.choices.combinations import Combinations
from delamx.optimizer.failures import penalize
from delamx.optimizer.samples import Archive, Samples
from delamx.optimizer.sampling import sobol_normals

_RANGE = 1000.0  # of a choice's columns, in sigmas: so wide that the scatter does not blur them
_APART = 0.4  # two choices of a variable then lie about as far apart as two places in a range
_FEWEST_ORDERED = 5  # choices, from which their order may tell more than each does by itself
_STEEPNESS = 20.0  # of the penalty on a requirement, far above what breaking it can gain
_SOFTENING = 0.05  # of that penalty's kink, for a descent; like the penalty, in spreads
_EVALUATIONS = 15  # of a descent; the next iteration goes on from the samples there
_FAVOR = 0.15  # In a thinned archive, the best combination is (1 + this) / this times as likely.


class MixedModel:
    """`earlier` has the hyperparameters of each process. Values are in the objective's warp.

    With `exact`, a design has no scatter at all, so that any misfit is the model's own.
    """

    def __init__(
        self,
        combinations: Combinations,
        archive: Archive,
        center: Floats,
        earlier: list[Floats],
        rng: np.random.Generator,
        *,
        learn: bool,
        exact: bool,
    ) -> None:
        self._combinations, self._problem, self._center = combinations, archive.problem, center
        self._exact = exact
        sites = self.embed(archive.points)
        values = penalize(sites, archive.values, np.ones(sites.shape[1]))
        self.merits = Samples(sites, values, archive.excesses).merits()
        rows = self._thinned(archive, rng)
        columns = [values, *map(_filled, archive.excesses.T)]
        lengths, groups = self._columns()
        starts: list[Floats | None] = [*earlier] or [None] * len(columns)
        self._processes = [
            GaussianProcess(sites[rows], column[rows], lengths, start, learn=learn, groups=groups)
            for column, start in zip(columns, starts, strict=True)
        ]
        self.objective = self._processes[0]
        normals = sobol_normals(1, 1024)[:, 0]
        asked = [each.probability for each in self._problem.requirements]
        # The standard deviations that the measure of risk, and each requirement, adds to a mean.
        self._margins = np.array([self._problem.risk.value(normals), *ndtri(asked)])
        self._limits = np.array([0.0, *(each.warp(0.0) for each in self._processes[1:])])

    @property
    def hyperparameters(self) -> list[Floats]:
        return [each.hyperparameters for each in self._processes]

    def embed(self, points: Floats) -> Floats:
        """A column for each choice, so that all are equally far apart; and one for their order."""
        coordinates, levels = self._combinations.split(points)
        columns = [self._problem.box.offsets(coordinates, self._center)]
        for level, size in zip(levels.T, self._combinations.sizes.tolist(), strict=True):
            columns.append(_APART * _RANGE * (level[:, None] == np.arange(size)))
            if size >= _FEWEST_ORDERED:
                columns.append(_RANGE * level[:, None] / (size - 1))
        return np.hstack(columns)

    def predict(self, points: Floats, kappa: float) -> tuple[Floats, Floats, Floats]:
        """As the objective's process does, but its means have the risk and the penalties added.

        A requirement's penalty counts on its model being too high by `kappa` standard errors.
        """
        sites = self.embed(points)
        added = self._margins[:, None] * self._deviations(sites) - self._limits[:, None]
        scores, errors, explained = self.objective.predict(sites)
        scores += added[0]
        for process, margin in zip(self._processes[1:], added[1:], strict=True):
            means, unsure, _ = process.predict(sites)
            breach = np.maximum(means + margin - kappa * unsure, 0.0) / process.spread
            scores += _STEEPNESS * self.objective.spread * breach
        return scores, errors, explained

    def bounds(self, points: Floats, kappa: float) -> Floats:
        """The scores, less `kappa` standard errors."""
        scores, errors, _ = self.predict(points, kappa)
        return scores - kappa * errors

    def estimate(self, point: Floats) -> tuple[float, tuple[float, ...]]:
        """Roughly the robust value, in the units told, and each requirement's probability."""
        site = self.embed(point[None])
        means = np.array([each.predict(site)[0][0] for each in self._processes])
        deviations = self._deviations(site)[:, 0]
        value = self.objective.unwarp(means[:1] + self._margins[0] * deviations[0])
        indices = (self._limits - means)[1:] / np.maximum(deviations[1:], 1e-100)
        return float(value[0]), tuple(ndtr(indices).tolist())

    def descend(self, points: Floats) -> Floats:
        """Each with its own choices, towards its best coordinates. All take their steps at once."""
        box = self._problem.box
        axes = np.flatnonzero(box.movable)
        if not len(axes) or not len(points):
            return points
        sites, unit = self.embed(points), box.length[axes]
        added = self._margins[:, None] * self._deviations(sites) - self._limits[:, None]

        def total(shares: Floats) -> tuple[float, Floats]:
            sites[:, axes] = shares.reshape(len(sites), -1) * unit
            values, slopes = (each / self.objective.spread for each in self.objective.slopes(sites))
            for process, margin in zip(self._processes[1:], added[1:], strict=True):
                means, rates = process.slopes(sites)
                breach = (means + margin) / process.spread / _SOFTENING * _STEEPNESS
                values += _SOFTENING * np.logaddexp(0, breach)
                slopes += _STEEPNESS * expit(breach)[:, None] * rates / process.spread
            return float(values.sum()), (slopes[:, axes] * unit).ravel()

        room = np.clip(box.room(self._center), -box.reach, box.reach)[:, axes] / unit
        start, limits = (sites[:, axes] / unit).ravel(), np.tile(room.T, (len(sites), 1))
        options = {"maxfun": _EVALUATIONS, "maxiter": _EVALUATIONS}
        found = minimize(total, start, jac=True, bounds=limits, options=options).x
        coordinates, levels = self._combinations.split(points.copy())
        coordinates[:, axes] = self._center[axes] + found.reshape(len(sites), -1) * unit
        return np.hstack([box.confine(coordinates), levels])

    def _deviations(self, sites: Floats) -> Floats:
        """The standard deviation of each process under the scatter, to first order."""
        deviations, box = np.zeros((len(self._processes), len(sites))), self._problem.box
        for row, process in enumerate(self._processes):
            if not self._exact and (row or self._problem.risk.measure != "mean"):
                slopes = process.slopes(sites)[1][:, : box.dimension]
                slopes = slopes if box.scatter.factor is None else slopes @ box.scatter.factor
                deviations[row] = np.sqrt((slopes**2).sum(axis=1) + process.noise)
        return deviations

    def _columns(self) -> tuple[Floats, np.ndarray]:
        """The range of each column, and its group, which has one length scale."""
        box = self._problem.box
        widths = [1] * box.dimension
        for size in self._combinations.sizes.tolist():
            widths += [size, 1] if size >= _FEWEST_ORDERED else [size]
        groups = np.repeat(np.arange(len(widths)), widths)
        return np.append(box.length, np.full(len(groups) - box.dimension, _RANGE)), groups

    def _thinned(self, archive: Archive, rng: np.random.Generator) -> np.ndarray:
        """Rows at random: more of the good combinations, but not in proportion to their crowds."""
        count = len(self.merits)
        if count <= MOST_SITES:
            return np.arange(count)
        levels = self._combinations.split(archive.points)[1]
        _, member, sizes = np.unique(levels, axis=0, return_inverse=True, return_counts=True)
        best = np.full(len(sizes), np.inf)
        np.minimum.at(best, member.ravel(), self.merits)
        ranks = np.argsort(np.argsort(best, kind="stable")) / len(best)
        weights = (1 / ((_FAVOR + ranks) * np.sqrt(sizes)))[member.ravel()]
        return np.sort(rng.choice(count, MOST_SITES, replace=False, p=weights / weights.sum()))


def _filled(excesses: Floats) -> Floats:
    """A failure breaks the limit as badly as any sample did, or by their spread."""
    known = np.clip(excesses[np.isfinite(excesses)], -1e150, 1e150)
    worst = max(known.max(), np.ptp(known)) if len(known) else 0.0
    return np.clip(np.nan_to_num(excesses, nan=worst or 1.0), -1e150, 1e150)
