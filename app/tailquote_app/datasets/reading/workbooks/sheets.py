"""Reads the sheets that hold the table from an xlsx, xlsb, xls or ods workbook."""

from dataclasses import dataclass, replace
from typing import Literal

import fastexcel
import polars as pl

from tailquote.data import label_key
from tailquote.errors import InputError, Notice, listing
from tailquote_app.datasets.reading.cells.kinds import is_value
from tailquote_app.datasets.reading.cells.names import clean_name
from tailquote_app.datasets.reading.column import only, unless_empty
from tailquote_app.datasets.reading.formats.grid import table_in_grid
from tailquote_app.datasets.reading.limits import SPARE_ROWS, Limits
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, damaged, no_table, spread
from tailquote_app.datasets.reading.records import Reading, ReadOptions
from tailquote_app.datasets.reading.workbooks.archive import DAMAGE, Workbook
from tailquote_app.datasets.reading.workbooks.markup import with_currencies, with_merged_cells

# Another sheet may be the one meant if it has this share of the chosen sheet's values.
_RIVAL_SHARE = 0.1
# A smaller sheet is a table too, and not a cover, if this share of its own cells are values.
_TABLE_SHARE = 0.25
_LEAST_RIVAL_VALUES = 3
_ROWS_ABOVE_A_HEADER = 10


def read_workbook(
    content: bytes, workbook: Workbook, options: ReadOptions, limits: Limits
) -> list[RawTable]:
    """The table on each sheet that `sheet` names, or else on the likeliest."""
    try:
        return _read(fastexcel.read_excel(content), workbook, options, limits)
    except (fastexcel.FastExcelError, *DAMAGE):
        raise damaged("a workbook") from None


def _read(
    book: fastexcel.ExcelReader, workbook: Workbook, options: ReadOptions, limits: Limits
) -> list[RawTable]:
    names = [clean_name(name) for name in book.sheet_names]

    def table_on(position: int, text: pl.DataFrame) -> RawTable:
        markup = workbook.markup(position)
        grid = with_currencies(_cells(book, position, text, limits), markup)
        reading = Reading(format=workbook.format, sheet=names[position], sheets=tuple(names))
        table = with_merged_cells(table_in_grid(grid, reading, options), markup)
        return replace(table, warnings=[*table.warnings, *workbook.warnings])

    if options.sheet is None:
        guess = _likeliest_sheet(book, names, limits)
        table = table_on(guess.position, guess.text)
        doubts = guess.warnings if guess.has_rival else []
        return [replace(table, warnings=[*guess.warnings, *table.warnings], doubts=doubts)]
    tables = []
    for position in _stated_sheets(names, options.sheet):
        tables.append(table_on(position, _load(book, position, "string", limits).to_polars()))
        rows = sum(len(table.lines) for table in tables)
        limits.check_area(rows, len(tables[0].columns))
    # A year with no claims has a sheet with nothing below its header.
    return [table for table in tables if len(table.lines)] or tables


def _cells(
    book: fastexcel.ExcelReader, position: int, text: pl.DataFrame, limits: Limits
) -> list[RawColumn]:
    # As text, a number is rounded; as a number, the text "1.234" is read with a point. Only
    # as a boolean is a cell null unless it really is a number, so it takes all three.
    numbers = _load(book, position, "float", limits).to_polars()
    flags = _load(book, position, "boolean", limits).to_polars()
    grid = []
    for written, number, flag in zip(text, numbers, flags, strict=True):
        numeric = flag.is_not_null() & ~written.is_in(["true", "false"])
        grid.append(RawColumn("", only(written, ~numeric), unless_empty(only(number, numeric))))
    return grid


def _load(
    book: fastexcel.ExcelReader,
    position: int,
    cells: Literal["string", "float", "boolean"],
    limits: Limits,
) -> fastexcel.ExcelSheet:
    sheet = book.load_sheet(position, header_row=None, skip_rows=0, dtypes=cells)
    limits.check_shape(sheet.height, 1, spare_rows=SPARE_ROWS)
    limits.check_bytes(sheet.height * sheet.width, "Unpacked, the sheet")
    return sheet


def _stated_sheets(names: list[str], stated: str | tuple[str, ...]) -> list[int]:
    if isinstance(stated, str):
        # A comma separates names, unless it is part of one.
        is_a_name = clean_name(stated).casefold() in map(str.casefold, names)
        stated = (stated,) if is_a_name else tuple(stated.split(","))
    return list(dict.fromkeys(_stated_sheet(names, one) for one in stated))


def _stated_sheet(names: list[str], stated: str) -> int:
    wanted = clean_name(stated).casefold()
    for choices in ([name.casefold() for name in names], [str(n + 1) for n in range(len(names))]):
        if wanted in choices:
            return choices.index(wanted)
    raise InputError(
        "unknown_sheet",
        f"There is no sheet {stated!r}. Set `sheet` to one of "
        f"{listing([repr(name) for name in names], most=20)}.",
        field="sheet",
    )


@dataclass(frozen=True)
class _Guess:
    position: int
    text: pl.DataFrame
    warnings: list[Notice]
    has_rival: bool = False
    """Another sheet holds a table too, and is not just a cover or notes."""


def _likeliest_sheet(book: fastexcel.ExcelReader, names: list[str], limits: Limits) -> _Guess:
    """The visible sheet with the most numbers and dates."""
    sizes, headers, visible, tables = {}, {}, set(), set()
    best: tuple[tuple[bool, float, int], int, pl.DataFrame] | None = None
    for position in range(len(names)):
        sheet = _load(book, position, "string", limits)
        text = sheet.to_polars()
        if cells := sum(column.count() for column in text):
            sizes[position] = values = sum(map(_values_in, text))
            headers[position] = _fullest_row(text)
            if sheet.visible == "visible" and values > 0:
                visible.add(position)
            if values >= _TABLE_SHARE * cells:
                tables.add(position)
            rank = (position in visible, values, cells)
            if best is None or rank > best[0]:
                best = rank, position, text
    if best is None:
        raise no_table()
    _, chosen, text = best
    others = sorted(set(sizes) - {chosen}, key=lambda position: -sizes[position])
    if not others:
        return _Guess(chosen, text, [])
    message = (
        f"Only sheet {names[chosen]!r} was read, as the one with the most data. To read "
        f"another ({listing([repr(names[at]) for at in others])}), set the option `sheet`. "
        "Name several sheets of one shape to join them."
    )
    tables |= {at for at in others if sizes[at] >= _RIVAL_SHARE * sizes[chosen]}
    has_rival = any(
        (at in visible & tables and sizes[at] >= _LEAST_RIVAL_VALUES)
        or (sizes[at] and headers[at] == headers[chosen])
        for at in others
    )
    return _Guess(chosen, text, [Notice(code="sheet_guessed", message=message)], has_rival)


def _fullest_row(text: pl.DataFrame) -> list[str]:
    rows = ([cell for cell in row if cell] for row in text.head(_ROWS_ABOVE_A_HEADER).rows())
    return [label_key(cell) for cell in max(rows, key=len)]


def _values_in(column: pl.Series) -> float:
    """An estimate of how many cells are numbers or dates."""
    cells = column.drop_nulls()
    sample = cells.gather(spread(len(cells), 50))
    return len(cells) * sum(is_value(cell.strip()) for cell in sample) / max(len(sample), 1)
