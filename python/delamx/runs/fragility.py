"""What a few draws under a changed model say of a run's gain and requirements.

Each draw's change is added to the samples of the run's assessment, so the figures can be set
beside the run's own. docs/model-checks.md states the rules.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from delamx.diagnostics import Diagnostic
from delamx.execution.batches import Array
from delamx.notation import change, percent
from delamx.optimizer import ReliabilityEstimate, Requirement, summarize
from delamx.runs.comparison import gain_of
from delamx.runs.diagnosis import LimitText
from delamx.runs.evaluations import Evaluations
from delamx.storage.metadata import ModelCheckPlan

_FRAGILE_SHARE = 1 / 3
LEAST_GAIN = 0.01  # A mesh's error can make as much.
_CONFIDENCE = 0.95


@dataclass(frozen=True)
class ModelCheck:
    """A run's robust objective `value` and its `gain`, under a changed model.

    `gain_stderr` is the error of the change in the gain. `probabilities` has an estimate for each
    requirement, and `broken` the indices of those that the change breaks. It `is_decided` if more
    draws are unlikely to say otherwise. `warnings` has the kinds that only these draws gave.
    """

    name: str
    description: str
    value: float
    gain: float | None
    gain_stderr: float | None
    takes_gain: bool
    probabilities: tuple[float, ...]
    broken: tuple[int, ...]
    is_decided: bool
    samples: int
    failures: int
    warnings: tuple[str, ...]

    @property
    def is_fragile(self) -> bool:
        return self.takes_gain or bool(self.broken)


@dataclass(frozen=True)
class RepeatedDraws(ModelCheckPlan):
    """`design` and `baseline` have a row for each draw."""

    design: Evaluations
    baseline: Evaluations

    @property
    def succeeded(self) -> NDArray[np.bool_]:
        return np.isfinite(self.design.values + self.baseline.values)

    @property
    def can_be_judged(self) -> bool:
        return bool(self.succeeded.sum() >= 2)

    @property
    def cause(self) -> str:
        """Of the first failure."""
        causes = (*self.design.failures.values(), *self.baseline.failures.values())
        return next(iter(causes), "too few samples of the assessment have a baseline")


@dataclass(frozen=True)
class OriginalResults:
    """What a run found under the study's own model. Without `has_gain` there is none to lose."""

    assessed: Evaluations
    baseline: Evaluations
    objective: str
    risk: tuple[str, float, float]
    maximize: bool
    requirements: Sequence[Requirement]
    value: float
    gain: float | None
    has_gain: bool
    logarithmic: bool = False
    unsimulated: Mapping[Requirement, float] = field(default_factory=dict)
    """The probabilities of the requirements that need no simulation, and that no change moves."""

    @cached_property
    def baseline_values(self) -> Array:
        """For each row of the assessment."""
        return np.resize(self.baseline.values, len(self.assessed.values))

    @cached_property
    def rows(self) -> NDArray[np.intp]:
        """The perturbed samples that succeeded together with their baselines."""
        return 1 + np.flatnonzero(np.isfinite(self.assessed.values + self.baseline_values)[1:])

    @cached_property
    def tail(self) -> NDArray[np.intp]:
        """The worst of those, where the measure of risk weighs them more than the others."""
        if self.risk[0] == "mean":
            return self.rows[:0]
        order = np.argsort(self.assessed.values[self.rows] * (1 if self.maximize else -1))
        count = math.ceil(round((1 - self.risk[2]) * len(order), 6))
        return np.sort(self.rows[order[:count]])

    def scaled(self, values: Array) -> Array:
        """On the scale on which changes add up, and samples are averaged."""
        return np.log(values) if self.logarithmic else values

    def measure(self, scaled: Array) -> float:
        value = summarize(scaled, math.nan).risk(*self.risk, self.maximize)
        return math.exp(value) if self.logarithmic else value


