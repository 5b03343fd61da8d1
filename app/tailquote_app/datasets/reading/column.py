"""A column whose type is settled."""

import datetime as dt
import math
from dataclasses import dataclass, replace
from typing import cast

import polars as pl

from tailquote.errors import Notice
from tailquote.records import Ints
from tailquote_app.datasets.reading.records import ColumnProfile, ColumnType, DecimalMark

_TYPES: dict[object, ColumnType] = {pl.Float64: "number", pl.Date: "date", pl.Boolean: "boolean"}


@dataclass(frozen=True)
class Column:
    name: str
    values: pl.Series
    """Float64, Date, Boolean or String; null where missing or stray."""
    stray: pl.Series | None = None
    """The text of cells that are not of the column's type; null elsewhere."""
    ambiguity: Notice | None = None
    """Why no method may use the column. Its values are then the text as written."""
    doubts: tuple[Notice, ...] = ()
    """Guesses that would change a price, repeated by every job that uses the column."""
    warnings: tuple[Notice, ...] = ()
    decimal: DecimalMark | None = None
    day_first: bool | None = None
    times: pl.Series | None = None
    """The instants in UTC of a column of dates that has times of day."""
    currencies: pl.Series | None = None
    """The currency that each cell of a column of numbers shows, null where it shows none."""
    sign: str | None = None
    """The one currency that they show, where they do not differ."""

    @property
    def type(self) -> ColumnType:
        return _TYPES.get(self.values.dtype.base_type(), "text")

    def take(self, rows: Ints) -> "Column":
        stray = None if self.stray is None else unless_empty(self.stray.gather(rows))
        times = None if self.times is None else self.times.gather(rows)
        currencies = None if self.currencies is None else self.currencies.gather(rows)
        values = self.values.gather(rows)
        return replace(self, values=values, stray=stray, times=times, currencies=currencies)

    def doubting(self, *doubts: Notice) -> "Column":
        return replace(self, doubts=(*self.doubts, *doubts))

    def profile(self) -> ColumnProfile:
        stray = 0 if self.stray is None else self.stray.count()
        numbers = self.type == "number" and self.values.count() > 0
        total = float(self.values.sum()) if numbers else math.nan
        return ColumnProfile(
            name=self.name,
            type=self.type,
            missing=self.values.null_count() - stray,
            stray=stray,
            min=cast(float, self.values.min()) if numbers else None,
            max=cast(float, self.values.max()) if numbers else None,
            sum=total if math.isfinite(total) else None,
            earliest=cast(dt.date, self.values.min()) if self.type == "date" else None,
            latest=cast(dt.date, self.values.max()) if self.type == "date" else None,
        )


def unless_empty(cells: pl.Series) -> pl.Series | None:
    return cells if cells.count() else None


def only(cells: pl.Series, mask: pl.Series) -> pl.Series:
    """The cells where `mask` is true, and null elsewhere."""
    return pl.select(pl.when(mask).then(cells)).to_series()
