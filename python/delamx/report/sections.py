"""The sections of a run's report that show its design and how the search found it."""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from delamx.notation import number, span
from delamx.report.blocks import Block, Cell, Gallery, Picture, Section, Table
from delamx.report.curves import plot_load_band
from delamx.report.facts import (
    Dimension,
    answer_of,
    dimensions_of,
    has_specimen,
    objective_label,
    ranked_rows,
    varied_dimensions,
)
from delamx.report.geometry import Sketch
from delamx.report.history import plot_check, plot_objective, plot_sigmas, plot_variable
from delamx.report.landscape import plot_landscape
from delamx.report.tiles import picture, pictures
from delamx.runs.run import RunRecord

_MAX_PANELS = 24
_BEST_DESIGNS = 10


def design_section(run: RunRecord) -> Section:
    table = design_table(run)
    if table is None:
        return Section(
            "The design", [f"There is no answer{' yet' * (run.status == 'unfinished')}."]
        )
    blocks: list[Block] = [table]
    if run.definition and has_specimen(run):
        blocks.append(Gallery(_drawings(Sketch.of(run.definition, answer_of(run)))))
    return Section("The design", blocks)


def _drawings(sketch: Sketch) -> list[Picture]:
    caption = "The specimen." + " Faint outlines show its scatter." * bool(sketch.others)
    drawings = [picture(caption, sketch.draw_whole, "wide")]
    if sketch.has_details:
        drawings.append(picture("A close-up, to scale.", sketch.draw_close_up, "wide", 3.9))
    return drawings


def design_table(run: RunRecord) -> Table | None:
    answer = answer_of(run)
    if answer is None:
        return None
    rows = [
        (
            each.name,
            each.text(answer[each.name]),
            number(each.sigma, each.unit),
            _range(each, answer[each.name]),
        )
        for each in dimensions_of(run)
    ]
    return Table(("Variable", "Value", "Sigma", "Range"), rows)


def _range(variable: Dimension, value: float) -> str | Cell:
    if not variable.moved:
        return "uncertain, not designed" if variable.sigma else "fixed"
    if variable.periodic:
        return f"period {number(variable.high - variable.low, variable.unit)}"
    bounds = span(variable.low, variable.high, variable.unit)
    room = min(abs(value - variable.low), abs(value - variable.high))
    return Cell(f"{bounds} (at a bound)", "warning") if room < variable.sigma / 10 else bounds


def scatter_section(run: RunRecord) -> Section:
    shown = []
    if run.assessment is not None:
        caption = f"The {objective_label(run)} of fresh perturbations of the design."
        shown.append(picture(caption, partial(plot_check, run)))
    if has_specimen(run) and answer_of(run):
        if run.kind == "sweep":
            caption = "Load curves of all designs."
        elif run.assessment is None:
            caption = "Load curves of the search's latest samples."
        else:
            caption = "Their load curves."
        shown.append(picture(caption, partial(plot_load_band, run)))
    return Section(
        "Load curves" if run.kind == "sweep" else "Scatter", [Gallery(shown)] * bool(shown)
    )


def search_section(run: RunRecord) -> Section:
    if not len(run.iterates.fun) or not varied_dimensions(run):
        return Section("The search", [])
    samples = "Single samples, and the search's estimate of the robust objective."
    overview = [
        picture(samples, partial(plot_objective, run)),
        picture("The sampling narrows to the target scatter.", partial(plot_sigmas, run)),
    ]
    text = "The design variables, in bands of one sigma of the sampling."
    return Section("The search", [Gallery(overview), *_panels(text, plot_variable, run)])


def landscape_section(run: RunRecord) -> Section:
    count = len(varied_dimensions(run)) if np.isfinite(run.values).any() else 0
    mark = "the best design" if run.kind == "sweep" else "the answer"
    blocks: list[Block] = []
    if count == 2:
        caption = f"Coloured by the nearest evaluation; the star is {mark}."
        caption += " Evaluations failed in the grey regions." * bool(run.failures)
        blocks.append(Gallery([picture(caption, partial(plot_landscape, run, None), height=4.2)]))
    if count == 1 or (count and run.kind == "sweep"):
        text = f"Every evaluation, against one variable at a time; the line marks {mark}."
        blocks += _panels(text, plot_landscape, run)
    return Section("Landscape", blocks)


def _panels(
    text: str, plot: Callable[[RunRecord, str, Axes], object], run: RunRecord
) -> list[Block]:
    names = [each.name for each in varied_dimensions(run)]
    if len(names) > _MAX_PANELS:
        text += f" Only the first {_MAX_PANELS} of {len(names)} variables are shown."
    plots = [(name, partial(plot, run, name)) for name in names[:_MAX_PANELS]]
    return [text, Gallery(pictures(plots), captions=False)]


def best_designs_section(run: RunRecord) -> Section:
    variables = dimensions_of(run)
    rows = [
        [number(run.values[row]), *(each.text(run.designs[row, each.column]) for each in variables)]
        for row in ranked_rows(run)[: _BEST_DESIGNS if run.kind == "sweep" else 0]
    ]
    table = Table((objective_label(run), *run.names), rows)
    return Section("Best designs", [table] * bool(rows))
