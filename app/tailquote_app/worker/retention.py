"""Deletes what is kept only for a while: old events, deliveries and workflows."""

from datetime import datetime, timedelta

import sqlalchemy as sa
from dbos import DBOS

from tailquote_app.ids import now
from tailquote_app.logs import log
from tailquote_app.settings import Settings
from tailquote_app.storage import feed
from tailquote_app.storage.database import Database, take_turn
from tailquote_app.storage.tables import webhooks
from tailquote_app.webhooks import outbox
from tailquote_app.worker.heartbeat import held_workflows

# Small, because SQLite stores no quote while a deletion runs.
_AT_ONCE = 500
_UNSUCCESSFUL = ["ERROR", "CANCELLED", "MAX_RECOVERY_ATTEMPTS_EXCEEDED", "PENDING"]


class Retention:
    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings = settings
        self._database = database

    @property
    def every_seconds(self) -> float:
        """Ten minutes, unless something is to be kept for less."""
        given = self._settings
        days = min(given.keep_events_days, given.keep_deliveries_days, given.keep_workflows_days)
        return max(1, min(600, timedelta(days).total_seconds()))

    def prune(self) -> bool:
        """Deletes a share of each kind. True if more may be left."""
        return max(self._events(), self._deliveries(), self._workflows()) >= _AT_ONCE

    def _events(self) -> int:
        with self._database.write() as connection:
            take_turn(connection, "prune")
            # After a long stop, webhooks have yet to read events that are already old.
            slowest = connection.scalar(sa.select(sa.func.min(webhooks.c.position)))
            up_to = feed.head(connection) if slowest is None else slowest
            before = _ago(self._settings.keep_events_days)
            return feed.prune(connection, before, up_to=up_to, most=_AT_ONCE)

    def _deliveries(self) -> int:
        before = _ago(self._settings.keep_deliveries_days)
        # One that is still pending first gets the time that all its retries take.
        overdue = before - timedelta(seconds=sum(self._settings.webhook_retry_seconds))
        with self._database.write() as connection:
            take_turn(connection, "prune")
            ended = outbox.prune(connection, before, pending=False, most=_AT_ONCE)
            dropped = outbox.prune(connection, overdue, pending=True, most=_AT_ONCE)
        if dropped:
            log.warning("%d deliveries were dropped unsent, being too old", dropped)
        return max(ended, dropped)

    def _workflows(self) -> int:
        """The job's or delivery's own row holds all that a successful workflow knew."""
        before = _ago(self._settings.keep_workflows_days).isoformat()
        found = [
            flow.workflow_id
            for statuses, made_before in ((["SUCCESS"], None), (_UNSUCCESSFUL, before))
            for flow in DBOS.list_workflows(
                status=statuses,
                end_time=made_before,
                limit=_AT_ONCE,
                load_input=False,
                load_output=False,
            )
        ]
        # A pending workflow that holds nothing was left behind by a worker that died.
        spent = sorted(set(found) - held_workflows(self._database).keys())
        if spent:
            DBOS.delete_workflows(spent)
        return len(spent)


def _ago(days: float) -> datetime:
    return now() - timedelta(days)
