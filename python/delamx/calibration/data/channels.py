"""Finds the table in a test machine's file, and its channels by English or German headings."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import islice, takewhile
from statistics import median

from delamx.calibration.data.cleaning import FEW_ROWS, MIN_ROWS
from delamx.errors import StudyError
from delamx.reading.spelling import fold, listing
from delamx.reading.tables.cells import is_numeric, split_unit, unit_in
from delamx.reading.tables.sheets import ALIGNED, Sheet
from delamx.reading.tables.table import (
    Column,
    Table,
    bare_table,
    beginning,
    cell_at,
    find_table,
    top_rows,
)
from delamx.reading.validation import show
from delamx.units import dimension_of

DIMENSIONS = {
    "displacement": "length",
    "load": "force",
    "crack_length": "length",
    # Crack lengths that were read by eye may stand in a table of their own, beside the machine's.
    "crack_displacement": "length",
    "crack_load": "force",
}

Record = tuple[str, str]
"""The two channels that a file must have."""
CURVE: Record = ("displacement", "load")
GROWTH: Record = ("cycles", "crack_length")

_CYCLES = re.compile(
    r"n|((number|no|num|nr|n) (of )?)?((load|fatigue|total|elapsed) )?cycles?"
    r"( (n|no|nr|number|count|counter))?"
    r"|(last|schwing)?(zyklen|zyklus|spiele?|wechsel)(an)?(zahl)?( n)?"
)
_DISPLACEMENT = re.compile(
    r"\b(\w*disp|displ\w*|ext|extension|deflection|defl|opening|stroke|travel|position|pos|cod|cmod"
    r"|cross ?head|lvdt|elongation|deformation|\w*weg|\w*(ö|oe|o)ffnung|durchbiegung|verschiebung"
    r"|\w*verformung|dehnung|verl(ä|ae)ngerung|l(ä|ae)ngen(ä|ae)nderung|traverse\w*|hub)\b"
)
_LOAD = re.compile(
    r"\b(\w*load|\w*force|loadcell|reaction|\w*kraft|belastung)\b|^(pr\w+f)?last( [fp])?$"
)
_CRACK = re.compile(r"\b(crack|riss|delam)")
_CRACK_LENGTH = re.compile(
    r"(\w+ )?(crack|riss|delam\w*?) ?"
    r"(length|len|ext|extension|growth|size|tip|tip position|s?l(ä|ae|a)nge|fortschritt)?( a)?"
)
_NO_RECORD = re.compile(
    r"\b(max|min|maximum|minimum|peak|rate|speed|velocity|command|cmd|setpoint|target|limit|error"
    r"|at (break|max\w*|peak|yield)|pre|preload|initial|(vor|bruch|h\w+chst|maximal|soll)"
    r"(kraft|weg|wert)|bei|time|energy|unload|mass|masse)\b"
)
# As in "Flexure strain (Extension)", which names the channel that it is computed from.
_DERIVED = re.compile(r"\b(strain|stress|modulus|compliance|stiffness|\w*spannung)\b")
# Words that follow a channel's name and are no unit.
_QUALIFIER = re.compile(
    r"[^\W\d_]|cell|channel|ch|sensor|signal|value|values|data|raw|net|total|mean|avg|average|axial"
    r"|actual|measured|corrected|corr|exp|test|machine|frame|feedback|fdbk|point|line|length|gauge"
    r"|gage|dcb|enf|els|mmb|slb|specimen|sample|probe|wert|ist|rf|delta"
)
_SYMBOLS = {
    **dict.fromkeys(("s", "u", "d", "w", "v", "x", "δ", "delta"), "displacement"),
    **dict.fromkeys(("separation", "distance", "auslenkung", "aufweitung"), "displacement"),
    **dict.fromkeys(("f", "p", "rf"), "load"),
    "a": "crack_length",
}
_ANGLE_BRACKETS = str.maketrans("<>", "()")
_BY_DIMENSION = {"length": "displacement", "force": "load"}
_PREAMBLE_ROWS = 500  # Far more than a machine writes above its table.
_ROWS_OF_A_RECORD = 5  # Fewer rows of numbers may be part of that preamble.


def recognise(heading: str, chosen: Mapping[str, str]) -> tuple[str | None, str]:
    """The channel and unit of a heading. `chosen` has the headings that the user has named."""
    name, unit = ("", alone) if (alone := unit_in(heading)) else _split(heading)
    for channel, wanted in chosen.items():
        if fold(wanted) in (fold(heading), fold(name)):
            return channel, unit
    words = _words(name)
    found = by_name(heading) or _SYMBOLS.get(words) or _BY_DIMENSION.get(dimension_of(unit) or "")
    derived = _DERIVED.search(words) and dimension_of(unit) not in _BY_DIMENSION
    return None if found in chosen or derived or _NO_RECORD.search(words) else found, unit


def recognise_growth(heading: str, chosen: Mapping[str, str]) -> tuple[str | None, str]:
    """As `recognise`, in a table of cycles and crack lengths."""
    name, unit = split_unit(heading)
    if fold(chosen.get("cycles", "\0")) in (fold(heading), fold(name)):
        return "cycles", unit
    # A number in the name may be a factor, as in "Cycles x1000", or else numbers the specimen.
    if "cycles" not in chosen and _CYCLES.fullmatch(_words(name)):
        return "cycles", unit or "".join(re.findall(r"10[\d^]+", name))
    found, unit = recognise(heading, chosen)
    if "crack_length" not in chosen and _words(name) in ("δa", "da", "delta a"):
        found = "crack_length"
    return found if found == "crack_length" else None, unit


def is_count(unit: str) -> bool:
    return unit in ("", "-", "1", "#") or bool(_CYCLES.fullmatch(unit.casefold()))


def record_of(table: Table) -> Record:
    return GROWTH if any(each.name == "cycles" for each in table.named) else CURVE


def unread_word(heading: str) -> str:
    """The last word of a heading like "Load in stones", if it follows the channel's name."""
    *before, last = _words(heading).split() or [""]
    named = _named(" ".join(before)) or (before[-1:] and before[-1] in _SYMBOLS)
    return last if named and not (_named(last) or _QUALIFIER.fullmatch(last)) else ""


