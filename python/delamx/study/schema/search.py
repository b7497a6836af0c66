"""The keys that say what may vary, what is sought, and how."""

import re
from typing import Annotated, Literal

from delamx.distributions import DISTRIBUTIONS
from delamx.reading.expressions import parse_formula
from delamx.reading.schema.keys import Key, Table
from delamx.reading.schema.kinds import (
    NOT_NEGATIVE,
    POSITIVE,
    Choice,
    Flag,
    Integer,
    ListOf,
    LocalFile,
    Names,
    Number,
    NumbersByVariable,
    Range,
    Reference,
    Text,
)
from delamx.reading.spelling import match, suggest, tidy


class Formula:
    """A result, or an expression of results and variables.

    A command's results are known only once it has run, so its text is taken as it is.
    """

    def read(self, raw: object, names: Names) -> str:
        if "results" not in names:
            if text := Text().read(raw, names):
                return text
            raise ValueError("must name a result of the command.")
        results, variables = names["results"], names["variables"]
        text = tidy(raw) if isinstance(raw, str) else ""
        if name := match(text, [*results, *variables]) or match(text, results):
            return name
        if not re.search(r"[^\w\s]", text):
            likely = suggest(text, [*results, *variables])
            raise ValueError(
                f"must be {Choice(*results).describe()}; or a variable, or a sum of multiples of "
                f"these. {likely if likely.endswith('?') else ''}"
            )
        for name, _ in parse_formula(text, [*results, *variables]).terms:
            if name in results and name in variables:
                raise ValueError(f'"{name}" is both a result and a variable. Rename the variable.')
        return text

    def describe(self) -> str:
        return "a result's name, or an [expression](#expressions) of results and variables"


class Variable(Table):
    bounds: Annotated[
        tuple[float, float] | None,
        Key(ListOf(Number(), 2), "Lowest and highest design. Equal bounds fix the variable."),
    ] = None
    period: Annotated[
        float | None, Key(Number(POSITIVE), "The variable wraps round, as an angle does at 180.")
    ] = None
    choices: Annotated[
        tuple[float, ...] | None, Key(ListOf(Number()), "The only values that a design may have.")
    ] = None
    value: Annotated[
        float | None, Key(Number(), "The variable scatters round this value, but is not designed.")
    ] = None
    sigma: Annotated[
        float | None,
        Key(
            Number(NOT_NEGATIVE),
            "Standard deviation of the scatter to be robust against.",
            absent="needed with `value`; and to optimise or assess, but for `choices`",
        ),
    ] = None
    sigma_max: Annotated[
        float | None,
        Key(Number(POSITIVE), "The wider scatter that the search starts with.", absent="10 sigma"),
    ] = None
    log: Annotated[
        bool | None,
        Key(
            Flag(),
            "A logarithmic scale. The sigmas are then of the natural logarithm.",
            absent="`false`",
        ),
    ] = None
    distribution: Annotated[
        str | None,
        Key(
            Choice(*DISTRIBUTIONS),
            "Of the scatter. The design or `value` is always its mean, and `sigma` its deviation.",
            absent='`"normal"`',
        ),
    ] = None
    calibrated: Annotated[
        bool | None,
        Key(
            Flag(),
            "A calibration chose its distribution and correlations, so the paper's method may "
            "do without them.",
            absent="`false`",
        ),
    ] = None


class Correlation(Table):
    variables: Annotated[
        tuple[str, str], Key(ListOf(Reference("variables"), 2), "The two that scatter together.")
    ]
    value: Annotated[float, Key(Number(Range(-1, 1)), "Pearson's coefficient of their scatter.")]


class Constraint(Table):
    coefficients: Annotated[
        dict[str, float], Key(NumbersByVariable(), "The factor of each design variable in the sum.")
    ]
    lower: Annotated[float | None, Key(Number(), "The least that the sum may be.")] = None
    upper: Annotated[float | None, Key(Number(), "The most that the sum may be.")] = None


