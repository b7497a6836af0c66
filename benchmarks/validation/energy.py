"""The energy that the coupons spend on each new area of crack, and its convergence with the steps.

python benchmarks/validation/energy.py
"""

import numpy as np
from beam_theory import toughness
from scipy.integrate import cumulative_trapezoid

import delamx

# A longer span and pre-crack, from which the crack grows stably and keeps clear of the nose.
STABLE = {"specimen.length": 140, "specimen.precrack": 50, "loading.displacement": 6}
CASES = {
    "dcb-t300": {},
    "enf-im7": STABLE,
    "mmb-im7-20": STABLE | {"specimen.lever": 129},
    "mmb-im7-50": STABLE | {"specimen.lever": 57.4},
}


def shares_of_toughness(run):
    """Over 8 mm of growth: by the law's own account, and as external work less stored energy."""
    specimen = run.model.specimen
    ends = specimen.precrack + np.array([4, 12])
    loads = 2 if specimen.kind == "dcb" else 1
    work = loads * cumulative_trapezoid(run.load, run.displacement, initial=0)
    expected = toughness(specimen, ends.mean()) * 8 * specimen.width
    return [
        np.diff(np.interp(ends, run.crack_length, energy))[0] / expected
        for energy in (run.dissipated_energy, work - run.elastic_energy)
    ]


def main():
    print("| Study | Dissipated | From the load curve | Work, 25 steps | 100 steps |")
    print("|---" * 5 + "|")
    for name, changes in CASES.items():
        *coarse, fine = (
            delamx.load(name, changes | {"loading.steps": steps}).simulate()
            for steps in (25, 100, 400)
        )
        cells = [f"{share:.3f}" for share in shares_of_toughness(fine)]
        cells += [f"{run.work / fine.work - 1:+.2%}" for run in coarse]
        print(f"| `{name}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
