"""Tables of designs, as spreadsheets and people write them."""

import csv
import io
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from delamx.errors import StudyError
from delamx.reading.kinds import read_number
from delamx.reading.limits import MAX_DESIGNS, MAX_TABLE_BYTES
from delamx.reading.mistakes import MAX_LISTED, Mistake, refuse, show
from delamx.reading.spelling import as_number, closest, listing, match, plain_digits, tidy
from delamx.reading.text import read_text
from delamx.study.definition import Definition

_DELIMITERS = ",;\t| "
_HEADER_SEARCH_ROWS = 100
_UNIT = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\])$")
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<mark>[.,'\u2019\xa0\u202f])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?"
)

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class _Layout:
    """`columns` gives each variable's position in the `width` cells of a row."""

    delimiter: str
    header_line: int
    columns: dict[str, int]
    width: int


def read_designs(path: str | os.PathLike[str], definition: Definition) -> NDArray[np.float64]:
    """The designs in a CSV file: one a row, with all the variables in the study's order.

    A variable with a `value` takes that, unless the table has a column for it.
    """
    names = [variable.name for variable in definition.variables]
    required = [variable.name for variable in definition.design_variables]
    if not required:
        raise StudyError(f"{definition.source} has no design variables to read from {path}.")
    text = read_text(Path(path), MAX_TABLE_BYTES)
    try:
        layout = _find_layout(text, names, required, str(path))
        rows = list(islice(_data_rows(text, layout), MAX_DESIGNS + 1))
    except csv.Error as error:
        raise StudyError(f"{path}: not a table ({error}). Look for an unclosed quote.") from None
    if not rows:
        raise StudyError(f"{path}: has no designs. Put one in each row below the header.")
    if len(rows) > MAX_DESIGNS:
        raise StudyError(f"{path}: has more than the limit of {MAX_DESIGNS} designs. Split it.")
    designs = np.tile(list(definition.middle.values()), (len(rows), 1))
    refuse(str(path), _fill(designs, rows, layout, names))
    return designs


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that are not empty, with their line numbers."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for row in reader:
        cells = [cell.strip() if cell.isascii() else tidy(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield reader.line_num, cells


def _variable_in(heading: str, names: Sequence[str]) -> str | None:
    """A heading may carry a unit, the # of NumPy's header, or a spreadsheet's text mark."""
    bare = heading.lstrip("#' ")
    return match(heading, names) or match(bare, names) or match(_UNIT.sub("", bare[:400]), names)


def _find_layout(text: str, names: list[str], required: list[str], source: str) -> _Layout:
    tops = {d: list(islice(_rows(text, d), _HEADER_SEARCH_ROWS)) for d in _DELIMITERS}
    headers = [
        (delimiter, line, cells, [_variable_in(cell, names) for cell in cells])
        for delimiter, rows in tops.items()
        for line, cells in rows
        if len(cells) <= 10 * len(names) + 100 and not all(map(_is_numeric, cells))
    ]
    # With one variable and no delimiter in the header, commas can only be decimal marks.
    headers.sort(
        key=lambda h: (-len(set(h[3]) - {None}), h[0] == " ", len(h[2]) < 2 and h[0] != ";")
    )
    if not headers or not any(headers[0][3]):
        return _layout_without_header(tops, required, source)
    delimiter, line, cells, found = headers[0]
    if delimiter == " " and cells[0] == "#":
        cells, found = cells[1:], found[1:]
    others = [cell for cell, name in zip(cells, found, strict=True) if name is None]
    mistakes = []
    for name in names:
        if found.count(name) > 1:
            mistakes.append(Mistake(f"line {line}", f"has two columns {name}. Remove one."))
        elif name not in found and name in required:
            likely = closest(name, others)
            mend = f"Is {show(likely)} meant to be it?" if likely else "Add it to the header."
            mistakes.append(Mistake(f"line {line}", f"has no column {name}. {mend}"))
    refuse(source, mistakes)
    columns = {name: i for i, name in enumerate(found) if name is not None}
    return _Layout(delimiter, line, columns, len(cells))


def _layout_without_header(tops: dict[str, list[Row]], names: list[str], source: str) -> _Layout:
    """Bare numbers are in the study's order. Under any other heading they might not be."""
    # For one variable, "1,5" could be one number or two, so it needs a header.
    for delimiter in "," if len(names) == 1 else _DELIMITERS:
        first = next((cells for _, cells in tops[delimiter] if not _is_comment(cells)), [])
        if len(first) == len(names) and all(map(_is_numeric, first)):
            return _Layout(delimiter, 0, {name: i for i, name in enumerate(names)}, len(names))
    starts = f"It starts with {show(','.join(tops[','][0][1]))}" if tops[","] else "It is empty"
    raise StudyError(
        f"{source}: no header names the design variables. {starts}. "
        f"Give it a header with {listing(names)}, and a design in each row below."
    )


def _is_numeric(cell: str) -> bool:
    return as_number(cell.replace(",", ".")) is not None


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not re.match(r"#(\d|[A-Z/0]+[!?]|N/A|#+$)", cells[0])


def _data_rows(text: str, layout: _Layout) -> Iterator[Row]:
    names, first_column = list(layout.columns), min(layout.columns.values())
    for line, cells in _rows(text, layout.delimiter):
        if line <= layout.header_line or _is_comment(cells):
            continue
        repeats_header = (
            len(cells) == layout.width
            and not _is_numeric(cells[first_column])
            and all(_variable_in(cells[i], names) == name for name, i in layout.columns.items())
        )
        if not repeats_header:
            yield line, cells


def _fill(
    designs: NDArray[np.float64], rows: list[Row], layout: _Layout, names: list[str]
) -> Iterator[Mistake]:
    """Read the rows into `designs`, and yield what could not be read."""
    marks = _certain_decimal_marks(rows, layout)
    order = {name: i for i, name in enumerate(names)}
    faults = 0
    for design, (line, cells) in zip(designs, rows, strict=True):
        if len(cells) > layout.width:
            mend = "Remove the extra ones"
            mend += "; with decimal commas, separate by semicolons" * (layout.delimiter == ",")
            yield Mistake(f"line {line}", f"has {len(cells)} cells, not {layout.width}. {mend}.")
            continue
        for name, column in layout.columns.items():
            cell = cells[column] if column < len(cells) else ""
            try:
                design[order[name]] = _read_cell(cell, marks)
            except ValueError as error:
                faults += 1
                yield Mistake(f"line {line}, {name}", str(error), cell)
        if faults > MAX_LISTED:
            return


def _digits(cell: str) -> str:
    """Without the quotes and marks that make a spreadsheet keep a number as text."""
    return plain_digits(cell.removeprefix("=").strip("'\""))


def _certain_decimal_marks(rows: list[Row], layout: _Layout) -> set[str]:
    """The marks that some number of the table uses in a way that cannot group thousands."""
    marks = set()
    for _, cells in rows:
        for cell in map(_digits, cells):
            for mark in ".,":
                if mark in cell and mark not in marks and _is_numeric(cell):
                    marks |= set() if _COULD_BE_THOUSANDS.fullmatch(cell) else {mark}
    return marks


def _read_cell(cell: str, marks: set[str]) -> float:
    digits = _digits(cell)
    if not digits:
        raise ValueError("empty. Fill it in, or remove the row.")
    if _COULD_BE_THOUSANDS.fullmatch(digits):
        mark = digits[-4]
        # A point is a decimal mark unless the table shows otherwise; a comma only if it shows so.
        if marks != {mark} and (mark == "," or "," in marks):
            raise ValueError(
                f"ambiguous: the {'comma' if mark == ',' else 'point'} could mark decimals or "
                f"thousands. Write {digits}0 or {digits.replace(mark, '')}."
            )
    elif grouped := _GROUPED.fullmatch(digits):
        digits = digits.replace(grouped["mark"], "")
    if as_number(digits.replace(",", ".")) is None:
        raise ValueError("must be a bare number, like -12.5 or 1.2e-3, without a unit.")
    return read_number(digits.replace(",", "."))
