"""The shipped coupons against published results and beam theory.

python benchmarks/validation/coupons.py     prints the tables, and draws docs/images/validation.png
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from beam_theory import compliance, critical_load

import delamx

FIGURE = Path(__file__).parents[2] / "docs" / "images" / "validation.png"
# The end of the linear range, then points on the growth branch. docs/validation.md has the sources.
KRUEGER = {
    "dcb-t300": [(0.743, 62.5), (1.001, 52.5), (1.274, 46.7)],
    "enf-im7": [(1.42, 1526)],
    "mmb-im7-20": [(1.64, 128.5), (2.2, 96), (3.0, 76)],
    "mmb-im7-50": [(1.34, 385), (1.6, 255), (2.5, 255), (3.3, 297)],
}
# The measured peak, and that of Camanho and Dávila's model.
PEEK = {
    "dcb-peek": (147.1, 153.3),
    "mmb-peek-20": (108.1, 87.0),
    "mmb-peek-50": (275.4, 236.6),
    "mmb-peek-80": (518.7, 479.9),
    "enf-peek": (734.0, 695.9),
}


def draw(ax, name, simulation):
    specimen = simulation.model.specimen
    # The formulas of the bending tests hold until the crack reaches the nose.
    end = simulation.crack_length[-1] if specimen.kind == "dcb" else specimen.length / 2
    crack = np.linspace(specimen.precrack, end, 200)
    load = critical_load(specimen, crack)
    theory = np.r_[0, load * compliance(specimen, crack)], np.r_[0, load]
    ax.plot(*theory, "--", color="0.45", linewidth=1, label="corrected beam theory")
    ax.plot(simulation.displacement, simulation.load, label="delamx")
    if name in KRUEGER:
        ax.plot(*np.transpose(KRUEGER[name]), "o", color="C3", markersize=5, label="Krueger")
    else:
        ax.axhline(PEEK[name][0], color="C3", linestyle=":", label="measured peak")
    ax.set(title=name, xlim=(0, simulation.displacement[-1]), ylim=(0, 1.15 * simulation.peak_load))


def main():
    runs = {name: delamx.load(name).simulate() for name in KRUEGER | PEEK}
    print("| Study | Stiffness | Peak | Growth branch |\n|---|---|---|---|")
    for name, ((displacement, load), *growth) in KRUEGER.items():
        run = runs[name]
        stiffness = run.load[1] / run.displacement[1] * displacement / load
        branch = [f"{np.interp(d, run.displacement, run.load) / p - 1:+.1%}" for d, p in growth]
        peak = run.peak_load / load
        print(f"| `{name}` | {stiffness - 1:+.1%} | {peak - 1:+.1%} | {', '.join(branch)} |")
    print("\n| Study | Measured | Their model | Beam theory | delamx | Against the test |")
    print("|---" * 6 + "|")
    for name, (measured, theirs) in PEEK.items():
        specimen, peak = runs[name].model.specimen, runs[name].peak_load
        theory = critical_load(specimen, specimen.precrack)
        ours = f"{peak:.1f} | {peak / measured - 1:+.1%}"
        print(f"| `{name}` | {measured} | {theirs} | {theory:.1f} | {ours} |")

    figure, axes = plt.subplots(3, 3, figsize=(10, 8), layout="constrained")
    for ax, (name, run) in zip(axes.flat, runs.items(), strict=True):
        draw(ax, name, run)
    for first in (0, len(KRUEGER)):
        axes.flat[first].legend(frameon=False, loc="lower right")
    figure.supxlabel("Displacement (mm)")
    figure.supylabel("Load (N)")
    figure.savefig(FIGURE, dpi=90)


if __name__ == "__main__":
    main()
