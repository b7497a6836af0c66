"""How far the profiles from a search's stored samples are from the true robust value.

python benchmarks/optimizer/profiles.py
"""

import numpy as np
from families import FAMILIES

from delamx.optimizer import Optimizer, Surroundings


def errors(family: str, d: int) -> tuple[np.ndarray, np.ndarray]:
    """At each position of each profile: the error over that profile's range, and the support."""
    rng = np.random.default_rng(0)
    problem, designs, values = FAMILIES[family](d, rng), [], []
    optimizer = Optimizer(problem.bounds, problem.sigma, periodic=problem.periodic, seed=0)
    while not optimizer.done:
        designs.append(optimizer.ask())
        values.append(rng.normal(problem.function(designs[-1]), problem.noise))
        optimizer.tell(designs[-1], values[-1])
    x, samples = optimizer.result().x, (np.vstack(designs), np.concatenate(values))
    surroundings = Surroundings(x, problem.sigma, problem.bounds, problem.periodic, *samples)
    misses, supported = [], []
    for index in range(d):
        profile = surroundings.profile(index)
        truth = problem.robust(np.where(np.arange(d) == index, profile.positions[:, None], x))
        misses.append(abs(profile.values - truth) / np.ptp(truth))
        supported.append(profile.supported)
    return np.concatenate(misses), np.concatenate(supported)


def main() -> None:
    print("| Family | d | Supported | Error there | Error elsewhere |\n" + "|---" * 5 + "|")
    for family in FAMILIES:
        d = 2 if family == "two-angle landscape" else 6
        misses, supported = errors(family, d)
        cells = [
            f"{np.median(part):.1%} ({part.max():.0%})" if len(part) else ""
            for part in (misses[supported], misses[~supported])
        ]
        print(f"| {family} | {d} | {supported.mean():.0%} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
