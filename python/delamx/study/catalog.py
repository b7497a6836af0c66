"""The studies that come with delamx: every file in `shipped/`."""

import re
from pathlib import Path

from delamx.errors import StudyError
from delamx.reading.spelling import match, suggest

_FOLDER = Path(__file__).with_name("shipped")


def shipped_names() -> list[str]:
    """In natural order, so that `paper-d6` comes before `paper-d12`."""
    names = (path.stem for path in _FOLDER.glob("*.toml"))
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(9), name))


def shipped_text(name: str) -> str:
    names = shipped_names()
    found = match(name, names)
    if found is None:
        raise StudyError(f"No shipped study is named {name!r}. {suggest(name, names)}")
    return (_FOLDER / f"{found}.toml").read_text(encoding="utf-8")
