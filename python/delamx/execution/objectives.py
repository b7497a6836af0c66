"""What can be evaluated, besides an external command: a Python function, or a specimen."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from delamx.execution.attempts import ONE_THREAD
from delamx.storage.outcome import Design, Outcome

if TYPE_CHECKING:
    from delamx.simulation import SimulationRecord
    from delamx.study import Definition


@dataclass(frozen=True)
class FunctionObjective:
    function: Callable[[Any], Any]
    environment = ONE_THREAD

    def prepare(self) -> None:
        pass

    def __call__(self, design: Design, label: str) -> Outcome:
        result = self.function(np.array(design))
        number = np.asarray(result)
        if number.size != 1 or number.dtype.kind not in "biufO" or result is None:
            return Outcome(failure=f"the function returned {result!r:.80}, not one real number")
        return Outcome(float(number.item()))


@dataclass(frozen=True)
class SpecimenObjective:
    """In the stage "plain" it simulates the specimen without its inclusions."""

    definition: "Definition"
    environment = ONE_THREAD

    def prepare(self) -> None:
        from delamx import simulation

        simulation.load_solver()

    def __call__(self, design: Design, label: str) -> Outcome:
        from delamx import simulation

        if label.startswith("plain"):
            model = self.definition.plain_model()
        else:
            names = [variable.name for variable in self.definition.variables]
            model = self.definition.model(dict(zip(names, design, strict=True)))
        with warnings.catch_warnings(record=True) as raised:
            result = simulation.simulate(model, keep_fields=False)
        quantities = quantities_of(result)
        return Outcome(
            value=quantities[self.definition.objective],
            quantities=quantities,
            displacement=np.asarray(result.displacement, "<f8").tobytes(),
            load=np.asarray(result.load, "<f8").tobytes(),
            warning=str(raised[0].message) if raised else None,
        )


def quantities_of(simulation: "SimulationRecord") -> dict[str, float]:
    return {
        "work": float(simulation.work),
        "peak_load": float(simulation.peak_load),
        "dissipated_energy": float(simulation.dissipated_energy[-1]),
    }
