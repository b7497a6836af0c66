"""The portable wheel beside the source build: results, speed, and a worker's start-up and memory.

benchmarks/wheel/run [REPEATS]

The two take turns in fresh processes, and the best of the repeats counts.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

STUDIES = {
    "paper-plain": None,
    "paper-d2": [72, 145],
    "paper-d12": [20, 45, 70, 95, 120, 145, 0.16, 0.175, 0.19, 0.205, 0.22, 0.235],
    "dcb-t300": None,
    "enf-im7": None,
    "mmb-im7-50": None,
}


def measure(name):
    """Loads what a worker has loaded before its first sample, then simulates."""
    import delamx._solver
    import delamx.execution.worker_main
    import delamx.simulation
    import delamx.study

    started, idle = time.process_time(), memory("VmRSS")
    study = delamx.load(name)
    before = time.process_time()
    result = study.simulate(STUDIES[name])
    seconds = time.process_time() - before
    return {
        "start": started,
        "idle": idle,
        "peak": memory("VmHWM"),
        "seconds": seconds,
        "load": result.load.tolist(),
    }


def memory(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) / 1000 for line in lines if line.startswith(field))


def in_process(python, name):
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return json.loads(subprocess.check_output([python, __file__, name], env=one_thread))


def best(runs, key):
    return min(run[key] for run in runs)


def compare(source, wheel, repeats=5):
    print("Each cell is source build, wheel.\n")
    print("| Study | Simulation, s | Ratio | Largest gap in load, of the peak |", end="")
    print(" Start-up, s | Memory at the start, MB | At the peak, MB |\n" + "|---" * 7 + "|")
    for name in STUDIES:
        turns = [(in_process(source, name), in_process(wheel, name)) for _ in range(int(repeats))]
        builds = list(zip(*turns, strict=True))
        first, second = (np.array(runs[0]["load"]) for runs in builds)
        seconds, start, idle, peak = (
            [best(runs, key) for runs in builds] for key in ("seconds", "start", "idle", "peak")
        )
        print(
            f"| `{name}` | {seconds[0]:.3f}, {seconds[1]:.3f} | {seconds[1] / seconds[0]:.2f} "
            f"| {np.abs(second - first).max() / np.abs(first).max():.0e} "
            f"| {start[0]:.2f}, {start[1]:.2f} | {idle[0]:.0f}, {idle[1]:.0f} "
            f"| {peak[0]:.0f}, {peak[1]:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    if sys.argv[1] in STUDIES:
        print(json.dumps(measure(sys.argv[1])))
    else:
        compare(*sys.argv[1:])
