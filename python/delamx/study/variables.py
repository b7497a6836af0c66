"""Variables, and the box of values that samples of them can take."""

from collections.abc import Mapping
from dataclasses import dataclass

from delamx.reading.kinds import Quantity
from delamx.study.schema import Tables

Span = tuple[float, float]
Box = Mapping[str, Span]

_SIGMAS_BEYOND_BOUNDS = 3


@dataclass(frozen=True)
class Variable:
    """Has exactly one of `bounds`, `period` and `value`; with `value` it is never moved.

    Equal bounds fix it, and its sigma is then 0.
    """

    name: str
    bounds: Span | None
    period: float | None
    value: float | None
    sigma: float
    sigma_max: float | None

    @property
    def design_span(self) -> Span:
        if self.value is not None:
            return self.value, self.value
        return self.bounds or (0.0, self.period or 0.0)

    @property
    def sampled_span(self) -> Span:
        low, high = self.design_span
        if self.period is not None:
            return low, high
        return low - _SIGMAS_BEYOND_BOUNDS * self.sigma, high + _SIGMAS_BEYOND_BOUNDS * self.sigma

    @property
    def middle(self) -> float:
        return sum(self.design_span) / 2


def variables_of(tables: Tables) -> tuple[Variable, ...]:
    return tuple(
        Variable(name, table.bounds, None, None, 0.0, None)
        if table.bounds and table.bounds[0] == table.bounds[1]
        else Variable(name, **dict(table))
        for name, table in tables.variables.items()
    )


def span(quantity: Quantity, box: Box) -> Span:
    return box[quantity] if isinstance(quantity, str) else (quantity, quantity)


def resolve(quantity: Quantity, values: Mapping[str, float]) -> float:
    return values[quantity] if isinstance(quantity, str) else quantity


def describe_values(values: Mapping[str, float]) -> str:
    """Like " at r = 0.2, theta = 45", to follow a statement of what is wrong."""
    pairs = ", ".join(f"{name} = {value:.9g}" for name, value in values.items())
    return f" at {pairs}" if pairs else ""
