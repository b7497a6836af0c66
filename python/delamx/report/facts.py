"""What the plots and pages need to know of a run, whether of a study or of a function."""

from dataclasses import dataclass

import numpy as np

from delamx.errors import StudyError
from delamx.notation import number, titled
from delamx.reading.spelling import match, suggest
from delamx.report.style import unit
from delamx.runs.baseline import is_own_baseline
from delamx.runs.run import RunRecord
from delamx.simulation.quantities import RESULTS
from delamx.units import Units


@dataclass(frozen=True)
class Dimension:
    """One column of a run's designs. It is `moved` unless it is fixed or only uncertain."""

    name: str
    column: int
    low: float
    high: float
    periodic: bool
    sigma: float
    unit: str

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
    study = run.definition
    return [
        Dimension(name, column, low, high, periodic, sigma, study.unit_of(name) if study else "")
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


def answer_of(run: RunRecord) -> dict[str, float] | None:
    """A search of which no evaluation succeeded stands somewhere, but has no answer."""
    return run.answer if run.fun is not None or run.kind in ("sweep", "assess") else None


def ranked_rows(run: RunRecord) -> list[int]:
    """The evaluations that succeeded, best first."""
    order = np.argsort(-run.values if run.maximize else run.values, kind="stable")
    return [int(row) for row in order[: np.isfinite(run.values).sum()]]


@dataclass(frozen=True)
class Measure:
    """A named result. Those of a command or a function have no more than their name."""

    words: str
    heading: str
    unit: str = ""
    larger_is_better: bool = True

    @property
    def label(self) -> str:
        return titled(self.words, self.unit)

    def text(self, value: float | None) -> str:
        return number(value, self.unit)


def measure_of(run: RunRecord, name: str) -> Measure:
    if not has_specimen(run) or name not in RESULTS:
        return Measure(name, name)
    result = RESULTS[name]
    in_units = unit(result.unit, units_of(run))
    return Measure(result.label.lower(), result.label, in_units, result.larger_is_better)


def objective_of(run: RunRecord) -> Measure:
    return measure_of(run, run.objective)


def units_of(run: RunRecord) -> Units | None:
    return run.definition.units if run.definition else None


def has_specimen(run: RunRecord) -> bool:
    return run.definition is not None and run.definition.command is None


def has_baseline(run: RunRecord) -> bool:
    """A specimen with nothing to leave out is its own baseline, which is not worth showing."""
    return run.plain_value is not None and not is_own_baseline(run._facts)
