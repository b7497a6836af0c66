"""Times this checkout beside another, in turns, and compares their results.

    python benchmarks/runs/beside.py OTHER/python [--turns N] [--studies NAME ...] [--job]

The other checkout must have been built, so that its compiled modules lie in its python folder.
Each time is the least over the turns, and a ratio below 1 means that this checkout is quicker.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parents[2] / "python"
START_UPS = {"import delamx": ["-c", "import delamx"], "delamx --help": ["-m", "delamx", "--help"]}
START_UPS_PER_TURN = 5
JOB = ["-m", "delamx", "optimize", "paper-d2", "--iterations=30", "--seed=0", "--quiet"]
SECONDS_IN_SAMPLES = """
import sys, delamx
run = delamx.open_run(sys.argv[1])
print(sum(part.seconds.sum() for part in (run, run.check, run.plain)))
"""

SIMULATE = """
import json, sys, time, warnings
import delamx
warnings.simplefilter("ignore")
delamx.load("paper-plain", {"loading.steps": 1, "loading.displacement": 0.001}).evaluate()
results = {}
for name in sys.argv[1:]:
    study = delamx.load(name)
    design = {each.name: each.middle for each in study._definition.design_variables} or None
    start = time.perf_counter()
    simulation = study.simulate(design)
    seconds = time.perf_counter() - start
    results[name] = {"seconds": seconds, "work": simulation.work, "load": simulation.load.tolist()}
print(json.dumps(results))
"""


def python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(folder), "OMP_NUM_THREADS": "1"}
    command = [sys.executable, "-P", *arguments]
    return subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout


def require_own_package(folder):
    """An editable install can outrank PYTHONPATH, and would then be timed against itself."""
    found = Path(python(folder, "-c", "import delamx; print(delamx.__file__)").decode().strip())
    if not found.resolve().is_relative_to(folder):
        sys.exit(f"With PYTHONPATH={folder}, Python imports {found}. Uninstall that one first.")


def seconds_of(folder, arguments):
    start = time.perf_counter()
    python(folder, *arguments)
    return time.perf_counter() - start


def time_job(folder):
    """The wall time of what `scripts/run` does, and the time in its samples over all workers."""
    with tempfile.TemporaryDirectory() as out:
        seconds = seconds_of(folder, [*JOB, "--out", out])
        return seconds, float(python(folder, "-c", SECONDS_IN_SAMPLES, out))


def in_turns(measure, folders, turns):
    """One list for each folder. Who goes first alternates, so that a drift favours neither."""
    results = [[], []]
    for turn in range(turns):
        for side in (turn % 2, 1 - turn % 2):
            results[side].append(measure(folders[side]))
    return results


def times(label, other, this):
    return f"{label:18}{min(other):9.3f}{min(this):9.3f}{min(this) / min(other):7.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="the other checkout's python folder")
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--studies", nargs="+", help="default: all that the other one ships")
    parser.add_argument("--job", action="store_true", help="a whole search, not single studies")
    options = parser.parse_args()
    folders = (options.other.resolve(), HERE)
    for folder in folders:
        require_own_package(folder)
    names = options.studies or list(
        json.loads(python(folders[0], "-m", "delamx", "new", "--json"))["studies"]
    )

    print(f"{'':18}{'other, s':>9}{'this, s':>9}{'ratio':>7}{'work':>10}{'curve':>10}")
    for label, arguments in START_UPS.items():
        turns = START_UPS_PER_TURN * options.turns
        both = in_turns(lambda folder, given=arguments: seconds_of(folder, given), folders, turns)
        print(times(label, *both), flush=True)
    if options.job:
        other, this = np.array(in_turns(time_job, folders, options.turns)).transpose(0, 2, 1)
        for label, *both in zip(("the paper-d2 job", "  in its samples"), other, this, strict=True):
            print(times(label, *both))
        return
    both = in_turns(
        lambda folder: json.loads(python(folder, "-c", SIMULATE, *names)), folders, options.turns
    )
    for name in names:
        other, this = (turns[0][name] for turns in both)
        work = this["work"] / other["work"] - 1
        curve = np.abs(np.subtract(this["load"], other["load"])).sum() / np.abs(other["load"]).sum()
        seconds = ([turn[name]["seconds"] for turn in turns] for turns in both)
        print(f"{times(name, *seconds)}{work:+10.1e}{curve:10.1e}")
    print("work: its relative change; curve: the area between the load curves over that under one")


if __name__ == "__main__":
    main()
