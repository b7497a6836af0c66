"""Warnings as data."""

from typing import Self


class Doubt(str):
    """Sentences that say what is doubtful and what to change.

    Those of one `kind` differ only in their figures, so a run counts them together. Each kind is
    explained in docs/warnings.md.
    """

    kind: str

    def __new__(cls, kind: str, text: str) -> Self:
        doubt = super().__new__(cls, text)
        doubt.kind = kind
        return doubt

    def __reduce__(self) -> tuple[type[Self], tuple[str, str]]:
        return type(self), (self.kind, str(self))
