"""Joins the procedures to the report that follows each of them."""

import warnings
from concurrent.futures import Executor

from delamx.execution.attempts import describe
from delamx.runs.run import RunRecord
from delamx.runs.sitting import Resources
from delamx.storage.files import as_folder, replacing


def resources_of(
    out: object, workers: int | None, executor: Executor | None, progress: bool
) -> Resources:
    return Resources(None if out is None else as_folder(out), workers, executor, progress, _publish)


def write_report(run: RunRecord, simulate: bool = True) -> None:
    """Takes seconds, and with `simulate` one more simulation for the pictures of the cracks."""
    if run.folder is None:
        return
    from delamx.report import report_html

    page = report_html(run, simulate)
    with replacing(run.folder / "report.html") as file:
        file.write(page)


def _publish(run: RunRecord) -> None:
    """A picture that cannot be drawn must not keep the answer from the caller."""
    try:
        write_report(run, run.status == "finished")
    except Exception as error:
        message = f"report.html was not written ({describe(error)}); the results are stored."
        warnings.warn(message, stacklevel=1)
