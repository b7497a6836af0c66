"""Writes this example's synthetic tests, with the noise, toe and unloading of a real machine.

python examples/calibration/generate.py
"""

from pathlib import Path

import numpy as np

import delamx

HERE = Path(__file__).parent
# Width, pre-crack, and then the true values of the study's variables.
SPECIMENS = {
    "dcb-1": (25.1, 34.2, [33200, 0.38, 0.65, 0.48]),
    "dcb-2": (24.8, 36.5, [35100, 0.35, 0.53, 0.42]),
    "dcb-3": (25.0, 35.1, [31600, 0.44, 0.61, 0.63]),
    "dcb-4": (25.3, 33.6, [34100, 0.39, 0.72, 0.53]),
}
ROWS = 240


def record(simulation, random):
    """Rows of time, total opening, load in kN, and now and then a crack length."""
    arm = np.linspace(0, simulation.displacement[-1], ROWS)
    load = np.interp(arm, simulation.displacement, simulation.load)
    crack = np.interp(arm, simulation.displacement, simulation.crack_length)
    # The hinges bed in while the first tenth of the load is applied.
    toe = random.uniform(0.1, 0.3) * np.tanh(np.maximum.accumulate(load) / (0.1 * load.max()))
    opening = 2 * arm + toe
    back = np.linspace(0.95, 0.1, 12)
    opening, load = np.append(opening, back * opening[-1]), np.append(load, back * load[-1])
    load += random.normal(0, 0.004 * load.max(), len(load))
    read = {row: f"{crack[row]:.1f}" for row in range(0, ROWS, 10)}
    for row, (x, y) in enumerate(zip(opening, load, strict=True)):
        yield f"{1.5 * row:.1f}", f"{x:.4f}", f"{y / 1000:.5f}", read.get(row, "")


def main():
    random = np.random.default_rng(0)
    dimensions = ["specimen,width (mm),precrack (mm)"]
    for name, (width, precrack, values) in SPECIMENS.items():
        changes = {"specimen.width": width, "specimen.precrack": precrack, "loading.steps": ROWS}
        simulation = delamx.load(HERE / "dcb.toml", changes).simulate(values)
        lines = [
            f'Specimen label,"{name}"',
            'Note,"Synthetic: simulated by generate.py, not measured"',
            "",
            "Time,Extension,Load,Crack length",
            "(s),(mm),(kN),(mm)",
            *(",".join(f'"{cell}"' for cell in row) for row in record(simulation, random)),
        ]
        (HERE / "curves" / f"{name}.csv").write_text("\n".join(lines) + "\n")
        dimensions.append(f"{name},{width},{precrack}")
    (HERE / "dimensions.csv").write_text("\n".join(dimensions) + "\n")


if __name__ == "__main__":
    main()
