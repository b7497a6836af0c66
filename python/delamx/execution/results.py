"""The named results of a function or a command."""

from collections.abc import Mapping
from typing import Any

import numpy as np


def named_results(given: Mapping[Any, Any]) -> dict[str, float]:
    """The entries that are one real number each. True counts as 1; text and lists are left out."""
    numbers = {str(name): as_number(value) for name, value in given.items()}
    return {name: number for name, number in numbers.items() if number is not None}


def as_number(value: object) -> float | None:
    try:
        array = np.asarray(value)
        return float(array.item()) if array.dtype.kind in "biufO" else None
    except (TypeError, ValueError, OverflowError):
        return None