def kind_of_heading(heading: str) -> str:
    """The same for "Load 1 (N)" and "S2 Load (kN)"."""
    words = _words(_split(heading)[0]).split()
    return " ".join(word for word in words if len(word) > 1) or "".join(words)


def by_name(heading: str) -> str | None:
    """The channel that the words spell out, which is surer than a symbol or a unit."""
    return _named(_words(_split(heading)[0]))


def _named(words: str) -> str | None:
    if _CRACK_LENGTH.fullmatch(words):
        return "crack_length"
    # In this order for a "load point displacement".
    found = "displacement" if _DISPLACEMENT.search(words) else _LOAD.search(words) and "load"
    if found and _CRACK.search(words) and not re.search("opening|ffnung", words):
        return f"crack_{found}"
    return found or None


def _split(heading: str) -> tuple[str, str]:
    """Also parts "Load <kN>" and "loadKN"."""
    name, unit = split_unit(heading.translate(_ANGLE_BRACKETS))
    for size in () if unit or not name.isalpha() else (3, 2, 1):
        stem, end = name[:-size], name[-size:]
        channel = _named(stem.casefold()) if stem[1:].islower() and not end.islower() else None
        if channel and dimension_of(end) == DIMENSIONS[channel]:
            return stem, end
    channel = _named(_words(name))
    if channel and not (dimension_of(unit) or "/" in unit or unit == "%"):
        return name, _unit_among(name, channel) or unit
    return name, unit


def _unit_among(text: str, channel: str) -> str:
    """The one unit of this channel among other words, as in "Load (lbf) filtered"."""
    words = re.findall(r"(?<![/\w])[^\W\d]+(?![/\w])", re.sub(r"_|\bin\s+(?=[^\W\d])", " ", text))
    units = {word for word in words if dimension_of(word) == DIMENSIONS[channel]}
    units -= {word for word in units if len(word) == 1 and word not in ("N", "m")}
    return units.pop() if len(units) == 1 else ""


def _words(name: str) -> str:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+", parted.casefold()))


def machine_tables(
    file: str, sheets: list[Sheet], chosen: Mapping[str, str], record: Record
) -> dict[str, Table | StudyError]:
    """By its source, the table of a text, or that of each sheet which seems to hold a record."""
    found: dict[str, Table | StudyError] = {}
    counts = {}
    summary = len(sheets) + _ROWS_OF_A_RECORD  # Has a row for each specimen, and some statistics.
    for sheet in sheets if not any(sheet.delimiter for sheet in sheets) else ():
        source = f"{file}#{sheet.name}"
        try:
            found[source] = table = _machine_table(source, [sheet], chosen, record)
            counts[source] = len(list(islice(table.rows(), 2 * summary + 1)))
        except StudyError as error:
            rows = top_rows(sheet, _PREAMBLE_ROWS)
            if sum(all(map(is_numeric, filter(None, cells))) for _, cells in rows) >= FEW_ROWS:
                found[source] = error
    least = summary if max(counts.values(), default=0) > 2 * summary else MIN_ROWS
    found = {source: each for source, each in found.items() if counts.get(source, least) >= least}
    if len(found) == 1 and isinstance(only := next(iter(found.values())), Table):
        sheets = [only.sheet]
    return found if len(found) > 1 else {file: _machine_table(file, sheets, chosen, record)}


