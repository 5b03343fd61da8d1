"""From the cells of a sheet, or a list of lists, to named columns."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from tailquote_app.datasets.reading.layout.header import HEAD_ROWS, find_header
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, no_table, text_rows
from tailquote_app.datasets.reading.records import Reading


def table_in_grid(grid: Sequence[RawColumn], reading: Reading, header_row: int | None) -> RawTable:
    if not grid:
        raise no_table()
    present = pl.DataFrame(
        {
            str(at): cells.is_not_null()
            for at, cells in enumerate(part for c in grid for part in (c.text, c.native))
            if cells is not None
        }
    )
    used = present.select(pl.any_horizontal(pl.all())).to_series().arg_true().to_numpy()
    first = used[used >= (header_row or 1) - 1][:HEAD_ROWS].astype(np.intp)
    rows = text_rows([column.take(first) for column in grid])
    head = {int(at) + 1: row for at, row in zip(first, rows, strict=True) if any(row)}
    header = find_header(head, header_row)
    body = np.arange(header.body_after, int(used[-1]) + 1)
    names = header.names or [""] * len(grid)
    return RawTable(
        [replace(column.take(body), name=name) for column, name in zip(grid, names, strict=True)],
        body + 1,
        reading.replace(header_row=header.line),
        header.warnings,
    )
