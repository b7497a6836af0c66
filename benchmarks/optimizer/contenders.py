"""Each contender gets a problem, a number of evaluations and a seed, and returns its design.

The peers minimise plain functions. They are given the robust goal as a noisy one: the mean of the
function at several random perturbations of their design, each counted as an evaluation. The
repeats and generations are the best of a few tried on other seeds than the benchmark's.
"""

import warnings
from functools import partial

import numpy as np
from families import Problem

from delamx.optimizer import Optimizer

SOBOL_POINTS = 2048


class Evaluator:
    """The noisy function, which refuses to go over the budget."""

    def __init__(self, problem: Problem, budget: int, seed: int) -> None:
        self.problem, self.left = problem, budget
        self._rng = np.random.default_rng([seed, 1])

    def __call__(self, designs: np.ndarray) -> np.ndarray:
        self.left -= len(designs)
        if self.left < 0:
            raise RuntimeError("a contender went over its budget")
        noise = self.problem.noise * self._rng.standard_normal(len(designs))
        return self.problem.function(designs) + noise

    def perturbed(self, design: np.ndarray, repeats: int) -> float:
        scatter = self.problem.sigma * self._rng.standard_normal((repeats, len(design)))
        return float(self(design + scatter).mean())


def ours(evaluate: Evaluator, seed: int, method: str) -> np.ndarray:
    problem = evaluate.problem
    optimizer = Optimizer(
        problem.bounds,
        problem.sigma,
        periodic=problem.periodic,
        method=method,
        seed=seed,
        max_evaluations=evaluate.left,
        sobol_points=SOBOL_POINTS,
    )
    while not optimizer.done:
        designs = optimizer.ask()
        optimizer.tell(designs, evaluate(designs))
    return optimizer.result().x


def cma_es(evaluate: Evaluator, seed: int, repeats: int = 3) -> np.ndarray:
    """The population grows with the root of the dimension. The answer is its mean."""
    import cma

    low, high = evaluate.problem.bounds.T
    generations = round(17.5 * len(low) ** 0.5)
    options = {"popsize": evaluate.left // (generations * repeats), "seed": seed + 1, "verbose": -9}
    if not evaluate.problem.periodic:
        options["bounds"] = [low, high]
    strategy = cma.CMAEvolutionStrategy((low + high) / 2, (high - low).max() / 4, options)
    while evaluate.left >= strategy.popsize * repeats:
        designs = strategy.ask()
        strategy.tell(designs, [evaluate.perturbed(design, repeats) for design in designs])
    return np.array(strategy.result.xfavorite)


def tpe(evaluate: Evaluator, seed: int, trials: int = 151) -> np.ndarray:
    """The answer is the median of the ten best trials, since the very best is mostly lucky."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    repeats = evaluate.left // trials
    space = {
        f"x{index}": optuna.distributions.FloatDistribution(*bounds)
        for index, bounds in enumerate(evaluate.problem.bounds.tolist())
    }
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed, multivariate=True))
    designs, values = [], []
    for _ in range(trials):
        trial = study.ask(space)
        designs.append(np.array([trial.params[name] for name in space]))
        values.append(evaluate.perturbed(designs[-1], repeats))
        study.tell(trial, values[-1])
    return np.median(np.array(designs)[np.argsort(values)[:10]], axis=0)


def ngopt(evaluate: Evaluator, seed: int, repeats: int = 4) -> np.ndarray:
    """Nevergrad's wizard, told that the function is noisy, with its own recommendation."""
    import nevergrad

    low, high = evaluate.problem.bounds.T
    np.random.seed(seed)
    space = nevergrad.p.Array(init=(low + high) / 2, lower=low, upper=high)
    space.random_state.seed(seed)
    space.function.deterministic = False
    optimizer = nevergrad.optimizers.NGOpt(space, budget=evaluate.left // repeats)
    with warnings.catch_warnings(action="ignore"):
        return optimizer.minimize(lambda design: evaluate.perturbed(design, repeats)).value


CONTENDERS = {
    "trend": partial(ours, method="trend"),
    "paper": partial(ours, method="paper"),
    "CMA-ES": cma_es,
    "TPE": tpe,
    "NGOpt": ngopt,
}
