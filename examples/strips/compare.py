"""Sets the robust strips beside simpler choices, when all of them are made imperfectly.

    python examples/strips/compare.py RUN_FOLDER [--picture FILE]

The folder holds the optimised strips.toml. Every design uses all the film.
"""

import argparse
import tomllib
import warnings
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import brentq

import delamx

FRESH_SEED = 1  # The run's own check has seed 0.


def evenly_spaced(tables, pitch):
    """Three equal strips, the first against the pre-crack."""
    width = tables["constraints"][0]["upper"] / 3
    return {"guard": width, "lead": pitch - width, "gap": pitch - width, "width": width}


def farthest(study, design_at, low, high):
    """The largest spacing at which the last strip still breaks, by bisection without scatter."""
    for _ in range(10):
        middle = (low + high) / 2
        design = design_at(middle)
        crack = study.simulate(design).crack_length
        breaks = crack[-1] - crack[0] > sum(design.values()) + design["width"] + 1
        low, high = (middle, high) if breaks else (low, middle)
    return low


def best_even_pitch(study, tables, options):
    def robust(pitch):
        design = evenly_spaced(tables, pitch)
        return study.assess(design, max(2, options.samples // 5), 0, workers=options.workers).mean

    edge = farthest(study, lambda pitch: evenly_spaced(tables, pitch), 6, 14)
    return max(edge - np.array([0.6, 0.9, 1.2]), key=robust)


def optimum_without_scatter(study, tables):
    """It has the narrowest guard that keeps the onset, and a last strip that only just breaks."""
    film, onset = tables["constraints"][0]["upper"], tables["requirements"][0]["at_least"]

    def design(guard, lead, gap):
        return {"guard": guard, "lead": lead, "gap": gap, "width": (film - guard) / 2}

    guard = brentq(lambda x: study.simulate(design(x, 5, 10)).onset_load - onset, 0.2, 1, xtol=1e-3)
    candidates = []
    for lead in (3, 4, 5, 6, 7):
        with_gap = partial(design, guard, lead)
        candidates.append(with_gap(farthest(study, with_gap, 7, 17)))
    return max(candidates, key=study.evaluate)


def draw(run, found, path):
    figure, axes = plt.subplot_mosaic(
        "AA;BC", figsize=(9, 5.4), height_ratios=(1, 2.2), layout="constrained"
    )
    run.plot_design(axes["A"])
    run.plot_load(axes["B"])
    ax = axes["C"]
    for row, (name, each) in enumerate(found.items()):
        colour = "#1f63a8" if name == "Robust" else "#6b7280"
        ax.plot([each.quantiles[0.05], each.quantiles[0.95]], [row, row], lw=7, c=colour, alpha=0.3)
        ax.plot(each.mean, row, "o", c=colour)
        ax.text(0.02, row + 0.2, name, transform=ax.get_yaxis_transform())
    ax.set(yticks=[], ylim=(-0.5, len(found) - 0.3))
    ax.set_xlabel("absorbed energy (mJ): mean, and 5% to 95%")
    ax.spines[["left", "top", "right"]].set_visible(False)
    figure.savefig(path, dpi=130)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder")
    parser.add_argument("--picture", help="a .png, .svg or .pdf file to draw")
    parser.add_argument("--samples", type=int, default=300, help="of each design")
    parser.add_argument("--workers", type=int, help="default: one a core")
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # The table says which designs break the requirement.

    run = delamx.open_run(options.folder)
    tables = tomllib.loads((run.folder / "study.toml").read_text(encoding="utf-8"))
    study, plain = delamx.load(tables), delamx.load(tables, {"patches": None})
    growth = plain.simulate(run).crack_length[-1] - tables["specimen"]["precrack"]
    designs = {
        "No strips": run.design,
        "Even, over the crack's path": evenly_spaced(tables, growth / 3),
        "Even, at the best pitch": evenly_spaced(tables, best_even_pitch(study, tables, options)),
        "Best without scatter": optimum_without_scatter(study, tables),
        "Robust": run.design,
    }
    print("| Strips | guard, lead, gap, width | Made perfectly | Mean | Worst 5% | Onset kept |")
    print("|---|---|---|---|---|---|")
    found = {}
    for name, design in designs.items():
        made = plain if name == "No strips" else study
        each = made.assess(design, options.samples, FRESH_SEED, workers=options.workers)
        found[name] = each
        sizes = ", ".join(f"{value:.2f}" for value in design.values()) * (made is study)
        print(
            f"| {name} | {sizes} | {each.nominal:.0f} | {each.mean:.0f} ± {each.stderr:.0f} "
            f"| {each.quantiles[0.05]:.0f} | {each.requirements[0].probability:.0%} |",
            flush=True,
        )
    if options.picture:
        draw(run, found, options.picture)


if __name__ == "__main__":
    main()
