"""Compares optimisers on problems with requirements, by the true figures of their answers.

    pip install -r benchmarks/optimizer/requirements.txt
    python benchmarks/optimizer/chance.py

Each finished run is appended to a file, so the same command resumes.
"""

import argparse
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from chance_problems import DEVELOPMENT, HELD_OUT, ChanceProblem
from contenders import SOBOL_POINTS
from families import SIGMA
from records import Records
from regret import EVALUATIONS_PER_VARIABLE
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

from delamx.optimizer import Optimizer

PROBABILITY_WITHIN, OBJECTIVE_WITHIN = 0.03, 0.02


def ours(problem: ChanceProblem, seed: int, method: str) -> np.ndarray:
    names = [f"g{number}" for number in range(len(problem.asked))]
    requirements = [
        {"result": name, "at_most": 0, "probability": asked}
        for name, asked in zip(names, problem.asked, strict=True)
    ]
    options = {"method": method, "seed": seed, "sobol_points": SOBOL_POINTS}
    optimizer = Optimizer(problem.bounds, SIGMA, requirements=requirements, **options)
    while not optimizer.done:
        designs = optimizer.ask()
        values, results = problem.sample(designs)
        optimizer.tell(designs, values, dict(zip(names, results, strict=True)))
    return optimizer.result().x


def cma_es(problem: ChanceProblem, seed: int, repeats: int = 5, weight: float = 30.0) -> np.ndarray:
    """The penalty is on a normal estimate of each result's quantile, and on the failures.

    The repeats and the weight are the best of those tried on the development problems.
    """
    import cma

    low, high = problem.bounds.T
    rng, options = np.random.default_rng([seed, 1]), {"seed": seed + 1, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(
        (low + high) / 2, (high - low).max() / 4, options | {"bounds": [low, high]}
    )

    def penalized(design):
        values, results = problem.sample(design + SIGMA * rng.standard_normal((repeats, len(low))))
        results = np.ma.masked_invalid(results)
        quantiles = results.mean(axis=1) + ndtri(problem.asked) * results.std(axis=1, ddof=1)
        failed = np.ma.getmaskarray(results).mean(axis=1) - (1 - problem.asked)
        return values.mean() + weight * np.maximum([quantiles.filled(1.0), failed], 0).sum()

    for _ in range(EVALUATIONS_PER_VARIABLE * len(low) // (repeats * strategy.popsize)):
        designs = strategy.ask()
        strategy.tell(designs, [penalized(design) for design in designs])
    return np.array(strategy.result.xfavorite)


CONTENDERS = {
    "trend": partial(ours, method="trend"),
    "paper": partial(ours, method="paper"),
    "CMA-ES": cma_es,
}


def cell(errors: list) -> str:
    """The runs on target, the worst miss of a probability, and the worst of the objective."""
    if not errors:
        return "not run"
    probability, objective = np.abs(errors).T
    on_target = (probability <= PROBABILITY_WITHIN) & (objective <= OBJECTIVE_WITHIN)
    return f"{on_target.sum()}/{len(errors)}, {probability.max():.3f}, {objective.max():.1%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--results", type=Path, default=Path("runs/optimizer-chance.jsonl"))
    parser.add_argument("--contenders", nargs="+", choices=CONTENDERS, default=list(CONTENDERS))
    parser.add_argument("--dimensions", nargs="+", type=int, default=[2, 6, 12])
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--development", action="store_true", help="not the held-out problems")
    options = parser.parse_args()

    names, results = DEVELOPMENT if options.development else HELD_OUT, Records(options.results)
    with threadpool_limits(1):
        for seed, d, name in product(range(options.seeds), options.dimensions, names):
            for contender in options.contenders:
                if (case := (name, d, contender, seed)) not in results:
                    problem = ChanceProblem(name, d, seed)
                    results.add(case, problem.errors(CONTENDERS[contender](problem, seed)))
    print("| Problem | d | " + " | ".join(CONTENDERS) + " |\n" + "|---" * 5 + "|")
    for name, d in product(names, options.dimensions):
        columns = [
            [errors for case, errors in results.items() if case[:3] == (name, d, contender)]
            for contender in CONTENDERS
        ]
        print(f"| {name} | {d} | " + " | ".join(map(cell, columns)) + " |")


if __name__ == "__main__":
    main()
