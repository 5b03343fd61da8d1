"""The time for which a cover runs, and what that does to a settlement."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Self

import numpy as np
from numpy.typing import NDArray

from tailquote.errors import Notice, listing
from tailquote.records import Bools

Dates = NDArray[np.datetime64]


def period_not_checked(column: str | None) -> Notice:
    """`column` is the contract's `date`, if it has one."""
    cause, remedy = "The contract has no `date` column", "calibrate with `date`"
    if column:
        cause, remedy = f"The rows have no calendar dates in {column!r}", "supply them there"
    return Notice(
        code="period_not_checked",
        message=f"{cause}, so every row was taken to lie in the period of cover. Check that each "
        f"does, or {remedy}.",
    )


@dataclass(frozen=True)
class CoverPeriod:
    """From the instant `inception` up to, but not including, the instant `expiry`."""

    inception: datetime
    expiry: datetime

    @classmethod
    def of_days(cls, first: date, last: date) -> Self:
        """Whole days in UTC, both included."""
        after = last + timedelta(days=1)
        return cls(datetime.combine(first, time(), UTC), datetime.combine(after, time(), UTC))

    def holds(self, dates: Dates) -> Bools:
        """Which rows are covered. A row that gives only its day is, if any of that day is."""
        starts, ends = _spans(dates)
        return (ends > _instant(self.inception)) & (starts < _instant(self.expiry))

    def notices(self, dates: Dates) -> list[Notice]:
        """Names the rows that are not covered, and those whose date leaves that open."""
        starts, ends = _spans(dates)
        held = self.holds(dates)
        wholly = (starts >= _instant(self.inception)) & (ends <= _instant(self.expiry))
        found = []
        if outside := (np.flatnonzero(~held) + 1).tolist():
            message = (
                f"The cover runs {self}. These rows lie outside that period, so they pay "
                f"nothing: {listing(outside)}."
            )
            found.append(Notice(code="rows_outside_period", message=message))
        if unsure := (np.flatnonzero(held & ~wholly) + 1).tolist():
            message = (
                f"The cover runs {self}, which is only a part of the date of these rows: "
                f"{listing(unsure)}. They were paid. Check that each happened inside the period."
            )
            found.append(Notice(code="rows_on_edge_of_period", message=message))
        return found

    def __str__(self) -> str:
        start, end = (moment.astimezone(UTC) for moment in (self.inception, self.expiry))
        return f"from {start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M} UTC"


def _instant(moment: datetime) -> np.datetime64:
    return np.datetime64(moment.astimezone(UTC).replace(tzinfo=None), "us")


def _spans(dates: Dates) -> tuple[Dates, Dates]:
    """When each date starts and ends: a day or a second later, as the array's unit says."""
    unit, _ = np.datetime_data(dates.dtype)
    ends = dates + np.array(1, dtype=f"timedelta64[{unit}]")
    return dates.astype("datetime64[us]"), ends.astype("datetime64[us]")
