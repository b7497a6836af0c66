"""Reads each specimen's columns from a test machine's file, in the study's units."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np

from delamx.calibration.data.blocks import Block, read_blocks
from delamx.calibration.data.channels import (
    CURVE,
    DIMENSIONS,
    Record,
    by_name,
    how_to_name,
    is_count,
    machine_tables,
    unread_word,
)
from delamx.calibration.data.loadings import find_tests
from delamx.calibration.records import Array
from delamx.diagnostics import Diagnostic
from delamx.errors import StudyError
from delamx.reading.spelling import listing, match, suggest
from delamx.reading.tables.sheets import WORKBOOKS, read_sheets
from delamx.reading.tables.table import Column, Table, cell_at
from delamx.reading.text import printable
from delamx.reading.validation import show
from delamx.units import Units, dimension_of, factor

MAX_BYTES = 256 * 2**20

# Longer words in brackets may describe a channel, as in "Load (frame)".
_LONGEST_UNIT = 4
_MANY_UNREADABLE = 0.02  # Of the rows.


@dataclass(frozen=True)
class ColumnOptions:
    """What the user says of the files: a channel's heading or number from 1, and its unit."""

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    record: Record = CURVE

    @classmethod
    def of(cls, columns: object, units: object, record: Record = CURVE) -> Self:
        channels = _channels_of(record)
        measured = [each for each in channels if each in DIMENSIONS]
        options = cls(
            _by_channel("columns", columns, channels), _by_channel("units", units, measured), record
        )
        for channel, unit in options.units.items():
            if dimension_of(unit) != DIMENSIONS[channel]:
                raise StudyError(f"units: {show(unit)} is no known unit of {DIMENSIONS[channel]}.")
        return options


def _channels_of(record: Record) -> list[str]:
    return list(DIMENSIONS if record == CURVE else record)


def _by_channel(option: str, given: object, channels: list[str]) -> dict[str, str]:
    if given is not None and not isinstance(given, Mapping):
        raise StudyError(f'{option} must be a dict with keys like "load", not {show(given)}.')
    chosen = {}
    for key, value in (given or {}).items():
        if (channel := match(str(key), channels)) is None:
            raise StudyError(f"{option}: {show(key)} is unknown. {suggest(str(key), channels)}")
        chosen[channel] = str(value).strip()
    return chosen


@dataclass(frozen=True)
class Recording:
    """A specimen's `channels`, row by row, with NaN where a cell is no number.

    `file` ends in # and the specimen's name if there are several in it. `units` are those that the
    file or the user states, and `notes` say what was read.
    """

    file: str
    channels: dict[str, Array]
    units: dict[str, str]
    notes: list[str]
    warnings: list[Diagnostic]


@dataclass(frozen=True)
class Unread:
    """A file, or a specimen in one, that gives no recording."""

    file: str
    error: StudyError


def read_recordings(
    file: str, system: Units | None, options: ColumnOptions
) -> list[Recording | Unread]:
    """One for each specimen in the file, or for the one that follows a # in its name."""
    name, (whole, _, wanted) = printable(file), file.rpartition("#")
    path = Path(file).expanduser()
    within = os.path.exists(os.path.expanduser(whole.partition("#")[0]))
    if within and not os.path.exists(path) and not whole.lower().endswith(WORKBOOKS):
        parts = read_recordings(whole, system, options)
        named = {each.file.removeprefix(f"{printable(whole)}#"): each for each in parts}
        if (found := match(wanted, named)) is not None:
            return [named[found]]
        if len(parts) == 1 and isinstance(parts[0], Unread):
            return parts
        remedy = suggest(wanted, named) if len(parts) > 1 else "The file holds only one."
        return [Unread(name, StudyError(f"{name}: there is no such specimen. {remedy}"))]
    try:
        tables = machine_tables(name, read_sheets(path, MAX_BYTES), options.columns, options.record)
    except StudyError as error:
        return [Unread(name, StudyError(printable(str(error))))]
    recordings: list[Recording | Unread] = []
    for source, table in tables.items():
        recordings += (
            [Unread(source, table)]
            if isinstance(table, StudyError)
            else _in_table(table, system, options)
        )
    return recordings


def _in_table(
    table: Table, system: Units | None, options: ColumnOptions
) -> Iterator[Recording | Unread]:
    try:
        blocks = read_blocks(table)
    except StudyError as error:
        yield Unread(table.source, StudyError(printable(str(error))))
        return
    sheet = f"#{table.sheet.name}" * bool(table.sheet.name)
    stem = table.source if "#" in Path(table.source).name else table.source + sheet
    for block in blocks:
        file = f"{stem}#{block.name}" if block.name else table.source
        try:
            recording = _recording(file, table, block, system, options)
        except StudyError as error:
            yield Unread(file, error)
        else:
            within = file if block.name else stem
            yield from _by_loading(recording, within) if options.record == CURVE else [recording]


