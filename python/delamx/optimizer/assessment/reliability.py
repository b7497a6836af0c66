"""What fresh samples show about a requirement, by Clopper and Pearson's exact bounds."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from delamx.optimizer.checks import Floats
from delamx.optimizer.requirements import Requirement

CONFIDENCE = 0.95
_MOST_WORTH_NAMING = 1e6  # samples


@dataclass(frozen=True)
class ReliabilityEstimate:
    """`met` of the `samples` kept the requirement's limit. One that failed did not.

    The share `cut` of the scatter lay beyond where they were drawn, and is not shown to keep it.
    If it is `exact`, nothing scatters, and one sample decides. If it needs no simulation, `met` and
    `samples` count draws, of which there are `per_sample` for each sample of the assessment.
    """

    requirement: Requirement
    met: int
    samples: int
    cut: float = 0.0
    exact: bool = False
    per_sample: float = 1.0

    @classmethod
    def of(
        cls, requirement: Requirement, excesses: Floats, cut: float = 0.0, exact: bool = False
    ) -> "ReliabilityEstimate":
        return cls(requirement, int((excesses <= 0).sum()), len(excesses), cut, exact)

    @property
    def probability(self) -> float:
        return self.met / self.samples

    @property
    def lower(self) -> float:
        """With 95% confidence, the true probability is at least this."""
        if self.exact:
            return self.probability
        return min(float(_lower_bound(self.met, self.samples)), 1 - self.cut)

    @property
    def upper(self) -> float:
        """With 95% confidence, the true probability is at most this."""
        if self.exact:
            return self.probability
        return 1 - float(_lower_bound(self.samples - self.met, self.samples))

    @property
    def verdict(self) -> Literal["shown", "undecided", "refuted"]:
        if self.lower >= self.requirement.probability:
            return "shown"
        return "refuted" if self.upper < self.requirement.probability else "undecided"

    @property
    def samples_needed(self) -> int | None:
        """About how many samples would show the requirement, if the same share of them met it.

        None if that share is no more than the one asked for, as no number of samples would then.
        """
        counts = np.unique(np.ceil(np.geomspace(1, _MOST_WORTH_NAMING, 4000)))
        enough = _lower_bound(self.probability * counts, counts) >= self.requirement.probability
        if not enough.any() or self.is_out_of_reach:
            return None
        return math.ceil(float(counts[enough.argmax()]) / self.per_sample)

    @property
    def is_out_of_reach(self) -> bool:
        """Whether it asks for more of the scatter than is drawn."""
        return self.requirement.probability > 1 - self.cut

    @property
    def fewest_samples(self) -> int:
        """That can show it, if all keep the limit."""
        if self.exact:
            return 1
        draws = math.log(1 - CONFIDENCE) / math.log(self.requirement.probability)
        return math.ceil(draws / self.per_sample)

    @property
    def bound(self) -> str:
        """The one that matters, rounded outwards, to as many digits as the verdict takes."""
        asked, refuted = self.requirement.probability, self.verdict == "refuted"
        exact, outwards = (self.upper, math.ceil) if refuted else (self.lower, math.floor)
        for digits in range(max(3, 1 - math.floor(math.log10(1 - asked) + 1e-9)), 16):
            rounded = outwards(exact * 10**digits) / 10**digits
            if (rounded < asked) == (exact < asked):
                break
        return f"at {'most' if refuted else 'least'} {100 * rounded:.13g}%"

    @property
    def text(self) -> str:
        if self.exact:
            return f"{self.requirement} {'holds' if self.met else 'is broken'}; nothing scatters."
        asked = self.requirement.probability
        found = f"{self.requirement} held in {self.met} of {self.samples} "
        found += "samples" if self.per_sample == 1 else "draws without simulation"
        found += f", so its probability is {self.bound} with 95% confidence"
        wanted = f"the {100 * asked:.12g}% asked for"
        if self.verdict != "undecided":
            return f"{found}, which {'shows' if self.verdict == 'shown' else 'is below'} {wanted}."
        if self.is_out_of_reach:
            return (
                f"{found}. No number of samples can show {wanted}, as the farthest "
                f"{100 * self.cut:.2g}% of the scatter is never drawn."
            )
        remedy = (
            f"Showing it takes at least {self.fewest_samples:,} samples, and a design with some "
            "margin."
            if self.samples_needed is None
            else f"At this rate, about {self.samples_needed:,} samples would show it. Choose their "
            "number once: each further try adds up to 5% to the chance of a false verdict."
        )
        return f"{found}. These samples are too few to show {wanted}, or to rule it out. {remedy}"


def _lower_bound(met: ArrayLike, samples: ArrayLike) -> Floats:
    bound = betaincinv(met, np.subtract(samples, met) + 1, 1 - CONFIDENCE)
    return np.where(np.greater(met, 0), bound, 0.0)
