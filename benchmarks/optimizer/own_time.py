"""Measures the time that the optimiser itself takes on a problem of the shape of paper-d12.

    python benchmarks/optimizer/own_time.py [--method paper] [--iterations 1000]

All settings are the defaults. The function costs next to nothing and is left out of the time,
which is CPU time on one thread. It is compared with that of real simulations of paper-d12.
"""

import argparse
import time

import numpy as np
from families import herbie_step
from threadpoolctl import threadpool_limits

import delamx

DIMENSION = 12
BATCH = 3 * DIMENSION
CORES = 2
SIMULATIONS = 12


def seconds_by_batch(method: str, iterations: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    problem = herbie_step(DIMENSION, rng)
    periodic = np.arange(DIMENSION) < DIMENSION // 2
    optimizer = delamx.Optimizer(
        problem.bounds, problem.sigma, None, periodic, method, iterations, 0
    )
    optimizer.ask()  # loads scipy.stats
    seconds = []
    while not optimizer.done:
        started = time.process_time()
        designs = optimizer.ask()
        asking = time.process_time() - started
        values = problem.function(designs) + problem.noise * rng.standard_normal(len(designs))
        started = time.process_time()
        optimizer.tell(designs, values)
        seconds.append(asking + time.process_time() - started)
    return np.array(seconds)


def seconds_a_simulation() -> float:
    study = delamx.load("paper-d12")
    low, high = np.repeat([[0, 180], [0.156, 0.244]], DIMENSION // 2, axis=0).T
    first, *designs = np.random.default_rng(0).uniform(low, high, (SIMULATIONS + 1, DIMENSION))
    study.evaluate(first)  # loads the solver
    started = time.process_time()
    for design in designs:
        study.evaluate(design)
    return (time.process_time() - started) / SIMULATIONS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--method", choices=["trend", "paper"], default="trend")
    parser.add_argument("--iterations", type=int, nargs="+", default=[100])
    options = parser.parse_args()

    with threadpool_limits(1):
        simulation = seconds_a_simulation()
        print(f"One simulation takes {simulation:.2f} s.\n")
        print(f"| Samples | Own time | A late iteration | Share of a run on {CORES} cores |")
        print("|---|---|---|---|")
        for iterations in options.iterations:
            seconds = seconds_by_batch(options.method, iterations)
            samples, own = BATCH * len(seconds), seconds.sum()
            share = own / (own + samples * simulation / CORES)
            last = seconds[-10:].mean()
            print(f"| {samples:,} | {own:.1f} s | {last:.2f} s | {share:.1%} |", flush=True)


if __name__ == "__main__":
    main()
