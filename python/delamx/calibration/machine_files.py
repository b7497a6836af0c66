"""Reads the columns of a test machine's file, in the study's units."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Self

import numpy as np

from delamx.calibration.channels import DIMENSIONS, by_name, recognise
from delamx.errors import StudyError
from delamx.reading.entries import Array
from delamx.reading.mistakes import show
from delamx.reading.numerals import Ambiguous, decimal_marks, is_numeric, read_column, without_unit
from delamx.reading.sheets import ALIGNED, Sheet, read_sheets
from delamx.reading.spelling import listing, match, suggest
from delamx.reading.tables import Column, Table, bare_table, beginning, find_table, top_rows
from delamx.units import Units, dimension_of, factor

MAX_BYTES = 256 * 2**20
MAX_ROWS = 3_000_000

_PREAMBLE_ROWS = 500
_ROWS_OF_A_RECORD = 5
# Longer words in brackets describe a channel, as in "Load (frame)".
_LONGEST_UNIT = 4


@dataclass(frozen=True)
class Choices:
    """What the user says of the files: a channel's heading or number from 1, and its unit."""

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, columns: object, units: object) -> Self:
        choices = cls(_by_channel("columns", columns), _by_channel("units", units))
        for channel, unit in choices.units.items():
            if dimension_of(unit) != DIMENSIONS[channel]:
                raise StudyError(f"units: {show(unit)} is no known unit of {DIMENSIONS[channel]}.")
        return choices


def _by_channel(option: str, given: object) -> dict[str, str]:
    if given is not None and not isinstance(given, Mapping):
        raise StudyError(f'{option} must be a dict with keys like "load", not {show(given)}.')
    chosen = {}
    for key, value in (given or {}).items():
        if (channel := match(str(key), DIMENSIONS)) is None:
            raise StudyError(f"{option}: {show(key)} is unknown. {suggest(str(key), DIMENSIONS)}")
        chosen[channel] = str(value).strip()
    return chosen


@dataclass(frozen=True)
class Recording:
    """A file's `channels`, row by row, with NaN where a cell is no number.

    `units` are those that the file or the user states, and `notes` say what was read.
    """

    channels: dict[str, Array]
    units: dict[str, str]
    notes: list[str]


def read_recording(file: str, system: Units | None, choices: Choices) -> Recording:
    table = _table(file, read_sheets(Path(file).expanduser(), MAX_BYTES), choices)
    read = _read_columns(table)
    channels, units, told = {}, {}, []
    for channel in DIMENSIONS:
        found = [(column, values) for column, values in read if column.name == channel]
        unit = choices.units.get(channel)
        found = [(replace(column, unit=unit or _unit(column)), values) for column, values in found]
        # The readings of a crack are extra, so they are no reason to refuse a file.
        if found and (channel in ("displacement", "load") or len(found) == 1):
            column, values = _choose(file, channel, found)
            to = system.label(DIMENSIONS[channel]) if system and column.unit else None
            channels[channel] = values * factor(column.unit, to) if to else values
            units[channel] = column.unit
            stated = f" in {column.unit}" * bool(column.unit)
            told.append(f"{channel.replace('_', ' ')} from {show(column.heading)}{stated}")
    notes = [f"Read {len(channels['load']):,} rows: {listing(told)}."]
    if not (units["displacement"] and units["load"]):
        notes.append("A column without a unit is taken to be in the study's units.")
    return Recording(
        channels, units, notes + [each[0].upper() + each[1:] for each in table.notices]
    )


def _table(file: str, sheets: list[Sheet], choices: Choices) -> Table:
    numbered = {name: int(text) - 1 for name, text in choices.columns.items() if text.isdecimal()}
    headed = {name: text for name, text in choices.columns.items() if name not in numbered}
    known = partial(recognise, chosen=headed)
    table = find_table(file, sheets, known, _PREAMBLE_ROWS, _ROWS_OF_A_RECORD)
    table = table or _without_header(file, sheets, bool(numbered))
    columns = [
        replace(each, name=None) if each.name in numbered else each for each in table.columns
    ]
    for channel, index in numbered.items():
        if not 0 <= index < len(columns):
            raise StudyError(f"{file}: has columns 1 to {len(columns)}, and no {index + 1}.")
        columns[index] = replace(columns[index], name=channel)
    for channel in ("displacement", "load"):
        if not any(column.name == channel for column in columns):
            wanted = show(headed[channel]) if channel in headed else f"for the {channel}"
            raise StudyError(
                f"{file}: line {table.line} has no column {wanted}. Name one of "
                f"{listing((show(each.heading) for each in columns), 'or')}, {_option(channel)}."
            )
    table.columns = columns
    _refuse_misaligned(table)
    return table