def _recording(
    file: str, table: Table, block: Block, system: Units | None, options: ColumnOptions
) -> Recording:
    channels, units, told, warnings = {}, {}, [], []
    for channel in _channels_of(options.record):
        if channel == "cycles":
            column, channels[channel] = _cycles(file, block)
            told.append(f"cycles from {show(column.heading)}")
            continue
        stated = options.units.get(channel)
        found = [
            (replace(column, unit=stated or _unit(column)), values)
            for column, values in block.columns
            if column.name == channel
        ]
        name = channel.replace("_", " ")
        if channel not in options.record and not _is_unambiguous(found):
            if headings := [show(column.heading) for column, values in found if _varies(values)]:
                unread = {"name": name, "headings": listing(headings), "channel": channel}
                warnings.append(Diagnostic.of("unread-column", **unread))
            continue
        column, values = _choose(file, channel, found)
        to = system.label(DIMENSIONS[channel]) if system and column.unit else None
        channels[channel] = values * factor(column.unit, to) if to else values
        units[channel] = column.unit
        told.append(
            f"{name} from {show(column.heading)}" + f" in {column.unit}" * bool(column.unit)
        )
        if not column.unit and (word := _unknown_unit(table, column.index)):
            unknown = {"word": show(word), "name": name, "channel": channel}
            warnings.append(Diagnostic.of("unknown-unit", **unknown))
    count = len(channels[options.record[1]])
    notes = [f"Read {count:,} rows: {listing(told)}."]
    if lines := block.unreadable:
        where = f"line{'s' * (len(lines) > 1)} {listing(map(str, lines))}"
        # A machine's curve can spare a few rows, but each reading of a crack counts.
        if options.record == CURVE and len(lines) <= _MANY_UNREADABLE * count:
            notes.append(f"Left out for text in place of a number: {where}.")
        else:
            warnings.append(Diagnostic.of("unreadable-rows", lines=where))
    if not all(units[channel] for channel in options.record if channel in units):
        notes.append("A column without a unit is taken to be in the study's units.")
    notes += [each[0].upper() + each[1:] for each in dict.fromkeys(table.notices)]
    return Recording(file, channels, units, notes, warnings)


def _cycles(file: str, block: Block) -> tuple[Column, Array]:
    (column, values), *others = (each for each in block.columns if each[0].name == "cycles")
    if others:
        raise StudyError(
            f"{file}: both {show(column.heading)} and {show(others[0][0].heading)} could be the "
            f"cycles. Name one, {how_to_name('cycles')}."
        )
    if not is_count(column.unit):
        raise StudyError(
            f"{file}: {show(column.heading)} is in {show(column.unit)}. Give the plain count of "
            "cycles."
        )
    if np.isnan(values).all():
        raise StudyError(f"{file}: the column {show(column.heading)} holds no numbers.")
    return column, values


def _by_loading(recording: Recording, stem: str) -> Iterator[Recording]:
    """Several tests in a record are numbered after the `stem`."""
    loadings = find_tests(*(recording.channels[name] for name in CURVE))
    several, warnings = len(loadings.tests) > 1, list(recording.warnings)
    if several:
        file = Path(recording.file).name
        warnings.append(Diagnostic.of("several-tests", file=file, count=len(loadings.tests)))
    if loadings.others:
        count = f"{loadings.others} loading{'s' * (loadings.others > 1)}"
        warnings.append(Diagnostic.of("other-loadings", count=count))
    # Readings of the crack in a table of their own do not go by the machine's rows.
    apart = {"crack_displacement", "crack_load"} <= recording.channels.keys()
    for number, rows in enumerate(loadings.tests, 1):
        channels = {
            name: values[rows] if name in CURVE or not apart else values
            for name, values in recording.channels.items()
            if name in CURVE or not (apart and several)
        }
        file = f"{stem}#{number}" if several else recording.file
        notes = list(recording.notes)
        if rows.start is not None:
            notes.append(f"The test is in rows {rows.start + 1:,} to {rows.stop:,} of these.")
        yield Recording(file, channels, recording.units, notes, list(warnings))


def _unit(column: Column) -> str:
    """Picks the mm out of "Opening (total, mm)". A ratio like mm/min is a unit too."""
    last = column.unit.replace(",", " ").rpartition(" ")[2]
    ratio = "/" in column.unit and dimension_of(column.unit.partition("/")[0])
    if ratio or dimension_of(column.unit) or len(column.unit) <= _LONGEST_UNIT:
        return column.unit
    return last if dimension_of(last) else ""


def _unknown_unit(table: Table, index: int) -> str:
    """What stands where a column's unit would: in brackets, after its name, or below it."""
    column = table.columns[index]
    below = next((cell_at(cells, index) for _, cells in table.rows()), "")
    word = below.strip("()[]").replace(" ", "").isalpha() and below.casefold() != "nan"
    return column.unit or (below if word else unread_word(column.heading) * bool(table.line))


def _varies(values: Array) -> bool:
    return bool(np.fmax.reduce(values) > np.fmin.reduce(values))


def _is_unambiguous(found: list[tuple[Column, Array]]) -> bool:
    """The readings of a crack are extra, so unclear ones are left out and refuse no file."""
    if len(found) != 1:
        return False
    ((column, values),) = found
    known = not column.unit or dimension_of(column.unit) == DIMENSIONS[str(column.name)]
    return known and _varies(values)


def _choose(file: str, channel: str, found: list[tuple[Column, Array]]) -> tuple[Column, Array]:
    """Several columns may hold one channel, if they differ only in sign, zero or unit."""
    dimension = DIMENSIONS[channel]
    # A machine also exports channels that nothing is plugged into.
    found = [each for each in found if _varies(each[1])] or found
    usable = [each for each in found if not each[0].unit or dimension_of(each[0].unit) == dimension]
    if not usable:
        raise StudyError(
            f"{file}: {show(found[0][0].heading)} is in {show(found[0][0].unit)}, which is no "
            f"known unit of {dimension}. If the columns are swapped, name them, "
            f"{how_to_name(channel)}. Otherwise state the unit, as in --unit {channel}=UNIT."
        )
    usable = [each for each in usable if by_name(each[0].heading) == channel] or usable
    (first, values), *others = usable
    if np.isnan(values).all():
        raise StudyError(f"{file}: the column {show(first.heading)} holds no numbers.")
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
                f"they differ. Name one, {how_to_name(channel)}."
            )
    return first, values
