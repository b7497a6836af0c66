"""The declaration of a key, and the bases of the tables and records that have keys."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict
from pydantic_core import core_schema

from delamx.reading.expressions import Linear, expressions_in
from delamx.reading.schema.kinds import ANY, Kind, ListOf, Names, Range


@dataclass(frozen=True)
class Key:
    """Annotates a field.

    `unit` is a dimension of `delamx.units`, or else words for the reference. `absent` says what
    leaving the key out means, where that is no plain value. Outside the `usual` range, which is in
    mm, N and MPa, a value is more likely to be in other units than to be meant.
    """

    kind: Kind
    meaning: str
    unit: str = ""
    absent: str = ""
    usual: tuple[float, float] | None = None

    def __get_pydantic_core_schema__(self, *_: object) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda raw, info: self.kind.read(raw, info.context or {})
        )

    @property
    def item(self) -> Kind:
        """The kind of the value, or of each item if it is a list."""
        kind = self.kind
        while isinstance(kind, ListOf):
            kind = kind.item
        return kind

    @property
    def within(self) -> Range:
        return getattr(self.item, "within", ANY)


class Table(BaseModel):
    """A value that was parsed from text keeps that as its `text`, and is stored as it."""

    # Before 2.10, pydantic warns of any key that starts with "model_".
    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, protected_namespaces=()
    )

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """A key that is newer than the pickle takes its default."""
        super().__setstate__(self.model_construct(**state["__dict__"]).__getstate__())

    def as_toml(self) -> dict[str, Any]:
        """Defaults are written out, so that a stored study does not depend on them."""
        return {name: _as_toml(value) for name, value in self if value is not None}

    def expressions(self) -> Iterator[tuple[str, Key, Linear]]:
        """Each value that depends on a variable, with its key's name and declaration."""
        for name, key in keys_of(type(self)).items():
            value = getattr(self, name)
            items = getattr(value, "quantities", (value,))
            yield from ((name, key, item) for item in expressions_in(items))


def _as_toml(value: object) -> object:
    if isinstance(value, Table):
        return value.as_toml()
    if isinstance(value, tuple):
        return [_as_toml(item) for item in value]
    return getattr(value, "text", value)


@cache
def keys_of(table: type[Table]) -> dict[str, Key]:
    return {name: field.metadata[0] for name, field in table.model_fields.items()}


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


@dataclass(frozen=True)
class Subtable:
    """The kind of a table within a table. Its own keys are read first, as those of any other."""

    record: type

    def read(self, raw: object, names: Names) -> object:
        return raw

    def describe(self) -> str:
        return "a table"


def both_or_neither(one: str, other: str) -> Rule:
    def fault(first: float | None, second: float | None) -> str | None:
        if (first is None) == (second is None):
            return None
        return f"{one} and {other} go together. Give both, or neither."

    return Rule((one, other), fault)
