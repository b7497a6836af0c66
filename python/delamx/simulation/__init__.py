"""The typed front of the C++ solver. deal.II is loaded only when a model is solved."""

from delamx.simulation.core import load_solver
from delamx.simulation.fields import Field, Openings
from delamx.simulation.model import Model
from delamx.simulation.refinement import Refinement, convergence
from delamx.simulation.results import SimulationRecord, Statistics
from delamx.simulation.solve import simulate

__all__ = [
    "Field",
    "Model",
    "Openings",
    "Refinement",
    "SimulationRecord",
    "Statistics",
    "convergence",
    "load_solver",
    "simulate",
]
