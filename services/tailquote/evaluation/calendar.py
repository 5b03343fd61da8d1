"""Calendar and treaty years."""

import datetime as dt

import numpy as np

from tailquote.data import Dates, Selection, observe
from tailquote.data.columns import Cells, Days
from tailquote.errors import InputError
from tailquote.evaluation.spec import FIRST_YEAR, LAST_YEAR
from tailquote.records import Floats


def treaty_years(days: Days, start_month: int) -> Floats:
    """The calendar year in which each day's treaty year starts; NaN where there is no day.

    >>> days = np.array(["2020-08-31", "2020-09-01", "2021-01-01"], dtype="datetime64[D]")
    >>> treaty_years(days, 9).tolist()
    [2019.0, 2020.0, 2020.0]
    """
    months = days.astype("datetime64[M]").astype(np.int64)
    years = 1970 + (np.where(np.isnat(days), 0, months) - (start_month - 1)) // 12
    return np.where(np.isnat(days), np.nan, years)


def year_span(year: int, start_month: int) -> tuple[dt.date, dt.date]:
    """Its first and last day."""
    return dt.date(year, start_month, 1), dt.date(year + 1, start_month, 1) - dt.timedelta(days=1)


def read_days(part: Selection, column: str, start_month: int) -> Days:
    """Each row's date, or NaT."""
    days = observe(part, date=Dates(column, optional=True))["date"]
    cells = Cells.of(part.table, column, "date", part.rows)
    if start_month != 1 and cells.holds_years:
        raise InputError(
            "dates_needed",
            f"Column {cells.column!r} holds years, which do not say whether a row falls before "
            "`start_month`. Name a column of dates, or remove `start_month` if these are already "
            "treaty years.",
            field="start_month",
            column=cells.column,
        )
    years = treaty_years(days, 1)
    cells.refuse(
        (years < FIRST_YEAR) | (years > LAST_YEAR),
        "not_a_date",
        f"holds dates outside the years {FIRST_YEAR} to {LAST_YEAR}",
        "Correct those cells, or leave those rows out with `where`.",
    )
    return days
