"""The optimiser's outer loop, turned inside out so that the caller evaluates the designs."""

import copy
import math
import secrets
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult
from scipy.special import ndtri
from threadpoolctl import ThreadpoolController

from delamx.errors import StudyError
from delamx.optimizer import checks
from delamx.optimizer.checks import Floats
from delamx.optimizer.constraints import Constraints, warn_if_kept_feasible
from delamx.optimizer.failures import cap_extremes, penalize
from delamx.optimizer.method import Method, Position, Problem, Samples
from delamx.optimizer.move_limits import BETA
from delamx.optimizer.paper import PaperMethod
from delamx.optimizer.requirements import Results, read_excesses, read_requirements
from delamx.optimizer.risk import Risk
from delamx.optimizer.sampling import latin_hypercube
from delamx.optimizer.space import Space, quantize
from delamx.optimizer.trend.search import TrendMethod

METHODS: dict[str, Callable[[Problem], Method]] = {"trend": TrendMethod, "paper": PaperMethod}
SAMPLES_PER_VARIABLE = 3  # the paper's alpha, and its n_0 / d
MAX_SOBOL_POINTS = 2**22
STILL_MOVING = 3.0  # a last step, in target sigmas, that is worth a warning
NEAR_ENOUGH = 0.05  # sigmas short of a requirement, which is within the error of its estimate

_thread_pools = cache(ThreadpoolController)


@dataclass(frozen=True)
class Iterate:
    """The design after an iteration, its estimated robust value, the standard deviations that
    the next batch is drawn with, and the evaluations so far."""

    x: Floats
    fun: float
    sigma: Floats
    nfev: int


