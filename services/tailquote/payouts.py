"""What a rule answers."""

import datetime as dt
from dataclasses import dataclass

from tailquote.errors import Notice
from tailquote.exposure import EventReading
from tailquote.laws import DiscreteLaw
from tailquote.records import Floats, Ints


@dataclass(frozen=True)
class Outlook:
    """Where a season stands on some day, before any quote's terms."""

    as_of: dt.date
    season: int
    days_left: int
    indices: tuple[float | None, ...]
    """Each phase's, on the days gone by."""
    least: float
    """What will be owed whatever the remaining days bring."""
    law: DiscreteLaw
    """Of the final payout."""


@dataclass(frozen=True)
class Payouts:
    """What a rule pays, in row order."""

    amounts: Floats
    warnings: tuple[Notice, ...] = ()
    events: Ints | None = None
    """Rows that share a number here are one event to a quote's terms. None: each row is one."""
    readings: tuple[EventReading, ...] = ()
    """How a hurricane or earthquake cover read each event."""
    outlook: Outlook | None = None
    """Given where a season was settled as of some day."""
