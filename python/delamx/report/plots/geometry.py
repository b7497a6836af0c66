"""Drawings of the undeformed specimen, with its scatter."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from delamx.errors import StudyError
from delamx.report.plots.laminate import draw_laminate, name_layers, name_plies
from delamx.report.plots.shapes import (
    Points,
    inclusion_outlines,
    outline_of,
    placed_box,
    plane_pieces,
    trace,
)
from delamx.report.plots.style import (
    BLUE,
    TIMES,
    add_legend,
    axes_or_new,
    label,
    label_specimen,
    own_figure,
    round_factor,
    shorten,
)
from delamx.report.plots.supports import SYMBOL, draw_supports
from delamx.runs.run import RunRecord
from delamx.runs.summary import answer_of
from delamx.simulation.geometry import Pair
from delamx.simulation.model import Model, Part
from delamx.storage.files import as_file
from delamx.study import Definition

_FORMATS = (".png", ".svg", ".pdf")
_MAX_SAMPLES = 40
_MAX_OUTLINES = 1_200
_MAX_NUMBERED = 60
_SLENDERNESS = 6  # A thin beam is stretched towards this ratio of length to thickness.
_WIDEST_CLOSE_UP = 36  # In radii of the largest inclusion.
_LONGEST_CLOSE_UP = 16  # In thicknesses.


@dataclass(frozen=True)
class Sketch:
    """A model, and those of other samples that look different."""

    model: Model
    others: Sequence[Model]

    @classmethod
    def of(cls, definition: Definition, design: object) -> "Sketch":
        """One design with its scatter or, with none, the middle one with the range of the rest."""
        values = definition.middle if design is None else definition.values(design)
        model = definition.model(values)
        random, others = np.random.default_rng(0), []
        parts = 1 + len(model.inclusions) + len(model.patches)
        for _ in range(min(_MAX_SAMPLES, 1 + _MAX_OUTLINES // parts)):
            sample = _sample(definition, None if design is None else values, random)
            with suppress(StudyError):  # A design outside the bounds may scatter into contact.
                others.append(definition.model(sample, random))
        return cls(model, [each for each in others if _moved(each, model)])

    @property
    def has_details(self) -> bool:
        """Whether a close-up shows more than the whole."""
        model, geometry = self.model, self.model.specimen.geometry
        plies = sum(not ply.fixture for ply in geometry.plies)
        return bool(model.inclusions or _short_patches(model) or _kinks(model)) or plies > 2

    def draw_whole(self, ax: Axes) -> Axes:
        """A bent specimen is to scale, as stretching one axis would change its angles."""
        specimen, geometry = self.model.specimen, self.model.specimen.geometry
        height = geometry.heights[1] - geometry.heights[0]
        stretch = 1.0 if geometry.bends else round_factor(specimen.length / (_SLENDERNESS * height))
        self._draw(ax, 0.4)
        draw_supports(ax, specimen, stretch)
        if isinstance(specimen, Part):
            held = [sum(each.span) / 2 for each in specimen.held_by if each.span]
            reach = SYMBOL * specimen.length / stretch
            ends = [x for region in geometry.regions for x in region.span]
            name_layers(ax, geometry, reach, ends + held, stretch)
        ax.margins(0.02, 0.06)
        ax.autoscale_view()
        ax.set_aspect(stretch)
        if stretch > 1:
            label(ax, y=f"{ax.get_ylabel()}, stretched {TIMES} {stretch:g}")
        add_legend(ax, columns=3 if geometry.bends else 5)
        return ax

    def draw_close_up(self, ax: Axes) -> Axes:
        """To scale: the first inclusions, short patches or kinks, or else the plies at the tip."""
        model, geometry = self.model, self.model.specimen.geometry
        self._draw(ax, 0.8)
        (left, right), heights = self._close_up()
        across, up = placed_box(geometry, (left, right), heights)
        ax.set(xlim=across, ylim=up, aspect="equal")
        shown = [each for each in model.inclusions if left < each.center[0] < right]
        for each in shown if len(shown) <= _MAX_NUMBERED else ():
            x, y = geometry.place(each.center)
            ax.text(x, y, each.label, ha="center", va="center", size="small", zorder=5)
        if not geometry.bends:
            name_plies(ax, geometry)
        return ax

    def _close_up(self) -> tuple[Pair, Pair]:
        """Its span and its heights, in strip coordinates."""
        model, geometry = self.model, self.model.specimen.geometry
        sides = [
            y
            for _, ply, section in geometry.outlines()
            for y in (*section.bottom, *section.top)
            if not geometry.plies[ply].fixture
        ]
        margin = 0.02 * (max(sides) - min(sides))
        (start, end), bottom, top = geometry.span, min(sides) - margin, max(sides) + margin
        height = top - bottom
        if model.inclusions:
            left, right = _legible_span([model, *self.others])
            y = np.array([inclusion_outlines(m.inclusions)[..., 1] for m in (model, *self.others)])
            middle = 0.0 if model.specimen.precrack else y.mean()
            reach = max(1.2 * np.abs(y - middle).max(), 0.16 * (right - left))
            if 1.3 * reach < max(top - middle, middle - bottom):
                bottom, top = max(bottom, middle - reach), min(top, middle + reach)
            return (left, right), (bottom, top)
        if places := _kinks(model) + [x for span in _short_patches(model) for x in span]:
            left = max(start, min(places) - height / 2)
            longest = (_LONGEST_CLOSE_UP if _kinks(model) else 8) * height
            return (left, min(end, max(places) + height / 2, left + longest)), (bottom, top)
        tip = next((each.end[0] for each in plane_pieces(model) if not each.law), start + height)
        return (max(start, tip - height), min(end, tip + 2 * height)), (bottom, top)

    def _draw(self, ax: Axes, line_width: float) -> None:
        draw_laminate(ax, self.model, line_width)
        faint = [line for other in self.others for line in _moved(other, self.model)]
        alpha = min(0.5, 1.4 / max(len(self.others), 1) ** 0.5)
        ax.add_collection(
            LineCollection(faint, color=BLUE, lw=0.4, alpha=alpha, zorder=4, rasterized=bool(faint))
        )
        label_specimen(ax, self.model.units)


def draw_geometry(definition: Definition, design: object, path: str | os.PathLike[str]) -> None:
    """Writes a picture of the whole specimen, above a close-up of its inclusions or layers."""
    file = as_file(path, "draw to", _FORMATS)
    sketch = Sketch.of(definition, design)
    bent = bool(sketch.model.specimen.geometry.bends)
    with own_figure(10, 5.4 if bent else 7.4 if sketch.has_details else 3.8) as figure:
        grid = figure.add_gridspec(*((1, 2) if bent else (1 + sketch.has_details, 1)))
        whole = sketch.draw_whole(figure.add_subplot(grid[0]))
        if sketch.has_details:
            near = sketch.draw_close_up(figure.add_subplot(grid[1]))
            label(near, title="Close-up, to scale")
            # In proportion to their shapes, so that both come out equally wide, or equally high.
            shapes = [float(ax.get_aspect()) * ax.get_data_ratio() for ax in (whole, near)]
            if bent:
                grid.set_width_ratios([1 / shape for shape in shapes])
            else:
                grid.set_height_ratios(shapes)
        title = shorten(definition.title)
        if sketch.others and design is None:
            title += "\nThe mid-range design; faint outlines show other samples"
        elif sketch.others:
            title += "\nFaint outlines show the design's scatter"
        figure.suptitle(title, parse_math=False)
        figure.savefig(file, dpi=150, bbox_inches="tight")


def plot_geometry(definition: Definition, design: object, ax: Axes | None, close_up: bool) -> Axes:
    sketch = Sketch.of(definition, design)
    draw = sketch.draw_close_up if close_up and sketch.has_details else sketch.draw_whole
    return draw(axes_or_new(ax, (9, 3.4)))


def plot_design(run: RunRecord, ax: Axes | None = None) -> Axes:
    """A run's answer with its scatter: close up, if it has inclusions."""
    answer = answer_of(run)
    if run.definition is None or answer is None:
        raise StudyError("This run has no design of a specimen to draw.")
    close_up = bool(run.definition.model(answer).inclusions)
    return plot_geometry(run.definition, answer, ax, close_up)


