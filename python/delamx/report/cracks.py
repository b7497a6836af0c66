"""The report's pictures of the answer's cracks. A run stores no fields, so this solves it again."""

import warnings
from collections.abc import Iterator

import numpy as np

from delamx import simulation
from delamx.errors import SolverError, StudyError
from delamx.report.blocks import Picture
from delamx.report.facts import answer_of, has_specimen
from delamx.report.frames import Frames
from delamx.report.specimen import SNAPSHOTS_SIZE, draw_snapshots
from delamx.report.style import data_url, own_figure
from delamx.runs.run import RunRecord

_MAX_SECONDS = 60.0


def crack_pictures(run: RunRecord, simulate: bool) -> Iterator[Picture]:
    answer, definition = answer_of(run), run.definition
    if definition is None or answer is None or not has_specimen(run):
        return
    obstacle = _obstacle(run) if simulate else "this report was written without simulating"
    if obstacle is None:
        try:
            with warnings.catch_warnings(action="ignore"):  # The run has shown them already.
                solved = simulation.simulate(definition.model(answer))
            with own_figure(*SNAPSHOTS_SIZE, layout="none") as figure:
                draw_snapshots(figure, Frames(solved))
                caption = "The design without scatter. Broken interfaces are red."
                picture = Picture(caption, data_url(figure), size="wide")
        except (SolverError, StudyError) as error:
            obstacle = str(error).rstrip(".")
        else:
            yield picture
            return
    design = ",".join(f"{answer[each.name]:.10g}" for each in definition.design_variables)
    command = f"delamx simulate study.toml --design={design} --out cracks"
    yield Picture(f"Not shown, as {obstacle}. To see them: {command}", size="wide")


def _obstacle(run: RunRecord) -> str | None:
    """This process has no time limit, and should not repeat what cost a worker its life."""
    if 0 in run.check.failures and run.check.positions[0] == 0:
        return "the simulation of this very design failed"
    if np.median(run.seconds[np.isfinite(run.values)]) > _MAX_SECONDS:
        return "a simulation of this study takes over a minute"
    return None
