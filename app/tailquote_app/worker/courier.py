"""Keeps webhooks up with the feed, and sends their deliveries in rounds.

A round is one workflow, and a webhook has one at a time. So a slow receiver holds up only its own
deliveries, and a busy one costs a workflow for each round and not for each event.
"""

import asyncio
import threading
import time

import sqlalchemy as sa
from dbos import DBOS

from tailquote_app.errors import NotFoundError
from tailquote_app.logs import event, log
from tailquote_app.settings import Settings
from tailquote_app.storage import feed
from tailquote_app.storage.database import UNAVAILABLE, Database
from tailquote_app.storage.queue import DELIVERY_QUEUE, JobQueue
from tailquote_app.storage.tables import webhooks
from tailquote_app.webhooks import outbox, sending, store

# After this, a round gives its place to any webhook that waits for one.
_ROUND_SECONDS = 10


class Courier:
    def __init__(self, settings: Settings, database: Database, queue: JobQueue) -> None:
        self._settings = settings
        self._database = database
        self._queue = queue
        self.closing = threading.Event()

    def dispatch(self) -> bool:
        """Makes deliveries of new events, and queues the rounds. True if it is still behind."""
        with self._database.read() as connection:
            rows = connection.execute(sa.select(webhooks)).mappings().all()
            if not rows:
                return False
            head = feed.head(connection)
        behind = [self._fill(store.WebhookRow(**row), head) for row in rows]
        with self._database.read() as connection:
            waiting = connection.scalars(sa.select(webhooks.c.id).where(outbox.waiting())).all()
        for webhook_id in waiting:
            self._queue_round(webhook_id)
        if waiting:
            DBOS.wake_queue(DELIVERY_QUEUE)
        return any(behind)

    def _fill(self, webhook: store.WebhookRow, head: int) -> bool:
        try:
            return webhook.position < head and outbox.fill(self._database, webhook, head)
        except UNAVAILABLE:
            raise
        except Exception:
            log.exception("webhook %s cannot follow the feed", webhook.id)
            return False

    def _queue_round(self, webhook_id: str) -> None:
        mine = webhooks.c.id == webhook_id
        with self._database.write() as connection:
            free = sa.select(webhooks.c.id).where(mine, webhooks.c.workflow_id.is_(None))
            if connection.execute(free.with_for_update(key_share=True)).first():
                workflow_id = self._queue.enqueue_round(connection, webhook_id)
                connection.execute(webhooks.update().where(mine).values(workflow_id=workflow_id))

    def make_round(self, webhook_id: str, workflow_id: str) -> None:
        """An attempt is recorded after its answer, so a crash between the two sends it again."""
        try:
            with self._database.read() as connection:
                webhook = store.read(connection, webhook_id)
        except NotFoundError:
            return
        if webhook.workflow_id != workflow_id:
            return
        ends = time.monotonic() + _ROUND_SECONDS
        with asyncio.Runner() as runner:
            while time.monotonic() < ends and not self.closing.is_set():
                with self._database.read() as connection:
                    due = outbox.next_due(connection, webhook)
                if due is None:
                    break
                self._record(webhook, due, runner.run(self._send(webhook, due)))
        with self._database.write() as connection:
            store.release(connection, webhook_id, workflow_id)

    async def _send(self, webhook: store.WebhookRow, due: outbox.Due) -> sending.DeliveryAttempt:
        headers = sending.signed_headers(webhook.secret, due.event_id, due.body)
        return await sending.send(webhook.url, headers, due.body, self._settings.webhook_networks)

    def _record(
        self, webhook: store.WebhookRow, due: outbox.Due, attempt: sending.DeliveryAttempt
    ) -> None:
        pauses = self._settings.webhook_retry_seconds
        with self._database.write() as connection:
            outbox.record(connection, webhook, due, attempt, pauses)
        if attempt.error:
            outcome = "delivery failed" if due.failures >= len(pauses) else "delivery put off"
            event(outcome, webhook_id=webhook.id, delivery_id=due.id, status=attempt.status_code)
