"""How time and memory grow with the number of inclusions and with the length of a coupon.

python benchmarks/solver/scaling.py
"""

import multiprocessing
import resource
import time
import warnings

import numpy as np
from random_designs import random_designs

import delamx

CENTERS = [(0.8, 0), (0.4, 0.4), (0.4, -0.4), (1.6, 0), (1.2, 0.4), (1.2, -0.4)]


def long_beam(inclusions, displacement=0.1, seed=3):
    """The paper's pattern repeated, with as much plain beam behind it as in the paper."""
    design = random_designs(1, seed)[0]
    tables = [
        {
            "center": [x + 1.6 * repeat, y],
            "radii": [design[6 + i], 0.15],
            "angle": design[i],
            "material": "hard",
        }
        for repeat in range(inclusions // 6)
        for i, (x, y) in enumerate(CENTERS)
    ]
    return "paper-plain", {
        "inclusions": tables,
        "materials.hard": {"young": 400, "poisson": 0.3},
        "specimen.length": 15 + 1.6 * (inclusions // 6 - 2),
        "loading.displacement": displacement,
    }


# Each is compared with the first of its group.
GROUPS = [
    {
        "12 inclusions": long_beam(12),
        "120 inclusions, the same loading": long_beam(120),
        "120 inclusions, cracked through all": long_beam(120, displacement=1.2),
    },
    {
        "paper-d2": ("paper-d2", {}, [72, 145]),
        "coupon of 150 mm": ("dcb-t300", {}),
        "coupon of 270 mm": ("dcb-t300", {"specimen.length": 270}),
        "coupon of 510 mm": ("dcb-t300", {"specimen.length": 510}),
    },
]


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def warm_up():
    """Loads the solver, by a simulation so short that it warns that nothing cracks."""
    with warnings.catch_warnings(action="ignore"):
        delamx.load("paper-plain", {"loading.steps": 1, "loading.displacement": 1e-3}).evaluate()


def measure(name, overrides, design=None):
    """The least CPU time of three, and the memory beyond that of the loaded libraries."""
    study = delamx.load(name, overrides)
    warm_up()
    before, seconds = peak_megabytes(), []
    for _ in range(3):
        start = time.process_time()
        study.evaluate(design)
        seconds.append(time.process_time() - start)
    cost = np.array([min(seconds), peak_megabytes() - before])
    simulation = study.simulate(design)
    return cost, simulation.statistics.unknowns, simulation.crack_length[-1]


def main():
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as fresh:
        for group in GROUPS:
            results = {label: fresh.apply(measure, case) for label, case in group.items()}
            base = next(iter(results.values()))[0]
            for label, (cost, unknowns, crack) in results.items():
                (seconds, megabytes), (slower, larger) = cost, cost / base
                print(
                    f"{label}: {seconds:.2f} s (x {slower:.1f}), {megabytes:.0f} MB "
                    f"(x {larger:.1f}), {unknowns} unknowns, final crack {crack:.1f}"
                )


if __name__ == "__main__":
    main()
