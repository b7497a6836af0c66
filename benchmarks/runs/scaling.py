"""Times the same paper-d6 search with one worker and with two, on an otherwise idle machine.

python benchmarks/runs/scaling.py [ITERATIONS]
"""

import sys
import tempfile
import time

import numpy as np

import delamx


def search(workers, iterations):
    """From the call, with the start of its workers, to the end of the last iteration."""
    study, ends = delamx.load("paper-d6"), []
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        result = study.optimize(
            folder,
            workers=workers,
            seed=0,
            iterations=iterations,
            assess_samples=0,
            callback=lambda iterate: ends.append(time.perf_counter()),
        )
    wall, simulating = ends[-1] - start, result.run.seconds.sum()
    print(
        f"{workers} worker(s): {wall:.1f} s for {result.nfev} simulations of "
        f"{simulating / result.nfev:.3f} s; the workers were busy {simulating / workers / wall:.0%}"
    )
    return wall, result.run


def main():
    iterations = int(sys.argv[1]) if sys.argv[1:] else 15
    delamx.Optimizer([(0, 1)], 0.1)  # So that the first search does not pay for the imports.
    (one, first), (two, second) = search(1, iterations), search(2, iterations)
    print(f"speed-up {one / two:.2f}; same history: {np.array_equal(first.load, second.load)}")


if __name__ == "__main__":
    main()
