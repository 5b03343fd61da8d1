"""Dates written as text, read both day first and month first so that a column can choose."""

import datetime as dt
import re
from dataclasses import dataclass

import polars as pl

from tailquote.errors import Notice
from tailquote_app.datasets.reading.cells.times import TIME, since_midnight
from tailquote_app.datasets.reading.vocabulary import MONTHS

LAST_SHORT_YEAR = 2039
"""A two-digit year falls in the century that ends here, until `with_centuries` has judged it."""
_MAY_LIE_AHEAD = re.compile(r"(?i)expir|matur|renew|until|(?<![a-z])(end|to|due)(?![a-z])")

_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er)?"
_NAME = r"(?P<month>[^\W\d_]{3,10})\.?"
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})"
_WEEKDAY = r"(?:[^\W\d_]{2,10}\.?,? )?"
_EITHER_ORDER = re.compile(rf"{_DAY}[-/.] ?(?P<month>[0-9]{{1,2}})[-/.] ?{_YEAR}\.?")
_SPELLINGS = (
    re.compile(rf"(?P<year>[0-9]{{4}})[-/.年] ?(?P<month>\w+?)[-/.月] ?{_DAY}[日.]?"),
    _EITHER_ORDER,
    re.compile(rf"{_WEEKDAY}{_DAY}[-/. ]*(?:de |of )?{_NAME}[-/, ]*(?:de )?{_YEAR}"),
    re.compile(rf"{_WEEKDAY}{_NAME}[-/ ]*{_DAY}[-/, ]+{_YEAR}"),
)
_time = re.compile(TIME)


def looks_like_date(cell: str) -> bool:
    return any(_both_ways(_match(_time.sub("", cell))))


def _match(cell: str) -> re.Match[str] | None:
    return next(filter(None, (spelling.fullmatch(cell) for spelling in _SPELLINGS)), None)


def _both_ways(parts: re.Match[str] | None) -> tuple[dt.date | None, dt.date | None]:
    if parts is None:
        return None, None
    year, day, name = int(parts["year"]), int(parts["day"]), parts["month"]
    if len(parts["year"]) == 2:
        year = LAST_SHORT_YEAR - (LAST_SHORT_YEAR - year) % 100
    month = int(name) if name.isdecimal() and len(name) <= 2 else MONTHS.get(name.lower(), 0)
    date = _date(year, month, day)
    return date, _date(year, day, month) if parts.re is _EITHER_ORDER else date


def _date(year: int, month: int, day: int) -> dt.date | None:
    try:
        return dt.date(year, month, day)
    except ValueError:
        return None


@dataclass(frozen=True)
class Days:
    """A column's cells as dates, null where a cell is none in that order."""

    day_first: pl.Series
    month_first: pl.Series
    short_years: pl.Series
    """The cells whose year has two digits."""
    mixed_spellings: bool
    """Some cells leave the order open and others do not."""
    dotted: bool
    """Written as 31.12.2024, as they are where the decimal mark is a comma."""
    elapsed: pl.Series | None
    """Each cell's time, from the midnight in UTC of its date. None where no cell has one."""

    @classmethod
    def of(cls, text: pl.Series) -> "Days":
        cells = text.str.replace(TIME, "")
        # A million rows hold few distinct days.
        distinct = cells.filter(cells.str.len_bytes() <= 60).unique()
        matches = {cell: parts for cell in distinct if (parts := _match(cell))}
        dates = [_both_ways(parts) for parts in matches.values()]
        known = pl.Series(list(matches), dtype=pl.String)

        def read(order: int) -> pl.Series:
            days = pl.Series([pair[order] for pair in dates], dtype=pl.Date)
            return cells.replace_strict(known, days, default=None, return_dtype=pl.Date)

        return cls(
            read(0),
            read(1),
            elapsed=since_midnight(text.str.slice(cells.str.len_chars())),
            dotted=any(p.re is _EITHER_ORDER and "." in cell for cell, p in matches.items()),
            short_years=cells.is_in(
                [c for c, parts in matches.items() if len(parts["year"]) == 2]
            ).fill_null(False),
            mixed_spellings=len({parts.re is _EITHER_ORDER for parts in matches.values()}) > 1,
        )

    def values(self, day_first: bool | None) -> pl.Series:
        return self.month_first if day_first is False else self.day_first

    @property
    def count(self) -> int:
        """Cells that are a date in either order."""
        return self.day_first.fill_null(self.month_first).count()

    @property
    def order_matters(self) -> pl.Series:
        return self.day_first.ne_missing(self.month_first)

    @property
    def proven_orders(self) -> set[bool]:
        """The values of `day_first` that some cell demands."""
        return {
            order
            for order in (True, False)
            if (self.values(order).is_not_null() & self.values(not order).is_null()).any()
        }


def with_centuries(days: pl.Series, short: pl.Series, name: str) -> tuple[pl.Series, Notice]:
    """Moves a date with a two-digit year back a century, where it would lie in the future."""
    ahead = short & (days > dt.date.today()).fill_null(False)
    if ahead.any() and not _MAY_LIE_AHEAD.search(name):
        # A list in the order of 26, 38, 45 starts in 1926, though 2026 has come.
        recent = short & (days.dt.year() >= 2000).fill_null(False)
        in_order = _a_century_earlier(days, recent)
        is_one_century = in_order.drop_nulls().is_sorted() and (short & ~recent).any()
        days = in_order if is_one_century else _a_century_earlier(days, ahead)
    years = days.filter(short).dt.year()
    message = (
        f"Column {name!r} has two-digit years, read as {years.min()!s} to {years.max()!s}. If a "
        "century is wrong, write four digits."
    )
    return days, Notice(code="two_digit_years", message=message)


def _a_century_earlier(days: pl.Series, moved: pl.Series) -> pl.Series:
    return days.dt.offset_by("-100y").zip_with(moved, days)
