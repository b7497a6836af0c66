"""Limits on a sample's results, each of which must hold with a probability under the scatter."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from reprlib import repr as short_repr
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from delamx.errors import StudyError
from delamx.notation import number
from delamx.optimizer import checks
from delamx.optimizer.checks import Floats
from delamx.reading.expressions import parse_formula

# An array for each name, or a dictionary for each sample, with None for one that failed.
Results: TypeAlias = Mapping[str, ArrayLike] | Sequence[Mapping[str, Any] | None]

_STRICT = 0.99  # beyond, hardly a sample of a batch comes near the limit
_EXAMPLE = "{'result': 'stress', 'at_most': 1, 'probability': 0.95}"


@dataclass(frozen=True)
class Requirement:
    """The named `result` must be `at_most` or `at_least` a limit, with this `probability`."""

    result: str
    at_most: float | None = None
    at_least: float | None = None
    probability: float = 0.95

    def __post_init__(self) -> None:
        if not isinstance(self.result, str) or not self.result:
            raise StudyError(f"a requirement must name its result, as in {_EXAMPLE}")
        subject = f"the requirement on {self.result}"
        if (self.at_most is None) == (self.at_least is None):
            raise StudyError(
                f"{subject} needs either at_most or at_least; for both, give two requirements"
            )
        for name in (self._side, "probability"):
            value = checks.real(f"{name} of {subject}", getattr(self, name))
            object.__setattr__(self, name, value)
        if not 0 < self.probability < 1:
            raise StudyError(
                f"probability of {subject} must lie between 0 and 1, such as 0.95, not "
                f"{self.probability:g}; no number of samples can show that something always holds"
            )

    def __str__(self) -> str:
        return f"{self.result} {self._side.replace('_', ' ')} {number(self.limit, digits=6)}"

    @property
    def limit(self) -> float:
        return float(getattr(self, self._side))

    @property
    def is_strict(self) -> bool:
        """Whether it turns on outcomes as rare as those three sigmas out."""
        return self.probability > _STRICT

    def excess(self, values: Floats) -> Floats:
        """By how much each value breaks the limit: at most zero if it holds, NaN if it failed."""
        beyond = values - self.limit if self.at_least is None else self.limit - values
        return np.where(np.isfinite(values), beyond, np.nan)

    def to_json(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    @property
    def _side(self) -> str:
        return "at_most" if self.at_least is None else "at_least"


class LogarithmicRequirement(Requirement):
    """On a result that spans decades. Its excess is that of the logarithm."""

    def excess(self, values: Floats) -> Floats:
        ratios = np.log(np.maximum(values, np.finfo(float).tiny)) - np.log(self.limit)
        return np.where(np.isfinite(values), ratios if self.at_least is None else -ratios, np.nan)


def read_requirements(given: object) -> tuple[Requirement, ...]:
    """Takes dictionaries or `Requirement`s, singly or in a list."""
    if given is None:
        return ()
    if isinstance(given, Iterable) and not isinstance(given, Mapping | str):
        return tuple(map(_read, given))
    return (_read(given),)


def _read(given: object) -> Requirement:
    if isinstance(given, Requirement):
        return given
    if not isinstance(given, Mapping):
        raise StudyError(
            f"each requirement must be a dictionary such as {_EXAMPLE}, not {short_repr(given)}"
        )
    known = [field.name for field in fields(Requirement)]
    for key in given:
        if key not in known:
            raise StudyError(f"a requirement has no key {key!r}; its keys are {', '.join(known)}")
    return Requirement(**{"result": "", **given})


def read_excesses(
    requirements: Sequence[Requirement],
    results: Results | None,
    values: Floats,
    designs: ArrayLike | None = None,
) -> Floats:
    """A row for each sample and a column for each requirement. NaN where either has failed.

    A requirement may be on an expression of results and of the variables x0, x1 and so on.
    """
    excesses = np.full((len(values), len(requirements)), np.nan)
    succeeded = np.isfinite(values)
    if succeeded.any():
        for column, requirement in zip(excesses.T, requirements, strict=True):
            required = _read_result(requirement.result, results, len(values), designs)
            column[succeeded] = requirement.excess(required)[succeeded]
    return excesses


def _read_result(name: str, results: object, count: int, designs: ArrayLike | None) -> Floats:
    if isinstance(results, Sequence) and all(isinstance(row, Mapping | None) for row in results):
        rows = [row or {} for row in results]
        results = {key: [row.get(key) for row in rows] for key in set().union(*rows)}
    if not isinstance(results, Mapping):
        raise StudyError(
            f"the requirement on {name} needs `results`: an array for each name, or a dictionary "
            f"for each design, not {short_repr(results)}"
        )
    if name in results:
        return _read_column(name, results, count)
    columns = checks.numbers("designs", [] if designs is None else designs).T
    variables = {f"x{index}": column for index, column in enumerate(columns)}
    try:
        expression = parse_formula(name, [*map(str, results), *variables])
    except ValueError:
        names = ", ".join(sorted(map(str, results))) or "none"
        raise StudyError(
            f"a requirement is on {name!r}, which is not among the results ({names}), nor a sum "
            "of multiples of them and the variables"
        ) from None
    used = [each for each, _ in expression.terms if each in results]
    known = variables | {each: _read_column(each, results, count) for each in used}
    return sum(
        (factor * known[each] for each, factor in expression.terms),
        np.full(count, expression.constant),
    )


def _read_column(name: str, results: Mapping[str, object], count: int) -> Floats:
    column = checks.numbers(f"the result {name}", results[name])
    if column.shape not in ((count,), (count, 1)):
        raise StudyError(
            f"the result {name} must hold one number for each of the {count} designs, "
            f"but its shape is {column.shape}"
        )
    return column.ravel()
