"""Branch and bound: is a clearance positive over a whole box of variables?"""

import heapq
from collections.abc import Callable, Mapping
from itertools import count

from delamx.study.variables import Box

TOUCHING = 1e-9
"""Clearances, relative to the size of the inclusions, at or below which they count as touching."""

_MAX_CELLS = 20_000


def find_contact(
    clearance: Callable[[Box], float], influence: Callable[[Box], Mapping[str, float]], box: Box
) -> dict[str, float] | None:
    """Values in `box` at which the clearance is used up, if there are any.

    `clearance` gives a lower bound over a box, and the exact value at a point. `influence`
    estimates how much it can change per unit of each variable.
    """
    order = count()
    cells: list[tuple[float, int, Box]] = []
    fresh = [box]
    for _ in range(_MAX_CELLS):
        for cell in fresh:
            if clearance(cell) > TOUCHING:
                continue
            middle = {name: (low + high) / 2 for name, (low, high) in cell.items()}
            actual = clearance({name: (value, value) for name, value in middle.items()})
            # The slack between the two thresholds is what lets exact contact end the search.
            if actual <= 10 * TOUCHING:
                return middle
            heapq.heappush(cells, (actual, next(order), cell))
        if not cells:
            break
        cell = heapq.heappop(cells)[2]
        rates = influence(cell)
        name = max(cell, key=lambda name: rates.get(name, 0) * (cell[name][1] - cell[name][0]))
        low, high = cell[name]
        fresh = [
            {**cell, name: half} for half in ((low, (low + high) / 2), ((low + high) / 2, high))
        ]
    # Should the cells run out, the nearest have been tried, and each design is checked anyway.
    return None
