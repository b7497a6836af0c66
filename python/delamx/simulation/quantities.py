"""Every scalar result, declared once. Objectives, requirements, tables and reports follow."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from delamx.simulation.mass import mass_of
from delamx.simulation.model import Model

if TYPE_CHECKING:
    from delamx.simulation.results import SimulationRecord


@dataclass(frozen=True)
class Result:
    """`compute` gives None where the study lacks what the result needs."""

    name: str
    label: str
    meaning: str
    unit: Literal["force", "energy", "length", "stiffness", "mass", "cycles", ""]
    compute: Callable[["SimulationRecord"], float | None]
    larger_is_better: bool = True
    between_steps: bool = False
    """Whether the solver has to close in on it between the load steps, which takes time."""
    logarithmic: bool = False
    """Whether it spans decades, and is searched and averaged by its logarithm. It is above 0."""
    of_model: Callable[[Model], float | None] | None = None
    """Computes it from the model alone, if it needs no simulation."""


_DECLARED = (
    Result("work", "Work", "The work of all applied loads.", "energy", lambda s: s.work),
    Result(
        "peak_load",
        "Peak load",
        "The highest load, also if it lies between two steps.",
        "force",
        lambda s: s.peak_load,
        between_steps=True,
    ),
    Result(
        "onset_load",
        "Onset load",
        "The first peak, or the load at 5% more compliance if that comes earlier.",
        "force",
        lambda s: s.onset_load,
        between_steps=True,
    ),
    Result(
        "dissipated_energy",
        "Dissipated energy",
        "What the interfaces have spent on damage, without what snaps release.",
        "energy",
        lambda s: s.dissipated_energy[-1],
    ),
    Result(
        "absorbed_energy",
        "Absorbed energy",
        "The work less what unloading would give back, so with what snaps release.",
        "energy",
        lambda s: s.absorbed_energy,
    ),
    Result(
        "crack_length",
        "Crack length",
        "The pre-crack plus the damaged part of the crack plane, at the last step.",
        "length",
        lambda s: s.crack_length[-1],
        larger_is_better=False,
    ),
    Result(
        "delaminated_length",
        "Delaminated length",
        "The length of x over which some plane has newly broken, at the last step.",
        "length",
        lambda s: s.delaminated_length[-1],
        larger_is_better=False,
    ),
    Result(
        "stiffness",
        "Stiffness",
        "The initial slope of the load against the displacement.",
        "stiffness",
        lambda s: s.stiffness,
    ),
    Result(
        "mass",
        "Mass",
        "Of the layers and the inclusions. Every material needs a density.",
        "mass",
        lambda s: s.mass,
        larger_is_better=False,
        of_model=mass_of,
    ),
    Result(
        "life",
        "Life",
        "In fatigue, the cycles until `loading.until` is met or the specimen fails.",
        "cycles",
        lambda s: s.life,
        logarithmic=True,
    ),
    Result(
        "failure_index",
        "Failure index",
        "The largest stress in the bulk over its strength, at any step. At 1 the bulk fails.",
        "",
        lambda s: s.failure_index,
        larger_is_better=False,
        between_steps=True,
    ),
)
RESULTS = {result.name: result for result in _DECLARED}


def scalar_results(simulation: "SimulationRecord") -> dict[str, float]:
    values = {name: result.compute(simulation) for name, result in RESULTS.items()}
    return {name: float(value) for name, value in values.items() if value is not None}
