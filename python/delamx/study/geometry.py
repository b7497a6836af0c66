"""Inclusions must stay inside the beam and clear of each other, over a box or at one design."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from delamx.reading.kinds import Quantity
from delamx.reading.mistakes import Mistake, show
from delamx.study.ellipses import Shape, gap
from delamx.study.schema import Inclusion, Specimen
from delamx.study.search import TOUCHING, find_contact
from delamx.study.variables import Box, Span, describe_values, span

_FACES = ("far end", "top", "cracked end", "bottom")  # By quarter turns of the outward normal.


def geometry_mistakes(
    specimen: Specimen | None, inclusions: Mapping[int, Inclusion], box: Box
) -> Iterator[Mistake]:
    """Inclusions that depend on a variable outside `box` are left out."""
    known = {
        number: inclusion
        for number, inclusion in inclusions.items()
        if _within(box, (*inclusion.center, *inclusion.radii, inclusion.angle))
    }
    extents = {number: _extent(inclusion, box) for number, inclusion in known.items()}
    if specimen and _within(box, _dimensions(specimen)):
        room = [_least(_face_position(specimen, face), box) for face in range(4)]
        for number, extent in extents.items():
            near = [face for face in range(4) if extent[face] >= room[face]]
            if near and (mistake := _leaving(specimen, number, known[number], near, box)):
                yield mistake
    for i, j in _neighbours(extents):
        if mistake := _overlap(i, known[i], j, known[j], box):
            yield mistake


def _within(box: Box, quantities: Iterable[Quantity]) -> bool:
    return all(q in box for q in quantities if isinstance(q, str))


def _dimensions(specimen: Specimen) -> tuple[Quantity, ...]:
    return specimen.length, specimen.precrack, specimen.arm_thickness


def _extent(inclusion: Inclusion, box: Box) -> tuple[float, float, float, float]:
    """How far the inclusion can reach towards each face at most, from its enclosing circle."""
    (left, right), (bottom, top) = span(inclusion.center[0], box), span(inclusion.center[1], box)
    radius = max(span(inclusion.radii[0], box)[1], span(inclusion.radii[1], box)[1])
    radius *= 1 + 100 * TOUCHING
    return right + radius, top + radius, radius - left, radius - bottom


def _neighbours(extents: Mapping[int, tuple[float, ...]]) -> Iterator[tuple[int, int]]:
    """The pairs whose extents meet, found in one sweep along the beam."""
    passing: list[int] = []
    for j in sorted(extents, key=lambda number: -extents[number][2]):
        _, up, back, down = extents[j]
        passing = [i for i in passing if extents[i][0] + back >= 0]
        for i in passing:
            if extents[i][1] + down >= 0 and extents[i][3] + up >= 0:
                yield min(i, j), max(i, j)
        passing.append(j)


def _least(terms: Iterable[tuple[int, Quantity]], box: Box) -> float:
    """The least value of a signed sum, in which a variable may cancel itself."""
    factors: dict[Quantity, int] = {}
    for sign, quantity in terms:
        factors[quantity] = factors.get(quantity, 0) + sign
    return sum(factor * span(q, box)[factor < 0] for q, factor in factors.items())


def _face_position(specimen: Specimen, face: int) -> list[tuple[int, Quantity]]:
    """The face's distance from the pre-crack's tip, as a signed sum."""
    if face % 2:
        return [(1, specimen.arm_thickness)]
    return [(1, specimen.precrack)] if face else [(1, specimen.length), (-1, specimen.precrack)]


def _shape(inclusion: Inclusion, box: Box) -> Shape:
    first, second = inclusion.radii
    return Shape(span(first, box)[1], span(second, box)[1], span(inclusion.angle, box))


def _face_clearance(specimen: Specimen, inclusion: Inclusion, face: int, box: Box) -> float:
    outward = 1 if face < 2 else -1
    room = _least([*_face_position(specimen, face), (-outward, inclusion.center[face % 2])], box)
    shape = _shape(inclusion, box)
    reach = outward * shape.farthest(face * math.pi / 2)[face % 2]
    return (room - reach) / max(shape.first, shape.second)


def _pair_clearance(one: Inclusion, other: Inclusion, box: Box) -> float:
    a, b = _shape(one, box), _shape(other, box)
    dx, dy = (_offset(p, q, box) for p, q in zip(one.center, other.center, strict=True))
    return gap(a, b, dx, dy) / max(a.first, a.second, b.first, b.second)


def _offset(start: Quantity, end: Quantity, box: Box) -> Span:
    if start == end:
        return 0.0, 0.0
    (start_low, start_high), (end_low, end_high) = span(start, box), span(end, box)
    return end_low - start_high, end_high - start_low


def _influence(places: list[Quantity], inclusions: list[Inclusion], box: Box) -> dict[str, float]:
    """How far the outlines move, at most, per unit of each variable."""
    rates: dict[Quantity, float] = dict(Counter(places + [r for i in inclusions for r in i.radii]))
    for inclusion in inclusions:
        first, second, _ = _shape(inclusion, box)
        rates[inclusion.angle] = rates.get(inclusion.angle, 0) + math.radians(abs(first - second))
    return {name: rate for name, rate in rates.items() if isinstance(name, str)}


def _worst_box(places: list[Quantity], inclusions: list[Inclusion], box: Box) -> Box:
    """The variables that matter here. One that only sets radii is worst at its largest."""
    others = [*places, *(inclusion.angle for inclusion in inclusions)]
    radii = [radius for inclusion in inclusions for radius in inclusion.radii]
    return {
        q: box[q] if q in others else (box[q][1], box[q][1])
        for q in others + radii
        if isinstance(q, str)
    }


def _leaving(
    specimen: Specimen, number: int, inclusion: Inclusion, faces: list[int], box: Box
) -> Mistake | None:
    for face in faces:
        places = [inclusion.center[face % 2], *(q for _, q in _face_position(specimen, face))]
        contact = find_contact(
            partial(_face_clearance, specimen, inclusion, face),
            partial(_influence, places, [inclusion]),
            _worst_box(places, [inclusion], box),
        )
        if contact is not None:
            return Mistake(
                f"inclusions[{number}]",
                f"inclusion {number} ({_outline(inclusion)}) touches or leaves the beam at its "
                f"{_FACES[face]}{_where(contact, box, 'Move it inwards')}",
            )
    return None


def _overlap(i: int, one: Inclusion, j: int, other: Inclusion, box: Box) -> Mistake | None:
    axes = zip(one.center, other.center, strict=True)
    places = [q for start, end in axes if start != end for q in (start, end)]
    contact = find_contact(
        partial(_pair_clearance, one, other),
        partial(_influence, places, [one, other]),
        _worst_box(places, [one, other], box),
    )
    if contact is None:
        return None
    return Mistake(
        f"inclusions[{i}] and inclusions[{j}]",
        f"inclusion {i} ({_outline(one)}) and inclusion {j} ({_outline(other)}) overlap or "
        f"touch{_where(contact, box, 'Move them apart')}",
    )


def _outline(inclusion: Inclusion) -> str:
    return f"center {show(inclusion.center)}, radii {show(inclusion.radii)}"


def _where(contact: Mapping[str, float], box: Box, mend: str) -> str:
    if all(box[name][0] == box[name][1] for name in contact):
        return f"{describe_values(contact)}. {mend} or reduce the radii."
    return (
        f"{describe_values(contact)}. {mend}, reduce the radii or narrow the variables: "
        "samples go three sigmas past their bounds."
    )
