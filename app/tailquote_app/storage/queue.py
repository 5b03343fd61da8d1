"""Puts jobs and webhooks' deliveries on the DBOS queues, which live in the same database."""

from collections.abc import Callable

import sqlalchemy as sa
from dbos import DBOSClient, EnqueueOptions

from tailquote_app.ids import new_id
from tailquote_app.storage.database import Database

APPLICATION = "tailquote"
QUEUE = "jobs"
# Both are constants so that an upgrade runs what was queued before it. A workflow with another
# sequence of steps needs a new name, with the old one still registered.
VERSION = "1"
WORKFLOW = "run_job_1"
DELIVERY_QUEUE = "deliveries"
DELIVERY_WORKFLOW = "deliver_1"


class JobQueue:
    def __init__(self, database: Database) -> None:
        self._client = DBOSClient(
            system_database_url=database.full_url, application_name=APPLICATION, lazy=True
        )
        self.wake: Callable[[], None] = lambda: None
        """Set by a worker in this process, to save it the wait for its next poll."""

    def enqueue(self, connection: sa.Connection, job_id: str) -> str:
        """Returns the workflow's id. It runs only if the caller's transaction commits."""
        return self._enqueue(connection, QUEUE, WORKFLOW, job_id)

    def enqueue_round(self, connection: sa.Connection, webhook_id: str) -> str:
        """The same, for a workflow that sends what is due to a webhook."""
        return self._enqueue(connection, DELIVERY_QUEUE, DELIVERY_WORKFLOW, webhook_id)

    def _enqueue(self, connection: sa.Connection, queue: str, workflow: str, subject: str) -> str:
        workflow_id, _ = new_id("wf")
        options: EnqueueOptions = {
            "workflow_name": workflow,
            "queue_name": queue,
            "workflow_id": workflow_id,
            "app_version": VERSION,
        }
        self._client.enqueue_in_transaction(connection, options, subject)
        return workflow_id
