"""Puts the records of several sheets below one another."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from tailquote.data import label_key
from tailquote.errors import InputError, Notice, listing
from tailquote_app.datasets.reading.body import Body
from tailquote_app.datasets.reading.cells.names import name_columns
from tailquote_app.datasets.reading.doubts import NOT_CALCULATED
from tailquote_app.datasets.reading.layout.margins import is_margin
from tailquote_app.datasets.reading.raw import RawColumn, RawTable

_ABOUT_ROWS = {"possible_total_row", "possible_summary_rows"}


def joined(sheets: Sequence[tuple[RawTable, Body]]) -> RawTable:
    """One table of the rows that each sheet's body kept. Its cells are still to be typed."""
    tables = [_records(table, body) for table, body in sheets]
    first = tables[0]
    by_name = [_by_name(table) for table in tables]
    for table, columns in zip(tables, by_name, strict=True):
        if differing := sorted(set(columns) ^ set(by_name[0])):
            names = [repr((by_name[0] | columns)[key].name) for key in differing]
            raise InputError(
                "sheets_differ",
                f"Sheets {first.reading.sheet!r} and {table.reading.sheet!r} cannot be joined, as "
                f"only one has the column {listing(names)}. Name sheets with the same columns.",
                field="sheet",
            )
    return RawTable(
        [_stacked([columns[key] for columns in by_name]) for key in by_name[0]],
        np.arange(1, sum(len(table.lines) for table in tables) + 1),
        first.reading.replace(sheet=", ".join(str(table.reading.sheet) for table in tables)),
        warnings=[warning for table in tables for warning in table.warnings],
        doubts=[doubt for table in tables for doubt in table.doubts],
    )


def _records(table: RawTable, body: Body) -> RawTable:
    def on_sheet(notice: Notice) -> Notice:
        if notice == NOT_CALCULATED:
            return notice
        return notice.replace(message=f"Sheet {table.reading.sheet!r}: {notice.message}")

    # Doubts about cells arise again when the whole is typed. Those about rows do not.
    about_rows = [d for column in body.columns for d in column.doubts if d.code in _ABOUT_ROWS]
    kept = table.take(np.flatnonzero(np.isin(table.lines, body.lines)))
    return replace(
        kept,
        columns=[column for column in kept.columns if not is_margin(column)],
        warnings=list(map(on_sheet, (*table.warnings, *body.warnings))),
        doubts=list(map(on_sheet, dict.fromkeys((*table.doubts, *about_rows)))),
    )


def _by_name(table: RawTable) -> dict[str, RawColumn]:
    named, _ = name_columns(table.columns)
    keys = [label_key(column.name) for column in named]
    # Names that differ only in case are told apart by their order.
    return {
        f"{key} {keys[:at].count(key)}": replace(column, name=own.name)
        for at, (key, column, own) in enumerate(zip(keys, named, table.columns, strict=True))
    }


def _stacked(parts: Sequence[RawColumn]) -> RawColumn:
    lengths = [len(part.as_text()) for part in parts]

    def stack(pieces: list[pl.Series | None]) -> pl.Series | None:
        model = next((piece for piece in pieces if piece is not None), None)
        if model is None:
            return None
        sized = zip(pieces, lengths, strict=True)
        return pl.concat([model.clear(n) if piece is None else piece for piece, n in sized])

    return RawColumn(
        parts[0].name,
        text=stack([part.text for part in parts]),
        native=stack([part.native for part in parts]),
        currencies=stack([part.currencies for part in parts]),
    )
