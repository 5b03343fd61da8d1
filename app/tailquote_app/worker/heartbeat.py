"""Tells the others that this worker lives, and rescues the work of those that do not."""

import os
import socket
import threading
import time
from collections.abc import Set
from contextlib import suppress

import psutil
import sqlalchemy as sa
from dbos import DBOS

from tailquote_app.jobs.store import UNFINISHED
from tailquote_app.logs import event, log
from tailquote_app.settings import Settings
from tailquote_app.storage.database import UNAVAILABLE, Database, clock, upsert
from tailquote_app.storage.queue import JobQueue
from tailquote_app.storage.tables import jobs, webhooks, workers
from tailquote_app.webhooks import store as webhook_store
from tailquote_app.worker.attempt import requeue


class Heartbeat:
    def __init__(
        self,
        settings: Settings,
        database: Database,
        queue: JobQueue,
        worker_id: str,
        running: Set[str],
    ) -> None:
        self._silence = settings.worker_silence_seconds
        self._database = database
        self._queue = queue
        self._id = worker_id
        self._running = running
        self._steady_since = time.monotonic()
        self._suspects: set[str] = set()
        self._rescuing = True
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._loop, name="heartbeat", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop_rescuing(self) -> None:
        self._rescuing = False

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join(timeout=5)
        with suppress(*UNAVAILABLE), self._database.write() as connection:
            connection.execute(workers.delete().where(workers.c.id == self._id))

    def beat(self) -> None:
        with self._database.write() as connection:
            seen = clock(connection)
            insert = upsert(connection, workers).values(
                id=self._id,
                host=_host(),
                pid=os.getpid(),
                process_started=psutil.Process().create_time(),
                seen=seen,
            )
            connection.execute(
                insert.on_conflict_do_update(index_elements=["id"], set_={"seen": seen})
            )

    def _loop(self) -> None:
        while not self._stopped.is_set():
            try:
                self.beat()
                if self._rescuing:
                    self._bury_the_dead()
                    self._rescue()
            except Exception as error:
                self._steady_since = time.monotonic()
                log.warning("heartbeat failed: %s", getattr(error, "orig", error))
            self._stopped.wait(min(self._silence / 5, 2))

    def _bury_the_dead(self) -> None:
        with self._database.read() as connection:
            rows = connection.execute(sa.select(workers).where(workers.c.id != self._id)).all()
            moment = clock(connection)
        # After the database was away everyone looks silent, so first give them time to speak.
        steady = time.monotonic() - self._steady_since > self._silence
        dead = [
            row.id
            for row in rows
            if (steady and moment - row.seen > self._silence)
            or (row.host == _host() and not _lives(row.pid, row.process_started))
        ]
        if dead:
            with self._database.write() as connection:
                connection.execute(workers.delete().where(workers.c.id.in_(dead)))
            event("workers gone", worker_ids=dead)

    def _rescue(self) -> None:
        """Every unfinished job or round of deliveries must be queued, or with a living worker."""
        unfinished = held_workflows(self._database)
        if not unfinished:
            return
        flows = DBOS.list_workflows(
            workflow_ids=list(unfinished), load_input=False, load_output=False
        )
        # Read after the workflows, so that a worker which has just joined is known.
        with self._database.read() as connection:
            living = set(connection.execute(sa.select(workers.c.id)).scalars())
        holders = {f.workflow_id: str(f.executor_id) for f in flows if f.status == "PENDING"}
        if gone := set(holders.values()) - living:
            DBOS.recover_workflows(sorted(gone))
            event("jobs recovered", worker_ids=sorted(gone))

        # A workflow can also be dropped by a living worker, when its disk is full.
        cared_for = {f.workflow_id for f in flows if f.status == "ENQUEUED"} | set(self._running)
        cared_for |= {flow for flow, holder in holders.items() if holder != self._id}
        suspects = set(unfinished) - cared_for
        for workflow_id in suspects & self._suspects:
            held = unfinished[workflow_id]
            with self._database.write() as connection:
                if held.startswith(webhook_store.PREFIX):
                    webhook_store.release(connection, held, workflow_id)
                else:
                    requeue(connection, self._queue, held, workflow_id)
        self._suspects = suspects


def held_workflows(database: Database) -> dict[str, str]:
    """The id of the unfinished job, or of the webhook, that each workflow holds."""
    held = sa.union_all(
        sa.select(jobs.c.workflow_id, jobs.c.id).where(UNFINISHED),
        sa.select(webhooks.c.workflow_id, webhooks.c.id).where(webhooks.c.workflow_id.is_not(None)),
    )
    with database.read() as connection:
        return {row.workflow_id: row.id for row in connection.execute(held)}


def _host() -> str:
    """Names the set of processes whose ids mean the same here; containers can share a hostname."""
    with suppress(OSError):
        return f"{socket.gethostname()} {os.readlink('/proc/self/ns/pid')}"  # noqa: PTH115
    return socket.gethostname()


def _lives(pid: int, started: float) -> bool:
    """Lets a lone server that restarts take up its jobs at once, without waiting for silence."""
    try:
        process = psutil.Process(pid)
        return abs(process.create_time() - started) < 2 and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True
