"""Solves seeded random paper-d12 designs in one process: failures, spread of times, and memory.

python benchmarks/solver/random_designs.py [COUNT]
"""

import resource
import sys
import time

import numpy as np
import psutil

import delamx


def random_designs(count, seed=0):
    low, high = np.repeat([[0, 0.156], [180, 0.244]], 6, axis=1)
    return np.random.default_rng(seed).uniform(low, high, (count, 12))


def main():
    count = int(sys.argv[1]) if sys.argv[1:] else 1000
    study, process = delamx.load("paper-d12"), psutil.Process()
    study.evaluate(random_designs(1, seed=1)[0])  # loads the solver
    rows, failures = [], 0
    for design in random_designs(count):
        start = time.process_time()
        try:
            effort = study.simulate(design).statistics
        except delamx.SolverError as error:
            failures += 1
            print(f"{design.tolist()}: {error}")
            continue
        seconds, megabytes = time.process_time() - start, process.memory_info().rss / 1e6
        rows.append((seconds, effort.iterations, effort.subdivisions, megabytes))

    seconds, iterations, subdivisions, megabytes = np.transpose(rows)
    print(f"{failures} of {count} failed, and {np.count_nonzero(subdivisions)} halved a step")
    for name, values in [("CPU seconds", seconds), ("iterations", iterations)]:
        median = np.median(values)
        print(f"{name}: median {median:.3g}, at most {values.max() / median:.2f} times that")
    tenths = " ".join(f"{part.max():.0f}" for part in np.array_split(megabytes, min(10, len(rows))))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    print(f"MB resident, by tenth of the run: {tenths}; peak {peak:.0f}")
    return failures > 0


if __name__ == "__main__":
    sys.exit(main())
