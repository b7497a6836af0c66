"""Measures the time, memory and result of a search with as many variables as it is made for.

python benchmarks/optimizer/many_variables.py [--batch-size N]
"""

import argparse
import resource
import time

import numpy as np
from families import few_active
from regret import EVALUATIONS_PER_VARIABLE

from delamx.optimizer import Optimizer

DIMENSION = 200


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--batch-size", type=int, default=3 * DIMENSION)
    size = parser.parse_args().batch_size

    rng = np.random.default_rng(0)
    problem, budget = few_active(DIMENSION, rng), EVALUATIONS_PER_VARIABLE * DIMENSION
    options = {"max_evaluations": budget, "batch_size": size, "seed": 0}
    optimizer = Optimizer(problem.bounds, problem.sigma, **options)
    print("| Samples | The slowest iteration | Peak memory | Regret |\n" + "|---" * 4 + "|")
    slowest = 0.0
    while not optimizer.done:
        started = time.process_time()
        designs = optimizer.ask()
        optimizer.tell(designs, rng.normal(problem.function(designs), problem.noise))
        slowest = max(slowest, time.process_time() - started)
        if optimizer.iteration % 25 == 0 or optimizer.done:
            result, peak = optimizer.result(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            cells = f"{slowest:.1f} s | {peak / 1024:.0f} MB | {1e3 * problem.regret(result.x):.3g}"
            print(f"| {result.nfev:,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
