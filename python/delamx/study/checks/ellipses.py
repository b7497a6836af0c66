"""Gaps between ellipses whose place, size and angle are known only within intervals."""

import math
from typing import NamedTuple

from delamx.reading.expressions import Span


class Shape(NamedTuple):
    """All the ellipses about the origin with these radii and an angle in this span, in degrees."""

    first: float
    second: float
    angles: Span

    def farthest(self, direction: float) -> tuple[float, float]:
        """The point that reaches farthest in `direction`, which is in radians."""
        major, minor, (low, high) = self
        if major < minor:
            major, minor, low, high = minor, major, low + 90, high + 90
        # Turn the major axis as near to the direction as the span allows.
        half = math.radians(high - low) / 2
        off = math.remainder(direction - math.radians(math.fmod(low, 180)) - half, math.pi)
        off = math.copysign(max(abs(off) - half, 0.0), off)
        cos, sin = math.cos(off), math.sin(off)
        along = math.hypot(major * cos, minor * sin)
        across = (minor**2 - major**2) * sin * cos / along
        nx, ny = math.cos(direction), math.sin(direction)
        return along * nx - across * ny, along * ny + across * nx


def gap(one: Shape, other: Shape, dx: Span, dy: Span) -> float:
    """How far `other`, offset by (dx, dy), can move towards `one` before they touch.

    Negative if they overlap. Over intervals it is a lower bound. The sign is exact, and a
    narrow gap's size is good to a thousandth.

    The shapes are apart if some line separates them. Measured along the line of centres, the
    width of the free strip is a concave function of the strip's slope, so bisection finds the
    widest, and the tangents at both ends of the bracket bound it from above.
    """
    axis = math.atan2(sum(dy), sum(dx))
    ux, uy = math.cos(axis), math.sin(axis)
    bracket = [-math.pi / 2, math.pi / 2]
    tangents: dict[bool, tuple[float, float]] = {}
    widest, wide = -math.inf, 0.02 * max(one.first, one.second, other.first, other.second)
    for _ in range(60):
        turn = sum(bracket) / 2
        direction = axis + turn
        (ax, ay), (bx, by) = one.farthest(direction), other.farthest(direction)
        x = dx[math.cos(direction) < 0] - ax - bx
        y = dy[math.sin(direction) < 0] - ay - by
        along, slope = x * ux + y * uy, y * ux - x * uy
        widest = max(widest, along + slope * math.tan(turn))
        if slope == 0 or widest > wide:
            break
        bracket[slope < 0] = turn
        tangents[slope < 0] = along, slope
        if len(tangents) == 2:
            (left, rising), (right, falling) = tangents[False], tangents[True]
            ceiling = (right * rising - left * falling) / (rising - falling)
            if ceiling - widest <= 1e-3 * abs(widest):
                break
    return widest
