"""From the cells of a sheet, or a list of lists, to named columns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from tailquote.errors import InputError
from tailquote.records import Ints
from tailquote_app.datasets.reading.area import Area
from tailquote_app.datasets.reading.layout.header import HEAD_ROWS, find_header
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, no_table, text_rows
from tailquote_app.datasets.reading.records import Reading, ReadOptions


def table_in_grid(grid: Sequence[RawColumn], reading: Reading, options: ReadOptions) -> RawTable:
    """The table among cells that start at A1, within the option `range` if that is stated."""
    area = Area.parse(options.range) if options.range else Area()
    grid = grid[area.left - 1 : area.right]
    used = _lines_used(grid)
    used = used[(used >= area.top) & (used <= (area.bottom or np.inf))]
    if not len(used):
        if options.range:
            detail = f"The range {options.range} is empty. Set `range` to the cells of the table."
            raise InputError("invalid_range", detail, field="range")
        raise no_table()
    first = used[used >= (options.header_row or 1)][:HEAD_ROWS]
    rows = text_rows([column.take(first - 1) for column in grid])
    head = {int(line): row for line, row in zip(first, rows, strict=True) if any(row)}
    header = find_header(head, options)
    body = np.arange(header.body_after, int(used[-1]))
    names = header.names or [""] * len(grid)
    return RawTable(
        [replace(column.take(body), name=name) for column, name in zip(grid, names, strict=True)],
        body + 1,
        reading.replace(header_row=header.line, range=options.range),
        header.warnings,
        captions=header.captions,
    )


def _lines_used(grid: Sequence[RawColumn]) -> Ints:
    parts = [
        cells for column in grid for cells in (column.text, column.native) if cells is not None
    ]
    if not parts:
        return np.empty(0, np.intp)
    present = pl.DataFrame({str(at): cells.is_not_null() for at, cells in enumerate(parts)})
    used = present.select(pl.any_horizontal(pl.all())).to_series()
    return used.arg_true().to_numpy().astype(np.intp) + 1
