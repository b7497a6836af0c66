"""Solves joints with Code_Aster, many in one process, and reads their peak loads."""

import hashlib
import json
import math
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from aster_constants import aster_constants
from aster_mesh import write_mesh

import delamx

COMMANDS = Path(__file__).with_name("joint.comm").read_text()
FIRST_UNIT = 20  # Of the numbers by which Code_Aster knows the meshes' files.


@dataclass(frozen=True)
class Job:
    """A `step` is in failure openings. With `steps` it takes so many, and its time counts."""

    design: dict
    size: float
    step: float
    steps: int | None = None
    residual: float = 1e-3


@dataclass(frozen=True)
class Solved:
    """`steps` are the fewest that pass the peak. That is NaN if the solve did not get there."""

    peak: float
    steps: int
    seconds: float


def read_peak(path):
    """By a parabola through the highest step and its neighbours, which allows longer steps."""
    found = json.loads(path.read_text())
    instants, loads = np.array(found["instants"]), np.array(found["loads"])
    if not len(loads) or (top := int(loads.argmax())) == len(loads) - 1:
        return Solved(math.nan, 0, math.nan)
    a, b, c = np.polyfit(instants[top - 1 : top + 2], loads[top - 1 : top + 2], 2)
    return Solved(float(c - b * b / (4 * a)), math.ceil(instants[top + 1] - 1), found["seconds"])


def solve(launcher, tables, jobs, folder):
    """Solves that are not timed are kept in the folder, and are not repeated."""
    folder.mkdir(parents=True, exist_ok=True)
    study, units, files, cases, outs = delamx.load(tables), {}, [], [], []
    for number, job in enumerate(jobs):
        study.export(folder / "joint.geo", job.design)
        write_mesh(folder / "joint.geo", job.size, folder / "joint.mail")
        mesh = (folder / "joint.mail").read_text()
        case = aster_constants(tables, job.design) | vars(job)
        key = hashlib.sha256(repr((case, mesh, COMMANDS)).encode()).hexdigest()[:16]
        outs.append(folder / (f"timed-{number}.json" if job.steps else f"{key}.json"))
        if job.steps:
            outs[-1].unlink(missing_ok=True)
        if outs[-1].exists():
            continue
        if mesh not in units:
            unit = units[mesh] = FIRST_UNIT + len(units)
            (folder / f"{unit}.mail").write_text(mesh)
            files.append(f"F mail {unit}.mail D {unit}")
        cases.append(case | {"unit": units[mesh], "out": str(outs[-1])})
    if cases:
        launch(launcher, cases, files, folder)
    if not all(out.exists() for out in outs):
        raise SystemExit(f"Code_Aster stopped early; see {folder / 'log.txt'}")
    return [read_peak(out) for out in outs]


def launch(launcher, cases, files, folder):
    (folder / "joint.comm").write_text(f"cases = {cases!r}\n{COMMANDS}")
    lines = ["P time_limit 3600", "P memory_limit 2000", "P ncpus 1", "F comm joint.comm D 1"]
    (folder / "joint.export").write_text("\n".join([*lines, *files, ""]))
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    with (folder / "log.txt").open("w") as log:
        command = [launcher, "joint.export"]
        subprocess.run(command, cwd=folder, env=environment, stdout=log, stderr=log)
