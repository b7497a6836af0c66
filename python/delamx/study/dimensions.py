"""The positions and sizes of one design, each with the scatter that the study gives it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from delamx.reading.expressions import Quantity, Values, factors, resolve
from delamx.study.building import patterns
from delamx.study.building.arms import ARMS, layers_of, thickness_of
from delamx.study.building.part import is_part, named_layers, profile_of
from delamx.study.definition import Definition
from delamx.study.schema import Tables
from delamx.study.schema.beam import Beam
from delamx.study.variables import SIGMAS_SAMPLED, Variable

_FIXTURE_SIZES = ("lever", "pin_height", "block_length")


@dataclass(frozen=True)
class Dimension:
    feature: str
    name: str
    value: float
    sigma: float
    is_angle: bool
    is_position: bool
    """Whether it is an x, along the specimen."""
    variables: tuple[str, ...]

    @property
    def tolerance(self) -> float:
        return SIGMAS_SAMPLED * self.sigma


class _Entry(NamedTuple):
    feature: str
    name: str
    quantity: Quantity


def dimensions_of(definition: Definition, values: Values) -> list[Dimension]:
    tables = definition.tables
    # Each copy's own errors count as further variables.
    errors: dict[str, float] = {}
    entries = [*_specimen(tables), *_patterns(tables, errors)]
    sigmas = errors | {each.name: _deviation(each, values) for each in definition.variables}
    pairs = [(*each.variables, each.value) for each in tables.correlations.values()]
    nominal = dict.fromkeys(errors, 0.0) | dict(values)
    return [
        Dimension(
            feature,
            name,
            resolve(quantity, nominal),
            _sigma(quantity, sigmas, pairs),
            is_angle=name.endswith("angle"),
            is_position=name.split()[-1] == "x",
            variables=tuple(each for each in factors(quantity) if each in values),
        )
        for feature, name, quantity in entries
    ]


def _deviation(variable: Variable, values: Values) -> float:
    if not variable.log:
        return variable.sigma
    spread = math.expm1(variable.sigma**2)
    return values[variable.name] * math.sqrt(spread * (1 + spread))


def _sigma(quantity: Quantity, sigmas: Values, pairs: list[tuple[str, str, float]]) -> float:
    """`pairs` has two variables and their correlation."""
    own = {name: by * sigmas[name] for name, by in factors(quantity).items()}
    shared = sum(value * own.get(one, 0) * own.get(other, 0) for one, other, value in pairs)
    return math.sqrt(max(0.0, sum(each**2 for each in own.values()) + 2 * shared))


def _span(feature: str, start: Quantity, end: Quantity) -> Iterator[_Entry]:
    yield _Entry(feature, "start x", start)
    yield _Entry(feature, "end x", end)
    yield _Entry(feature, "length", end - start)


def _specimen(tables: Tables) -> Iterator[_Entry]:
    keys = tables.specimen
    assert keys
    yield from (_Entry("specimen", name, getattr(keys, name)) for name in ("length", "width"))
    if isinstance(keys, Beam):
        yield _Entry("specimen", "precrack", keys.precrack)
        yield _Entry(
            "specimen", "thickness", thickness_of(tables, "upper") + thickness_of(tables, "lower")
        )
        sizes = ((name, getattr(keys, name, None)) for name in _FIXTURE_SIZES)
        yield from (_Entry("fixture", name, size) for name, size in sizes if size)
    for arm in ARMS:
        for number, ply in enumerate(layers_of(tables, arm), 1):
            yield _Entry(f"layer {arm}.{number}", "thickness", ply.thickness)
            if _has_fibres(tables, ply.material):
                yield _Entry(f"layer {arm}.{number}", "angle", ply.angle)
    if is_part(tables):
        yield from _part(tables, keys.length)


def _part(tables: Tables, length: Quantity) -> Iterator[_Entry]:
    for name, layer in named_layers(tables).items():
        feature, profile = f"layer {name}", profile_of(layer, length)
        if isinstance(layer.thickness, tuple):
            for number, (x, thickness) in enumerate(profile, 1):
                yield _Entry(feature, f"point {number} x", x)
                yield _Entry(feature, f"point {number} thickness", thickness)
            yield _Entry(feature, "length", profile[-1][0] - profile[0][0])
        else:
            yield from _span(feature, profile[0][0], profile[-1][0])
            yield _Entry(feature, "thickness", profile[0][1])
        if layer.level is not None:
            yield _Entry(feature, "level", layer.level)
        if layer.layup and layer.ply_thickness:
            yield _Entry(feature, "ply thickness", layer.ply_thickness)
            for number, angle in enumerate(layer.layup.quantities, 1):
                yield _Entry(feature, f"ply {number} angle", angle)
        elif _has_fibres(tables, layer.material):
            yield _Entry(feature, "angle", layer.angle)
    for number, bend in tables.bends.items():
        yield from _span(f"bend {number}", *bend.span)
        yield _Entry(f"bend {number}", "angle", bend.angle)
        if not factors(bend.angle) and (turn := abs(math.radians(resolve(bend.angle, {})))):
            yield _Entry(f"bend {number}", "radius", (bend.span[1] - bend.span[0]) * (1 / turn))
    for number, support in tables.supports.items():
        if support.span:
            yield from _span(f"support {number}", *support.span)


def _has_fibres(tables: Tables, material: str | None) -> bool:
    return hasattr(tables.materials[material or ""], "e1")


def _patterns(tables: Tables, sigmas: dict[str, float]) -> Iterator[_Entry]:
    """Adds the copies' own errors to `sigmas`."""

    def copies(
        kind: str, number: int, row: patterns.Row
    ) -> Iterator[tuple[str, int, patterns.Errors]]:
        for copy in range(patterns.count(row)):
            feature = f"{kind} {patterns.label(row, number, copy)}"
            errors, box = patterns.unknown_errors(row, feature)
            sigmas.update({name: reach / SIGMAS_SAMPLED for name, (_, reach) in box.items()})
            yield feature, copy, errors

    for number, patch in tables.patches.items():
        for feature, copy, errors in copies("patch", number, patch):
            yield from _span(feature, *patterns.stretch(patch, copy, errors))
    names = "center x", "center y", "radius 1", "radius 2", "angle"
    for number, inclusion in tables.inclusions.items():
        for feature, copy, errors in copies("inclusion", number, inclusion):
            outline = patterns.outline(inclusion, copy, errors)
            yield from (_Entry(feature, *each) for each in zip(names, outline, strict=True))
