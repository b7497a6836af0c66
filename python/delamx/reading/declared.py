"""Records of the physical model whose fields are also keys of a study file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Self


@dataclass(frozen=True)
class Rule:
    """`fault` takes the values of `keys`, and gives advice on the first of them if they clash.

    A key that is left out is passed as None. The rule is tried at the corners of the variables'
    ranges, so it must be monotonic in each value.
    """

    keys: tuple[str, ...]
    fault: Callable[..., str | None]


class Declared:
    """The base of a dataclass whose fields annotated with a `Key` make a table of the study."""

    rules: ClassVar[tuple[Rule, ...]] = ()

    @classmethod
    def from_keys(cls, **keys: Any) -> Self:
        """The record of a table, with numbers in place of its variables."""
        return cls(**keys)


def both_or_neither(one: str, other: str) -> Rule:
    def fault(first: float | None, second: float | None) -> str | None:
        if (first is None) == (second is None):
            return None
        return f"{one} and {other} go together. Give both, or neither."

    return Rule((one, other), fault)
