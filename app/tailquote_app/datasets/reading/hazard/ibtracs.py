"""What NOAA's IBTrACS, in versions 3 and 4, means by its cells. The file itself is plain CSV."""

import re
from dataclasses import replace

import polars as pl

from tailquote_app.datasets.reading.column import only
from tailquote_app.datasets.reading.raw import RawColumn, RawTable

_LABELS = {"sid", "serial_num", "basin", "subbasin", "sub_basin", "name", "nature"}
# No wind or pressure is zero or less: version 3 writes 0, -1 or -999 where it has none.
_POSITIVE = re.compile(r"(?:^|_)(?:wind|pres)(?:\(wmo\))?$")
_NO_PERCENTILE = -100


def is_ibtracs(table: RawTable) -> bool:
    names = {column.name.lower() for column in table.columns}
    return {"iso_time", "basin"} <= names and bool(names & {"sid", "serial_num"})


def as_ibtracs(table: RawTable) -> RawTable:
    return replace(table, columns=list(map(_column, table.columns)), published=True)


def _column(column: RawColumn) -> RawColumn:
    name = column.name.lower()
    if name in _LABELS:
        # NA is the North Atlantic, also in a file that has no other basin.
        return replace(column, holds_labels=True)
    if _POSITIVE.search(name):
        return _above(column, 0)
    return _above(column, _NO_PERCENTILE) if name.endswith("percentile") else column


def _above(column: RawColumn, code: float) -> RawColumn:
    text = column.as_text().str.strip_chars()
    numbers = text.cast(pl.Float64, strict=False)
    if numbers.count() < (text != "").sum():
        return replace(column, text=only(text, (numbers > code).fill_null(True)), native=None)
    return replace(column, text=None, native=only(numbers, numbers > code))
