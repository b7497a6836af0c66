"""Test functions from the literature, as robust problems.

The formulas are the usual ones that go by these names. Those marked BBOB come from the package
`ioh`, as its first instance. Functions take one variable a row. Similar ones stand in pairs: the
search was developed on the first of each pair, and is reported on the second.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy import cos, exp, pi, sin, sqrt
from scipy.optimize import differential_evolution, minimize
from scipy.special import ndtri
from scipy.stats import qmc

SIGMA_SHARES = (0.02, 0.01, 0.02, 0.03)  # of the range; the pairs take them in turn
NOISY_EVERY, NOISE = 3, 0.5  # in standard deviations of the function about the best design


def _index(x):
    return np.arange(1, len(x) + 1)[:, None]


def branin(x):
    valley = x[1] - 5.1 / (4 * pi**2) * x[0] ** 2 + 5 / pi * x[0] - 6
    return valley**2 + 10 * (1 - 1 / (8 * pi)) * cos(x[0]) + 10


def camel(x):
    a, b = x
    return (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2


def goldstein_price(x):
    a, b = x
    one = 1 + (a + b + 1) ** 2 * (19 - 14 * a + 3 * a**2 - 14 * b + 6 * a * b + 3 * b**2)
    return one * (
        30 + (2 * a - 3 * b) ** 2 * (18 - 32 * a + 12 * a**2 + 48 * b - 36 * a * b + 27 * b**2)
    )


def beale(x):
    return sum((c - x[0] + x[0] * x[1] ** k) ** 2 for k, c in enumerate((1.5, 2.25, 2.625), 1))


def eggholder(x):
    a, b = x[0], x[1] + 47
    return -b * sin(sqrt(abs(b + a / 2))) - a * sin(sqrt(abs(a - b)))


def rana(x):
    minus, plus = sqrt(abs(x[1] - x[0] + 1)), sqrt(abs(x[1] + x[0] + 1))
    return x[0] * sin(minus) * cos(plus) + (x[1] + 1) * cos(minus) * sin(plus)


def _squares(x, centers, weights=1.0):
    """From each of the centres, one a row, to each design."""
    return (np.asarray(weights)[..., None] * (x - np.asarray(centers)[..., None]) ** 2).sum(axis=1)


def langermann(x):
    squares = _squares(x, [[3, 5], [5, 2], [2, 1], [1, 4], [7, 9]])
    return np.array([1, 2, 5, 2, 3]) @ (exp(-squares / pi) * cos(pi * squares))


def shubert(x):
    return sum(k * cos((k + 1) * x + k) for k in range(1, 6)).prod(axis=0)


def foxholes(x):
    grid = np.arange(-32, 33, 16)
    holes = np.array([np.tile(grid, 5), np.repeat(grid, 5)]).T[..., None]
    squares = (x - holes) ** 2
    return 1 / (0.002 + (1 / (_index(holes) + (squares * squares * squares).sum(1))).sum(0))


def drop_wave(x):
    square = (x**2).sum(0)
    return -(1 + cos(12 * sqrt(square))) / (0.5 * square + 2)


def hartmann(x):
    if len(x) == 3:
        weights = [[3, 10, 30], [0.1, 10, 35]] * 2
        centers = [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]]
    else:
        weights = [
            [10, 3, 17, 3.5, 1.7, 8],
            [0.05, 10, 17, 0.1, 8, 14],
            [3, 3.5, 1.7, 10, 17, 8],
            [17, 8, 0.05, 10, 0.1, 14],
        ]
        centers = [
            [1312, 1696, 5569, 124, 8283, 5886],
            [2329, 4135, 8307, 3736, 1004, 9991],
            [2348, 1451, 3522, 2883, 3047, 6650],
            [4047, 8828, 8732, 5743, 1091, 381],
        ]
    return -np.array([1, 1.2, 3, 3.2]) @ exp(-_squares(x, np.array(centers) / 1e4, weights))


def shekel(count):
    pairs = [[4, 4], [1, 1], [8, 8], [6, 6], [3, 7], [2, 9], [5, 5], [8, 1], [6, 2], [7, 3.6]]
    centers = np.tile(pairs, 2)
    centers[6, 2:] = 3
    widths = np.array([1, 2, 2, 4, 4, 6, 3, 7, 5, 5])[:, None] / 10
    return lambda x: -(1 / (_squares(x, centers) + widths))[:count].sum(0)


def michalewicz(x):
    return -(sin(x) * (sin(_index(x) * x**2 / pi) ** 2) ** 10).sum(0)


def alpine_2(x):
    return -(sqrt(abs(x)) * sin(x)).prod(0)


def styblinski_tang(x):
    return (x**2 * (x**2 - 16) + 5 * x).sum(0) / 2


def schwefel(x):
    return -(x * sin(sqrt(abs(x)))).sum(0)


def rosenbrock(x):
    return (100 * (x[1:] - x[:-1] ** 2) ** 2 + (x[:-1] - 1) ** 2).sum(0)


def dixon_price(x):
    return (x[0] - 1) ** 2 + (_index(x)[1:] * (2 * x[1:] ** 2 - x[:-1]) ** 2).sum(0)


def step(x):
    return (np.floor(x + 0.5) ** 2).sum(0)


def ackley(x):
    return -20 * exp(-0.2 * sqrt((x**2).mean(0))) - exp(cos(2 * pi * x).mean(0))


def griewank(x):
    return (x**2).sum(0) / 4000 - cos(x / sqrt(_index(x))).prod(0)


def rastrigin(x):
    return (x**2 - 10 * cos(2 * pi * x)).sum(0)


def levy(x):
    w = 1 + (x - 1) / 4
    middle = ((w[:-1] - 1) ** 2 * (1 + 10 * sin(pi * w[:-1] + 1) ** 2)).sum(0)
    return sin(pi * w[0]) ** 2 + middle + (w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)


def zakharov(x):
    square = (0.5 * _index(x) * x).sum(0) ** 2
    return (x**2).sum(0) + square + square**2


def powell(x):
    a, b, c, d = (x[start::4] for start in range(4))
    quartic = ((b - 2 * c) ** 2) ** 2 + 10 * ((a - d) ** 2) ** 2
    return ((a + 10 * b) ** 2 + 5 * (c - d) ** 2 + quartic).sum(0)


@dataclass(frozen=True)
class Function:
    """`optimum` is near the best design without scatter, where that is known."""

    name: str
    formula: Callable | int  # or the number of a BBOB function
    d: int
    low: float | tuple = -5.0
    high: float | tuple = 5.0
    optimum: float | tuple | None = None


# Where the optimum would be the middle of the usual box, the box is cut on one side.
PAIRS = [
    (
        Function("Branin", branin, 2, (-5, 0), (10, 15)),
        Function("six-hump camel", camel, 2, (-3, -2), (3, 2)),
    ),
    (
        Function("Goldstein-Price", goldstein_price, 2, -2, 2),
        Function("Beale", beale, 2, -4.5, 4.5),
    ),
    (Function("Eggholder", eggholder, 2, -512, 512), Function("Rana", rana, 2, -500, 500)),
    (Function("Langermann", langermann, 2, 0, 10), Function("Shubert", shubert, 2, -5.12, 5.12)),
    (
        Function("Shekel's foxholes", foxholes, 2, -65, 65, -32),
        Function("drop-wave", drop_wave, 2, -1.5, 3, 0),
    ),
    (
        Function("Hartmann 3", hartmann, 3, 0, 1),
        Function("Hartmann 6", hartmann, 6, 0, 1, (0.2, 0.15, 0.48, 0.28, 0.31, 0.66)),
    ),
    (Function("Shekel 5", shekel(5), 4, 0, 10, 4), Function("Shekel 10", shekel(10), 4, 0, 10, 4)),
    (Function("Michalewicz", michalewicz, 5, 0, pi), Function("Alpine 2", alpine_2, 5, 0, 10, 7.9)),
    (
        Function("Styblinski-Tang", styblinski_tang, 6, optimum=-2.9),
        Function("Schwefel", schwefel, 6, -500, 500, 421),
    ),
    (
        Function("Rosenbrock", rosenbrock, 6, -2, 2, 1),
        Function("Dixon-Price", dixon_price, 6, -10, 10, 0.6),
    ),
    (Function("Gallagher 101 (BBOB)", 21, 4), Function("Gallagher 21 (BBOB)", 22, 4)),
    (Function("step ellipsoid (BBOB)", 7, 5), Function("step", step, 5, -3, 5.12, 0)),
    (Function("Schaffer F7 (BBOB)", 17, 4), Function("rotated Rastrigin (BBOB)", 15, 3)),
    (Function("Rastrigin", rastrigin, 8, -3, 5.12, 0), Function("Levy", levy, 10, -10, 10, 1)),
    (Function("Ackley", ackley, 10, -15, 30, 0), Function("Griewank", griewank, 10, -300, 600, 0)),
    (Function("Zakharov", zakharov, 8, -5, 10, 0), Function("Powell", powell, 12, -4, 5, 0)),
    (Function("attractive sector (BBOB)", 6, 12), Function("sharp ridge (BBOB)", 13, 8)),
]


@cache
def _normals(d: int, count: int) -> np.ndarray:
    half = ndtri(qmc.Sobol(d, rng=1).random(count // 2))
    return np.vstack([half, -half])


class PublishedProblem:
    """Has what the contenders need of a problem. `noise` is set once the best design is known."""

    periodic, noise = False, 0.0

    def __init__(self, function: Function, pair: int) -> None:
        self.name, self._given, self.noisy = function.name, function, pair % NOISY_EVERY == 2
        self.bounds = np.column_stack(
            [np.broadcast_to(side, function.d) for side in (function.low, function.high)]
        ).astype(float)
        self.sigma = SIGMA_SHARES[pair % len(SIGMA_SHARES)] * np.ptp(self.bounds, axis=1)

    @cached_property
    def _bbob(self):
        import ioh

        return ioh.get_problem(self._given.formula, 1, self._given.d)

    def function(self, designs: np.ndarray) -> np.ndarray:
        if callable(self._given.formula):
            return self._given.formula(designs.T)
        return np.array(self._bbob(designs.tolist()) if len(designs) else [])

    def outcomes(self, designs: np.ndarray, count: int = 16384) -> np.ndarray:
        """A row of values under the scatter for each design."""
        d = self._given.d
        points = np.reshape(designs, (-1, 1, d)) + self.sigma * _normals(d, count)
        return self.function(points.reshape(-1, d)).reshape(-1, count)

    def robust(self, designs: np.ndarray, count: int = 16384) -> np.ndarray:
        return self.outcomes(designs, count).mean(axis=1)

    def search_thoroughly(self) -> np.ndarray:
        """The best design that about a million evaluations and the known optimum give."""
        options = {"vectorized": True, "updating": "deferred", "polish": False, "maxiter": 60}
        starts = [
            differential_evolution(
                lambda x: self.robust(x.T, 16), self.bounds, rng=seed, popsize=12, **options
            ).x
            for seed in range(6 if self._given.d == 2 else 1)
        ]
        known = self._given.optimum if callable(self._given.formula) else self._bbob.optimum.x
        if known is not None:
            starts.append(np.broadcast_to(known, self._given.d).astype(float))
        return min(map(self._polish, starts), key=lambda x: self.robust(x)[0])

    def _polish(self, x: np.ndarray) -> np.ndarray:
        """Scans along each variable, then descends on differences wide enough to span a jump."""
        for axis, (low, high) in enumerate(self.bounds):
            line = np.tile(x, (101, 1))
            line[1:, axis] = np.linspace(low, high, 100)
            x = line[self.robust(line, 64).argmin()]
        steps = np.diag(0.05 * self.sigma)
        scale = self.outcomes(x, 1024).std()

        def expansion(u):
            x = u * self.sigma
            values = self.robust(np.vstack([x, x + steps, x - steps]), 1024) / scale
            return values[0], np.subtract(*np.split(values[1:], 2)) / 0.1

        bounds, options = self.bounds / self.sigma[:, None], {"maxfun": 25}
        found = minimize(expansion, x / self.sigma, jac=True, bounds=bounds, options=options)
        return found.x * self.sigma


DEVELOPMENT, HELD_OUT = (
    [PublishedProblem(pair[half], number) for number, pair in enumerate(PAIRS)] for half in (0, 1)
)
