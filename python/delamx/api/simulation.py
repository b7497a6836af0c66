"""A simulation as users hold it. Matplotlib is loaded only when something is drawn."""

from __future__ import annotations

import os
from typing import Any

from delamx.api import lazy
from delamx.simulation import SimulationRecord


class Simulation(SimulationRecord):
    """A load history. Arrays have steps + 1 entries; all values are for the whole width."""

    def plot_load(self, ax: lazy.Axes | None = None, **line: Any) -> lazy.Axes:
        """Load against displacement. `line` goes to Matplotlib's `plot`, as in `label=...`."""
        from delamx import report

        return report.plot_load(self, ax, **line)

    def plot_energy(self, ax: lazy.Axes | None = None) -> lazy.Axes:
        """The elastic, cohesive and dissipated energy against displacement."""
        from delamx import report

        return report.plot_energy(self, ax)

    def plot_resistance(self, ax: lazy.Axes | None = None, **line: Any) -> lazy.Axes:
        """The resistance curve, against crack length."""
        from delamx import report

        return report.plot_resistance(self, ax, **line)

    def plot_specimen(
        self,
        step: int = -1,
        ax: lazy.Axes | None = None,
        *,
        scale: float | None = None,
        close_up: bool = False,
    ) -> lazy.Axes:
        """The deformed specimen coloured by stress. `scale` magnifies the displacements."""
        from delamx import report

        return report.plot_specimen(self, step, ax, scale, close_up)

    def write(self, folder: str | os.PathLike[str], *, frames: int = 26, title: str = "") -> None:
        """Writes the curves, pictures, and an animation and ParaView series of `frames` steps."""
        from delamx import report

        report.write_simulation(self, folder, title, frames)

    def _repr_html_(self) -> str:
        from delamx import report

        return report.simulation_card(self)
