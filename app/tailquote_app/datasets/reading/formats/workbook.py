"""Reads the sheet that holds the table from an xlsx, xls or ods workbook."""

from dataclasses import replace
from typing import Literal

import fastexcel
import polars as pl

from tailquote.errors import InputError, Notice, listing
from tailquote_app.datasets.reading.cells.kinds import is_value
from tailquote_app.datasets.reading.cells.names import clean_name
from tailquote_app.datasets.reading.column import only, unless_empty
from tailquote_app.datasets.reading.formats.grid import table_in_grid
from tailquote_app.datasets.reading.limits import SPARE_ROWS, Limits
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, damaged, no_table, spread
from tailquote_app.datasets.reading.records import Format, Reading, ReadOptions


def read_workbook(content: bytes, kind: Format, options: ReadOptions, limits: Limits) -> RawTable:
    try:
        return _read(fastexcel.read_excel(content), kind, options, limits)
    except fastexcel.FastExcelError:
        raise damaged("a workbook") from None


def _read(
    book: fastexcel.ExcelReader, kind: Format, options: ReadOptions, limits: Limits
) -> RawTable:
    names = [clean_name(name) for name in book.sheet_names]
    warnings: list[Notice] = []
    if options.sheet is None:
        position, text, warnings = _likeliest_sheet(book, names, limits)
    else:
        position = _stated_sheet(names, options.sheet)
        text = _load(book, position, "string", limits).to_polars()

    # As text, a number is rounded; as a number, the text "1.234" is read with a point. Only
    # as a boolean is a cell null unless it really is a number, so it takes all three.
    numbers = _load(book, position, "float", limits).to_polars()
    flags = _load(book, position, "boolean", limits).to_polars()
    grid = []
    for written, number, flag in zip(text, numbers, flags, strict=True):
        numeric = flag.is_not_null() & ~written.is_in(["true", "false"])
        grid.append(RawColumn("", only(written, ~numeric), unless_empty(only(number, numeric))))
    reading = Reading(format=kind, sheet=names[position], sheets=tuple(names))
    table = table_in_grid(grid, reading, options.header_row)
    return replace(table, warnings=[*warnings, *table.warnings])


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


def _likeliest_sheet(
    book: fastexcel.ExcelReader, names: list[str], limits: Limits
) -> tuple[int, pl.DataFrame, list[Notice]]:
    """The visible sheet with the most numbers and dates."""
    sizes = {}
    best: tuple[tuple[bool, float, int], int, pl.DataFrame] | None = None
    for position in range(len(names)):
        sheet = _load(book, position, "string", limits)
        text = sheet.to_polars()
        if cells := sum(column.count() for column in text):
            sizes[position] = values = sum(map(_values_in, text))
            rank = (sheet.visible == "visible" and values > 0, values, cells)
            if best is None or rank > best[0]:
                best = rank, position, text
    if best is None:
        raise no_table()
    _, chosen, text = best
    others = sorted(set(sizes) - {chosen}, key=lambda position: -sizes[position])
    if not others:
        return chosen, text, []
    message = (
        f"Only sheet {names[chosen]!r} was read, as the one with the most data. To read "
        f"another ({listing([repr(names[at]) for at in others])}), set the option `sheet`."
    )
    return chosen, text, [Notice(code="sheet_guessed", message=message)]


def _values_in(column: pl.Series) -> float:
    """An estimate of how many cells are numbers or dates."""
    cells = column.drop_nulls()
    sample = cells.gather(spread(len(cells), 50))
    return len(cells) * sum(is_value(cell.strip()) for cell in sample) / max(len(sample), 1)
