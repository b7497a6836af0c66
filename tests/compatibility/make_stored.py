"""Makes runs that were interrupted at awkward moments, with whichever delamx is imported.

    python tests/compatibility/make_stored.py FOLDER

Run it once for each new format of run.sqlite, and never for a format that has its runs already.
"""

import shutil
import sys
import tempfile
from concurrent.futures import Executor, Future
from contextlib import suppress
from pathlib import Path

import delamx

# A shipped study has no folder, so its runs hold no path.
SMALL_COUPON = {
    "specimen.length": 45,
    "specimen.precrack": 30,
    "loading.displacement": 1.2,
    "loading.steps": 6,
    "mesh.size": 0.6,
    "interfaces.resin.normal_strength": 15,
    "interfaces.resin.normal_work": "toughness",
    "inclusions": [{"center": ["x", 0], "radii": [0.9, 0.6], "material": "void"}],
    "variables.x": {"bounds": [3, 8], "sigma": 0.1},
    "variables.toughness": {"value": 0.17, "sigma": 0.01},
    "optimizer": {"iterations": 2, "assess_samples": 4, "sobol_points": 64, "seed": 0},
}


def bowl(x):
    return float((x[0] - 0.3) ** 2)


def coupon():
    return delamx.load("dcb-t300", SMALL_COUPON)


def optimize(out, executor=None):
    return coupon().optimize(out, workers=1, executor=executor)


def sweep(out, executor=None):
    return coupon().sweep(out, grid=4, workers=1, executor=executor)


def minimize(out, executor=None):
    options = {"iterations": 15, "seed": 0, "sobol_points": 64}
    return delamx.minimize(bowl, [(0, 1)], 0.02, out=out, executor=executor, **options)


# Each call, and the evaluations after which it is interrupted.
RUNS = {
    "search": (optimize, 15),
    "check": (optimize, 22),
    "sweep": (sweep, 2),
    "minimize": (minimize, 20),
}


class Interrupting(Executor):
    def __init__(self, evaluations):
        self.left = evaluations

    def submit(self, task, *arguments):
        if self.left == 0:
            raise KeyboardInterrupt
        self.left -= 1
        future = Future()
        future.set_result(task(*arguments))
        return future


def main():
    for name, (call, evaluations) in RUNS.items():
        target = Path(sys.argv[1], name)
        target.mkdir(parents=True)
        with tempfile.TemporaryDirectory() as folder:
            with suppress(KeyboardInterrupt):
                call(folder, Interrupting(evaluations))
            shutil.copy(Path(folder, "run.sqlite"), target)


if __name__ == "__main__":
    main()
