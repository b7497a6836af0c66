"""The optimiser's outer loop, turned inside out so that the caller evaluates the designs."""

import math
import secrets
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from delamx.distributions import LEAST_TAIL, WHOLE_TAIL
from delamx.errors import StudyError
from delamx.optimizer import checks
from delamx.optimizer.budget import Budget
from delamx.optimizer.checks import Flags, Floats
from delamx.optimizer.choices.search import ChoiceSearch
from delamx.optimizer.constraints import Constraints, warn_if_kept_feasible
from delamx.optimizer.method import Method
from delamx.optimizer.multistart.basins import MOST_RUNNERS_UP
from delamx.optimizer.multistart.candidates import rank
from delamx.optimizer.multistart.search import Multistart
from delamx.optimizer.outliers import find_outliers
from delamx.optimizer.paper import PaperMethod, refuse_extensions
from delamx.optimizer.problem import Problem
from delamx.optimizer.requirements import Results, read_excesses, read_requirements
from delamx.optimizer.risk import Risk
from delamx.optimizer.samples import Archive
from delamx.optimizer.saved_state import SavedState
from delamx.optimizer.space import Space
from delamx.optimizer.state import Candidate, Levels, SearchState
from delamx.optimizer.termination import Termination
from delamx.optimizer.threads import one_thread

METHODS = ("trend", "paper")
MAX_SOBOL_POINTS = 2**22  # 32 MB for each variable
SERVED_VARIABLES = 200  # the most that a benchmark covers
_FAR_APART = 100.0  # sigmas between samples of different choices, in the test for outliers


@dataclass(frozen=True)
class Iterate:
    """The design after an iteration, its estimated robust value, the standard deviations that
    the next batch is drawn with, and the evaluations so far."""

    x: Floats
    fun: float
    sigma: Floats
    nfev: int


