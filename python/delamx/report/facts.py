"""What the plots and pages need to know of a run, whether of a study or of a function."""

from dataclasses import dataclass

import numpy as np

from delamx.errors import StudyError
from delamx.notation import number, titled
from delamx.reading.spelling import match, suggest
from delamx.runs.run import RunRecord


@dataclass(frozen=True)
class Dimension:
    """One column of a run's designs. It is `moved` unless it is fixed or only uncertain."""

    name: str
    column: int
    low: float
    high: float
    periodic: bool
    sigma: float
    unit: str = ""

    @property
    def moved(self) -> bool:
        return self.low < self.high

    @property
    def label(self) -> str:
        return titled(self.name, self.unit)

    def text(self, value: float) -> str:
        """With enough digits to place the value within its scatter."""
        ratio = abs(value) / self.sigma if self.sigma else 1e3
        return number(value, self.unit, 3 + int(np.log10(np.clip(ratio, 10, 1e12))))


def dimensions_of(run: RunRecord) -> list[Dimension]:
    if run.definition is None:
        settings = run._facts["settings"]
        rows = zip(
            run.names, settings["bounds"], settings["periodic"], settings["sigma"], strict=True
        )
    else:
        rows = zip(
            run.names,
            [variable.design_span for variable in run.definition.variables],
            [variable.period is not None for variable in run.definition.variables],
            [variable.sigma for variable in run.definition.variables],
            strict=True,
        )
    return [
        Dimension(name, column, low, high, periodic, sigma)
        for column, (name, (low, high), periodic, sigma) in enumerate(rows)
    ]


def varied_dimensions(run: RunRecord) -> list[Dimension]:
    """Those that a search moves, or in which a sweep's designs differ."""
    if run.kind != "sweep" or len(run.values) < 2:
        return [each for each in dimensions_of(run) if each.moved]
    return [each for each in dimensions_of(run) if np.ptp(run.designs[:, each.column]) > 0]


def dimension_named(run: RunRecord, name: str) -> Dimension:
    found = match(str(name), run.names)
    if found is None:
        raise StudyError(f"The run has no variable {name!r}. {suggest(str(name), run.names)}")
    return dimensions_of(run)[run.names.index(found)]


def ranked_rows(run: RunRecord) -> list[int]:
    """The evaluations that succeeded, best first."""
    order = np.argsort(-run.values if run.maximize else run.values, kind="stable")
    return [int(row) for row in order[: np.isfinite(run.values).sum()]]


def answer_of(run: RunRecord) -> dict[str, float] | None:
    """A value for every variable: the search's design so far, or a sweep's best."""
    if run.kind == "sweep":
        rows = ranked_rows(run)
        return dict(zip(run.names, run.designs[rows[0]].tolist(), strict=True)) if rows else None
    if run.design is None or run.fun is None:
        return None
    return {each.name: run.design.get(each.name, each.low) for each in dimensions_of(run)}


def objective_label(run: RunRecord) -> str:
    return run.objective.replace("_", " ")


def has_specimen(run: RunRecord) -> bool:
    return run.definition is not None and run.definition.command is None
