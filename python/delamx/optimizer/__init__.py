"""Robust minimisation of a black box. It knows nothing of mechanics and does no I/O."""

from delamx.optimizer.ask_tell import Iterate, Optimizer
from delamx.optimizer.assessment import Assessment, perturb, summarize

__all__ = ["Assessment", "Iterate", "Optimizer", "perturb", "summarize"]
