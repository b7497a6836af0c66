"""Where in the specimen each variable is used."""

from collections.abc import Iterator

from delamx.reading.keys import Key, Table
from delamx.study.arms import ARMS, layers_of
from delamx.study.schema import Tables

Uses = dict[str, list[tuple[Key, float]]]
"""For each variable, the keys that depend on it, with its factor in each."""


def used_tables(tables: Tables) -> Iterator[tuple[str, Table]]:
    """As `Tables.by_key`, without the materials and interfaces that are not in the specimen."""
    if tables.specimen is None:
        return
    layers = [layer for arm in ARMS for layer in layers_of(tables, arm)]
    inclusions = tables.inclusions.values()
    used = {f"interfaces.{tables.specimen.interface}"}
    used |= {f"interfaces.{patch.interface}" for patch in tables.patches.values()}
    for material, interface in [(p.material, p.interface) for p in layers] + [
        (p.material, p.interface) for p in inclusions
    ]:
        used |= {f"materials.{material}", f"interfaces.{interface}"}
    for key, table in tables.by_key():
        if key in used or not key.startswith(("materials.", "interfaces.")):
            yield key, table


def uses_of(tables: Tables) -> Uses:
    uses: Uses = {}
    for _, table in used_tables(tables):
        for _, key, expression in table.expressions():
            for name, factor in expression.terms:
                uses.setdefault(name, []).append((key, factor))
    return uses


def dimension_of(uses: list[tuple[Key, float]]) -> str | None:
    """A variable with a factor, as in "0.17*f", could be a pure number, so those do not count."""
    found = {key.unit for key, factor in uses if abs(factor) == 1}
    return found.pop() if len(found) == 1 else None