def _machine_table(
    file: str, sheets: list[Sheet], chosen: Mapping[str, str], record: Record
) -> Table:
    """`chosen` has the heading, or the number from 1, of the channels that the user has named."""
    sheets = _best_split(sheets)
    numbered = {name: int(text) - 1 for name, text in chosen.items() if text.isdecimal()}
    headed = {name: text for name, text in chosen.items() if name not in numbered}
    known = partial(recognise if record == CURVE else recognise_growth, chosen=headed)
    table = find_table(file, sheets, known, _PREAMBLE_ROWS, _ROWS_OF_A_RECORD)
    if (
        table
        and record == CURVE
        and any(dimension_of(_bare(each.heading)) for each in table.columns)
    ):
        # A row of units heads the table only if no row names its channels.
        for units in (False, True):
            known = partial(_beside_units, chosen=headed, units=units)
            table = find_table(file, sheets, known, _PREAMBLE_ROWS, _ROWS_OF_A_RECORD)
            if table and set(CURVE) <= {each.name for each in table.named}:
                break
    table = table or _without_header(file, sheets, bool(numbered), record)
    columns = [
        replace(each, name=None) if each.name in numbered else each for each in table.columns
    ]
    for channel, index in numbered.items():
        if not 0 <= index < len(columns):
            raise StudyError(f"{file}: has columns 1 to {len(columns)}, and no {index + 1}.")
        columns[index] = replace(columns[index], name=channel)
    for channel in record:
        if not any(column.name == channel for column in columns):
            wanted = (
                show(headed[channel])
                if channel in headed
                else f"for the {channel.replace('_', ' ')}"
            )
            headings = listing((show(each.heading) for each in columns), "or")
            raise StudyError(
                f"{file}: line {table.line} has no column {wanted}. Name one of {headings}, "
                f"{how_to_name(channel)}."
            )
    table.columns = columns
    table.columns = _with_late_units(table)
    table.columns = _with_units_above(table)
    _refuse_misaligned(table)
    return table


def _bare(heading: str) -> str:
    return heading.strip("()[]<> ")


def _beside_units(heading: str, chosen: Mapping[str, str], units: bool) -> tuple[str | None, str]:
    """Beside a bare mm or N, an s stands for seconds and a V for volts."""
    bare = _bare(heading)
    ignored = bare.casefold() in ("s", "v", "w", "d", "f") or (dimension_of(bare) and not units)
    return (None, "") if ignored and heading not in chosen.values() else recognise(heading, chosen)


def how_to_name(channel: str) -> str:
    return f"as in --column {channel}=NAME or --column {channel}=2"


def _best_split(sheets: list[Sheet]) -> list[Sheet]:
    """The delimiters that leave the least text in the rows of numbers.

    The header alone can mislead: spaces part "Crack opening displacement" into several channels.
    """
    if not all(sheet.delimiter for sheet in sheets):
        return sheets
    texts = []
    for sheet in sheets:
        rows = (
            [is_numeric(cell.partition(" ")[0]) for cell in cells if cell]
            for _, cells in top_rows(sheet, _PREAMBLE_ROWS + 4 * _ROWS_OF_A_RECORD)
        )
        counts = [row.count(False) for row in rows if sum(row) > 1]
        texts.append(median(counts) if len(counts) >= _ROWS_OF_A_RECORD else math.inf)
    return [sheet for sheet, text in zip(sheets, texts, strict=True) if text == min(texts)]


def _with_late_units(table: Table) -> list[Column]:
    """Units may follow a row of the channels' descriptions. A % marks a strain, not a length."""
    below = (cells for line, cells in top_rows(table.sheet, table.line + 3) if line > table.line)
    columns = list(table.columns)
    for cells in takewhile(lambda cells: not any(map(is_numeric, cells)), below):
        for column in table.named:
            cell = cell_at(cells, column.index)
            if not column.unit and (unit := cell if cell == "%" else unit_in(cell)):
                columns[column.index] = replace(column, unit=unit)
    return columns


def _with_units_above(table: Table) -> list[Column]:
    """From lines of the preamble like "Units: in, lbf"."""
    above = (
        " ; ".join(cells) for line, cells in top_rows(table.sheet, table.line) if line < table.line
    )
    told = " ; ".join(text for text in above if re.search(r"\b(units?|einheit(en)?)\b", text, re.I))
    return [
        replace(each, unit=_unit_among(told, each.name))
        if each.name in DIMENSIONS and not each.unit
        else each
        for each in table.columns
    ]


def _without_header(file: str, sheets: list[Sheet], numbered: bool, record: Record) -> Table:
    # In "1,5;2,5" the commas part three cells, of which one is no number.
    widths = (
        {len(cells) for sheet in sheets for _, cells in top_rows(sheet, 1)} if numbered else {2}
    )
    for width in sorted(widths):
        names = [None] * width if numbered else list(record)
        if width > 1 and (table := bare_table(file, sheets, names)):
            return table
    wanted = "a displacement and a load" if record == CURVE else "cycles and a crack length"
    raise StudyError(
        f"{file}: no header names {wanted}. {beginning(sheets)} Name the columns "
        f"by their headings, or among bare numbers by counting from 1, {how_to_name(record[1])}."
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
