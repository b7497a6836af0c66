"""The files of a run folder that are made from its store, and can be made again at any time."""

from pathlib import Path
from typing import Any

import numpy as np

from delamx.optimizer import Assessment
from delamx.runs.run import Evaluations, RunRecord, robust_value
from delamx.storage.files import replacing, to_json, write_table
from delamx.study import Definition


def write_files(run: RunRecord) -> None:
    """All but the report, which is slow to make. An earlier one would now mislead, and goes."""
    if run.folder is None:
        return
    (run.folder / "report.html").unlink(missing_ok=True)
    if run.definition is not None:
        with replacing(run.folder / "study.toml") as file:
            file.write(run.definition.to_toml())
    _write_evaluations(run.folder / "evaluations.csv", run, run)
    if len(run.check.values):
        _write_evaluations(run.folder / "check.csv", run, run.check)
    else:
        (run.folder / "check.csv").unlink(missing_ok=True)
    with replacing(run.folder / "result.json") as file:
        file.write(to_json(summarize_run(run), indent=2) + "\n")


def summarize_run(run: RunRecord) -> dict[str, Any]:
    """The contents of `result.json`, and of `--json`."""
    summary: dict[str, Any] = {"kind": run.kind, "status": run.status, "objective": run.objective}
    if run.kind == "sweep":
        summary["best"] = _best_sample(run)
    else:
        summary["design"] = run.design
        summary["fun" if run.kind == "minimize" else "robust_work"] = run.fun
        summary |= {"iterations": len(run.iterates.fun), "seed": run.seed}
    if run.kind == "optimize" and run.definition is not None:
        check = run.assessment and summarize_assessment(run.assessment, run.definition)
        summary |= {"check": check, "plain": run.plain_value, "gain": run.gain}
    return summary | {
        "evaluations": len(run.values),
        "failures": len(run.failures),
        "message": run.message,
        "versions": run.versions,
    }


def summarize_assessment(assessment: Assessment, definition: Definition) -> dict[str, Any]:
    names = ("mean", "stderr", "interval", "std", "quantiles", "nominal", "samples", "failures")
    statistics = {name: getattr(assessment, name) for name in names}
    return statistics | {"robust": robust_value(assessment, definition)}


def _best_sample(run: RunRecord) -> dict[str, Any] | None:
    if np.isnan(run.values).all():
        return None
    row = np.nanargmax(run.values if run.maximize else -run.values)
    return {"design": dict(zip(run.names, run.designs[row], strict=True)), "value": run.values[row]}


def _write_evaluations(path: Path, run: RunRecord, evaluations: Evaluations) -> None:
    """Times are left out, so that equal histories give equal files."""
    results = {run.objective: evaluations.values} | evaluations.quantities
    header = ["batch", "position", *run.names, *results, "failure"]
    # A variable keeps its name, so that the file can be read back as a table of designs.
    own = [0, 1, *range(2 + len(run.names), len(header))]
    taken = {name.casefold() for name in run.names}
    for column in own:
        if header[column] in taken:
            header[column] = f"run.{header[column]}"
    reasons = [evaluations.failures.get(row, "") for row in range(len(evaluations.values))]
    arrays = [evaluations.batches, evaluations.positions, *evaluations.designs.T, *results.values()]
    write_table(path, header, zip(*(array.tolist() for array in arrays), reasons, strict=True))
