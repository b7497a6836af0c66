"""Which pictures a run's report has, and how they are laid out."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from delamx.report.curves import plot_load_band
from delamx.report.facts import answer_of, has_specimen, objective_label, varied_dimensions
from delamx.report.geometry import plot_design
from delamx.report.history import plot_check, plot_objective, plot_sigmas, plot_variable
from delamx.report.landscape import plot_landscape
from delamx.report.style import data_url, own_figure

if TYPE_CHECKING:
    from delamx.runs.run import RunRecord

_PAGE_WIDTH = 10.0  # inches
_MAX_PANELS = 24
# Left, bottom, right and top of each panel. Fixed, as fitting them doubles the time of a report.
_MARGINS = (0.75, 0.5, 0.2, 0.45)

Plot = Callable[[Axes], object]


@dataclass(frozen=True)
class Picture:
    """Without a `source`, the caption says why there is none."""

    caption: str
    source: str | None = None
    wide: bool = False


def _picture(
    caption: str, plots: Sequence[Plot], height: float = 3.7, wide: bool = False
) -> Picture:
    columns = 2 if len(plots) == 4 else min(len(plots), 3)
    rows = math.ceil(len(plots) / columns)
    width = (_PAGE_WIDTH if wide else _PAGE_WIDTH / 2) / columns
    left, bottom, right, top = _MARGINS
    try:
        with own_figure(columns * width, rows * height, layout="none") as figure:
            for position, plot in enumerate(plots):
                row, column = divmod(position, columns)
                place = (
                    (column + left / width) / columns,
                    (rows - row - 1 + bottom / height) / rows,
                    (1 - (left + right) / width) / columns,
                    (1 - (bottom + top) / height) / rows,
                )
                plot(figure.add_axes(place))
            return Picture(caption, data_url(figure), wide)
    except (ArithmeticError, ValueError) as error:
        # Values near the limits of floating point defeat Matplotlib; the rest is still wanted.
        return Picture(f"{caption} This could not be drawn: {error}", None, wide)


def _panels(caption: str, plot: Callable[[str, Axes], object], run: RunRecord) -> Picture:
    names = [each.name for each in varied_dimensions(run)]
    if len(names) > _MAX_PANELS:
        caption += f" Only the first {_MAX_PANELS} of {len(names)} variables are shown."
    return _picture(caption, [partial(plot, name) for name in names[:_MAX_PANELS]], 2.4, wide=True)


def answer_pictures(run: RunRecord) -> Iterator[Picture]:
    if has_specimen(run) and answer_of(run):
        caption = "The design. Faint outlines show its scatter; the pre-crack is red."
        yield _picture(caption, [partial(plot_design, run)], 3.8, wide=True)
    if run.assessment is not None:
        caption = f"The {objective_label(run)} of fresh perturbations of the design."
        yield _picture(caption, [partial(plot_check, run)])
    if has_specimen(run) and answer_of(run):
        if run.kind == "sweep":
            caption = "Load curves of all designs."
        elif run.assessment is None:
            caption = "Load curves of the search's latest samples."
        else:
            caption = "Their load curves."
        yield _picture(caption, [partial(plot_load_band, run)])


def search_pictures(run: RunRecord) -> Iterator[Picture]:
    if not len(run.iterates.fun) or not varied_dimensions(run):
        return
    caption = "Single samples, and the estimate of the robust objective."
    yield _picture(caption, [partial(plot_objective, run)])
    caption = "The sampling narrows to the target scatter."
    yield _picture(caption, [partial(plot_sigmas, run)])
    caption = "The design variables, in bands of one sigma of the sampling."
    yield _panels(caption, partial(plot_variable, run), run)


def landscape_pictures(run: RunRecord) -> Iterator[Picture]:
    count = len(varied_dimensions(run))
    if count == 0 or not np.isfinite(run.values).any():
        return
    mark = "the best design" if run.kind == "sweep" else "the answer"
    if count == 2:
        caption = f"Coloured by the nearest evaluation; the star is {mark}."
        caption += " Evaluations failed in the grey regions." * bool(run.failures)
        yield _picture(caption, [partial(plot_landscape, run, None)], 4.4)
    if count == 1 or run.kind == "sweep":
        caption = f"Every evaluation, against one variable at a time; the line marks {mark}."
        yield _panels(caption, partial(plot_landscape, run), run)
