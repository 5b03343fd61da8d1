"""The rows of the event feed, whose `position` is the order of their commits.

A reader that has seen one position must never find a smaller one later. SQLite has one writer at
a time, so its row numbers will do. On PostgreSQL a transaction can take a number and commit after
one that took the next. So a trigger numbers each row again during the commit, under a lock that
ends with it. No client holds that lock between statements, so a slow one keeps nobody waiting.

A row holds only what cannot be read later from its resource, to keep a quote's commit small.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import takewhile
from typing import Literal, get_args

import sqlalchemy as sa

from tailquote_app.ids import moment_of, new_id
from tailquote_app.storage.rows import Json
from tailquote_app.storage.tables import events

PREFIX = "evt"
EVERY_BROKER = "*"

QuoteEventType = Literal[
    "quote.created",
    "quote.referred",
    "quote.approved",
    "quote.bound",
    "quote.declined",
    "quote.cancelled",
]
ContractEventType = Literal["contract.published", "contract.withdrawn"]
JobEventType = Literal[
    "calibration.succeeded",
    "calibration.failed",
    "calibration.cancelled",
    "analysis.succeeded",
    "analysis.failed",
    "analysis.cancelled",
]
EventType = Literal[QuoteEventType, ContractEventType, JobEventType]
TYPES = frozenset(get_args(EventType))

_INSERT = events.insert().inline()


@dataclass(frozen=True, kw_only=True)
class Entry:
    id: str
    type: str
    resource_id: str
    audience: str | None = None
    """The brokers who see it beside staff: a `Caller.broker`, `EVERY_BROKER` or none."""
    state: Json | None = None
    """The columns of a quote that had changed since its creation, as this step left them."""


def append(connection: sa.Connection, entries: Sequence[Entry]) -> None:
    """Call it in the transaction that makes the changes, so that neither stands alone."""
    if entries:
        connection.execute(_INSERT, [vars(entry) for entry in entries])


def tell_staff(connection: sa.Connection, event_type: str, resource_id: str) -> None:
    append(connection, [Entry(id=new_id(PREFIX)[0], type=event_type, resource_id=resource_id)])


def head(connection: sa.Connection) -> int:
    """The last position, or 0. Whatever commits from here on gets a larger one."""
    return connection.execute(sa.select(sa.func.max(events.c.position))).scalar() or 0


def prune(connection: sa.Connection, before: datetime, *, up_to: int, most: int) -> int:
    """Deletes old events from the front, none past the position `up_to`. Returns how many.

    The last old one stays, because it is the cursor of a reader that has missed nothing. It also
    keeps SQLite from using a position twice.
    """
    front = sa.select(events.c.position, events.c.id).where(events.c.position <= up_to)
    rows = connection.execute(front.order_by(events.c.position).limit(most + 1)).all()
    old = list(takewhile(lambda row: moment_of(row.id) < before, rows))
    if len(old) < 2:
        return 0
    return connection.execute(events.delete().where(events.c.position < old[-1].position)).rowcount
