"""The patches that take each part out of the search, which has no switches for that."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np

from delamx.optimizer.bayesian import likelihood
from delamx.optimizer.bayesian.search import BayesianSearch
from delamx.optimizer.multistart import local_search, stages
from delamx.optimizer.multistart import search as multistart
from delamx.optimizer.reliability import chance_constraints, feasibility
from delamx.optimizer.risk import Expansion
from delamx.optimizer.state import Stage
from delamx.optimizer.trend import basis, discontinuities, regression, search, surrogate, weights
from delamx.optimizer.trend.terms import Quadratic
from delamx.optimizer.trust_region import StepPenalty


def _without_stage(stage: Stage, heir: Stage) -> list:
    """Its evaluations go to the `heir`."""
    planned = stages.lengths

    def lengths(problem, clock):
        given = planned(problem, clock)
        given[heir] = given.get(heir, 0) + given.pop(stage, 0)
        return {each: given[each] for each in Stage if given.get(each)}

    return [patch.object(module, "lengths", lengths) for module in (stages, multistart)]


def _without_terms(terms: slice) -> list:
    whole = likelihood.Likelihood.kernel

    def kernel(self, hyperparameters):
        found = whole(self, hyperparameters)
        heights = found.heights.copy()
        heights[terms] = 0
        return replace(found, heights=heights)

    return [patch.object(likelihood.Likelihood, "kernel", kernel)]


def _without_warp() -> list:
    priors = likelihood._PRIORS.copy()
    priors[likelihood._SHIFT, 2] = priors[likelihood._SHIFT, 3]
    return [patch.object(likelihood, "_PRIORS", priors)]


def _without_short_step() -> list:
    descend = BayesianSearch._descend
    return [patch.object(BayesianSearch, "_descend", lambda *given: [descend(*given)[1]] * 2)]


class _BasisWithoutProfiles(basis.Basis):
    def __init__(self, offsets, sigma):
        super().__init__(offsets, sigma)
        self.columns[self.groups >= basis.group_count(0)] = 0


def _no_correction(points, residuals, nearness, sigma):
    return Quadratic(Expansion(0.0, 0 * sigma, np.diag(0 * sigma)))


STAGES = {
    "Global search": [patch.object(stages, "_LONGEST_GLOBAL", 0)],
    "Continuation": _without_stage(Stage.CONTINUATION, Stage.REFINEMENT),
    "Coordinate search": _without_stage(Stage.COORDINATE_SEARCH, Stage.LOCAL_SEARCHES),
    "Local searches": _without_stage(Stage.LOCAL_SEARCHES, Stage.CONTINUATION),
    "Longer local searches": [patch.object(local_search, "_MOST_LIVES", 1)],
}
BAYESIAN = {
    "Kernel: fine term": _without_terms(slice(1, 2)),
    "Kernel: additive terms": _without_terms(slice(2, None)),
    "Warp": _without_warp(),
    "Short step where unsure": _without_short_step(),
}
TREND = {
    "Trend: products": [patch.object(basis, "MAX_CROSSED_VARIABLES", 0)],
    "Trend: profiles": [patch.object(regression, "Basis", _BasisWithoutProfiles)],
    "Trend: discontinuities": [patch.object(discontinuities, "_MOST_DISCONTINUITIES", 0)],
    "Trend: local correction": [patch.object(regression, "_local_correction", _no_correction)],
    "Predictable residuals": [patch.object(surrogate, "_SIGNIFICANT", np.inf)],
    "Weights by misfit": [patch.object(weights, "precision", lambda *_: 1.0)],
    "Cap on distant values": [patch.object(weights, "tame_distant", lambda values, *_: values)],
    "Step penalty": [patch.object(search, "StepPenalty", lambda _, sigma: StepPenalty(0, sigma))],
    "Scan along each variable": [patch.object(search, "_LINE_POSITIONS", 0)],
}
REQUIREMENTS = {
    "Logistic correction": [
        patch.object(feasibility, "fit_correction", lambda _, rows, *__: np.zeros(len(rows)))
    ],
    "Feasibility restoration": [patch.object(search, "_RESTORATION_UNTIL", 0)],
    "Shrinking stride": [patch.object(chance_constraints, "_SETTLES", (1, 2))],
}
