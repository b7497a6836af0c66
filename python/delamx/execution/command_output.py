"""Reads what an external command leaves: one number, or a JSON object of named results."""

import json
import re
from pathlib import Path
from typing import Any

from delamx.errors import SolverError
from delamx.execution.results import named_results
from delamx.storage.outcome import Outcome

_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|nan|inf|infinity)", re.IGNORECASE)
_OBJECT_START = re.compile(r"""\{\s*["']""")
_LINE_BYTES = 2**16
_OBJECT_BYTES = 2**24
_FALSE_STARTS = 100  # Braces inside its strings.


def read_outcome(path: Path, source: str) -> Outcome:
    """Named results come without a value: the run knows which of them is its objective."""
    line = last_line(path)
    if line.count("}") <= line.count("{") and not _OBJECT_START.search(line):
        return Outcome(_read_number(line, source))
    results = named_results(_last_object(_tail(path, _OBJECT_BYTES).rstrip(), source))
    if not results:
        raise SolverError(f'the JSON object in {source} holds no number, as in {{"cost": 1.5}}')
    return Outcome(quantities=results)


def last_line(path: Path) -> str:
    lines = _tail(path, _LINE_BYTES).splitlines()
    return next((line.strip() for line in reversed(lines) if line.strip()), "")


def _tail(path: Path, size: int) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - size))
        content = file.read().removeprefix(b"\xff\xfe").removeprefix(b"\xfe\xff")
    return content.replace(b"\0", b"").decode("utf-8-sig", "replace")  # Enough for UTF-16 digits.


def _read_number(line: str, source: str) -> float:
    """The line must hold exactly one number; words such as "work =" may stand beside it."""
    numbers = [word for word in re.split(r"[\s=:]+", line) if _NUMBER.fullmatch(word)]
    if len(numbers) != 1:
        raise SolverError(f"the last line of {source} should hold one number, but is {line!r:.200}")
    return float(numbers[0].lower().replace("d", "e"))  # Fortran writes 1.5D+03.


def _last_object(text: str, source: str) -> dict[str, Any]:
    """The object that ends the text. It may span lines, and follow a log."""
    decoder, faults = json.JSONDecoder(), []
    for start in reversed(list(_OBJECT_START.finditer(text))):
        try:
            found, end = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            faults.append(f"{error.msg}, at {text[error.pos : error.pos + 40]!r}")
            if len(faults) == _FALSE_STARTS:
                break
        else:
            if end == len(text):
                return dict(found)
    fault = faults[0] if faults else "something else follows it"
    raise SolverError(f"{source} does not end with a valid JSON object ({fault})")
