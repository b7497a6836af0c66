"""How the work of random paper-d12 designs changes when the mesh is shifted, and when refined.

python benchmarks/solver/mesh_error.py [COUNT]
"""

import sys

import numpy as np
from random_designs import random_designs

import delamx


def works(design, overrides):
    """Up to displacement 0.03, and in all."""
    simulation = delamx.load("paper-d12", overrides).simulate(design)
    early = np.diff(simulation.displacement[:31]) @ (simulation.load[:30] + simulation.load[1:31])
    return np.array([early, simulation.work]), simulation.statistics.mesh_size


def main():
    rng, shifted, refined = np.random.default_rng(0), [], []
    for design in random_designs(int(sys.argv[1]) if sys.argv[1:] else 20, seed=2):
        default, size = works(design, {})
        shift = rng.uniform(-0.5, 0.5, 2).tolist()
        shifted.append(works(design, {"mesh.shift": shift})[0] / default - 1)
        refined.append(default / works(design, {"mesh.size": size / 2.5})[0] - 1)
    for name, changes in [("shifted mesh", shifted), ("cells 2.5 times smaller", refined)]:
        for label, column in zip(("work to 0.03", "work"), np.abs(changes).T, strict=True):
            print(f"{name}, {label}: median {np.median(column):.2%}, worst {column.max():.2%}")


if __name__ == "__main__":
    main()