def choose_draws(original: OriginalResults, count: int) -> list[int]:
    """The assessment's first ones, of which half are from its tail if it has one."""
    worst = original.tail[: count // 2].tolist()
    others = np.setdiff1d(original.rows, original.tail)[: count - len(worst)].tolist()
    return sorted(worst + others)


def judge(original: OriginalResults, repeated: RepeatedDraws) -> ModelCheck:
    good = repeated.succeeded
    draws = np.array(repeated.draws)[good]
    now = np.array([repeated.design.values[good], repeated.baseline.values[good]])
    was = np.array([original.assessed.values[draws], original.baseline_values[draws]])
    shifts = original.scaled(now) - original.scaled(was)
    before = _figures(original, draws, np.zeros((2, len(draws))))
    moved = _figures(original, draws, shifts) - before
    gain = error = None
    if original.gain is not None and np.isfinite(moved[1]):
        gain = original.gain + float(moved[1])
        left_out = [  # The jackknife.
            _figures(original, np.delete(draws, each), np.delete(shifts, each, axis=1))[1]
            for each in range(len(draws))
        ]
        error = float(np.std(left_out)) * math.sqrt(len(draws) - 1)
    verdicts = []
    for each in original.requirements:
        if each in original.unsimulated:
            verdicts.append(_Verdict(original.unsimulated[each], suspect=False, broken=False))
            continue
        parts = original.assessed, repeated.design
        given, changed = (each.excess(p.result(each.result, original.objective)) for p in parts)
        verdicts.append(_judge_requirement(each, given[1:], given[draws], changed[good]))
    takes_gain, gain_is_clear = False, True
    if original.has_gain and original.gain is not None and gain is not None:
        loss, limit = original.gain - gain, _FRAGILE_SHARE * original.gain
        noise = _noise(error or 0, len(draws))
        takes_gain = loss >= limit and loss > noise
        # It takes more to clear a gain than to warn of it.
        gain_is_clear = loss - limit > (error or 0) if takes_gain else limit - loss > noise
    broken = tuple(index for index, each in enumerate(verdicts) if each.broken)
    is_clear = gain_is_clear and (takes_gain or not any(each.suspect for each in verdicts))
    known = _kinds(original.assessed, original.baseline)
    return ModelCheck(
        name=repeated.name,
        description=repeated.description,
        value=original.value + float(moved[0]),
        gain=gain,
        gain_stderr=error,
        takes_gain=takes_gain,
        probabilities=tuple(each.probability for each in verdicts),
        broken=broken,
        is_decided=is_clear or bool(broken),
        samples=len(draws),
        failures=len(good) - len(draws),
        warnings=tuple(sorted(_kinds(repeated.design, repeated.baseline) - known)),
    )


def _figures(original: OriginalResults, draws: NDArray[np.intp], shifts: Array) -> Array:
    """The robust objective and the gain, once all samples and baselines have moved as the draws.

    The tail moves as its own draws did, and so does the rest.
    """
    given = np.array([original.assessed.values, original.baseline_values])[:, original.rows]
    moved = original.scaled(given)
    for in_tail in (True, False):
        rows, own = (np.isin(each, original.tail) == in_tail for each in (original.rows, draws))
        moved[:, rows] += (shifts[:, own] if own.any() else shifts).mean(axis=1, keepdims=True)
    value, baseline = map(original.measure, moved)
    # A baseline that has vanished is left with round-off.
    vanished = not original.logarithmic and abs(baseline) <= 1e-9 * np.abs(moved).max()
    gain = None if vanished else gain_of(value, baseline, original.maximize)
    return np.array([value, gain], dtype=float)


class _Verdict(NamedTuple):
    """A requirement is `suspect` if it would be broken but for the noise."""

    probability: float
    suspect: bool
    broken: bool


def _judge_requirement(
    requirement: Requirement, assessed: Array, given: Array, changed: Array
) -> _Verdict:
    """From the excesses of the assessment, and of the draws before and after the change."""
    shares = np.mean(assessed + (changed - given)[:, None] <= 0, axis=1)
    noise = _noise(float(shares.std(ddof=1)) / math.sqrt(len(shares)), len(shares))
    # A jump that strikes some draws makes their shares noisy, but they speak for themselves.
    struck = ReliabilityEstimate.of(requirement, np.where((given <= 0) & (changed > 0), 1.0, 0.0))
    share = float(shares.mean())
    own = ReliabilityEstimate.of(requirement, assessed)
    # A change is not blamed for what the study's own model misses.
    to_keep = min(requirement.probability, own.probability)

    def is_refuted(share: float) -> bool:
        """Whether so many samples would refute it, if that share of them kept the limit."""
        return replace(own, met=round(min(share, 1) * own.samples)).upper < to_keep

    suspect = is_refuted(share)
    broken = is_refuted(share + noise) or (suspect and struck.upper < to_keep)
    return _Verdict(share, suspect, broken)


def _noise(error: float, draws: int) -> float:
    return float(stdtrit(draws - 1, _CONFIDENCE)) * error


def _kinds(*parts: Evaluations) -> set[str]:
    return {each.kind for part in parts for row in part.doubts.values() for each in row}


def model_check_warnings(
    original: OriginalResults, repeated: RepeatedDraws, found: ModelCheck | None, limit: LimitText
) -> Iterator[Diagnostic]:
    changed, cause = repeated.description, repeated.cause
    if found and found.is_fragile:
        losses = ", and ".join(_losses(original, found, limit))
        yield Diagnostic.of("fragile-gain", change=changed, losses=losses, advice=repeated.advice)
    failed, about = int((~repeated.succeeded).sum()), {"change": changed, "cause": cause}
    if failed and found:
        draws = len(repeated.draws)
        yield Diagnostic.of("model-check-failed/partly", failed=failed, draws=draws, **about)
    elif failed:
        yield Diagnostic.of("model-check-failed/wholly", **about)


def _losses(original: OriginalResults, found: ModelCheck, limit: LimitText) -> Iterator[str]:
    if found.takes_gain and original.gain is not None and found.gain is not None:
        after = change(found.gain, found.gain_stderr)
        yield f"the gain falls from {change(original.gain)} to {after}"
    for index in found.broken:
        each, share = original.requirements[index], found.probabilities[index]
        asked = percent(each.probability)
        yield f"{limit(each)} holds in about {share:.0%} of specimens, not {asked}"
