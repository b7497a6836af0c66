"""A run's answer and its caveats in words and numbers, for the report and for notebooks."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from delamx.report.facts import Dimension, answer_of, dimensions_of, objective_label, ranked_rows

if TYPE_CHECKING:
    from delamx.runs.run import RunRecord

_DISAGREEMENT_IN_ERRORS = 3


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Table:
    header: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]


def number(value: float | None, digits: int = 5) -> str:
    return "unknown" if value is None or math.isnan(value) else f"{value:.{digits}g}"


def with_error(value: float, error: float) -> str:
    """The error to two digits, and the value to the same place."""
    if not 0 < error < math.inf:
        return f"{number(value)} ± {number(error, 2)}"
    magnitude = math.floor(math.log10(max(abs(value), error)))
    exponent = 0 if -2 <= magnitude <= 4 else magnitude
    decimals = min(max(exponent + 1 - math.floor(math.log10(error)), 0), 9)
    both = " ± ".join(f"{each / 10.0**exponent:.{decimals}f}" for each in (value, error))
    return f"({both})e{exponent}" if exponent else both


def design_text(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in values.items())


def title_of(run: RunRecord) -> str:
    return "Robust minimisation of a function" if run.definition is None else run.definition.title


def _risk(run: RunRecord) -> tuple[str, str]:
    """The measure's key, and its meaning in words."""
    settings = run._facts["settings"] if run.definition is None else dict(run.definition.optimizer)
    side = "less" if run.maximize else "plus"
    return settings["risk"], {
        "mean": "the mean",
        "mean-std": f"the mean {side} {settings['risk_weight']:g} standard deviations",
        "cvar": f"the mean of the worst {100 * (1 - settings['risk_level']):.3g}%",
    }[settings["risk"]]


def headlines(run: RunRecord) -> Iterator[Headline]:
    objective = objective_label(run)
    if run.kind == "sweep":
        yield from _sweep_headlines(run, objective)
        return
    (risk, meaning), check = _risk(run), run.assessment
    if check is not None:
        if risk != "mean":
            yield Headline(f"Robust {objective}", number(run.checked, 4), f"{meaning}, checked")
        low, high = map(number, check.interval)
        yield Headline(
            f"{'Robust' if risk == 'mean' else 'Mean'} {objective}",
            with_error(check.mean, check.stderr),
            f"mean and standard error of {check.samples} fresh evaluations; "
            f"95% interval {low} to {high}",
        )
        low, high = (number(check.quantiles[level], 4) for level in (0.05, 0.95))
        spread = f"standard deviation; nine in ten lie from {low} to {high}"
        yield Headline("Scatter", number(check.std, 3), spread)
    if run.fun is not None:
        unchecked = "" if check else "; not checked by fresh evaluations, so its error is unknown"
        label = "The search's estimate" if check else f"Estimated robust {objective}"
        yield Headline(label, number(run.fun), f"of {meaning} under scatter{unchecked}")
    if run.gain is not None:
        yield _gain(run, run.gain)


def _sweep_headlines(run: RunRecord, objective: str) -> Iterator[Headline]:
    values = run.values[ranked_rows(run)]
    if not len(values):
        return
    caveat = "of one evaluation; delamx assess tells how robust it is"
    yield Headline(f"Best {objective}", number(values[0]), caveat)
    spread = f"of {len(values)} designs; the worst has {number(values[-1])}"
    yield Headline(
        "Median",
        number(float(values[(len(values) - 1) // 2 : len(values) // 2 + 1].mean())),
        spread,
    )
    if run.plain_value:
        yield _gain(run, values[0] / run.plain_value - 1)


def _gain(run: RunRecord, gain: float) -> Headline:
    return Headline("Gain", f"{gain:+.1%}", f"over the plain specimen's {number(run.plain_value)}")


def caveats(run: RunRecord) -> Iterator[str]:
    answer, check = run._facts.get("answer") or {}, run.assessment
    if run.status == "failed":
        yield f"The run stopped. {run.message}"
    elif run.status == "unfinished":
        planned = f" of {run._facts['designs']['count']}" if run.kind == "sweep" else ""
        yield (
            f"This run is unfinished: it has {len(run.values)}{planned} evaluations so far. "
            "The command or call that started it resumes it."
        )
    elif not answer.get("success", True):
        yield run.message
    if run.kind != "sweep" and answer_of(run) and len(run.iterates.fun):
        ratios = [run.iterates.sigma[-1, d.column] / d.sigma for d in dimensions_of(run) if d.moved]
        if max(ratios, default=1) > 1.05:
            yield (
                f"The search still sampled with up to {max(ratios):.2g} times the target sigma, "
                "so its design and estimate are provisional."
            )
    if check is None:
        return
    if check.failures:
        yield (
            f"{check.failures} of the {check.samples + check.failures} fresh evaluations failed. "
            "The statistics leave them out, and may be too favourable."
        )
    difference = abs((run.fun or 0) - check.mean)
    noise = max(_DISAGREEMENT_IN_ERRORS * check.stderr, 1e-3 * abs(check.mean))
    if _risk(run)[0] == "mean" and run.fun is not None and difference > noise:
        yield "The search's estimate is over three standard errors from the check. Trust the check."


def design_table(run: RunRecord) -> Table | None:
    answer = answer_of(run)
    if answer is None:
        return None
    rows = [
        (
            each.name,
            number(answer[each.name], 6),
            number(each.sigma),
            _range(each, answer[each.name]),
        )
        for each in dimensions_of(run)
    ]
    return Table(("Variable", "Value", "Sigma", "Range"), rows)


def _range(variable: Dimension, value: float) -> str:
    if not variable.moved:
        return "uncertain, not designed" if variable.sigma else "fixed"
    if variable.periodic:
        return f"period {variable.high - variable.low:g}"
    room = min(abs(value - variable.low), abs(value - variable.high))
    return f"{variable.low:g} to {variable.high:g}" + " (at a bound)" * (room < variable.sigma / 10)


def best_designs(run: RunRecord, count: int = 10) -> Table:
    rows = [
        tuple(number(value, 6) for value in (run.values[row], *run.designs[row]))
        for row in ranked_rows(run)[:count]
    ]
    return Table((objective_label(run), *run.names), rows)


def failure_table(run: RunRecord, count: int = 20) -> Table:
    """The commonest causes. Reasons that differ only in their numbers count as one."""
    groups = defaultdict(list)
    for source in (run, run.check, run.plain):
        for row, reason in source.failures.items():
            where = design_text(dict(zip(run.names, source.designs[row], strict=False)))
            groups[re.sub(r"-?\d[\d.e+-]*", "", reason)].append((reason, where or "plain specimen"))
    commonest = sorted(groups.values(), key=len, reverse=True)
    rows = [(str(len(group)), *group[0]) for group in commonest[:count]]
    if rest := sum(map(len, commonest[count:])):
        rows.append((str(rest), "other causes, listed in evaluations.csv", ""))
    return Table(("Count", "Cause, as first seen", "Design"), rows)
