"""Matching what people type to the names and numbers that they mean."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Iterable

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_MINUS_SIGNS = dict.fromkeys(map(ord, "\u2212\u2013"), "-")
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|nan|inf|infinity)", re.I | re.A)
_LISTED = 20


def tidy(text: str) -> str:
    """Drop outer spaces and the invisible characters that pasting leaves behind."""
    return text.translate(_INVISIBLE).strip()


def fold(name: str) -> str:
    """The same for all spellings that differ only in case, spaces, hyphens or underscores."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", tidy(name)).casefold())


def match(name: str, known: Collection[str]) -> str | None:
    """The one known name that `name` stands for. Exact spelling wins, so R and r can coexist."""
    for spelling in (name, tidy(name)):
        if spelling in known:
            return spelling
    folded = fold(name)
    alike = [candidate for candidate in known if fold(candidate) == folded]
    return alike[0] if len(alike) == 1 else None


def closest(name: str, known: Iterable[str]) -> str | None:
    by_fold = {fold(candidate): candidate for candidate in known}
    best = difflib.get_close_matches(fold(name[:200]), by_fold, n=1, cutoff=0.65)
    return by_fold[best[0]] if best else None


def listing(words: Iterable[str], last: str = "and") -> str:
    """Like "a, b and c"."""
    items = list(words)
    if len(items) > _LISTED:
        items = [*items[:_LISTED], f"{len(items) - _LISTED} more"]
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def suggest(name: str, known: Collection[str]) -> str:
    """A sentence that points to the likely name, or else to all of them."""
    if likely := closest(name, known):
        return f'Did you mean "{likely}"?'
    return f"Use {listing((f'{word}' for word in known), 'or')}." if known else ""


def plain_digits(text: str) -> str:
    """Turn typographic minus signs and full-width digits into their ASCII forms."""
    if text.isascii():
        return text.strip()
    # Not NFKC throughout, which would read a superscript exponent as a further digit.
    narrow = (chr(ord(c) - 0xFEE0) if "\uff01" <= c <= "\uff5e" else c for c in tidy(text))
    return "".join(narrow).translate(_MINUS_SIGNS)


def as_number(text: str) -> float | None:
    """The number written in `text` with a decimal point, if it is one."""
    text = plain_digits(text)
    return float(text) if len(text) < 400 and _NUMBER.fullmatch(text) else None
