"""Drawings of the undeformed specimen, with the scatter of its inclusions."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from delamx.errors import StudyError
from delamx.report.facts import answer_of
from delamx.report.fixtures import draw_fixtures
from delamx.report.style import BLUE, GREY, INK, ORANGE, RED, axes_or_new, label, own_figure
from delamx.runs.run import RunRecord
from delamx.simulation.model import Inclusion, Model
from delamx.study import Definition

_FORMATS = (".png", ".svg", ".pdf")
_MAX_OUTLINES = 3_000
_MAX_NUMBERED = 60


def draw_geometry(definition: Definition, design: object, path: str | os.PathLike[str]) -> None:
    """Writes a picture of the whole specimen, above a close-up of its inclusions."""
    file = Path(path).expanduser()
    if file.suffix.lower() not in _FORMATS:
        raise StudyError(f"Cannot draw to {path}: end its name in {', '.join(_FORMATS)}.")
    if not file.parent.is_dir() or file.is_dir():
        raise StudyError(f"Cannot draw to {path}: name a file in a folder that exists.")
    model, others = _models(definition, design)
    with own_figure(10, 7 if model.inclusions else 3.6) as figure:
        rows = figure.add_gridspec(2, height_ratios=(3, 4)) if model.inclusions else None
        whole = _draw(figure.add_subplot(rows[0] if rows else 111), model, others, close_up=False)
        label(whole, title=definition.title)
        if rows:
            near = _draw(figure.add_subplot(rows[1]), model, others, close_up=True)
            faint = "other samples" if design is None else "its scatter"
            name = "Mid-range design" if design is None else "The design"
            label(near, title=f"{name}; faint outlines show {faint}" if others else "Inclusions")
        figure.savefig(file, dpi=150, bbox_inches="tight")


def plot_geometry(
    definition: Definition, design: object = None, ax: Axes | None = None, close_up: bool = False
) -> Axes:
    """One design with its scatter or, with no design, the middle one with the range of the rest."""
    model, others = _models(definition, design)
    return _draw(axes_or_new(ax, (9, 3.4)), model, others, close_up)


def plot_design(run: RunRecord, ax: Axes | None = None) -> Axes:
    """A close-up of a run's answer with its scatter."""
    answer = answer_of(run)
    if run.definition is None or answer is None:
        raise StudyError("This run has no design of a specimen to draw.")
    return plot_geometry(run.definition, answer, ax, close_up=True)


def inclusion_span(models: Sequence[Model]) -> tuple[float, float]:
    """The stretch of the beam that holds the pre-crack's tip and all inclusions."""
    inclusions = [inclusion for model in models for inclusion in model.inclusions]
    left = min([0.0, *(each.center[0] - max(each.radii) for each in inclusions)])
    right = max([0.0, *(each.center[0] + max(each.radii) for each in inclusions)])
    margin = max(0.6 * models[0].specimen.arm_thickness, 0.04 * (right - left))
    return left - margin, right + margin


def _models(definition: Definition, design: object) -> tuple[Model, list[Model]]:
    values = definition.middle if design is None else definition.values(design)
    model = definition.model(values)
    random, others = np.random.default_rng(0), []
    for _ in range(min(40, _MAX_OUTLINES // len(model.inclusions)) if model.inclusions else 0):
        sample = _sample(definition, None if design is None else values, random)
        with suppress(StudyError):  # A design outside the bounds may scatter into contact.
            others.append(definition.model(sample))
    shape = _outlines(model.inclusions)
    return model, [each for each in others if (_outlines(each.inclusions) != shape).any()]


def _sample(
    definition: Definition, around: Mapping[str, float] | None, random: np.random.Generator
) -> dict[str, float]:
    if around is None:
        return {each.name: random.uniform(*each.sampled_span) for each in definition.variables}
    return {
        each.name: random.normal(around[each.name], each.sigma) for each in definition.variables
    }


def _outlines(inclusions: Sequence[Inclusion]) -> NDArray[np.float64]:
    """(inclusions, points, 2)"""
    turn = np.linspace(0, 2 * np.pi, 73)
    table = np.array([(*each.center, *each.radii, each.angle) for each in inclusions])
    x, y, first, second, angle = table.reshape(-1, 5).T[:, :, None]
    points = (first * np.cos(turn) + 1j * second * np.sin(turn)) * np.exp(1j * np.radians(angle))
    return np.stack([x + points.real, y + points.imag], axis=-1)


def _draw(ax: Axes, model: Model, others: Sequence[Model], close_up: bool) -> Axes:
    beam = model.specimen
    start, end, top = -beam.precrack, beam.length - beam.precrack, beam.arm_thickness
    ax.add_patch(Rectangle((start, -top), beam.length, 2 * top, fc="#eef0f3", ec=GREY, lw=0.8))
    ax.plot([start, 0], [0, 0], color=RED, lw=1.8, solid_capstyle="butt", label="pre-crack")
    ax.plot([0, end], [0, 0], color=ORANGE, lw=1, ls="--", label="bonded mid-plane")
    fills = ["white" if each.material is None else "#b9d2ec" for each in model.inclusions]
    shapes = list(_outlines(model.inclusions))
    ax.add_collection(PolyCollection(shapes, fc=fills, ec=INK, lw=0.8, zorder=3))
    faint = [outline for other in others for outline in _outlines(other.inclusions)]
    ax.add_collection(
        LineCollection(faint, color=BLUE, lw=0.4, alpha=0.22, zorder=4, rasterized=True)
    )
    if close_up and model.inclusions:
        left, right = inclusion_span([model, *others])
        reach = max(1.2 * np.abs(np.array(shapes + faint)[..., 1]).max(), 0.16 * (right - left))
        ax.set(xlim=(left, right), ylim=np.array([-1, 1]) * min(reach, 1.05 * top))
        for number, each in enumerate(model.inclusions if len(shapes) <= _MAX_NUMBERED else (), 1):
            ax.text(*each.center, str(number), ha="center", va="center", size="small", zorder=5)
    else:
        draw_fixtures(ax, beam)
        ax.margins(0.03, 0.08)
        ax.autoscale_view()
    ax.set_aspect("equal")
    label(ax, "x", "y")
    return ax
