"""Reads the feed for one caller, and gives each event its resource as that caller may see it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from tailquote_app.errors import GoneError
from tailquote_app.ids import first_id_at, moment_of, now
from tailquote_app.jobs.store import LISTED
from tailquote_app.quotes.schemas import show as show_quote
from tailquote_app.roles import Caller
from tailquote_app.selling import life
from tailquote_app.storage import feed
from tailquote_app.storage.rows import Json, QuoteRow
from tailquote_app.storage.tables import events, jobs, quotes

Row = sa.Row[*tuple[Any, ...]]


def between(
    connection: sa.Connection,
    caller: Caller,
    after: int,
    through: int,
    *,
    most: int,
    types: Sequence[str] | None = None,
    since: datetime | None = None,
) -> list[Row]:
    """The first events that the caller may see, after one position and up to another."""
    query = sa.select(events).where(events.c.position > after, events.c.position <= through)
    if types:
        query = query.where(events.c.type.in_(types))
    if since:
        query = query.where(events.c.id >= first_id_at(feed.PREFIX, since))
    query = query.order_by(events.c.position).limit(most)
    if not caller.is_broker:
        return list(connection.execute(query))
    # Asked apart, because each is then a short walk along an index, with nothing to sort.
    found = [
        row
        for audience in (caller.broker, feed.EVERY_BROKER)
        for row in connection.execute(query.where(events.c.audience == audience))
    ]
    return sorted(found, key=lambda row: row.position)[:most]


def position_of(connection: sa.Connection, event_id: str | None, days_kept: float) -> int:
    if event_id is None:
        return 0
    found: int | None = connection.scalar(
        sa.select(events.c.position).where(events.c.id == event_id)
    )
    if found is None:
        raise GoneError(
            "cursor_expired",
            f"That event is not in the feed, which keeps {days_kept:g} days, so events after it "
            "may be lost. Read the feed again without `starting_after`, and list the quotes, "
            "contracts and jobs for what happened before its first event.",
            field="starting_after",
        )
    return found


def cursor_at_end(connection: sa.Connection, caller: Caller, after: int, head: int) -> str | None:
    """A later cursor for a reader that has seen all its events, so that its own cannot age.

    An id holds its time. A broker's moves once an hour, or it could count other people's quotes.
    """
    query = sa.select(events.c.id, events.c.position)
    if caller.is_broker:
        hour = first_id_at(feed.PREFIX, now().replace(minute=0, second=0, microsecond=0))
        query = query.where(events.c.id < hour).order_by(events.c.id.desc()).limit(1)
    else:
        query = query.where(events.c.position == head)
    row = connection.execute(query).first()
    return row.id if row and after < row.position <= head else None


def show(connection: sa.Connection, caller: Caller, rows: Sequence[Row]) -> list[Json]:
    def resources(table: sa.Table, columns: Sequence[Any], *kinds: str) -> dict[str, sa.RowMapping]:
        ids = {row.resource_id for row in rows if row.type.startswith(kinds)}
        query = sa.select(*columns).where(table.c.id.in_(ids))
        return {one["id"]: one for one in connection.execute(query).mappings()} if ids else {}

    quoted = resources(quotes, list(quotes.c), "quote")
    ended = resources(jobs, LISTED, "calibration", "analysis")

    def one(row: Row) -> Json:
        moment = moment_of(row.id)
        kind, _, status = row.type.partition(".")
        if kind == "quote":
            then = life.as_it_stood(QuoteRow(**quoted[row.resource_id]), row.state)
            data = show_quote(caller, then, at=moment)
        elif kind == "contract":
            data = {"id": row.resource_id, "status": status}
        else:
            data = dict(ended[row.resource_id])
        return {
            "id": row.id,
            "type": row.type,
            "created_at": moment,
            "timestamp": moment,
            "resource_id": row.resource_id,
            "data": data,
        }

    return [one(row) for row in rows]
