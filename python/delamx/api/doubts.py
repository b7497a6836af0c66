"""Passes doubts on to Python's warnings, which is where a script's author sees them."""

import warnings
from collections.abc import Collection, Iterable


def warn(doubts: Iterable[str], said: Collection[str] = (), stacklevel: int = 3) -> None:
    """Leaves out what was `said` before. The default level names the caller's caller."""
    for doubt in doubts:
        if doubt not in said:
            warnings.warn(doubt, stacklevel=stacklevel)
