"""Robust minimisation of a black box. It knows nothing of mechanics and does no I/O."""

from delamx.optimizer.analysis.surroundings import Profile, RequirementCost, Surroundings
from delamx.optimizer.analysis.variance import VarianceShares
from delamx.optimizer.ask_tell import Iterate, Optimizer
from delamx.optimizer.assessment import Assessment, Estimate, summarize
from delamx.optimizer.compliance import Compliance
from delamx.optimizer.requirements import Requirement, read_requirements
from delamx.optimizer.scatter import nearby_extremes, perturb

__all__ = [
    "Assessment",
    "Compliance",
    "Estimate",
    "Iterate",
    "Optimizer",
    "Profile",
    "Requirement",
    "RequirementCost",
    "Surroundings",
    "VarianceShares",
    "nearby_extremes",
    "perturb",
    "read_requirements",
    "summarize",
]
