"""Runs the studies of Singh, Pflug, Mergheim and Stingl. Repeat the command to resume it.

It writes results.json, summary.json and landscape.csv beside this file, and the pictures of
docs/paper.md.
"""

import argparse
import json
from pathlib import Path

import figures
import findings
import numpy as np
import studies

import delamx

HERE = Path(__file__).parent


def read_plan():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("runs/paper"), help="where runs are kept")
    parser.add_argument("--workers", type=int, help="default: one a core")
    parser.add_argument("--seeds", type=int, help="of each optimisation with the solver")
    parser.add_argument("--full", action="store_true", help="the paper's own counts")
    options = parser.parse_args()
    counts = (
        {"spacing": 1, "repeats": 1000, "sobol_points": 65536, "seeds": options.seeds or 20}
        if options.full
        else {"spacing": 5, "repeats": 100, "sobol_points": 8192, "seeds": options.seeds or 1}
    )
    return studies.Plan(options.out, options.workers, variant_samples=40, **counts)


def write_json(name, content):
    text = json.dumps(content, indent=1, default=lambda array: array.tolist())
    (HERE / name).write_text(text + "\n")


def two_angles(plan, plain):
    table, cut = studies.landscape(plan), studies.cut(plan)
    optima = studies.table_optima(plan, table)
    rows = [(plan.spacing * i, plan.spacing * j, work) for (i, j), work in np.ndenumerate(table)]
    np.savetxt(HERE / "landscape.csv", rows, "%d,%d,%.4e", header="theta1,theta2,work", comments="")
    study = delamx.load("paper-landscape")
    close = {design: study.simulate(design) for design in [(20, 45), (45, 45)]}
    figures.landscapes(table, optima)
    figures.jump(cut, close)
    return {
        "cut": findings.jumps(cut),
        "close designs": {str(d): findings.bridging(run, plain) for d, run in close.items()},
        "optima by sigma": {s: findings.optima(table, s, found) for s, found in optima.items()},
    }


def searches(plan, plain):
    runs = studies.optimizations(plan)
    ranked = sorted(runs, key=lambda key: runs[key].assessment.mean)
    answers = {key: findings.optimization(run) for key, run in runs.items()}
    winners = {key[0]: answers[key] for key in ranked}
    kept = ("design", "robust_work", "stderr")
    write_json("results.json", {n: {k: winners[n][k] for k in kept} for n in studies.STUDIES})

    key = ranked[-1]
    best = delamx.load(key[0]).simulate(answers[key]["design"])
    variants = studies.variants(plan, key, runs[key])
    base = variants["as optimised"][1]
    figures.searches(runs, best, plain)
    return {
        "optimisations": {" ".join(map(str, key)): answer for key, answer in answers.items()},
        "best": " ".join(map(str, key)),
        "its bridging": findings.bridging(best, plain),
        "its variants": {label: findings.variant(*pair, base) for label, pair in variants.items()},
    }


def main():
    plan, plain = read_plan(), delamx.load("paper-plain").simulate()
    write_json("summary.json", two_angles(plan, plain) | searches(plan, plain))


if __name__ == "__main__":
    main()