def _without_header(file: str, sheets: list[Sheet], numbered: bool) -> Table:
    # In "1,5;2,5" the commas part three cells, of which one is no number.
    widths = (
        {len(cells) for sheet in sheets for _, cells in top_rows(sheet, 1)} if numbered else {2}
    )
    for width in sorted(widths):
        names = [None] * width if numbered else ["displacement", "load"]
        if width > 1 and (table := bare_table(file, sheets, names)):
            return table
    raise StudyError(
        f"{file}: no header names a displacement and a load. {beginning(sheets)} Name the columns "
        f"by their headings, or in a file of bare numbers by counting from 1, {_option('load')}."
    )


def _refuse_misaligned(table: Table) -> None:
    rows = [cells for _, cells in islice(table.rows(), 20)]
    if not rows:
        raise StudyError(f"{table.source}: has no rows below its header in line {table.line}.")
    cells, width = sorted(rows, key=len)[len(rows) // 2], len(table.columns)
    spaced = table.sheet.delimiter in (" ", ALIGNED)
    extra = table.sheet.delimiter and len(cells) > width and is_numeric(cells[-1])
    sparse = any(str(column.name).startswith("crack") for column in table.columns[-1:])
    if extra or (spaced and len(cells) < width - sparse):
        raise StudyError(
            f"{table.source}: line {table.line} has {width} headings, but the rows have "
            f"{len(cells)} cells. Give each column a heading, and separate them by semicolons."
        )


def _read_columns(table: Table) -> list[tuple[Column, Array]]:
    named = table.named
    texts: list[list[str]] = [[] for _ in named]
    wanted = [(column.index, text.append) for column, text in zip(named, texts, strict=True)]
    for _, cells in islice(table.rows(), MAX_ROWS + 1):
        for index, append in wanted:
            append(cells[index] if index < len(cells) else "")
    if len(texts[0]) > MAX_ROWS:
        raise StudyError(
            f"{table.source}: has more than the limit of {MAX_ROWS:,} rows. Export fewer."
        )
    bare = [without_unit(text, column.unit) for column, text in zip(named, texts, strict=True)]
    marks = set().union(*(decimal_marks(text) for text, _ in bare))
    try:
        return [
            (replace(column, unit=unit), read_column(text, marks))
            for column, (text, unit) in zip(named, bare, strict=True)
        ]
    except Ambiguous as error:
        raise StudyError(f"{table.source}: {error}") from None


def _unit(column: Column) -> str:
    """Picks the mm out of "Opening (total, mm)"."""
    last = column.unit.replace(",", " ").rpartition(" ")[2]
    if dimension_of(column.unit) or len(column.unit) <= _LONGEST_UNIT:
        return column.unit
    return last if dimension_of(last) else ""


def _choose(file: str, channel: str, found: list[tuple[Column, Array]]) -> tuple[Column, Array]:
    """Several columns may hold one channel, if they differ only in sign, zero or unit."""
    dimension = DIMENSIONS[channel]
    found = [each for each in found if np.isfinite(each[1]).any()] or found
    usable = [each for each in found if not each[0].unit or dimension_of(each[0].unit) == dimension]
    if not usable:
        raise StudyError(
            f"{file}: {show(found[0][0].heading)} is in {show(found[0][0].unit)}, which is no "
            f"known unit of {dimension}. If the columns are swapped, name them, "
            f"{_option(channel)}. Otherwise state the unit, as in --unit {channel}=UNIT."
        )
    usable = [each for each in usable if by_name(each[0].heading) == channel] or usable
    (first, values), *others = usable
    for other, more in others:
        more = more * (factor(other.unit, first.unit) if other.unit and first.unit else 1)
        both = np.isfinite(values + more)
        gaps = (
            [np.ptp((values + sign * more)[both]) for sign in (1, -1)] if both.any() else [np.inf]
        )
        if not min(gaps) <= 1e-3 * np.ptp(values[np.isfinite(values)] if both.any() else [0]):
            raise StudyError(
                f"{file}: both {show(first.heading)} (column {first.index + 1}) and "
                f"{show(other.heading)} (column {other.index + 1}) could be the {channel}, and "
                f"they differ. Name one, {_option(channel)}."
            )
    return first, values


def _option(channel: str) -> str:
    return f"as in --column {channel}=NAME or --column {channel}=2"
