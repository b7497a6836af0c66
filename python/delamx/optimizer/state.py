"""All that a search keeps between iterations, besides its samples. Places are scaled."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from delamx.optimizer.box import quantize
from delamx.optimizer.checks import Floats
from delamx.optimizer.move_limits import BETA

# A table without rows comes back from JSON without its width, so tables are reshaped before use.
Array: TypeAlias = Annotated[
    Floats,
    PlainValidator(lambda stored: np.array(stored, dtype=float)),
    PlainSerializer(lambda array: array.tolist()),
]
Levels: TypeAlias = tuple[int, ...]  # a combination of choices, each by its rank


class Stage(StrEnum):
    """Of the default method, in order."""

    GLOBAL_SEARCH = "global search"  # Bayesian optimisation over the box
    CONTINUATION = "continuation"  # the trend search, from a wide scatter to the target
    COORDINATE_SEARCH = "coordinate search"  # samples along each variable through the incumbent
    LOCAL_SEARCHES = "local searches"  # short ones, from other places
    REFINEMENT = "refinement"  # the trend search at the target, on the best candidate


class ChoiceStage(StrEnum):
    """Of a search with choices, in order."""

    GLOBAL_SEARCH = "global search"  # Bayesian optimisation over choices and coordinates
    HALVING = "successive halving"  # the trend search in each of the best combinations
    REFINEMENT = "refinement"  # the stages above, in the winner


@dataclass(frozen=True)
class TrendState:
    """What one fit passes to the next, so that each needs only one step of its inner loops."""

    log_penalties: Array
    log_variance: Array
    planes: Array  # the discontinuities' (normal, shift), one a row

    def moved(self, offset: Floats) -> "TrendState":
        """The same, rounded, and seen from a design at `offset`."""
        planes = self.planes.copy()
        planes[:, -1] += planes[:, :-1] @ offset
        return TrendState(*map(quantize, (self.log_penalties, self.log_variance, planes)))


@dataclass(frozen=True)
class FeasibilityState:
    """Of one requirement: the trends of its excess, and of its failures.

    For a strict one, `miss` is the deviation from the design at which it is typically broken.
    """

    excess: TrendState | None = None
    failure: TrendState | None = None
    miss: Array | None = None

    def moved(self, offset: Floats) -> "FeasibilityState":
        return FeasibilityState(
            self.excess and self.excess.moved(offset),
            self.failure and self.failure.moved(offset),
            self.miss,
        )


@dataclass(frozen=True)
class BayesianState:
    hyperparameters: Array
    fits: int
    acquired: Array | None = None  # for the next batch; None while the samples are too few


@dataclass(frozen=True)
class Position:
    """Where one search stands, and what its models start from."""

    center: Array
    limits: Array  # the move limits, which are the paper's range factors r
    sigma: Array
    step: Array | None = None  # the last one, as a share of its move limits
    probabilities: tuple[float, ...] = ()  # of the requirements, once they are estimated
    feasibility: tuple[FeasibilityState, ...] = ()
    trend: TrendState | None = None
    bayesian: BayesianState | None = None

    @staticmethod
    def start(center: Floats, sigma: Floats) -> "Position":
        return Position(center, BETA * sigma, sigma)


@dataclass(frozen=True)
class Candidate:
    """A design that may become the answer. `fun` estimates its robust value, in the units told."""

    position: Position
    fun: float | None = None
    trend_iterations: int = 0

    @staticmethod
    def at(center: Floats, fun: float | None, probabilities: tuple[float, ...] = ()) -> "Candidate":
        position = Position.start(center, np.ones_like(center))
        return Candidate(replace(position, probabilities=probabilities), fun)

    def at_target(self) -> "Candidate":
        """Ready for the trend search at the target scatter."""
        old, ones = self.position, np.ones_like(self.position.sigma)
        kept = old if self.trend_iterations else Position.start(old.center, ones)
        return replace(self, position=replace(kept, sigma=ones, probabilities=old.probabilities))


@dataclass(frozen=True)
class LocalSearch:
    position: Position
    width: float  # its first sigma
    estimates: tuple[float, ...] = ()  # after each of its iterations


@dataclass(frozen=True)
class Combination:
    levels: Levels
    candidate: Candidate
    samples: int = 0  # of its own, when it was last estimated from them


@dataclass(frozen=True)
class ChoiceState:
    """`levels` are the incumbent's. Counts are of evaluations, unless they say otherwise."""

    levels: Levels
    stage: ChoiceStage = ChoiceStage.GLOBAL_SEARCH
    planned: list[Array] = field(default_factory=list)  # the global search's next batch
    hyperparameters: list[Array] = field(default_factory=list)
    fits: int = 0
    compared: int = 0  # combinations, when the halving began
    remaining: list[Combination] = field(default_factory=list)
    eliminated: list[Combination] = field(default_factory=list)
    refined_from: int = 0
    improved_at: int = 0
    # Only where nothing scatters: every combination has been tried, or none has gained for long.
    exhausted: bool = False
    stalled: bool = False


@dataclass
class SearchState:
    """The paper's method has only an incumbent. An iteration changes a shallow copy."""

    incumbent: Candidate
    stage: Stage | None = None
    incumbent_age: int = 0  # in iterations
    candidates: list[Candidate] = field(default_factory=list)  # the others, the best first
    local_searches: list[LocalSearch] = field(default_factory=list)
    starts: list[Array] = field(default_factory=list)  # of the local searches, or the one given
    line_points: list[Array] = field(default_factory=list)  # the coordinate search's next batch
    earlier: Array | None = None  # the incumbent's design shortly before the end
    surveyed: int = 0  # the first evaluations, which all gave the same
    choices: ChoiceState | None = None
    # Known once the budget is spent.
    runners_up: list[Candidate] = field(default_factory=list)
    improving: bool = False
    unexplored: bool = False
