"""The whole measured curve of `dcb-peek`, without and with fibre bridging.

python benchmarks/validation/peek_branch.py     draws docs/images/peek-branch.png too
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import minimize_scalar

import delamx

FIGURE = Path(__file__).parents[2] / "docs" / "images" / "peek-branch.png"
# Total opening and load, from two published plots of one test. docs/validation.md has the sources.
READINGS = {
    "Camanho 2003": [(2, 52), (4, 106), (5, 135), (5.5, 145), (6, 147), (6.5, 146), (7.3, 143)],
    "Turon 2006": [(5.4, 147), (7.2, 133)],
}
POINTS = np.array(sorted(point for points in READINGS.values() for point in points))
RISE, BRANCH = POINTS[:2], POINTS[3:]
# The test ends before the fibres let go, so it shows only their strength.
BRIDGING_WORK = 1.0


def curve(bridging_strength=0.0, matched=False):
    """With `matched`, a spring in series gives it the test's initial slope."""
    fibres = {"bridging_work": BRIDGING_WORK, "bridging_strength": bridging_strength}
    changes = {f"interfaces.resin.{key}": value for key, value in fibres.items()}
    run = delamx.load("dcb-peek", changes if bridging_strength else {}).simulate()
    opening = 2 * run.displacement
    spring = np.divide(*RISE.sum(axis=0)) - opening[1] / run.load[1]
    return opening + matched * spring * run.load, run.load


def misses(found, points):
    return np.interp(points[:, 0], *found) / points[:, 1] - 1


def main():
    strength = minimize_scalar(
        lambda value: np.sum(misses(curve(value, True), BRANCH) ** 2),
        bounds=(0.1, 8),
        options={"xatol": 0.1},
    ).x.round(1)
    curves = {
        "As shipped": curve(),
        "With the test's initial slope": curve(matched=True),
        f"And bridging of {strength} MPa": curve(strength, True),
    }
    print(f"| Opening (mm) | {' | '.join(f'{x:g}' for x in POINTS[:, 0])} |")
    print("|---" * (1 + len(POINTS)) + "|")
    print(f"| Measured (N) | {' | '.join(f'{x:g}' for x in POINTS[:, 1])} |")
    figure, ax = plt.subplots(figsize=(6.5, 4), layout="constrained")
    for label, found in curves.items():
        print(f"| {label} | {' | '.join(f'{miss:+.0%}' for miss in misses(found, POINTS))} |")
        ax.plot(*found, label=label)
    for (source, points), marker in zip(READINGS.items(), "os", strict=True):
        ax.plot(*np.transpose(points), marker, color="0.2", mfc="none", label=f"Test, in {source}")
    ax.set(xlabel="Total opening (mm)", ylabel="Load (N)", xlim=(0, 8), ylim=(0, 160))
    ax.legend(frameon=False, loc="lower right")
    figure.savefig(FIGURE, dpi=90)


if __name__ == "__main__":
    main()