class Requirement(Table):
    result: Annotated[str, Key(Formula(), "What is limited.")]
    at_most: Annotated[float | None, Key(Number(), "The most that it may be.")] = None
    at_least: Annotated[float | None, Key(Number(), "The least that it may be.")] = None
    probability: Annotated[
        float, Key(Number(Range(0, 1)), "The share of specimens that must keep to the limit.")
    ] = 0.95


class OptimizerSettings(Table):
    objective: Annotated[str, Key(Formula(), "What to optimise, sweep and assess.")] = "work"
    goal: Annotated[
        Literal["minimize", "maximize"] | None,
        Key(
            Choice("minimize", "maximize"),
            "Whether a low or a high objective is better.",
            absent="the result's own, or the command's; needed with an expression",
        ),
    ] = None
    baseline: Annotated[
        dict[str, float] | None,
        Key(
            NumbersByVariable(),
            "The design that the gain is over. A variable left out has the answer's value.",
            absent="the answer without its inclusions and bonded patches",
        ),
    ] = None
    method: Annotated[
        Literal["trend", "paper"],
        Key(Choice("trend", "paper"), "Local regression, or the paper's Algorithm 1."),
    ] = "trend"
    iterations: Annotated[int, Key(Integer(1, 10**6), "Iterations of the search.")] = 100
    seed: Annotated[
        int | None,
        Key(Integer(0, 2**63 - 1), "Makes a run repeatable.", absent="drawn, and stored"),
    ] = None
    risk: Annotated[
        Literal["mean", "mean-std", "cvar"],
        Key(
            Choice("mean", "mean-std", "cvar"),
            "The mean; the mean with a penalty on spread; or the mean of the worst cases.",
        ),
    ] = "mean"
    risk_weight: Annotated[
        float, Key(Number(NOT_NEGATIVE), "Standard deviations that mean-std charges.")
    ] = 1.0
    risk_level: Annotated[
        float, Key(Number(Range(0, 1)), "cvar averages the worst 1 - `risk_level` of cases.")
    ] = 0.9
    max_evaluations: Annotated[
        int | None, Key(Integer(1, 10**9), "Budget of simulations for the search.")
    ] = None
    batch_size: Annotated[
        int | None,
        Key(
            Integer(1, 10**5),
            "Simulations in an iteration, which can run side by side.",
            absent="3 for each variable; fewer if `max_evaluations` is small",
        ),
    ] = None
    max_time: Annotated[
        float | None, Key(Number(POSITIVE), "Budget of wall time for the search.", "seconds")
    ] = None
    start: Annotated[
        dict[str, float] | None,
        Key(NumbersByVariable(), "The design to start from.", absent="chosen by the search"),
    ] = None
    sobol_points: Annotated[
        int, Key(Integer(16, 2**22), "Points that average the surrogate; a power of two.")
    ] = 65536
    assess_samples: Annotated[
        int, Key(Integer(0, 10**6), "Fresh simulations that assess the answer; 0 skips them.")
    ] = 50
    model_checks: Annotated[
        bool,
        Key(Flag(), "Whether the assessment is [repeated with changed models](model-checks.md)."),
    ] = True
    time_limit: Annotated[
        float | None, Key(Number(POSITIVE), "A simulation that takes longer fails.", "seconds")
    ] = None


class Command(Table):
    arguments: Annotated[
        tuple[str, ...],
        Key(ListOf(Text(verbatim=True)), "The program and its arguments; no shell is involved."),
    ]
    template: Annotated[
        str | None,
        Key(Text(), "File to fill in with the design, relative to the study.", absent="JSON"),
    ] = None
    input: Annotated[
        str, Key(LocalFile(), "The file that gets the design, in the evaluation's folder.")
    ] = "design.json"
    output: Annotated[
        str | None,
        Key(LocalFile(), "The file in which it leaves the result.", absent="standard output"),
    ] = None
    goal: Annotated[
        Literal["minimize", "maximize"],
        Key(Choice("minimize", "maximize"), "Whether a low or a high result is better."),
    ] = "minimize"
    time_limit: Annotated[
        float | None, Key(Number(POSITIVE), "A command that takes longer is ended.", "seconds")
    ] = None
