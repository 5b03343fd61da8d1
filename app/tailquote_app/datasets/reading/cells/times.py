"""The time of day, kept in UTC beside the date as it is written."""

import datetime as dt

import polars as pl

from tailquote_app.datasets.reading.column import Column, only

TIME = (
    r"(?i)(?:T|,? +|:)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})"
    r"(?::(?P<second>[0-9]{2}(?:[.,][0-9]+)?))? ?(?P<half>[ap]m)? ?"
    r"(?:Z|(?:UTC|GMT)?(?:(?P<sign>[-+])(?P<hours>[0-9]{2})(?::?(?P<minutes>[0-9]{2}))?)?)$"
)
"""The end of a cell that holds a date and a time. It serves both `re` and polars."""


def since_midnight(clocks: pl.Series) -> pl.Series | None:
    """How long after the written day's midnight in UTC each text such as `T14:30+01:00` is.

    None where every cell has no time, or midnight.
    """
    distinct = clocks.drop_nulls().unique()
    parts = distinct.str.extract_groups(TIME).struct.unnest()

    def number(name: str) -> pl.Expr:
        return pl.col(name).str.replace(",", ".").cast(pl.Float64).fill_null(0)

    half = pl.col("half").str.to_lowercase()
    hour = (
        pl.when(half.is_null())
        .then(number("hour"))
        .otherwise(number("hour") % 12 + pl.when(half == "pm").then(12).otherwise(0))
    )
    east = pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
    minutes = 60 * hour + number("minute") - east * (60 * number("hours") + number("minutes"))
    microseconds = (1e6 * (60 * minutes + number("second"))).round().cast(pl.Int64)
    elapsed = parts.select(microseconds).to_series()
    if not (elapsed != 0).any():
        return None
    return clocks.replace_strict(distinct, elapsed, default=0).cast(pl.Duration("us"))


def moments_column(name: str, moments: pl.Series) -> Column:
    """A column of a format's own timestamps. Those with no time zone are taken as UTC."""
    days = moments.dt.date()
    in_range = days.is_between(dt.date.min + dt.timedelta(1), dt.date.max - dt.timedelta(1))
    days = only(days, in_range)
    times = only(moments, in_range).dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    times = times.dt.cast_time_unit("us")
    has_times = (times != days.cast(pl.Datetime("us"))).any()
    return Column(name, days, times=times if has_times else None)
