"""The one place through which every change of a quote or a publication is made known."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import sqlalchemy as sa

from tailquote_app import logs
from tailquote_app.storage import audit, feed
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
    """The brokers who may know of it: the quote's own, or `feed.EVERY_BROKER`."""
    state: Json | None = None
    """What `life.as_it_stood` needs to show a quote as this change left it."""
    request_id: str | None = field(default_factory=logs.request_id.get)


def announce(connection: sa.Connection, changes: Sequence[Change]) -> None:
    """Call it in the transaction that makes the changes, so that neither stands alone."""
    entries = [
        audit.entry(change.key_id, change.action, change.resource_id, change.details)
        | {"request_id": change.request_id}
        for change in changes
    ]
    audit.append(connection, entries)
    news = [
        feed.Entry(
            id=str(entry["id"]),
            type=change.action,
            resource_id=change.resource_id,
            audience=change.broker,
            state=change.state,
        )
        for change, entry in zip(changes, entries, strict=True)
        if change.action in feed.TYPES
    ]
    feed.append(connection, news)
