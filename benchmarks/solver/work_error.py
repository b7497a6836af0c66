"""The error of the default mesh among inclusions, against half the cell size and twice the steps.

    python benchmarks/solver/work_error.py [DESIGNS]

Single designs can flip, so the error is a root mean square over many. The beams have four random
inclusions beside their plane, which get fewer cohesive points on the default mesh alone.
"""

import sys
import warnings

import numpy as np
from random_designs import random_designs

import delamx
from delamx.simulation import simulate
from delamx.simulation.refinement import refined

SMOOTH = {
    "law": "xu-needleman",
    "normal_work": 2.718e-5,
    "shear_work": 1.166e-5,
    "normal_opening": 1e-4,
    "shear_opening": 1e-4,
    "irreversible": True,
}
BILINEAR = {
    "law": "bilinear",
    "normal_work": 2.718e-5,
    "shear_work": 4e-5,
    "normal_strength": 0.08,
    "shear_strength": 0.1,
    "bk_exponent": 2,
}
WEAK = {
    "normal_work": 1e-5,
    "shear_work": 1.5e-5,
    "normal_strength": 0.035,
    "shear_strength": 0.045,
}
UNBROKEN = {
    "interfaces.glue": SMOOTH
    | {"normal_work": 2.7e-3, "shear_work": 2.7e-3, "normal_opening": 1e-3, "shear_opening": 1e-3},
    "loading.displacement": 0.15,
}
BEAMS = {
    "Inclusions beside the crack, Xu-Needleman": {},
    "The same, bilinear and weakly bonded": {
        "interfaces.glue": BILINEAR,
        "interfaces.coat": BILINEAR | WEAK,
    },
    "Only the inclusions debond, Xu-Needleman": UNBROKEN,
    "The same, bilinear": UNBROKEN | {"interfaces.coat": BILINEAR},
}


def model_of(name, changes, design=None):
    definition = delamx.load(name, changes)._definition
    return definition.model(definition.values(design))


def beam(seed, changes):
    random, inclusions = np.random.default_rng(seed), []
    for place in range(4):
        radii = sorted([random.uniform(0.1, 0.25), random.uniform(0.08, 0.15)], reverse=True)
        y = random.choice([-1, 1]) * (radii[0] + random.uniform(0.02, 0.2))
        shape = {"center": [0.3 + 0.6 * place, y], "radii": radii, "angle": random.uniform(0, 180)}
        inclusions.append(shape | {"material": "filler", "interface": "coat"})
    plain = {
        "specimen.length": 11,
        "loading": {"displacement": 0.05, "steps": 30},
        "inclusions": inclusions,
        "materials.filler": {"young": random.choice([20.0, 400.0, 2000.0]), "poisson": 0.3},
        "interfaces.glue": SMOOTH,
        "interfaces.coat": SMOOTH,
    }
    return model_of("paper-plain", plain | changes)


def error(model, result):
    both = model, refined(model, mesh=2, steps=2)
    default, fine = (simulate(each, keep_fields=False, between_steps=False) for each in both)
    return getattr(default, result) / getattr(fine, result) - 1


def report(label, result, models):
    found = np.array([error(model, result) for model in models])
    row = f"{len(found)} | {np.sqrt(np.mean(found**2)):.2%} | {found.mean():+.2%}"
    print(f"| {label} | `{result}` | {row} |", flush=True)


def main():
    warnings.simplefilter("ignore")
    designs = int(sys.argv[1]) if sys.argv[1:] else 96
    print("| Specimens | Result | Count | Root mean square | Mean |\n" + "|---" * 5 + "|")
    for label, lasting in (("Random `paper-d12` designs", False), ("The same, irreversible", True)):
        changes = {"interfaces.glue.irreversible": lasting}
        if designs:
            drawn = random_designs(designs, seed=4242)
            report(label, "work", (model_of("paper-d12", changes, design) for design in drawn))
    for label, changes in BEAMS.items():
        report(label, "absorbed_energy", (beam(seed, changes) for seed in range(12)))


if __name__ == "__main__":
    main()
