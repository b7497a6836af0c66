"""A run's warnings: those of its samples, counted by kind, and those about its figures."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np

from delamx.diagnostics import Diagnostic
from delamx.optimizer import ReliabilityEstimate, Requirement
from delamx.optimizer.assessment.reliability import CONFIDENCE
from delamx.reading.spelling import listing
from delamx.runs.baseline import is_fixed
from delamx.runs.evaluations import Evaluations
from delamx.storage.metadata import AssessmentPlan, RunMetadata, SearchResult
from delamx.study import Definition

BASELINE = "the baseline"

LimitText = Callable[[Requirement], str]


def count_warnings(parts: Mapping[str, Evaluations]) -> list[Diagnostic]:
    """One for each kind, which says where it arose and quotes the first sample that had it.

    `parts` maps a name like "the search" to its samples.
    """
    texts: dict[str, Diagnostic] = {}
    places = defaultdict(list)
    for name, part in parts.items():
        counts: Counter[str] = Counter()
        for warnings in part.doubts.values():
            counts.update(dict.fromkeys((warning.kind for warning in warnings), 1))
            texts = {warning.kind: warning for warning in reversed(warnings)} | texts
        for kind, count in counts.items():
            places[kind].append(_share(count, len(part.values), name))
    return [texts[kind].within(listing(where)) for kind, where in places.items()]


def baseline_warnings(
    definition: Definition | None, metadata: RunMetadata, baseline: Evaluations
) -> Iterator[Diagnostic]:
    if baseline.failures:
        where = _share(len(baseline.failures), len(baseline.values), BASELINE)
        cause = next(iter(baseline.failures.values()))
        yield Diagnostic.of("baseline-failed", samples=where, cause=cause)
    if definition and len(baseline.values) and not metadata.baseline and not is_fixed(definition):
        yield Diagnostic.of("unlike-baseline")


def search_warnings(answer: SearchResult | None) -> Iterator[Diagnostic]:
    if answer and answer.flat:
        yield Diagnostic.of("nothing-varied", evaluations=answer.nfev)
    elif answer and answer.outliers:
        yield Diagnostic.of("outliers", outliers=answer.outliers, evaluations=answer.nfev)
    elif answer and answer.budget and answer.settled is False:
        yield Diagnostic.of("unsettled", evaluations=answer.nfev)
    if answer and answer.feasible is False:
        yield Diagnostic.of("requirement-unmet/search")


def requirement_warnings(
    estimates: Iterable[ReliabilityEstimate], limit: LimitText
) -> Iterator[Diagnostic]:
    """An answer sits on a binding requirement, so one that is undecided needs no warning itself."""
    for each in estimates:
        if each.verdict == "refuted":
            yield Diagnostic.of("requirement-unmet/assessment", estimate=estimate_text(each, limit))
        elif each.is_out_of_reach:
            yield Diagnostic.of("cut-scatter", estimate=estimate_text(each, limit))
        elif each.samples / each.per_sample < each.fewest_samples:
            yield Diagnostic.of("few-samples", estimate=estimate_text(each, limit))


def repetition_warnings(
    estimates: Iterable[ReliabilityEstimate], plan: AssessmentPlan | None, limit: LimitText
) -> Iterator[Diagnostic]:
    """Each number of samples that could have shown a requirement risked a false verdict."""
    for each in estimates:
        tries = 1 + sum(count >= each.fewest_samples for count in (plan.earlier if plan else ()))
        if each.verdict == "shown" and tries > 1 and not each.exact:
            about = {"requirement": limit(each.requirement), "tries": tries}
            confidence = max(1 - tries * (1 - CONFIDENCE), 0)
            yield Diagnostic.of("repeated-assessment", confidence=confidence, **about)


def sweep_warnings(
    requirements: Sequence[Requirement], best: Mapping[str, float], limit: LimitText
) -> Iterator[Diagnostic]:
    broken = [each for each in requirements if not each.excess(np.array(best[each.result])) <= 0]
    if broken:
        yield Diagnostic.of("requirement-unmet/sweep", requirements=listing(map(limit, broken)))


def estimate_text(estimate: ReliabilityEstimate, limit: LimitText) -> str:
    """The optimiser words it, and knows no units."""
    return limit(estimate.requirement) + estimate.text.removeprefix(str(estimate.requirement))


def _share(count: int, total: int, name: str) -> str:
    if total == 1:
        return name
    return (
        f"all {total} samples of {name}"
        if count == total
        else f"{count} of the {total} samples of {name}"
    )
