"""Load, energy and resistance curves: of one simulation, and the band of a run's many."""

import csv
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D

from delamx.errors import StudyError
from delamx.report.facts import ranked_rows
from delamx.report.style import BLUE, GREY, INK, ORANGE, as_graph, axes_or_new
from delamx.runs.run import Evaluations, RunRecord
from delamx.simulation import SimulationRecord

_COLUMNS = (
    *("displacement", "load", "crack_length", "resistance"),
    *("elastic_energy", "cohesive_energy", "dissipated_energy"),
)
_MAX_SINGLE_CURVES = 40


def write_curve(simulation: SimulationRecord, path: Path) -> None:
    """One row per load step, in full precision. A value that does not exist is left empty."""
    rows = np.column_stack([getattr(simulation, name) for name in _COLUMNS]).tolist()
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(_COLUMNS)
        writer.writerows([None if np.isnan(value) else value for value in row] for row in rows)


def plot_load(simulation: SimulationRecord, ax: Axes | None = None, **line: Any) -> Axes:
    ax = axes_or_new(ax)
    ax.plot(simulation.displacement, simulation.load, **line)
    return as_graph(ax, "displacement", "load")


def plot_energy(simulation: SimulationRecord, ax: Axes | None = None) -> Axes:
    ax = axes_or_new(ax)
    for name, colour, dashes in (
        ("elastic", BLUE, "-"),
        ("cohesive", ORANGE, "-"),
        ("dissipated", INK, "--"),
    ):
        energy = getattr(simulation, f"{name}_energy")
        ax.plot(simulation.displacement, energy, dashes, color=colour, label=name)
    return as_graph(ax, "displacement", "energy")


def plot_resistance(simulation: SimulationRecord, ax: Axes | None = None, **line: Any) -> Axes:
    ax = axes_or_new(ax)
    grew = np.isfinite(simulation.resistance)
    look: dict[str, Any] = {"marker": "o", "markersize": 3, "linestyle": ""}
    look |= normalize_kwargs(line, Line2D)
    ax.plot(simulation.crack_length[grew], simulation.resistance[grew], **look)
    ax.axhline(0, color=GREY, lw=0.8)
    return as_graph(ax, "crack length", "energy per new crack area")


def plot_load_band(run: RunRecord, ax: Axes | None = None) -> Axes:
    """The spread of the load curves at the answer, or of a sweep's, against the plain specimen."""
    source, rows, single = _curves_to_show(run)
    rows = [row for row in rows if np.isfinite(source.values[row])]
    if not rows or not source.load.size:
        raise StudyError("This run has no load curves to plot.")
    ax = axes_or_new(ax)
    displacement, load = source.displacement[rows], source.load[rows]
    path = displacement[0]
    if len(rows) >= 5 and (displacement == path).all() and (np.diff(path) > 0).all():
        lowest, low, median, high, highest = np.quantile(load, [0.05, 0.25, 0.5, 0.75, 0.95], 0)
        ax.fill_between(path, lowest, highest, color=BLUE, alpha=0.15, lw=0, label="5% to 95%")
        ax.fill_between(path, low, high, color=BLUE, alpha=0.3, lw=0, label="25% to 75%")
        ax.plot(path, median, color=BLUE, label="median")
    else:  # A band needs one rising path that all share.
        some = slice(None, None, 1 + len(rows) // _MAX_SINGLE_CURVES)
        lines = ax.plot(displacement[some].T, load[some].T, color=BLUE, alpha=0.35, lw=0.8)
        lines[0].set_label("samples")
    if single is not None and np.isfinite(source.values[single]):
        name = "best design" if run.kind == "sweep" else "without scatter"
        ax.plot(source.displacement[single], source.load[single], color=ORANGE, lw=1.2, label=name)
    if run.plain_value is not None:
        plain = run.plain.displacement[0], run.plain.load[0]
        ax.plot(*plain, "--", color=INK, lw=1.2, label="plain specimen")
    return as_graph(ax, "displacement", "load")


def _curves_to_show(run: RunRecord) -> tuple[Evaluations, list[int], int | None]:
    """Where the curves are, the rows of the band, and the row to draw by itself."""
    if run.kind == "sweep":
        rows = ranked_rows(run)
        return run, rows, rows[0] if rows else None
    if run.assessment is not None:
        return run.check, list(range(1, len(run.check.values))), 0
    recent = run.batches >= run.batches.max(initial=0) - 2
    return run, np.flatnonzero(recent).tolist(), None
