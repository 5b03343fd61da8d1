"""What a rule answers."""

from dataclasses import dataclass

from tailquote.errors import Notice
from tailquote.exposure import EventReading
from tailquote.records import Floats, Ints


@dataclass(frozen=True)
class Payouts:
    """What a rule pays, in row order."""

    amounts: Floats
    warnings: tuple[Notice, ...] = ()
    events: Ints | None = None
    """Rows that share a number here are one event to a quote's terms. None: each row is one."""
    readings: tuple[EventReading, ...] = ()
    """How a hurricane or earthquake cover read each event."""