class Optimizer:
    """Minimises the expected value, or another risk measure, of a function under scatter.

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
        iterations: The batches that follow the first.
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
        batch_size: The designs in each batch. Unless given, three for each variable that scatters;
            "trend" takes fewer if `max_evaluations` would otherwise not last for 30 batches.
        choices: The only values that some variables may take, by index, as in {0: [0, 45, 90]}.
            They replace its bounds. Its sigma scatters about the choice, and may be zero.
        log: One boolean a variable. It is then searched on a logarithmic scale, and its sigmas are
            those of its natural logarithm.
        distributions: One name a variable: "normal", "lognormal", "weibull" or "uniform". The
            design is always its mean, and sigma its standard deviation.
        correlations: Of the variables' scatter: a matrix, or a list like
            [{"variables": [0, 1], "value": 0.7}].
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
        batch_size: int | None = None,
        choices: Mapping[int, ArrayLike] | None = None,
        log: ArrayLike | None = None,
        distributions: object = None,
        correlations: object = None,
        _tails: ArrayLike = WHOLE_TAIL,  # the scores up to which a study is known to be possible
    ) -> None:
        self.requirements = read_requirements(requirements)
        rare = method == "trend" and any(each.is_strict for each in self.requirements)
        self._space = space = Space(
            *(bounds, sigma, sigma_max, periodic, uncertain, x0),
            choices=choices,
            log=log,
            distributions=distributions,
            correlations=correlations,
            tails=_tails if rare else LEAST_TAIL,
        )
        warn_if_kept_feasible(bounds)
        self._box = self._space.box
        if not self._box.movable.any() and not space.choices:
            raise StudyError("there is nothing to optimise: every variable has equal bounds")
        if self._box.dimension > SERVED_VARIABLES:
            warnings.warn(
                f"{self._box.dimension} variables scatter, but the search is made for at most "
                f"{SERVED_VARIABLES}. It will be slow and its answer poor; fix some of them.",
                stacklevel=2,
            )
        if not isinstance(method, str) or method not in METHODS:
            raise StudyError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
        if method == "paper":
            refuse_extensions(space)
        designs = math.inf if self._box.dimension else math.prod(map(len, space.choices.values()))
        limits = iterations, max_evaluations, batch_size
        self._budget = Budget(space.variables, *limits, adapt=method == "trend", designs=designs)
        self._seed = secrets.randbits(63) if seed is None else checks.integer("seed", seed, 0)
        self._start = None if x0 is None else self._space.read_design("x0", x0)
        points = checks.integer("sobol_points", sobol_points, 16, MAX_SOBOL_POINTS)
        self._problem = Problem(
            box=self._box,
            risk=Risk(risk, risk_weight, risk_level),
            constraints=Constraints(constraints, self._space),
            sobol_points=1 << (points - 1).bit_length(),
            start_given=x0 is not None,
            requirements=self.requirements,
        )
        self._method: Method
        if space.choices:
            self._method = ChoiceSearch(self._problem, space, self.batch_size)
        elif method == "trend":
            self._method = Multistart(self._problem, self.batch_size)
        else:
            self._method = PaperMethod(self._problem)
        self._points = np.empty((0, self._box.dimension + len(space.choices)))
        self._values = np.empty(0)
        self._excesses = np.empty((0, len(self.requirements)))
        self._state: SearchState | None = None  # until a sample has succeeded
        self._iteration = 0
        self.history: list[Iterate] = []

    @property
    def iteration(self) -> int:
        """The iterations finished. The first batch, a Latin hypercube, is not one."""
        return self._iteration

    @property
    def batch_size(self) -> int:
        """The designs in a batch. `max_evaluations` can cut the last one short."""
        return self._budget.batch_size

    @property
    def done(self) -> bool:
        """Whether the budget is spent. Asking on all the same refines the answer."""
        choices = self._state.choices if self._state and self._iteration else None
        if choices and (choices.exhausted or (choices.stalled and not self._budget.is_counted)):
            return True
        return self._budget.left(self._iteration, len(self._values)) == 0

    def ask(self) -> Floats:
        """The next designs, one a row. They stay the same until `tell` is called."""
        told = len(self._values)
        rng = np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=(told,)))
        count, state = self._budget.next_count(told), self._state
        if state is None or state.surveyed == told:
            points = self._method.survey(count, rng)
            if self._start is not None and told == 0:
                points[0] = self._start
        else:
            clock = self._budget.clock(self._iteration, told, state.surveyed)
            points = self._method.sample(state, count, clock, rng)
        return self._space.unscale(points, samples=True)

    def tell(self, designs: ArrayLike, values: ArrayLike, results: Results | None = None) -> None:
        """Takes the whole batch, in any order. A value that is not finite marks a failure.

        `results` has what the requirements name: an array for each name, or a dictionary for each
        design. A failure, or a result that is not finite, counts against the requirement.
        """
        points, told = self._space.read_samples(designs, values)
        if len(told) != (count := self._budget.next_count(len(self._values))):
            raise StudyError(
                f"tell needs all {count} designs of the batch, but got {len(told)}; "
                "give NaN as the value of one that could not be evaluated"
            )
        excesses = np.vstack(
            [self._excesses, read_excesses(self.requirements, results, told, designs)]
        )
        points, told = np.vstack([self._points, points]), np.concatenate([self._values, told])
        is_iteration = len(self._values) > 0
        with one_thread():
            state = self._next_state(points, told, excesses) if np.isfinite(told).any() else None
        # Nothing has changed so far, so an interrupted call can be repeated.
        self._points, self._values, self._excesses, self._state = points, told, excesses, state
        if is_iteration:
            self._iteration += 1
            self.history.append(self._current())

    @one_thread()
    def result(self) -> OptimizeResult:
        """The answer so far. `fun` estimates its robust value at the target sigma.

        `settled` is False if there are signs that more evaluations would change it; `message` names
        them. `runners_up` are good designs in other basins or with other choices, each with `x` and
        a rougher `fun`. `outliers` counts the values that were far beyond all others, at random,
        and `flat` says that all values were equal.
        `probabilities` estimates how often each requirement holds, and `feasible` says whether
        all are met. If they are not, `x` is the closest design found.
        """
        failed, size = ~np.isfinite(self._values), self.batch_size
        outliers = int(self._outliers(self._points, self._values).sum())
        flat = _is_flat(self._values[~failed], self._excesses[~failed])
        end = Termination(
            *(self._state, self.requirements, failed, self._iteration, size, self.done),
            outliers=outliers,
            flat=flat,
        )
        success, message = end.conclude()
        return OptimizeResult(
            **vars(self._current()),
            nit=self._iteration,
            success=success,
            message=message,
            settled=self.done and not end.unsettled,
            runners_up=self._runners_up(),
            probabilities=end.probabilities,
            feasible=not end.unmet,
            outliers=outliers,
            flat=flat,
        )

    def finish_within(self, n_iterations: int) -> None:
        """Ends the search within this many more iterations, narrowing sigma in time.

        A later call replaces an earlier one; none goes beyond the original budget.
        """
        self._budget.deadline = self._iteration + checks.integer("n_iterations", n_iterations, 0)

    def state(self) -> dict[str, Any]:
        """What `restore` needs besides the told samples and the history, in JSON types."""
        fun = self._state.incumbent.fun if self._state else None
        saved = SavedState(self._seed, self._iteration, len(self._values), fun, self._state)
        return saved.to_json()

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
        saved = SavedState.from_json(state)
        if len(told) != saved.nfev:
            raise StudyError(f"the state was saved after {saved.nfev} samples, not {len(told)}")
        self._excesses = read_excesses(self.requirements, results, told, designs)
        self._points, self._values, self._state = points, told, saved.search
        self._seed, self._iteration = saved.seed, saved.iteration
        self._budget.deadline = None
        self.history = list(history)

    def _next_state(self, points: Floats, told: Floats, excesses: Floats) -> SearchState:
        """From all the samples, of which at least one has succeeded."""
        archive, state = self._archive(points, told, excesses), self._state
        flat = isinstance(self._method, Multistart) and _is_flat(told, excesses)
        surveyed = len(told) if flat else state.surveyed if state else 0
        # Samples about one place of a plateau would tell nothing, so the survey goes on.
        if state is None or flat or state.surveyed == len(self._values):
            state = replace(self._method.begin(archive, self._start), surveyed=surveyed)
        if flat:
            shares = tuple(np.where(excesses[0] <= 0, 1.0, 0.0).tolist())
            center = state.incumbent.position.center
            return replace(state, incumbent=Candidate.at(center, float(told[0]), shares))
        if not len(self._values):
            return state
        clock = self._budget.clock(self._iteration + 1, len(told), surveyed)
        return self._method.advance(state, archive, clock)

    def _archive(self, points: Floats, told: Floats, excesses: Floats) -> Archive:
        """What the method sees, in an order that does not depend on the one they were told in."""
        first = self._method.first_seen(len(told))
        first *= bool(np.isfinite(told[first:]).any())
        keys = np.column_stack([points[:, 0], points[:, self._box.dimension :]])
        rows = first + np.lexsort(keys[first:].T[::-1])
        if not isinstance(self._method, PaperMethod):
            # One that breaks a requirement stays, as a failure: it counts against that too.
            outliers = self._outliers(points[rows], told[rows])
            told = told.copy()
            told[rows[outliers]] = np.nan
            rows = rows[~outliers | (excesses[rows] > 0).any(axis=1)]
        return Archive(self._problem, points[rows], told[rows], excesses[rows])

    def _outliers(self, points: Floats, told: Floats) -> Flags:
        if not np.isfinite(told).any():
            return np.zeros(len(told), dtype=bool)
        coordinates, levels = np.split(points, [self._box.dimension], axis=1)
        center, sigma = self._box.length / 2, self._box.sigma_max
        if self._state is not None:
            center, sigma = (
                self._state.incumbent.position.center,
                self._state.incumbent.position.sigma,
            )
        places = [self._box.offsets(coordinates, center)]
        for column, values in zip(levels.T, self._space.choices.values(), strict=True):
            places.append(_FAR_APART * (column[:, None] == np.arange(len(values))))
        offsets = np.hstack(places)
        sigma = np.pad(sigma, (0, offsets.shape[1] - len(sigma)), constant_values=1)
        return find_outliers(offsets, told, sigma, scattering=self._box.dimension > 0)

    def _current(self) -> Iterate:
        state = self._state or self._method.provisional(self._start)
        best, levels = state.incumbent, state.choices.levels if state.choices else ()
        return Iterate(
            x=self._design(best, levels),
            fun=math.nan if best.fun is None else best.fun,
            sigma=self._space.unscale_sigma(best.position.sigma),
            nfev=len(self._values),
        )

    def _runners_up(self) -> list[OptimizeResult]:
        if self._state is None:
            return []
        choices = self._state.choices
        found = [(each, choices.levels if choices else ()) for each in self._state.runners_up]
        if choices and self.done:
            others = [(each.candidate, each.levels) for each in choices.eliminated]
            sound = [pair for pair in others if rank(pair[0], self._problem) < (1e-9, math.inf)]
            found = sorted(found + sound, key=lambda pair: pair[0].fun or 0.0)[:MOST_RUNNERS_UP]
        return [
            OptimizeResult(
                x=self._design(each, levels),
                fun=each.fun,
                probabilities=list(each.position.probabilities),
            )
            for each, levels in found
        ]

    def _design(self, candidate: Candidate, levels: Levels) -> Floats:
        return self._space.unscale(np.append(candidate.position.center, levels))


def _is_flat(told: Floats, excesses: Floats) -> bool:
    """Whether there are several samples, and all gave the same."""
    outcomes = np.column_stack([told, excesses])
    return len(told) > 1 and bool((outcomes == outcomes[0]).all())
