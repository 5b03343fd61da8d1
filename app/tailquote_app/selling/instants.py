"""Times as callers write them. All are in UTC."""

from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

_YEARS = range(1000, 9000)
_FORM = "write a date such as 2027-01-01, or a time such as 2027-01-01T12:00:00Z"


def _read(given: object) -> date | datetime:
    # A number is refused: pydantic would take the year 2027 for 2,027 seconds after 1970.
    if isinstance(given, str):
        try:
            read = datetime if len(given) > len("2027-01-01") else date
            given = read.fromisoformat(given)
        except ValueError:
            raise ValueError(_FORM) from None
    if not isinstance(given, date) or given.year not in _YEARS:
        raise ValueError(_FORM)
    return given


def start_of(when: date | datetime) -> datetime:
    """A date means its start, and a time with no zone is in UTC."""
    if not isinstance(when, datetime):
        return datetime.combine(when, time(), UTC)
    return when.astimezone(UTC) if when.tzinfo else when.replace(tzinfo=UTC)


def end_of(when: date | datetime) -> datetime:
    """The first instant after a day or a time."""
    return start_of(when) + (timedelta.resolution if isinstance(when, datetime) else timedelta(1))


def a_year_after(moment: datetime) -> datetime:
    """A year from 29 February runs through 28 February."""
    if (moment.month, moment.day) == (2, 29):
        moment += timedelta(days=1)
    return moment.replace(year=moment.year + 1)


def spelt(moment: datetime) -> str:
    """For a message, in a form that can be sent back."""
    return f"{moment:%Y-%m-%dT%H:%M:%SZ}"


Instant = Annotated[datetime, BeforeValidator(_read), AfterValidator(start_of)]
DayOrInstant = Annotated[date | datetime, BeforeValidator(_read)]
