"""The base of every table in a study file, and the declaration of one key."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from pydantic import BaseModel, ConfigDict
from pydantic_core import core_schema

from delamx.reading.kinds import Kind, ListOf, Physical, Range


@dataclass(frozen=True)
class Key:
    """Annotates a field. `absent` says what leaving out a key that defaults to None means."""

    kind: Kind
    meaning: str
    unit: str = ""
    absent: str = "none"

    def __get_pydantic_core_schema__(self, *_: object) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(
            lambda raw, info: self.kind.read(raw, info.context or {})
        )


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def as_toml(self) -> dict[str, Any]:
        """Defaults are written out, so that a stored study does not depend on them."""
        return {name: value for name, value in self if value is not None}

    def variable_uses(self) -> Iterator[tuple[str, str, Range]]:
        """Each key that names a variable, with that name and the range that it must keep to."""
        for name, within in _physical_ranges(type(self)):
            value = getattr(self, name)
            for item in value if isinstance(value, tuple) else (value,):
                if isinstance(item, str):
                    yield name, item, within


@cache
def keys_of(table: type[Table]) -> dict[str, Key]:
    return {name: field.metadata[0] for name, field in table.model_fields.items()}


@cache
def _physical_ranges(table: type[Table]) -> list[tuple[str, Range]]:
    kinds = {name: key.kind for name, key in keys_of(table).items()}
    items = {name: kind.item if isinstance(kind, ListOf) else kind for name, kind in kinds.items()}
    return [(name, kind.within) for name, kind in items.items() if isinstance(kind, Physical)]
