"""What it takes to repeat a run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from delamx.report.summary import Table

if TYPE_CHECKING:
    from delamx.runs.run import RunRecord


def repeat_command(run: RunRecord) -> str:
    if run.kind == "optimize":
        return "delamx optimize study.toml --out again"
    if run.kind == "sweep":
        return "delamx sweep study.toml --designs evaluations.csv --out again"
    settings = dict(run._facts["settings"])
    fixed = [low == high for low, high in settings["bounds"]]
    sampled = settings.pop("sampled")
    settings["uncertain"] = [a and b for a, b in zip(fixed, sampled, strict=True)]
    budget = (run._facts.get("answer") or {}).get("budget") or {}
    settings |= budget | {"seed": run.seed}
    arguments = (
        f"    {name}={value!r},\n" for name, value in settings.items() if value is not None
    )
    return f"delamx.minimize(\n    f,\n{''.join(arguments)})"


def provenance(run: RunRecord) -> Table:
    rows = [("Evaluations", str(len(run.values)))]
    if run.kind != "sweep":
        rows += [("Iterations", str(len(run.iterates.fun))), ("Seed", str(run.seed))]
    seconds = sum(float(each.seconds.sum()) for each in (run, run.check, run.plain))
    rows.append(("Time in evaluations, over all workers", _duration(seconds)))
    if run.message and run.status == "finished":
        rows.append(("Outcome", run.message))
    return Table((), rows + [(name, version) for name, version in run.versions.items()])


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.3g} s"
    return f"{seconds / 60:.3g} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
