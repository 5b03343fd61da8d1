"""Deliveries: each is one event for one webhook, from its making to its last attempt.

A webhook follows the feed like any other reader, so quoting costs the same with or without one.
Its position moves in the transaction that stores the deliveries, so a crash skips no event.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from http import HTTPStatus
from typing import Literal

import sqlalchemy as sa
from pydantic_core import to_json

from tailquote_app.events import store as events
from tailquote_app.ids import first_id_at, new_id, now
from tailquote_app.storage.database import Database
from tailquote_app.storage.rows import Json, columns_of
from tailquote_app.storage.tables import deliveries, webhooks
from tailquote_app.webhooks.sending import DeliveryAttempt
from tailquote_app.webhooks.store import WebhookRow

PREFIX = "dlv"
DeliveryStatus = Literal["pending", "delivered", "failed"]

_EVENTS_AT_ONCE = 200
_ATTEMPTS_KEPT = 30


@dataclass(frozen=True)
class Due:
    id: str
    event_id: str
    failures: int
    attempts: list[Json]
    body: bytes


def fill(database: Database, webhook: WebhookRow, head: int) -> bool:
    """Makes deliveries of the next events, up to the position `head`. True if more are left."""
    with database.read() as connection:
        rows = events.between(
            connection,
            webhook.reader,
            webhook.position,
            head,
            most=_EVENTS_AT_ONCE,
            types=webhook.types,
        )
        new = [_delivery(webhook, event) for event in events.show(connection, webhook.reader, rows)]
    position = rows[-1].position if len(rows) == _EVENTS_AT_ONCE else head
    # Of two workers that read the same events, only the first finds the position unmoved.
    unmoved = (webhooks.c.id == webhook.id) & (webhooks.c.position == webhook.position)
    with database.write() as connection:
        moved = connection.execute(webhooks.update().where(unmoved).values(position=position))
        if moved.rowcount and new:
            connection.execute(deliveries.insert(), new)
    return bool(position < head)


def _delivery(webhook: WebhookRow, event: Json) -> Json:
    delivery_id, created_at = new_id(PREFIX)
    return {
        "id": delivery_id,
        "created_at": created_at,
        "webhook_id": webhook.id,
        "event_id": event["id"],
        "type": event["type"],
        "status": "pending",
        "next_attempt_at": created_at,
        "failures": 0,
        "attempts": [],
        "body": to_json(event),
    }


def _is_due() -> sa.ColumnElement[bool]:
    return sa.and_(
        deliveries.c.webhook_id == webhooks.c.id,
        webhooks.c.paused_at.is_(None),
        deliveries.c.next_attempt_at <= now(),
    )


def waiting() -> sa.ColumnElement[bool]:
    """Holds for a webhook that has something to send, and no workflow to send it."""
    return webhooks.c.workflow_id.is_(None) & sa.exists().where(_is_due()).correlate(webhooks)


def next_due(connection: sa.Connection, webhook: WebhookRow) -> Due | None:
    """None also where the webhook has been deleted, paused or handed to another workflow."""
    query = sa.select(*columns_of(Due, deliveries)).where(_is_due(), _is_held(webhook))
    first = query.order_by(deliveries.c.next_attempt_at, deliveries.c.id).limit(1)
    row = connection.execute(first).mappings().first()
    return Due(**row) if row else None


def _is_held(webhook: WebhookRow) -> sa.ColumnElement[bool]:
    return (webhooks.c.id == webhook.id) & (webhooks.c.workflow_id == webhook.workflow_id)


def record(
    connection: sa.Connection,
    webhook: WebhookRow,
    due: Due,
    attempt: DeliveryAttempt,
    pauses: Sequence[float],
) -> None:
    """Logs an attempt, and plans the next. `pauses` are the seconds after each failure."""
    holder = sa.select(webhooks.c.id).where(_is_held(webhook)).with_for_update(key_share=True)
    if not connection.execute(holder).first():
        return
    values: Json = {"status": "delivered", "next_attempt_at": None, "body": None}
    if attempt.error:
        values = {"status": "failed", "next_attempt_at": None, "failures": due.failures + 1}
        if due.failures < len(pauses):
            later = now() + timedelta(seconds=pauses[due.failures])
            values |= {"status": "pending", "next_attempt_at": later}
    log = [*due.attempts, attempt.model_dump(mode="json")][-_ATTEMPTS_KEPT:]
    update = deliveries.update().where(deliveries.c.id == due.id)
    connection.execute(update.values(**values, attempts=log))
    # By the specification, this is how a receiver says that it wants no more.
    if attempt.status_code == HTTPStatus.GONE:
        connection.execute(webhooks.update().where(_is_held(webhook)).values(paused_at=now()))


def prune(connection: sa.Connection, before: datetime, *, pending: bool, most: int) -> int:
    """Deletes old deliveries: those that are pending, or else the others. Returns how many."""
    is_pending = deliveries.c.status == "pending"
    old = sa.select(deliveries.c.id).where(
        deliveries.c.id < first_id_at(PREFIX, before), is_pending if pending else ~is_pending
    )
    gone = deliveries.delete().where(deliveries.c.id.in_(old.limit(most)))
    return connection.execute(gone).rowcount
