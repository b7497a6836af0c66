"""A run in words, as the terminal and the report both give it."""

from dataclasses import dataclass

import numpy as np

from delamx.notation import change, number, percent, span, titled, with_error
from delamx.runs.run import RunRecord
from delamx.simulation.quantities import RESULTS


@dataclass(frozen=True)
class Quantity:
    """A named result. Those of a command or a function have no more than their name."""

    words: str
    heading: str
    unit: str = ""
    larger_is_better: bool | None = None
    logarithmic: bool = False

    @property
    def label(self) -> str:
        return titled(self.words, self.unit)

    def text(self, value: float | None) -> str:
        return number(value, self.unit)


@dataclass(frozen=True)
class Summary:
    """A figure that the run lacks is empty. Only an assessment gives one that is `robust`."""

    objective: Quantity
    risk: str
    robust: str
    interval: str
    estimate: str
    gain: str
    verdict: str  # On a gain that is not sound.
    baseline: str
    caveat: str
    count: str
    unmet: list[str]


def summary_of(run: RunRecord) -> Summary:
    objective, counted, robust = objective_of(run), run._counted, run._robust
    risk, weight, level = run.risk
    risks = {
        "mean": "the mean under scatter",
        "mean-std": f"the mean {'less' if run.maximize else 'plus'} {weight:g} standard deviations",
        "cvar": f"the mean of the worst {percent(1 - level)}",
    }
    failed = f", of which {len(counted.failures)} failed" * bool(counted.failures)
    fragile = any(each.takes_gain for each in run.model_checks)
    alike = ", under the same scatter" * (len(run.plain.values) > 1)
    return Summary(
        objective=objective,
        risk=risks[risk] + ", on a logarithmic scale" * objective.logarithmic,
        robust=with_error(robust.value, robust.stderr, objective.unit) if robust else "",
        interval=span(*robust.interval, objective.unit) if robust else "",
        estimate="" if run._estimate is None else objective.text(run._estimate),
        gain=change(run.gain, run.gain_error) if run.gain is not None and has_baseline(run) else "",
        verdict="fragile" if fragile else "" if run._has_gain else "no gain",
        baseline=f"over the baseline's {objective.text(run.plain_value)}{_baseline_at(run)}{alike}",
        caveat=run.assessment.caveat_in(objective.unit) if run.assessment else "",
        count=f"{len(counted.values)} evaluations{failed}",
        unmet=[warning for warning in run.warnings if warning.kind == "requirement-unmet"],
    )


def _baseline_at(run: RunRecord) -> str:
    study = run.definition
    if study is None or not study.optimizer.baseline:
        return ""
    given = study.optimizer.baseline.items()
    return " at " + ", ".join(
        f"{name} = {number(at, study.unit_of(name), 6)}" for name, at in given
    )


def quantity_of(run: RunRecord, name: str) -> Quantity:
    unit, goal = run._unit(name), run.maximize if name == run.objective else None
    if not has_specimen(run) or name not in RESULTS:
        return Quantity(name, name, unit, goal)
    result = RESULTS[name]
    better = result.larger_is_better if goal is None else goal
    return Quantity(result.label.lower(), result.label, unit, better, result.logarithmic)


def objective_of(run: RunRecord) -> Quantity:
    return quantity_of(run, run.objective)


def answer_of(run: RunRecord) -> dict[str, float] | None:
    """A search of which no evaluation succeeded stands somewhere, but has no answer."""
    return None if run.fun is None and len(run.iterates.fun) else run.answer


def ranked_rows(run: RunRecord) -> list[int]:
    """The evaluations that succeeded, best first."""
    order = np.argsort(-run.values if run.maximize else run.values, kind="stable")
    return [int(row) for row in order[: np.isfinite(run.values).sum()]]


def has_specimen(run: RunRecord) -> bool:
    return run.definition is not None and run.definition.command is None


def has_baseline(run: RunRecord) -> bool:
    """A specimen with nothing to leave out is its own baseline, which is not worth showing."""
    return run.plain_value is not None and not run._is_own_baseline
