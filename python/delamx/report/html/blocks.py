"""What pages are made of, and their HTML. Jinja escapes all text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

import jinja2

Tone = Literal["", "good", "warning", "bad"]
Size = Literal["third", "half", "wide"]


@dataclass(frozen=True)
class Notice:
    """Stands above everything else. The `lead` is in bold."""

    text: str
    tone: Tone = "warning"
    lead: str = ""


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    detail: str = ""
    tone: Tone = ""


@dataclass(frozen=True)
class Cell:
    """A table's cell with a colour, or with a bar whose length is from 0 to 1."""

    text: str
    tone: Tone = ""
    bar: float | None = None


@dataclass(frozen=True)
class Table:
    """An empty `header` is left out."""

    macro: ClassVar = "table"
    header: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]


@dataclass(frozen=True)
class Picture:
    """Without a `source`, the caption says why there is none. `size` is its share of a row.

    On a phone, `narrow_source` takes the place of a wide one, whose labels would be too small.
    """

    caption: str
    source: str | None = None
    size: Size = "half"
    narrow_source: str | None = None


@dataclass(frozen=True)
class Gallery:
    """Pictures side by side, or on a phone one above another.

    Without `captions`, those are only the pictures' alternative text.
    """

    macro: ClassVar = "gallery"
    pictures: Sequence[Picture]
    captions: bool = True


@dataclass(frozen=True)
class Code:
    """With a `title`, it is folded away beneath that."""

    macro: ClassVar = "code"
    text: str
    title: str = ""


Block = str | Table | Gallery | Code


@dataclass(frozen=True)
class Section:
    """One without blocks is left out. A string is a paragraph."""

    heading: str
    blocks: Sequence[Block]

    @property
    def anchor(self) -> str:
        return self.heading.lower().replace(" ", "-")


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("delamx.report.html"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def page(
    title: str,
    subtitle: str,
    notices: Iterable[Notice],
    headlines: Iterable[Headline],
    sections: Iterable[Section],
    note: str = "",
) -> str:
    """A whole document, which has no scripts and needs no network. `note` is on the headlines."""
    return _TEMPLATES.get_template("page.html").render(
        title=title,
        subtitle=subtitle,
        notices=notices,
        headlines=headlines,
        note=note,
        sections=[section for section in sections if section.blocks],
    )


def card(
    title: str,
    notices: Iterable[Notice] = (),
    headlines: Iterable[Headline] = (),
    table: Table | None = None,
    picture: str | None = None,
    note: str = "",
) -> str:
    """A fragment for a notebook, which styles it."""
    return _TEMPLATES.get_template("card.html").render(
        title=title,
        notices=notices,
        headlines=list(headlines),
        table=table,
        picture=picture,
        note=note,
    )
