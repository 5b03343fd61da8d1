"""A webhook's row."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from tailquote_app.roles import Caller, Role
from tailquote_app.storage import claims
from tailquote_app.storage.audit import record
from tailquote_app.storage.database import by_id, fetch
from tailquote_app.storage.rows import Json
from tailquote_app.storage.tables import deliveries, webhooks
from tailquote_app.webhooks.addresses import parse

PREFIX = "whk"


@dataclass(frozen=True, kw_only=True)
class WebhookRow:
    id: str
    created_at: datetime
    key_id: str
    url: str
    name: str | None
    organisation: str | None
    types: list[str] | None
    secret: str
    position: int
    paused_at: datetime | None = None
    workflow_id: str | None = None

    @property
    def reader(self) -> Caller:
        """Whose feed it is sent."""
        role: Role = "viewer" if self.organisation is None else "broker"
        return Caller(self.id, "webhook", role, self.organisation)


def insert(connection: sa.Connection, webhook: WebhookRow) -> None:
    connection.execute(webhooks.insert().values(**vars(webhook)))
    # The rest of a URL often holds a secret of the receiver's, and the trail is kept for ever.
    details: Json = {"host": parse(webhook.url).host, "organisation": webhook.organisation}
    record(connection, webhook.key_id, "webhook.created", webhook.id, details)


def read(connection: sa.Connection, webhook_id: str, *, lock: bool = False) -> WebhookRow:
    query = by_id(webhooks).with_for_update() if lock else by_id(webhooks)
    return WebhookRow(**fetch(connection, query, webhook_id, "webhook"))


def delete(connection: sa.Connection, by: Caller, webhook_id: str) -> None:
    webhook = read(connection, webhook_id, lock=True)
    connection.execute(webhooks.delete().where(webhooks.c.id == webhook_id))
    claims.forget(connection, webhook.key_id, webhook_id)
    record(connection, by.key_id, "webhook.deleted", webhook_id)


def retry(connection: sa.Connection, by: Caller, webhook_id: str, moment: datetime) -> None:
    """Ends a pause, and starts every delivery that has not succeeded afresh."""
    read(connection, webhook_id, lock=True)
    connection.execute(webhooks.update().where(webhooks.c.id == webhook_id).values(paused_at=None))
    undelivered = deliveries.update().where(
        deliveries.c.webhook_id == webhook_id, deliveries.c.status != "delivered"
    )
    connection.execute(undelivered.values(status="pending", failures=0, next_attempt_at=moment))
    record(connection, by.key_id, "webhook.retried", webhook_id)


def release(connection: sa.Connection, webhook_id: str, workflow_id: str) -> None:
    """Lets another workflow send. This one can then record nothing."""
    held = webhooks.update().where(
        webhooks.c.id == webhook_id, webhooks.c.workflow_id == workflow_id
    )
    connection.execute(held.values(workflow_id=None))
