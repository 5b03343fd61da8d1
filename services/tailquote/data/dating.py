"""When each row happened, from a column of dates, years, split years or a model's periods."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.data.columns import Cells, Days, Table, row_count
from tailquote.errors import InputError
from tailquote.records import Floats, Ints
from tailquote.span import FIRST_YEAR, LAST_PERIOD, LAST_YEAR, Clock, clock_of, treaty_years

DAYS_A_YEAR = 365.25

_SPLIT_YEAR = re.compile(r"(\d{4}) ?[/–-] ?(\d{4}|\d{2})")


@dataclass(frozen=True)
class Dating:
    """One entry for each row or event. A missing cell is NaN, and NaT among `days`."""

    column: str
    clock: Clock
    years: Floats
    """The treaty year, or the model's period."""
    moments: Floats
    """The time in years with their fraction. A year stands for its middle."""
    days: Days | None
    """None where the column holds no days."""

    def take(self, chosen: NDArray[Any]) -> "Dating":
        days = None if self.days is None else self.days[chosen]
        return Dating(self.column, self.clock, self.years[chosen], self.moments[chosen], days)

    def first_and_last(self) -> tuple[int, int]:
        """The first and the last year. Refuses a column with no value."""
        if np.isnan(self.years).all():
            raise InputError(
                "empty_column",
                f"Column {self.column!r} has no value in any row. Choose another for `date`.",
                field="date",
                column=self.column,
            )
        return int(np.nanmin(self.years)), int(np.nanmax(self.years))

    def joined(self, other: "Dating") -> "Dating":
        """These entries and then others of the same column."""
        days = None if self.days is None or other.days is None else np.append(self.days, other.days)
        years, moments = np.append(self.years, other.years), np.append(self.moments, other.moments)
        return Dating(self.column, self.clock, years, moments, days)


def read_dating(
    data: Table,
    column: str,
    rows: Ints,
    *,
    field: str = "date",
    start_month: int = 1,
    clock: Clock | None = None,
) -> Dating:
    """Reads `column` on `rows`. `clock` says what plain numbers are, where a span has told."""
    cells = Cells.of(data, column, field, rows)
    if cells.holds_years:
        if start_month != 1:
            raise _dates_needed(cells.column)
        years = _whole_numbers(cells)
        clock = clock or _clock_of_column(data, cells)
        return Dating(cells.column, clock, years, years + 0.5, None)
    if (years_named := _split_years(cells)) is not None:
        # 2007/08 is centred on New Year, unless `start_month` says when it starts.
        middle = 1.0 if start_month == 1 else 0.5 + (start_month - 1) / 12
        return Dating(cells.column, "calendar", years_named, years_named + middle, None)
    days = cells.days()
    moments = decimal_years(days)
    cells.refuse(
        (moments < FIRST_YEAR) | (moments >= LAST_YEAR + 1),
        "not_a_date",
        f"holds dates outside the years {FIRST_YEAR} to {LAST_YEAR}",
        "Correct those cells, or leave those rows out with `where`.",
    )
    return Dating(cells.column, "calendar", treaty_years(days, start_month), moments, days)


def decimal_years(days: Days) -> Floats:
    """Each day's start as a year with its fraction."""
    years = days.astype("datetime64[Y]")
    start = years.astype("datetime64[D]")
    length = (years + np.timedelta64(1, "Y")).astype("datetime64[D]") - start
    decimal: Floats = 1970 + years.astype(np.int64) + (days - start) / length
    return decimal


def _whole_numbers(cells: Cells) -> Floats:
    numbers = cells.numbers()
    odd = (numbers < 0) | (numbers > LAST_PERIOD) | (numbers != np.round(numbers))
    cells.refuse(
        odd & ~np.isnan(numbers),
        "not_a_date",
        "holds numbers that are neither years nor a model's periods",
        "Correct those cells, or choose a column of dates or of years.",
    )
    return numbers


def _clock_of_column(data: Table, cells: Cells) -> Clock:
    # The whole column decides, as the rows that `where` kept may be periods 1500 to 1600.
    whole = Cells.of(data, cells.column, cells.field, np.arange(1, row_count(data) + 1))
    numbers = (cells if whole.strays().any() else whole).numbers()
    known = numbers[~np.isnan(numbers)]
    return clock_of(known.min(), known.max()) if len(known) else "calendar"


def _split_years(cells: Cells) -> Floats | None:
    """The first year of labels such as 2007/08; None unless every cell is one."""
    if cells.values.dtype.kind not in "OUT":
        return None
    labels, places = cells.distinct()
    years = np.full(len(labels), np.nan)
    for at, label in enumerate(labels):
        if label is None or label != label:
            continue
        match = _SPLIT_YEAR.fullmatch(label.strip()) if isinstance(label, str) else None
        if not match or not str(int(match[1]) + 1).endswith(match[2]):
            return None
        years[at] = int(match[1])
    return None if np.isnan(years).all() else years[places]


def _dates_needed(column: str) -> InputError:
    return InputError(
        "dates_needed",
        f"Column {column!r} holds years, which do not say whether a row falls before "
        "`start_month`. Name a column of dates, or remove `start_month` if these are already "
        "treaty years.",
        field="start_month",
        column=column,
    )
