"""The one place through which every change of a quote or a publication is made known."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import sqlalchemy as sa

from tailquote_app import logs
from tailquote_app.storage import audit
from tailquote_app.storage.rows import Json


@dataclass(frozen=True)
class Change:
    action: str
    """Such as `quote.bound`."""
    resource_id: str
    key_id: str
    """Who made it."""
    details: Json | None = None
    """For staff alone."""
    broker: str | None = None
    """Whose quote it is, as in the quote's row."""
    request_id: str | None = field(default_factory=logs.request_id.get)


def announce(connection: sa.Connection, changes: Sequence[Change]) -> None:
    """Call it in the transaction that makes the changes, so that neither stands alone."""
    entries = [
        audit.entry(change.key_id, change.action, change.resource_id, change.details)
        | {"request_id": change.request_id}
        for change in changes
    ]
    audit.append(connection, entries)
