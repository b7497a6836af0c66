"""Everything that `delamx simulate --out` writes."""

import textwrap
import warnings
from collections.abc import Iterator
from dataclasses import astuple
from pathlib import Path

import numpy as np

from delamx.errors import StudyError
from delamx.report.exports import paraview
from delamx.report.exports.animation import write_animation
from delamx.report.plots.curves import plot_course, plot_energy, plot_resistance
from delamx.report.plots.field_style import colouring_named
from delamx.report.plots.frames import (
    Frame,
    Frames,
    describe_step,
    last_loaded_step,
    spaced_steps,
    telling_steps,
)
from delamx.report.plots.growth import TIP_QUANTITIES, plot_tips
from delamx.report.plots.plane import plot_plane
from delamx.report.plots.specimen import SNAPSHOTS_SIZE, FailurePicture, Snapshots
from delamx.report.plots.style import BLUE, RED, label, own_figure
from delamx.simulation import SimulationRecord
from delamx.storage.files import as_folder, write_table

_COLUMNS = (
    *("displacement", "load", "crack_length", "resistance"),
    *("elastic_energy", "cohesive_energy", "dissipated_energy", "delaminated_length"),
)
_MAX_ANIMATED = 200  # A GIF is put together in memory.


def write_simulation(
    simulation: SimulationRecord, folder: Path, title: str, frames: int, color: str
) -> None:
    """Writes the curves, and pictures and fields of `frames` evenly spaced steps; 0 skips those."""
    if not isinstance(frames, int) or frames < 0:
        raise StudyError(f"frames must be a whole number of at least 0, not {frames!r}.")
    colouring_named(color, simulation.model)
    out = as_folder(folder)
    out.mkdir(parents=True, exist_ok=True)
    _remove_earlier_files(out)
    columns = _COLUMNS + ("cycles",) * (simulation.cycles is not None)
    curve = np.column_stack([getattr(simulation, name) for name in columns])
    write_table(out / "curve.csv", columns, curve.tolist())
    if simulation.tips:
        _write_tips(simulation, out)
    if simulation.warnings:
        lines = "".join(f"{warning}\n" for warning in simulation.warnings)
        (out / "warnings.txt").write_text(lines, encoding="utf-8")
    _write_plots(simulation, out, title)
    if frames and simulation._states is None:
        warnings.warn(
            "The simulation had too many steps to keep its fields, so only curves were written.",
            stacklevel=2,
        )
    elif frames:
        _write_fields(simulation, out, spaced_steps(simulation, frames), color)


def _remove_earlier_files(out: Path) -> None:
    """Those of another simulation must not pass for this one's."""
    names = (
        *("load.png", "growth.png", "tips.csv", "tips.png", "warnings.txt"),
        *("specimen.png", "planes.png", "failure.png", "animation.gif", "fields.pvd"),
    )
    for path in (*out.glob(f"fields/step-{'[0-9]' * 6}.vtu"), *(out / name for name in names)):
        path.unlink(missing_ok=True)


def _write_plots(simulation: SimulationRecord, out: Path, title: str) -> None:
    with own_figure(6.4, 4.2) as figure:
        label(plot_course(simulation, figure.add_subplot(), color=BLUE), title=title)
        if count := len(simulation.warnings):
            note = f"{count} warning{'s' * (count > 1)}: see warnings.txt"
            figure.supxlabel(note, x=0.99, ha="right", size="small", color=RED)
        figure.savefig(out / ("load.png" if simulation.cycles is None else "growth.png"), dpi=150)
    with own_figure(10, 3.8) as figure:
        plot_energy(simulation, figure.add_subplot(1, 2, 1))
        plot_resistance(simulation, figure.add_subplot(1, 2, 2), color=BLUE)
        figure.savefig(out / "energy.png", dpi=150)


def _write_tips(simulation: SimulationRecord, out: Path) -> None:
    write_table(out / "tips.csv", list(vars(simulation.tips[0])), map(astuple, simulation.tips))
    with own_figure(10, 3.8) as figure:
        for ax, quantity in zip(figure.subplots(1, 2), TIP_QUANTITIES, strict=True):
            plot_tips(simulation, ax, quantity)
        figure.savefig(out / "tips.png", dpi=150)


def _write_planes(simulation: SimulationRecord, path: Path) -> None:
    planes = simulation.model.planes
    step = min(telling_steps(simulation)[-1], last_loaded_step(simulation))
    with own_figure(10, 0.6 + 2.8 * len(planes)) as figure:
        for plane, row in zip(planes, figure.subplots(len(planes), 2, squeeze=False), strict=True):
            for quantity, ax in zip(("traction", "mode_mix"), row, strict=True):
                plot_plane(simulation, step, ax, plane.name, quantity)
        figure.suptitle(describe_step(simulation, step))
        figure.savefig(path, dpi=150)


def _write_failure(picture: FailurePicture, path: Path) -> None:
    with own_figure(8, 4.8) as figure:
        picture.draw(ax := figure.add_subplot())
        label(ax, title=picture.caption)
        picture.style.add_colour_bar(beside=ax)
        figure.suptitle(
            textwrap.fill(picture.finding.replace(" = ", "\xa0=\xa0"), 80), parse_math=False
        )
        figure.savefig(path, dpi=150)


def _write_fields(simulation: SimulationRecord, out: Path, steps: list[int], color: str) -> None:
    frames = Frames(simulation)
    snapshots = Snapshots(frames, color)
    with own_figure(*SNAPSHOTS_SIZE, layout="none") as figure:
        snapshots.draw_all(figure)
        figure.savefig(out / "specimen.png", dpi=150)
    _write_planes(simulation, out / "planes.png")
    if simulation.failure:
        _write_failure(FailurePicture(frames, simulation.failure), out / "failure.png")
    (out / "fields").mkdir(exist_ok=True)
    files = {step: f"fields/step-{step:06d}.vtu" for step in steps}
    animated = steps[:: -(1 + (len(steps) - 1) // _MAX_ANIMATED)]

    def saved_frames() -> Iterator[Frame]:
        """Each field costs a solve, so one pass serves both the files and the animation."""
        for step, file in files.items():
            frame = frames.at(step)
            paraview.write_grid(simulation.model, frame, out / file)
            if step in animated:
                yield frame

    extremes = [*snapshots.chosen, frames.at(int(simulation.displacement.argmax()))]
    write_animation(simulation, saved_frames(), extremes, snapshots.style, out / "animation.gif")
    paraview.write_index(files, out / "fields.pvd")
