"""Results as lines for people."""

from collections.abc import Mapping, Sequence
from typing import Any

from delamx.cli.output import Lines
from delamx.study import Definition, Variable


def number(value: float | None, digits: int = 5) -> str:
    return "unknown" if value is None or value != value else f"{value:.{digits}g}"


def design(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.6g}" for name, value in values.items())


def objective_name(definition: Definition) -> str:
    return "value" if definition.command else definition.objective.replace("_", " ")


def study_lines(definition: Definition) -> Lines:
    return [("Study", f"{definition.title}: no mistakes found")] + [
        (variable.name, f"{_range(variable)}, sigma {variable.sigma:g}")
        for variable in definition.variables
    ]


def _range(variable: Variable) -> str:
    low, high = variable.design_span
    if variable.value is not None:
        return f"uncertain about {variable.value:g}"
    return f"period {high:g}" if variable.period else f"from {low:g} to {high:g}"


def convergence_rows(refinements: Sequence[Mapping[str, Any]]) -> list[tuple[str, ...]]:
    first = refinements[0]

    def with_change(entry: Mapping[str, Any], key: str) -> tuple[str, str]:
        changed = entry is not first and first[key]
        return number(entry[key]), f"{entry[key] / first[key] - 1:+.2%}" if changed else ""

    return [("", "Mesh size", "Steps", "Work", "Change", "Peak load", "Change")] + [
        (
            *(entry["label"], number(entry["mesh_size"], 3), str(entry["steps"])),
            *with_change(entry, "work"),
            *with_change(entry, "peak_load"),
        )
        for entry in refinements
    ]


def assessment_lines(summary: Mapping[str, Any], objective: str) -> Lines:
    low, high = map(number, summary["interval"])
    quantiles = (f"{level:.0%}: {number(value)}" for level, value in summary["quantiles"].items())
    return [
        (f"Mean {objective}", f"{_mean(summary)} (95% interval {low} to {high})"),
        ("Standard deviation", number(summary["std"], 3)),
        ("Quantiles", ", ".join(quantiles)),
        ("Without scatter", number(summary["nominal"])),
        ("Samples", _samples(summary)),
    ]


def _mean(summary: Mapping[str, Any]) -> str:
    return f"{number(summary['mean'])} +/- {number(summary['stderr'], 2)}"


def _samples(summary: Mapping[str, Any]) -> str:
    failed = f"; {summary['failures']} more failed and are left out" if summary["failures"] else ""
    return f"{summary['samples']} fresh evaluations{failed}"


def risk_name(definition: Definition) -> str:
    settings = definition.optimizer
    return {
        "mean": "the mean",
        "mean-std": f"the mean, charged {settings.risk_weight:g} standard deviations",
        "cvar": f"the mean of the worst {100 * (1 - settings.risk_level):.3g}%",
    }[settings.risk]


def run_lines(summary: Mapping[str, Any], definition: Definition | None) -> Lines:
    objective = "value" if definition is None else objective_name(definition)
    lines = []
    if best := summary.get("best"):
        sample = f"{number(best['value'])} at {design(best['design'])} (without scatter)"
        lines.append((f"Best {objective}", sample))
    if summary.get("design"):
        estimate = number(summary.get("robust_work", summary.get("fun")))
        if definition is not None:
            estimate += f" (the search's estimate of {risk_name(definition)})"
        lines += [("Design", design(summary["design"])), (f"Robust {objective}", estimate)]
    if check := summary.get("check"):
        found = _mean(check)
        if definition is not None and definition.optimizer.risk != "mean":
            found = f"{number(check['robust'])}, with a mean of {found}"
        lines.append(("Fresh check", f"{found} ({_samples(check)})"))
    if summary.get("gain") is not None:
        gain = f"{summary['gain']:+.1%} over the plain specimen's {number(summary['plain'])}"
        lines.append(("Gain", gain))
    count = f"{summary['evaluations']} evaluations"
    message = "The run is unfinished." if summary["status"] == "unfinished" else summary["message"]
    if summary["failures"] and "failed" not in message:
        count += f", of which {summary['failures']} failed"
    if summary["kind"] == "sweep":
        return [*lines, ("Sweep", f"{count}. {message}")]
    return [*lines, ("Search", f"{count}, seed {summary['seed']}. {message}")]
