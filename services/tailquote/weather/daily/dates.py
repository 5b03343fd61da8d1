"""Each row's day, from one column or three."""

from collections.abc import Sequence

import numpy as np

from tailquote.data import Table
from tailquote.data.columns import Cells, Days
from tailquote.errors import InputError
from tailquote.records import Ints
from tailquote.span import FIRST_YEAR, LAST_YEAR

_REMEDY = "Correct those cells, or remove those rows."


def read_dates(data: Table, columns: Sequence[str], rows: Ints) -> Days:
    """The day of each of `rows`, which are counted from 1. A row with none is refused."""
    parts = [Cells.of(data, name, "date", rows) for name in columns]
    return _from_one(*parts) if len(parts) == 1 else _from_three(*parts)


def _from_one(cells: Cells) -> Days:
    if cells.holds_years and not np.isnan(cells.numbers()).all():
        raise InputError(
            "dates_needed",
            f"Column {cells.column!r} holds plain numbers, and a weather index needs each row's "
            "day. Name a column of dates, or three columns: year, month and day.",
            field="date",
            column=cells.column,
        )
    days = cells.days()
    cells.refuse(np.isnat(days), "missing_value", "has no date", _REMEDY)
    first, last = np.datetime64(f"{FIRST_YEAR}-01-01"), np.datetime64(f"{LAST_YEAR}-12-31")
    problem = f"holds dates outside the years {FIRST_YEAR} to {LAST_YEAR}"
    cells.refuse((days < first) | (days > last), "not_a_date", problem, _REMEDY)
    return days


def _from_three(year: Cells, month: Cells, day: Cells) -> Days:
    years = _whole_numbers(year, "years", FIRST_YEAR, LAST_YEAR)
    months = _whole_numbers(month, "months", 1, 12)
    starts = (12 * (years - 1970) + months - 1).astype("datetime64[M]")
    days: Days = starts + (_whole_numbers(day, "days", 1, 31) - 1).astype("timedelta64[D]")
    overrun = days.astype("datetime64[M]") != starts
    day.refuse(overrun, "not_a_date", "holds days that their months do not have", _REMEDY)
    return days


def _whole_numbers(cells: Cells, what: str, least: int, most: int) -> Ints:
    numbers = cells.numbers()
    cells.refuse(np.isnan(numbers), "missing_value", "has no value", _REMEDY)
    cells.refuse(
        (numbers < least) | (numbers > most) | (numbers != np.round(numbers)),
        "not_a_date",
        f"must hold {what} from {least} to {most}, and holds something else",
        "`date` lists its columns as year, month and day. Check their order, and those cells.",
    )
    return numbers.astype(np.intp)
