"""Robust design of composites against delamination."""

import importlib
from typing import TYPE_CHECKING, Any

from delamx.errors import SolverError, StudyError

if TYPE_CHECKING:
    from delamx.api.calibration import Calibration
    from delamx.api.minimize import minimize
    from delamx.api.run import Run, open_run
    from delamx.api.simulation import Simulation
    from delamx.api.study import Study, load
    from delamx.optimizer import Assessment, Optimizer

    __version__: str

__all__ = [
    "Assessment",
    "Calibration",
    "Optimizer",
    "Run",
    "Simulation",
    "SolverError",
    "Study",
    "StudyError",
    "load",
    "minimize",
    "open_run",
]

# Names load on first use, which keeps the command line and every worker process quick to start.
_MODULES = {
    "Assessment": "optimizer",
    "Calibration": "api.calibration",
    "Optimizer": "optimizer",
    "Run": "api.run",
    "Simulation": "api.simulation",
    "Study": "api.study",
    "load": "api.study",
    "minimize": "api.minimize",
    "open_run": "api.run",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version(__name__)
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
