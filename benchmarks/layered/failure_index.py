"""What the failure index costs, and how far it moves when the mesh is halved.

python benchmarks/layered/failure_index.py cost
python benchmarks/layered/failure_index.py mesh
"""

import json
import sys
from pathlib import Path

import numpy as np
from cases import model_of, timed

from delamx.simulation import simulate
from delamx.simulation.refinement import refined

MATRIX = {"materials.matrix.tensile_strength": 1}
PLY = {"materials.ply.transverse_strength": 60, "materials.ply.shear_strength": 90}
OPTIMA = json.loads((Path(__file__).parents[1] / "paper" / "results.json").read_text())


def random_designs(count: int) -> list[list[float]]:
    rng = np.random.default_rng(0)
    return [[*rng.uniform(0, 180, 6), *rng.uniform(0.15, 0.244, 6)] for _ in range(count)]


def cost() -> None:
    cases = {
        "`paper-d2` at its optimum": ("paper-d2", [OPTIMA["paper-d2"]["design"]], MATRIX),
        "Four random `paper-d12` designs": ("paper-d12", random_designs(4), MATRIX),
        "`dcb-t300`": ("dcb-t300", [None], PLY),
        "`mmb-im7-50`": ("mmb-im7-50", [None], PLY),
    }
    print("| Study | Seconds without strengths | With |\n|---|---|---|")
    for label, (name, designs, strengths) in cases.items():
        pairs = (
            timed(model_of(name, design), model_of(name, design, **strengths)) for design in designs
        )
        without, given = np.mean([[seconds for seconds, _ in pair] for pair in pairs], axis=0)
        print(f"| {label} | {without:.3f} | {given / without - 1:+.0%} |", flush=True)


def mesh() -> None:
    cases = [(name, found["design"]) for name, found in OPTIMA.items()]
    cases += [("paper-d2", [first, 45]) for first in (20, 30, 45, 75)]
    cases += [("paper-d12", design) for design in random_designs(4)]
    print("| Study | First variable | Index, against cells of half the size |\n|---|---|---|")
    for name, design in cases:
        model = model_of(name, design, **MATRIX)
        given, fine = (simulate(refined(model, k), keep_fields=False).failure for k in (1, 2))
        assert given and fine
        print(f"| `{name}` | {design[0]:.0f} | {given.index / fine.index - 1:+.1%} |", flush=True)


if __name__ == "__main__":
    {"cost": cost, "mesh": mesh}[sys.argv[1]]()
