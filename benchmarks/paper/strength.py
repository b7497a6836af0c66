"""The gain of paper-d2, with irreversible interfaces, against the strength of its matrix.

The failure index is the stress over the strength, so one sweep of both angles serves every
strength. Each strength's best design on that table is then checked with fresh simulations.
Repeat the command to resume it. It prints the table of docs/paper.md.
"""

import argparse
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter, map_coordinates
from studies import PERIOD, UNUSED_SEED, Plan, tabulate

import delamx

RATIOS = (2, 2.5, 3, 3.5, 4, 4.5, 5)  # of the matrix's strength to the interface's
SWEPT_RATIO = 10  # any would do; at this one, nothing breaks and warns
INTERFACE_STRENGTH = 0.1  # normal_work / (e * normal_opening)
PROBABILITY = 0.95
WITH_MARGIN = 0.995  # on the table, which misses jumps between its points, if a check refutes it
SIGMA = 3.6


def study_with(ratio, steps):
    requirement = {"result": "failure_index", "at_most": 1, "probability": PROBABILITY}
    overrides = {
        "interfaces.glue.irreversible": True,
        "materials.matrix.tensile_strength": ratio * INTERFACE_STRENGTH,
        "materials.matrix.averaging_radius": 0.1,
        "loading.steps": steps,
        "requirements": [requirement],
    }
    return delamx.load("paper-d2", overrides)


def by_whole_degrees(table):
    places = np.indices((PERIOD, PERIOD)) * len(table) / PERIOD
    return map_coordinates(table, places, order=1, mode="grid-wrap")


def best_design(work, stress, ratio, probability):
    """The most robust work among the designs that survive, or else the likeliest to survive."""
    robust = gaussian_filter(work, SIGMA, mode="wrap")
    survival = gaussian_filter((stress <= ratio).astype(float), SIGMA, mode="wrap")
    if survival.max() >= probability:
        merit = np.where(survival >= probability, robust, -np.inf)
    else:
        merit = survival if survival.any() else -stress
    design = np.unravel_index(merit.argmax(), merit.shape)
    return [int(angle) for angle in design], float(survival[design])


def checked(options, ratio, design):
    out = options.out / f"strength-{ratio:g}-at-{design[0]}-{design[1]}"
    found = study_with(ratio, options.steps).assess(
        design, options.samples, UNUSED_SEED, out=out, workers=options.workers, progress=True
    )
    run, survival = delamx.open_run(out), found.requirements[0]
    return {
        "gain": run.gain,
        "gain_stderr": run.gain_error,
        "survived": survival.probability,
        "survival at least": survival.lower,
        "refuted": survival.verdict == "refuted",
    }


def print_table(rows):
    print("| Strength, over the interface's | Design | Gain | Survival on the table | Checked |")
    print("|---|---|---|---|---|")
    for row in rows:
        design = "{}°, {}°".format(*row["design"])
        if row["survival on the table"] < PROBABILITY:
            design = f"None survives; closest {design}"
        gain = f"{100 * row['gain']:+.1f} ± {row['gain_stderr']:.1%}"
        check = f"{row['survived']:.0%}, at least {row['survival at least']:.0%}"
        survival = f"{row['survival on the table']:.0%}"
        print(f"| {row['ratio']:g} | {design} | {gain} | {survival} | {check} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("runs/paper"), help="where runs are kept")
    parser.add_argument("--workers", type=int, help="default: one a core")
    parser.add_argument("--spacing", type=int, default=4, help="of the sweep, in degrees")
    parser.add_argument("--samples", type=int, default=60, help="of each check")
    parser.add_argument("--steps", type=int, default=100, help="of the loading")
    parser.add_argument("--ratios", type=float, nargs="+", default=RATIOS)
    options = parser.parse_args()
    if options.spacing < 1 or PERIOD % options.spacing:
        parser.error(f"--spacing must divide {PERIOD}")
    plan = Plan(options.out, options.workers, options.spacing)
    tables = tabulate(plan, study_with(SWEPT_RATIO, options.steps), "strength")
    work = by_whole_degrees(tables["work"])
    stress = by_whole_degrees(SWEPT_RATIO * tables["failure_index"])
    rows = []
    for ratio in options.ratios:
        for probability in (PROBABILITY, WITH_MARGIN):
            design, survival = best_design(work, stress, ratio, probability)
            row = {"ratio": ratio, "design": design, "survival on the table": survival}
            row |= checked(options, ratio, design)
            if not row["refuted"]:
                break
        rows.append(row)
    print_table(rows)


if __name__ == "__main__":
    main()
