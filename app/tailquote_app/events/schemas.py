"""An event as the feed gives it and a webhook delivers it."""

from datetime import datetime
from typing import Literal

from tailquote.records import Record
from tailquote_app.jobs.schemas import JobSummary
from tailquote_app.quotes.schemas import AnyQuote
from tailquote_app.storage.feed import ContractEventType, JobEventType, QuoteEventType


class _Event(Record):
    id: str
    created_at: datetime
    timestamp: datetime
    """The same time, under the name that the Standard Webhooks specification gives it."""
    resource_id: str


class QuoteEvent(_Event):
    type: QuoteEventType
    data: AnyQuote
    """The quote as this step left it, whatever has become of it since."""


class ContractMove(Record):
    id: str
    status: Literal["published", "withdrawn"]


class ContractEvent(_Event):
    type: ContractEventType
    data: ContractMove
    """Read the contract for its terms, which a broker may do only while it is on offer."""


class JobEvent(_Event):
    type: JobEventType
    data: JobSummary


class EventPage(Record):
    data: list[QuoteEvent | ContractEvent | JobEvent]
    has_more: bool
    next_cursor: str | None
    """Send it as `starting_after` next time, even where `data` is empty."""
