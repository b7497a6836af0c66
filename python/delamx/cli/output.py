"""What a command prints: results on standard output, notes and warnings on standard error."""

import os
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from delamx.doubts import Doubt

Lines = list[tuple[str, str]]


class Terminal:
    """Make one first. It takes over Python's warnings, so that each is shown once."""

    def __init__(self, as_json: bool, quiet: bool) -> None:
        self._as_json = as_json
        self._quiet = quiet
        self._silent = as_json and quiet  # Then a warning that is in the JSON is only there.
        self._held: list[str] = []
        self._shown: set[str] = set()
        warnings.showwarning = self._receive

    def note(self, text: str) -> None:
        if not self._quiet:
            complain(text)

    def show(self, summary: Mapping[str, Any], *tables: Iterable[Sequence[str]]) -> None:
        """Prints `summary` as JSON or else the tables, and then the summary's warnings."""
        from delamx.storage.files import to_json

        print(to_json(summary) if self._as_json else "\n\n".join(map(table, tables)), flush=True)
        listed = summary.get("warnings", [])
        if self._silent:
            self._shown.update(listed)
        for text in (*listed, *self._held):
            self._warn(text)

    def _receive(self, message: Warning | str, *where: object, **more: object) -> None:
        if self._silent and isinstance(next(iter(getattr(message, "args", ())), None), Doubt):
            self._held.append(str(message))
        else:
            self._warn(str(message))

    def _warn(self, text: str) -> None:
        if text not in self._shown:
            self._shown.add(text)
            complain(f"Warning: {text}")


def table(rows: Iterable[Sequence[str]]) -> str:
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def complain(text: str) -> None:
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:  # Keeps the interpreter from failing on it again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