def inclusion_span(models: Sequence[Model]) -> tuple[float, float]:
    """The stretch of the specimen that holds all inclusions, and the tip of any pre-crack."""
    specimen = models[0].specimen
    inclusions = [inclusion for model in models for inclusion in model.inclusions]
    ends = [each.center[0] + side * max(each.radii) for each in inclusions for side in (-1, 1)]
    ends += [0.0] * bool(specimen.precrack)
    margin = max(0.3 * specimen.geometry.thickness, 0.04 * (max(ends) - min(ends)))
    return min(ends) - margin, max(ends) + margin


def _kinks(model: Model) -> list[float]:
    """Where a layer or a bend starts or ends, or a thickness changes its slope."""
    geometry = model.specimen.geometry
    own = (each for each in geometry.regions if not geometry.plies[each.plies[0][1]].fixture)
    spans = [section.span for region in own for section in region.sections]
    spans += [bend.span for bend in geometry.bends]
    return [x for span in spans for x in span if geometry.span[0] < x < geometry.span[1]]


def _short_patches(model: Model) -> list[tuple[float, float]]:
    """The spans of those that are hard to see in a drawing of the whole beam."""
    spans = (each.span for each in model.patches)
    return [(start, end) for start, end in spans if end - start < model.specimen.length / 25]


def _legible_span(models: Sequence[Model]) -> tuple[float, float]:
    """All of that stretch, unless the inclusions would be specks in it."""
    left, right = inclusion_span(models)
    inclusions = models[0].inclusions
    width = _WIDEST_CLOSE_UP * max(max(each.radii) for each in inclusions)
    if right - left <= width:
        return left, right
    first = min(each.center[0] for each in inclusions)
    near_tip = models[0].specimen.precrack and first < 0.3 * width
    left = (min(first, 0.0) if near_tip else first) - 0.08 * width
    return left, left + width


def _sample(
    definition: Definition, around: Mapping[str, float] | None, random: np.random.Generator
) -> dict[str, float]:
    if around is None:
        return {
            each.name: random.choice(each.choices)
            if each.choices
            else random.uniform(*each.sampled_span)
            for each in definition.variables
        }
    return {
        each.name: each.draw(around[each.name], random.normal()) for each in definition.variables
    }


def _moved(sample: Model, model: Model) -> list[Points]:
    """The sample's outlines, where they are not the model's."""
    original = {line.tobytes() for line in _lines(model)}
    return [line for line in _lines(sample) if line.tobytes() not in original]


def _lines(model: Model) -> Iterator[Points]:
    """The inclusions, the regions' sides, and a stroke across each end of a patch."""
    geometry = model.specimen.geometry
    yield from geometry.place(inclusion_outlines(model.inclusions))
    for region in geometry.regions:
        yield from (
            trace(geometry, side) for side in pairwise(outline_of(geometry, region.sections))
        )
    reach = 0.1 * geometry.thickness
    pieces = (each for each in plane_pieces(model) if each.patch)
    for _, (*own,) in groupby(pieces, lambda each: each.patch):
        for x, y in (own[0].start, own[-1].end):
            yield geometry.place([(x, y - reach), (x, y + reach)])
