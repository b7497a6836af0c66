"""A run's answer and its caveats in words and numbers, for the report and for notebooks."""

from collections.abc import Iterator

from delamx.notation import number, with_error
from delamx.report.blocks import Headline
from delamx.report.facts import answer_of, dimensions_of, objective_label, ranked_rows
from delamx.runs.run import RunRecord

_DISAGREEMENT_IN_ERRORS = 3


def title_of(run: RunRecord) -> str:
    return "Robust minimisation of a function" if run.definition is None else run.definition.title


def _risk(run: RunRecord) -> tuple[str, str]:
    """The measure's key, and its meaning in words."""
    settings = run._facts["settings"] if run.definition is None else dict(run.definition.optimizer)
    side = "less" if run.maximize else "plus"
    return settings["risk"], {
        "mean": "the mean",
        "mean-std": f"the mean {side} {settings['risk_weight']:g} standard deviations",
        "cvar": f"the mean of the worst {100 * (1 - settings['risk_level']):.3g}%",
    }[settings["risk"]]


def headlines(run: RunRecord) -> Iterator[Headline]:
    objective = objective_label(run)
    if run.kind == "sweep":
        yield from _sweep_headlines(run, objective)
        return
    (risk, meaning), check = _risk(run), run.assessment
    if check is not None:
        if risk != "mean":
            yield Headline(f"Robust {objective}", number(run.checked), f"{meaning}, checked")
        low, high = map(number, check.interval)
        yield Headline(
            f"{'Robust' if risk == 'mean' else 'Mean'} {objective}",
            with_error(check.mean, check.stderr),
            f"mean and standard error of {check.samples} fresh evaluations; "
            f"95% interval {low} to {high}",
        )
        low, high = (number(check.quantiles[level]) for level in (0.05, 0.95))
        spread = f"standard deviation; nine in ten lie from {low} to {high}"
        yield Headline("Scatter", number(check.std, digits=3), spread)
    if run.fun is not None:
        unchecked = "" if check else "; not checked by fresh evaluations, so its error is unknown"
        label = "The search's estimate" if check else f"Estimated robust {objective}"
        yield Headline(label, number(run.fun), f"of {meaning} under scatter{unchecked}")
    if run.gain is not None:
        yield _gain(run, run.gain)


def _sweep_headlines(run: RunRecord, objective: str) -> Iterator[Headline]:
    values = run.values[ranked_rows(run)]
    if not len(values):
        return
    caveat = "of one evaluation; delamx assess tells how robust it is"
    yield Headline(f"Best {objective}", number(values[0]), caveat)
    spread = f"of {len(values)} designs; the worst has {number(values[-1])}"
    yield Headline(
        "Median",
        number(float(values[(len(values) - 1) // 2 : len(values) // 2 + 1].mean())),
        spread,
    )
    if run.plain_value:
        yield _gain(run, values[0] / run.plain_value - 1)


def _gain(run: RunRecord, gain: float) -> Headline:
    return Headline("Gain", f"{gain:+.1%}", f"over the plain specimen's {number(run.plain_value)}")


def caveats(run: RunRecord) -> Iterator[str]:
    answer, check = run._facts.get("answer") or {}, run.assessment
    if run.status == "failed":
        yield f"The run stopped. {run.message}"
    elif run.status == "unfinished":
        planned = f" of {run._facts['designs']['count']}" if run.kind == "sweep" else ""
        yield (
            f"This run is unfinished: it has {len(run.values)}{planned} evaluations so far. "
            "The command or call that started it resumes it."
        )
    elif not answer.get("success", True):
        yield run.message
    if run.kind != "sweep" and answer_of(run) and len(run.iterates.fun):
        ratios = [run.iterates.sigma[-1, d.column] / d.sigma for d in dimensions_of(run) if d.moved]
        if max(ratios, default=1) > 1.05:
            yield (
                f"The search still sampled with up to {max(ratios):.2g} times the target sigma, "
                "so its design and estimate are provisional."
            )
    if check is None:
        return
    if check.failures:
        yield (
            f"{check.failures} of the {check.samples + check.failures} fresh evaluations failed. "
            "The statistics leave them out, and may be too favourable."
        )
    difference = abs((run.fun or 0) - check.mean)
    noise = max(_DISAGREEMENT_IN_ERRORS * check.stderr, 1e-3 * abs(check.mean))
    if _risk(run)[0] == "mean" and run.fun is not None and difference > noise:
        yield "The search's estimate is over three standard errors from the check. Trust the check."
