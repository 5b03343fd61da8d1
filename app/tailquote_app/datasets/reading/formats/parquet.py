"""Reads an uploaded Parquet file."""

import datetime as dt

import numpy as np
import polars as pl

from tailquote.data.values import widened
from tailquote.errors import InputError
from tailquote_app.datasets.reading.column import only
from tailquote_app.datasets.reading.formats.parquet_footer import unpacked_size
from tailquote_app.datasets.reading.limits import Limits
from tailquote_app.datasets.reading.raw import LARGEST_EXACT_INTEGER, RawColumn, RawTable, damaged
from tailquote_app.datasets.reading.records import Reading


def read_parquet(content: bytes, limits: Limits) -> RawTable:
    try:
        limits.check_bytes(unpacked_size(content), "Unpacked, the file")
        scan = pl.scan_parquet(content)
        schema = scan.collect_schema()
        limits.check_shape(scan.select(pl.len()).collect().item(), len(schema))
        for name, dtype in schema.items():
            if dtype.is_nested() or dtype == pl.Binary:
                raise InputError(
                    "nested_values",
                    f"Column {name!r} holds lists, records or bytes. Flatten or remove it.",
                    column=name,
                )
        frame = scan.collect()
        columns = [_column(cells) for cells in frame]
    except (pl.exceptions.PolarsError, ValueError, OSError):
        raise damaged("Parquet") from None
    # A dictionary stores a long text once, however many rows show it.
    texts = [c.text.str.len_bytes().cast(pl.Int64) for c in columns if c.text is not None]
    limits.check_bytes(sum(int(sizes.sum()) for sizes in texts), "Unpacked, the file")
    return RawTable(columns, np.arange(1, frame.height + 1), Reading(format="parquet"))


def _column(cells: pl.Series) -> RawColumn:
    name, dtype = cells.name, cells.dtype
    if dtype == pl.Boolean:
        return RawColumn(name, native=cells)
    if dtype == pl.Datetime:
        return RawColumn(name, native=cells)
    if dtype == pl.Date:
        return RawColumn(name, native=only(cells, cells.is_between(dt.date.min, dt.date.max)))
    if dtype in (pl.Float16, pl.Float32):
        return RawColumn(name, native=pl.Series(widened(cells.to_numpy()), nan_to_null=True))
    if dtype == pl.Duration:
        return RawColumn(name, text=cells.dt.to_string("iso"))
    if dtype.is_numeric():
        numbers = cells.cast(pl.Float64)
        if not (dtype.is_integer() and (numbers.abs() >= LARGEST_EXACT_INTEGER).any()):
            return RawColumn(name, native=numbers)
    return RawColumn(name, text=cells.cast(pl.String))
