"""Solves random coupons, and checks each for what is physically impossible. Resumes.

python benchmarks/solver/equilibrium.py --cases 5000
"""

import argparse
import collections
import json
import multiprocessing
import runpy
import time
import warnings
from pathlib import Path

import delamx

ROOT = Path(__file__).resolve().parents[2]
coupons = runpy.run_path(str(ROOT / "tests/simulation/random_coupons.py"))


def solve(seed: int) -> dict:
    warnings.simplefilter("ignore")
    start = time.process_time()
    try:
        simulation = coupons["random_coupon"](seed).simulate()
        # A step takes the mode mix of its end, so a long one can be charged too much toughness.
        refined = coupons["faults"](simulation) == ["energy from nowhere"] and any(
            doubt.kind == "coarse-steps" for doubt in simulation.warnings
        )
        if refined:
            finer = {"loading.steps": 4 * (len(simulation.load) - 1)}
            simulation = coupons["random_coupon"](seed, finer).simulate()
    except (delamx.SolverError, delamx.StudyError) as error:
        row = {"faults": [f"{type(error).__name__}: {error}"[:200]], "warnings": [], "halved": 0}
    else:
        row = {
            "faults": coupons["faults"](simulation),
            "warnings": [doubt.kind for doubt in simulation.warnings],
            "halved": simulation.statistics.subdivisions,
            "refined": refined,
        }
    return {"seed": seed, "seconds": time.process_time() - start} | row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=5000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--log", type=Path, default=ROOT / "build/equilibrium.jsonl")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.cases)

    options.log.parent.mkdir(parents=True, exist_ok=True)
    with options.log.open("a+") as log, multiprocessing.Pool(options.workers) as pool:
        log.seek(0)
        rows = {row["seed"]: row for row in map(json.loads, log) if row["seed"] in seeds}
        for row in pool.imap_unordered(solve, [seed for seed in seeds if seed not in rows]):
            rows[row["seed"]] = row
            print(json.dumps(row), file=log, flush=True)

    faulty = [row for _, row in sorted(rows.items()) if row["faults"]]
    for row in faulty:
        print(f"seed {row['seed']}: {'; '.join(row['faults'])}")
    seconds = sorted(row["seconds"] for row in rows.values())
    print(f"{len(rows)} cases, {len(faulty)} failed or impossible")
    print(f"{sum(row['halved'] > 0 for row in rows.values())} needed a halved step")
    refined = sum(row.get("refined", False) for row in rows.values())
    print(f"{refined} warned of coarse steps, and kept the bound on energy only with finer ones")
    print(
        f"CPU: {sum(seconds):.0f} s, median {seconds[len(rows) // 2]:.2f}, most {seconds[-1]:.1f}"
    )
    kinds = collections.Counter(kind for row in rows.values() for kind in row["warnings"])
    print("warnings:", ", ".join(f"{kind} {count}" for kind, count in kinds.most_common()))
    raise SystemExit(bool(faulty))


if __name__ == "__main__":
    main()
