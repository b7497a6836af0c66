"""Compares the optimisers by how far their answer's true robust value is from the best possible.

    pip install -r benchmarks/optimizer/requirements-regret.txt
    python benchmarks/optimizer/regret.py

Each finished run is appended to a file, so the same command resumes. Seeds are the outer loop:
stopping early leaves every cell of the table with about as many.
"""

import argparse
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from contenders import CONTENDERS, Evaluator
from families import FAMILIES
from records import Records
from threadpoolctl import threadpool_limits

DIMENSIONS = (2, 6, 12, 24)
EVALUATIONS_PER_VARIABLE = 303  # the paper's budget
SEEDS = 10

Case = tuple[str, int, str, int]  # family, dimension, contender, seed


def affordable_seeds(contender: str, d: int) -> int:
    if contender == "NGOpt":
        return {2: SEEDS, 6: 3, 12: 3, 24: 1}[d]
    return 2 if d == 24 else SEEDS


def cases(options: argparse.Namespace) -> Iterator[Case]:
    everything = product(
        range(options.seeds), options.dimensions, options.families, options.contenders
    )
    for seed, d, family, contender in everything:
        exists = d == 2 or family != "two-angle landscape"
        if exists and (options.all_seeds or seed < affordable_seeds(contender, d)):
            yield family, d, contender, seed


def regret(family: str, d: int, contender: str, seed: int) -> float:
    problem = FAMILIES[family](d, np.random.default_rng(seed))
    evaluate = Evaluator(problem, EVALUATIONS_PER_VARIABLE * d, seed)
    return problem.regret(CONTENDERS[contender](evaluate, seed))


def table(results: dict[Case, float]) -> str:
    """Median (worst) regret in thousandths, with the best median of each row in bold."""
    lines = [
        "| d | Family | " + " | ".join(CONTENDERS) + " |",
        "|---" * (len(CONTENDERS) + 2) + "|",
    ]
    for d, family in product(DIMENSIONS, FAMILIES):
        columns = [
            [1e3 * value for case, value in results.items() if case[:3] == (family, d, contender)]
            for contender in CONTENDERS
        ]
        if any(columns):
            best = min(np.median(column) for column in columns if column)
            lines.append(
                f"| {d} | {family} | " + " | ".join(_cell(c, best) for c in columns) + " |"
            )
    return "\n".join(lines)


def _cell(regrets: list[float], best: float) -> str:
    if not regrets:
        return "not run"
    median, worst = (
        f"{value:.{0 if value >= 10 else 1 if value >= 1 else 2}f}"
        for value in (np.median(regrets), max(regrets))
    )
    seeds = "" if len(regrets) == SEEDS else f" [{len(regrets)}]"
    return (f"**{median}**" if np.median(regrets) == best else median) + f" ({worst}){seeds}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--results", type=Path, default=Path("runs/optimizer-regret.jsonl"))
    parser.add_argument("--contenders", nargs="+", choices=CONTENDERS, default=list(CONTENDERS))
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--dimensions", nargs="+", type=int, choices=DIMENSIONS, default=DIMENSIONS)
    parser.add_argument("--seeds", type=int, default=SEEDS)
    parser.add_argument("--all-seeds", action="store_true", help="ten seeds in the slow cells too")
    parser.add_argument(
        "--minutes", type=float, default=np.inf, help="start no run after this long"
    )
    options = parser.parse_args()

    deadline = time.monotonic() + 60 * options.minutes
    results = Records(options.results)
    with threadpool_limits(1):
        for case in cases(options):
            if case not in results and time.monotonic() < deadline:
                results.add(case, regret(*case))
    print(table(results))
    print(f"\n{sum(case not in results for case in cases(options))} runs are left.")


if __name__ == "__main__":
    main()
