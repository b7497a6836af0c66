"""Types for annotations, as in `lazy.Axes`. Each is imported only when it is looked up.

So `typing.get_type_hints` works on the public classes, and loading these stays quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from numpy.typing import ArrayLike as ArrayLike
    from scipy.optimize import OptimizeResult as OptimizeResult

    from delamx.api.calibration import Calibration as Calibration
    from delamx.api.run import Run as Run
    from delamx.api.simulation import Simulation as Simulation
    from delamx.optimizer import Assessment as Assessment
    from delamx.runs.search import Callback as Callback
    from delamx.simulation import Refinement as Refinement

_MODULES = {
    "ArrayLike": "numpy.typing",
    "Assessment": "delamx.optimizer",
    "Axes": "matplotlib.axes",
    "Calibration": "delamx.api.calibration",
    "Callback": "delamx.runs.search",
    "OptimizeResult": "scipy.optimize",
    "Refinement": "delamx.simulation",
    "Run": "delamx.api.run",
    "Simulation": "delamx.api.simulation",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_MODULES[name]), name)
