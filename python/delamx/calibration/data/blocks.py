"""Reads a machine's table, and parts the specimens that it names or sets side by side."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise

import numpy as np
from numpy.typing import NDArray

from delamx.calibration.data.channels import kind_of_heading, record_of
from delamx.calibration.data.cleaning import MIN_ROWS
from delamx.calibration.records import Array
from delamx.errors import StudyError
from delamx.reading.spelling import fold
from delamx.reading.tables.cells import (
    HOW_TO_CALCULATE,
    UNCALCULATED,
    Ambiguous,
    decimal_marks,
    is_numeric,
    read_column,
    without_unit,
)
from delamx.reading.tables.sheets import Row
from delamx.reading.tables.table import Column, OtherColumns, Table, cell_at, top_rows
from delamx.reading.validation import show

Columns = list[tuple[Column, Array]]

MAX_ROWS = 3_000_000  # about what a file of the largest size holds

_SPECIMEN = r"(specimen|sample|coupon|probe|proben|pr(ü|ue)fling)"
_NAME = r"(id|no|nr|number|nummer|name|label|bezeichnung)"
_NAMES_SPECIMENS = re.compile(rf"({_SPECIMEN}|test|versuch|curve|file)(_?{_NAME})?|id|name|label")
_TITLE = re.compile(
    rf"{_SPECIMEN}([\s_]*{_NAME}\W+(?P<name>.+)|[\s_:#-]*\w?\w?\w?[\s_-]*\d\S*)", re.I
)
_SHORT = 0.25  # A last table of other columns, as a share of the record's rows.
_DIGITS = frozenset("0123456789")


@dataclass(frozen=True)
class Block:
    """The recognised columns with their numbers. One of several in its table has a `name`.

    `unreadable` are the lines with a number in some column of the record, and text in another.
    """

    name: str
    columns: Columns
    unreadable: list[int]


def read_blocks(table: Table) -> list[Block]:
    naming = (each for each in table.columns if _NAMES_SPECIMENS.fullmatch(_plain(each.heading)))
    labelled = [*islice(naming, 1)]
    texts, words = _read_cells(table, [*table.named, *labelled])
    labels = texts.pop() if labelled else []
    columns = _as_numbers(table, texts)
    moved = next(values for column, values in columns if column.name == record_of(table)[0])
    end = _record_ends(table, moved, words)
    columns, labels = [(column, values[:end]) for column, values in columns], labels[:end]
    cells = {column.index: text for (column, _), text in zip(columns, texts, strict=True)}

    def block(name: str, own: Columns, rows: Sequence[int] | None = None) -> Block:
        places = np.arange(len(moved[:end])) if rows is None else np.array(rows)
        own = [(column, values[places]) for column, values in own]
        return Block(name, own, _unreadable(table, own, cells, places))

    if beside := _side_by_side(table, columns):
        return [block(name, own) for name, own in beside.items()]
    rows = _by_label(labels) or _by_title(table, words, len(moved[:end]))
    return [block(name, columns, chosen) for name, chosen in rows.items()] or [block("", columns)]


def _plain(heading: str) -> str:
    return fold(heading).strip("_#.:")


def _read_cells(table: Table, columns: list[Column]) -> tuple[list[list[str]], dict[int, Row]]:
    """The cells of each column, and by their place the rows that hold no record."""
    texts: list[list[str]] = [[] for _ in columns]
    wanted = [(column.index, text.append) for column, text in zip(columns, texts, strict=True)]
    record = [each.index for each in table.named if each.name in record_of(table)]
    first, last = record[0], record[-1]
    words: dict[int, Row] = {}
    try:
        for place, row in enumerate(islice(table.rows(), MAX_ROWS + 1)):
            cells = row[1]
            for index, append in wanted:
                append(cells[index] if index < len(cells) else "")
            if last >= len(cells) or not {cells[first][-1:], cells[last][-1:]} <= _DIGITS:
                words[place] = row
    except OtherColumns as other:
        rest = sum(line > other.line for line, _ in table.sheet.rows())
        if rest > _SHORT * len(texts[0]):
            raise
        table.notices.append(_read_up_to(other.line))
    if len(texts[0]) > MAX_ROWS:
        raise StudyError(
            f"{table.source}: has more than the limit of {MAX_ROWS:,} rows. Export fewer."
        )
    return texts, words


def _record_ends(table: Table, displacement: Array, words: dict[int, Row]) -> int | None:
    """Where other headings stand over a few last rows, which do not continue the record."""
    known = np.flatnonzero(np.isfinite(displacement))
    for place, (line, cells) in words.items():
        short = len(displacement) - place <= _SHORT * place
        if short and line > table.repeated_in and _is_header(cells):
            before, after = np.split(displacement[known], [np.searchsorted(known, place)])
            if before.size and after.size and abs(after[0] - before[-1]) > 0.05 * np.ptp(before):
                table.notices.append(_read_up_to(line))
                return place
    return None


def _is_header(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    words = len(set(filled)) > 1 and not any(is_numeric(cell.split()[0]) for cell in filled)
    return words and not re.match(_SPECIMEN, filled[0].strip(), re.I)


def _read_up_to(line: int) -> str:
    return f"read up to line {line}, where a short table of other columns starts."


def _as_numbers(table: Table, texts: list[list[str]]) -> Columns:
    named = table.named
    for column, text in zip(named, texts, strict=True):
        if not table.sheet.delimiter and UNCALCULATED in text:
            others = [
                more for each, more in zip(named, texts, strict=True) if each.name == column.name
            ]
            if all(UNCALCULATED in more for more in others):
                raise StudyError(f"{table.source}: {show(column.heading)} has {HOW_TO_CALCULATE}")
    bare = [without_unit(text, column.unit) for column, text in zip(named, texts, strict=True)]
    marks = set().union(*(decimal_marks(text) for text, _ in bare))
    try:
        return [
            (replace(column, unit=unit), read_column(text, marks))
            for column, (text, unit) in zip(named, bare, strict=True)
        ]
    except Ambiguous as error:
        raise StudyError(f"{table.source}: {error}") from None


def _unreadable(
    table: Table, columns: Columns, cells: dict[int, list[str]], places: NDArray[np.intp]
) -> list[int]:
    """`columns` hold the numbers at those `places` among the `cells`."""
    record = [
        (np.isfinite(values), cells[column.index])
        for column, values in columns
        if column.name in record_of(table) and np.isfinite(values).any()
    ]
    begun = np.any([known for known, _ in record], axis=0)
    found = {row for known, text in record for row in places[begun & ~known] if text[row].strip()}
    rows = enumerate(islice(table.rows(), max(found, default=-1) + 1))
    return [line for place, (line, _) in rows if place in found]


def _side_by_side(table: Table, columns: Columns) -> dict[str, Columns]:
    """Columns that repeat their headings and not their numbers, named by the row above them."""
    count = sum(column.name == record_of(table)[1] for column, _ in columns)
    if count < 2 or len(columns) % count:
        return {}
    width = len(columns) // count
    groups = [columns[start : start + width] for start in range(0, len(columns), width)]
    headings = {tuple((c.name, kind_of_heading(c.heading)) for c, _ in group) for group in groups}
    numbers = {b"".join(values.tobytes() for _, values in group) for group in groups}
    if len(headings) > 1 or len(numbers) == 1:
        return {}
    above = [cells for line, cells in top_rows(table.sheet, table.line) if line < table.line]
    ends = [-1, *(group[-1][0].index for group in groups)]
    titles = [
        next(filter(None, (above or [[]])[-1][start + 1 : stop + 1]), "")
        for start, stop in pairwise(ends)
    ]
    distinct = all(titles) and len(set(titles)) == count
    names = titles if distinct else [str(number + 1) for number in range(count)]
    return dict(zip(names, groups, strict=True))


def _by_label(cells: list[str]) -> dict[str, list[int]]:
    """The rows of each specimen that a column names. A name holds until the next one."""
    rows: dict[str, list[int]] = {}
    name = ""
    for row, cell in enumerate(cells):
        name = cell.strip() or name
        rows.setdefault(name, []).append(row)
    specimens = {name: places for name, places in rows.items() if len(places) >= MIN_ROWS}
    mostly = sum(map(len, specimens.values())) > 0.9 * len(cells)
    return specimens if len(specimens) > 1 and mostly and all(specimens) else {}


def _by_title(table: Table, words: dict[int, Row], count: int) -> dict[str, list[int]]:
    """The rows below each line like "Specimen 4" or "Specimen label: A2"."""
    later = dict(_titles((place, cells) for place, (_, cells) in words.items() if place < count))
    above = ((0, cells) for line, cells in top_rows(table.sheet, table.line) if line < table.line)
    titles = dict(_titles(above)) | later if later else {}
    spans = zip(titles.values(), pairwise([*titles, count]), strict=False)
    rows = [(name, range(*span)) for name, span in spans if span[1] - span[0] > MIN_ROWS]
    complete = sum(len(span) for _, span in rows) > 0.9 * count
    distinct = len(dict(rows)) == len(rows) > 1
    return {name: list(span) for name, span in rows} if complete and distinct else {}


def _titles(rows: Iterator[tuple[int, list[str]]]) -> Iterator[tuple[int, str]]:
    for place, cells in rows:
        text = " ".join(filter(None, (cell_at(cells, index) for index in range(len(cells)))))
        if found := _TITLE.fullmatch(text[:200]):
            yield place, found["name"] or text
