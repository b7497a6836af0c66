"""Solves random coupons again with IPOPT and with the portable kernels, and compares the curves.

python benchmarks/solver/agreement.py [COUNT]
"""

import sys
import warnings

import numpy as np
from equilibrium import coupons

import delamx

UNKNOWNS = 2000  # IPOPT takes seconds even so.


def main():
    warnings.simplefilter("ignore")
    count = int(sys.argv[1]) if sys.argv[1:] else 60
    cases = [(seed, coupons["just_past_onset"](seed, UNKNOWNS), UNKNOWNS) for seed in range(count)]
    portable = coupons["loads_with_kernels"]("portable", cases)
    found = {"portable kernels": [], "ipopt": []}
    for (seed, loading, _), load in zip(cases, portable, strict=True):
        native = coupons["random_coupon"](seed, loading, UNKNOWNS).simulate()
        found["portable kernels"].append(coupons["differences"](native, load))
        ipopt = coupons["random_coupon"](seed, loading | {"solver.method": "ipopt"}, UNKNOWNS)
        try:
            found["ipopt"].append(coupons["differences"](native, ipopt.simulate().load))
        except delamx.SolverError as error:
            print(f"seed {seed}, ipopt: {error}"[:160], flush=True)
    for name, rows in found.items():
        early, whole = np.transpose(rows)
        print(
            f"{name}, {len(rows)} coupons: at most {early.max():.1e} of the peak until the "
            f"onset; {np.sum(whole < 0.01)} within 1% on the whole, the worst {whole.max():.1%}"
        )


if __name__ == "__main__":
    main()