class Optimizer:
    """Minimises the expected value, or another risk measure, of f(x + sigma z), with z normal.

        optimizer = Optimizer([(0, 1), (0, 1)], sigma=0.02, seed=0)
        while not optimizer.done:
            designs = optimizer.ask()
            optimizer.tell(designs, [f(design) for design in designs])
        result = optimizer.result()

    Args:
        bounds: One (low, high) a variable. Equal bounds fix it. Samples may leave the bounds by
            three sigmas.
        sigma: The scatter that the design must bear: one number, or one a variable.
        sigma_max: The widest scatter used to explore; ten times `sigma` unless given.
        periodic: One boolean a variable; its bounds are then one period.
        method: "trend", or "paper" for the published algorithm.
        iterations: The batches that follow the first, each of three samples a variable.
        seed: The same seed and values give the same history, bit for bit.
        x0: The starting design; otherwise the best of the first batch.
        risk: "mean", "mean-std" (plus `risk_weight` standard deviations) or "cvar" (the mean of
            the worst `1 - risk_level` of the outcomes).
        constraints: Cheap ones in SciPy's forms. They bind the design, not its perturbations.
        uncertain: One boolean a variable, for those with equal bounds that are sampled with their
            sigma but never moved.
        max_evaluations: Ends the search sooner than `iterations` would.
        sobol_points: For the search gradients; rounded up to a power of two.
        requirements: Limits on other results of a sample, which `tell` is then given too, such as
            {"result": "stress", "at_most": 1, "probability": 0.95}; or with "at_least".
    """

    def __init__(
        self,
        bounds: ArrayLike,
        sigma: ArrayLike,
        sigma_max: ArrayLike | None = None,
        periodic: ArrayLike | None = None,
        method: str = "trend",
        iterations: int = 100,
        seed: int | None = None,
        *,
        x0: ArrayLike | None = None,
        risk: str = "mean",
        risk_weight: float = 1.0,
        risk_level: float = 0.9,
        constraints: object = (),
        uncertain: ArrayLike | None = None,
        max_evaluations: int | None = None,
        sobol_points: int = 65536,
        requirements: object = (),
    ) -> None:
        self._space = Space(bounds, sigma, sigma_max, periodic, uncertain, x0)
        warn_if_kept_feasible(bounds)
        self._box = self._space.box
        if not self._box.movable.any():
            raise StudyError("there is nothing to optimise: every variable has equal bounds")
        if not isinstance(method, str) or method not in METHODS:
            raise StudyError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
        self._batch_size = SAMPLES_PER_VARIABLE * self._box.dimension
        self._iterations = checks.integer("iterations", iterations, 1)
        self._max_evaluations = None
        if max_evaluations is not None:
            least = self._batch_size + 1
            self._max_evaluations = checks.integer("max_evaluations", max_evaluations, least)
        self._seed = secrets.randbits(63) if seed is None else checks.integer("seed", seed, 0)
        self._start = None if x0 is None else self._space.read_design("x0", x0)
        points = checks.integer("sobol_points", sobol_points, 16, MAX_SOBOL_POINTS)
        self._constraints = Constraints(constraints, self._space)
        self.requirements = read_requirements(requirements)
        self._method = METHODS[method](
            Problem(
                box=self._box,
                risk=Risk(risk, risk_weight, risk_level),
                constraints=self._constraints,
                sobol_points=1 << (points - 1).bit_length(),
                start_given=x0 is not None,
                requirements=self.requirements,
            )
        )
        self._points = np.empty((0, self._box.dimension))
        self._values = np.empty(0)
        self._excesses = np.empty((0, len(self.requirements)))
        self._position: Position | None = None  # until a sample has succeeded
        self._fun = math.nan
        self._iteration = 0
        self._deadline: int | None = None
        self.history: list[Iterate] = []

    @property
    def iteration(self) -> int:
        """The iterations finished. The first batch, a Latin hypercube, is not one."""
        return self._iteration

    @property
    def done(self) -> bool:
        """Whether the budget is spent. Asking on all the same refines the answer."""
        return self._iteration >= self._last_iteration()

    def ask(self) -> Floats:
        """The next designs, one a row. They stay the same until `tell` is called."""
        rng = np.random.default_rng(
            np.random.SeedSequence(self._seed, spawn_key=(len(self._values),))
        )
        if self._position is None:
            points = latin_hypercube(self._box, self._next_count(), rng)
            if self._start is not None and len(self._values) == 0:
                points[0] = self._start
        else:
            points = self._method.sample(self._position, self._next_count(), self._progress(), rng)
        return self._space.unscale_samples(points)

    def tell(self, designs: ArrayLike, values: ArrayLike, results: Results | None = None) -> None:
        """Takes the whole batch, in any order. A value that is not finite marks a failure.

        `results` has what the requirements name: an array for each name, or a dictionary for each
        design. A failure, or a result that is not finite, counts against the requirement.
        """
        points, told = self._space.read_samples(designs, values)
        if len(told) != self._next_count():
            raise StudyError(
                f"tell needs all {self._next_count()} designs of the batch, but got {len(told)}; "
                "give NaN as the value of one that could not be evaluated"
            )
        excesses = np.vstack([self._excesses, read_excesses(self.requirements, results, told)])
        points, told = np.vstack([self._points, points]), np.concatenate([self._values, told])
        is_iteration = len(self._values) > 0
        position, fun = self._position, self._fun
        # Sums split among threads round differently, so the history would depend on their number.
        with _thread_pools().limit(limits=1, user_api="blas"):
            order = np.argsort(points[:, 0], kind="stable")
            ordered = points[order], told[order], excesses[order]
            if position is None and np.isfinite(told).any():
                position = self._first_position(*ordered)
            if position is not None and is_iteration:
                position, fun = self._advance(position, *ordered)
        # Nothing has changed so far, so an interrupted call can be repeated.
        self._points, self._values, self._excesses = points, told, excesses
        self._position, self._fun = position, fun
        if is_iteration:
            self._iteration += 1
            self.history.append(self._current())

    def result(self) -> OptimizeResult:
        """The answer so far. `fun` estimates its robust value at the target sigma.

        `probabilities` estimates how often each requirement holds, and `feasible` says whether
        all are met. If they are not, `x` is the closest design found.
        """
        success, message = self._verdict()
        return OptimizeResult(
            **vars(self._current()),
            nit=self._iteration,
            success=success,
            message=message,
            probabilities=self._probabilities(),
            feasible=not self._unmet(),
        )

    def finish_within(self, n_iterations: int) -> None:
        """Ends the search within this many more iterations, narrowing sigma in time.

        A later call replaces an earlier one; none goes beyond the original budget.
        """
        self._deadline = self._iteration + checks.integer("n_iterations", n_iterations, 0)

    def state(self) -> dict[str, Any]:
        """What `restore` needs besides the told samples and the history, in JSON types."""
        return {
            "seed": self._seed,
            "iteration": self._iteration,
            "nfev": len(self._values),
            "fun": None if math.isnan(self._fun) else self._fun,
            "position": self._position and copy.deepcopy(self._position.to_json()),
        }

    def restore(
        self,
        state: Mapping[str, Any],
        designs: ArrayLike,
        values: ArrayLike,
        history: Iterable[Iterate] = (),
        results: Results | None = None,
    ) -> None:
        """Continues from `state`, given all samples told until then.

        This optimiser must have the arguments of the first, except for the budget and the seed.
        `history` holds the earlier iterates, if they are wanted there. A limit set by
        `finish_within` is lifted.
        """
        points, told = self._space.read_samples(designs, values)
        if len(told) != state["nfev"]:
            raise StudyError(f"the state was saved after {state['nfev']} samples, not {len(told)}")
        self._excesses = read_excesses(self.requirements, results, told)
        stored = copy.deepcopy(state["position"])
        self._position = Position.from_json(stored) if stored else None
        self._points, self._values = points, told
        self._seed, self._iteration, self._deadline = state["seed"], state["iteration"], None
        self._fun = math.nan if state["fun"] is None else state["fun"]
        self.history = list(history)

    def _first_position(self, points: Floats, values: Floats, excesses: Floats) -> Position:
        """The given start, or else the best sample, preferring those that are feasible."""
        start = self._start
        if start is None:
            good = np.isfinite(values)
            broken = np.sum(~(excesses[good] <= 0), axis=1)
            ranked = self._box.confine(points[good][np.lexsort((values[good], broken))])
            start = next(filter(self._constraints.hold, ranked), ranked[0])
        sigma = self._box.sigma_max
        return Position(self._settle(start), BETA * sigma, sigma)

    def _advance(
        self, position: Position, points: Floats, values: Floats, excesses: Floats
    ) -> tuple[Position, float]:
        offsets = self._box.offsets(points, position.center)
        values = penalize(offsets, cap_extremes(values), position.sigma)
        # The methods see values between zero and one, whatever the objective's units.
        least, spread = float(values.min()), float(np.ptp(values))
        samples = Samples(offsets, (values - least) / (spread or 1.0), excesses)
        moved, value = self._method.advance(position, samples, self._progress(ahead=1))
        return replace(moved, center=self._settle(moved.center)), least + spread * value

    def _settle(self, center: Floats) -> Floats:
        """Rounds a design, keeping it feasible, and on its upper bound if it was there."""
        rounded = np.where(
            abs(center - self._box.length) < 1e-9, self._box.length, quantize(center)
        )
        return self._constraints.project(self._box.confine(rounded))

    def _last_iteration(self) -> int:
        limits = [self._iterations, self._deadline]
        if self._max_evaluations is not None:
            left = self._max_evaluations - max(len(self._values), self._batch_size)
            limits.append(self._iteration + math.ceil(left / self._batch_size))
        return min(limit for limit in limits if limit is not None)

    def _progress(self, ahead: int = 0) -> float:
        last = self._last_iteration()
        return (self._iteration + ahead) / last if self._iteration + ahead < last else 1.0

    def _next_count(self) -> int:
        left = (self._max_evaluations or 0) - len(self._values)
        return left if 0 < left < self._batch_size else self._batch_size

    def _current(self) -> Iterate:
        if self._position is None:
            center, sigma = self._box.length / 2, self._box.sigma_max
            center = self._settle(center if self._start is None else self._start)
        else:
            center, sigma = self._position.center, self._position.sigma
        return Iterate(
            x=self._space.unscale(center),
            fun=self._fun,
            sigma=self._space.unscale_sigma(sigma),
            nfev=len(self._values),
        )

    def _verdict(self) -> tuple[bool, str]:
        failed = ~np.isfinite(self._values)
        if failed.size and failed.all():
            return False, f"All {failed.size} evaluations failed."
        if self._position is None or self._iteration == 0:
            return False, "No iteration has finished."
        success = self.done
        notes = [
            f"{'Finished' if success else 'Stopped early'} after {self._iteration} iterations."
        ]
        if (widest := self._position.sigma.max()) > 1:
            notes.append(
                f"Sigma has not reached its target (it is up to {widest:.3g} times as large), "
                "so the answer is rough; add iterations."
            )
        step = self._position.step
        if step is not None and (abs(step) * self._position.limits).max() > STILL_MOVING:
            notes.append("The design was still moving fast, so more iterations may improve it.")
        if failed.any():
            notes.append(f"{failed.sum()} of {failed.size} evaluations failed.")
        if failed[-max(3 * self._batch_size, 30) :].mean() > 0.5:
            success = False
            notes.append("Most of the last samples failed, so the design cannot be trusted.")
        if unmet := self._unmet():
            lead = "No design was found that meets the requirements; this is the closest."
            notes += [
                lead if self.done else "The design does not meet the requirements yet.",
                *unmet,
            ]
        return success and not unmet, " ".join(notes)

    def _probabilities(self) -> list[float]:
        known = self._position.probabilities if self._position else []
        return known or [math.nan] * len(self.requirements)

    def _unmet(self) -> list[str]:
        """A sentence on each requirement that the design misses."""
        return [
            f"It has {requirement} with a probability of about {found:.3g}, "
            f"not {requirement.probability:g}."
            for requirement, found in zip(self.requirements, self._probabilities(), strict=True)
            if not ndtri(found) >= ndtri(requirement.probability) - NEAR_ENOUGH
        ]
