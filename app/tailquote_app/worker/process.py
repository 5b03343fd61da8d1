"""Takes jobs and deliveries from their queues, and runs them."""

import signal
import threading

from dbos import DBOS

from tailquote_app.ids import new_id
from tailquote_app.logs import configure, event
from tailquote_app.settings import Settings
from tailquote_app.storage.database import Database
from tailquote_app.storage.queue import (
    APPLICATION,
    DELIVERY_QUEUE,
    DELIVERY_WORKFLOW,
    QUEUE,
    VERSION,
    WORKFLOW,
    JobQueue,
)
from tailquote_app.storage.schema import open_database
from tailquote_app.worker.attempt import MOST_ATTEMPTS, Attempt
from tailquote_app.worker.chore import Chore
from tailquote_app.worker.courier import Courier
from tailquote_app.worker.heartbeat import Heartbeat
from tailquote_app.worker.retention import Retention

# Polling competes with quotes for the processor, so it is slow, and the queue is woken instead.
_POLL_SECONDS = 0.25
_RELEASE_SECONDS = 0.02
_DISPATCH_SECONDS = 0.5
_ROUNDS_AT_ONCE = 8


class Worker:
    """One to a process, because DBOS is."""

    def __init__(self, settings: Settings, database: Database, queue: JobQueue) -> None:
        self._settings = settings
        self._database = database
        self._queue = queue
        # Never reused: two processes with one executor id would each run its jobs.
        self.id, _ = new_id("wrk")
        self._running: set[str] = set()
        self._stopping = threading.Event()
        self._heartbeat = Heartbeat(settings, database, queue, self.id, self._running)
        self._courier = Courier(settings, database, queue)
        retention = Retention(settings, database)
        self._chores = (
            Chore("dispatch", self._courier.dispatch, _DISPATCH_SECONDS),
            Chore("retention", retention.prune, retention.every_seconds),
        )

    def __enter__(self) -> None:
        DBOS(
            config={
                "name": APPLICATION,
                "system_database_url": self._database.full_url,
                "application_version": VERSION,
                "executor_id": self.id,
                "run_migrations": False,
                "log_level": "WARNING",
                "sys_db_pool_size": 5 + self._settings.job_concurrency,
            }
        )

        @DBOS.step(name="attempt")
        def attempt(job_id: str, workflow_id: str) -> None:
            self._running.add(workflow_id)
            try:
                Attempt(
                    self._settings,
                    self._database,
                    self._queue,
                    self._stopping,
                    job_id=job_id,
                    workflow_id=workflow_id,
                ).run()
            finally:
                self._running.discard(workflow_id)
                # The next job has room only once DBOS has recorded the end of this one.
                threading.Timer(_RELEASE_SECONDS, lambda: self._queue.wake()).start()

        # One more than the job's own bound, so that the last run can record that it gave up.
        @DBOS.workflow(name=WORKFLOW, max_recovery_attempts=MOST_ATTEMPTS + 1)
        def run_job(job_id: str) -> None:
            attempt(job_id, str(DBOS.workflow_id))

        @DBOS.step(name="round")
        def make_round(webhook_id: str, workflow_id: str) -> None:
            self._running.add(workflow_id)
            try:
                self._courier.make_round(webhook_id, workflow_id)
            finally:
                self._running.discard(workflow_id)

        @DBOS.workflow(name=DELIVERY_WORKFLOW)
        def deliver(webhook_id: str) -> None:
            make_round(webhook_id, str(DBOS.workflow_id))

        # Announced before it can hold a job, or another worker would take it for dead.
        self._heartbeat.beat()
        DBOS.launch()
        DBOS.register_queue(
            QUEUE,
            worker_concurrency=self._settings.job_concurrency,
            polling_interval_sec=_POLL_SECONDS,
            on_conflict="always_update",
        )
        DBOS.register_queue(
            DELIVERY_QUEUE, worker_concurrency=_ROUNDS_AT_ONCE, on_conflict="always_update"
        )
        self._queue.wake = lambda: DBOS.wake_queue(QUEUE)
        self._heartbeat.start()
        for chore in self._chores:
            chore.start()
        event("worker started", worker_id=self.id)

    def __exit__(self, *exception: object) -> None:
        """Takes no more jobs, gives the running ones a while, and queues the rest again."""
        self._queue.wake = lambda: None
        self._heartbeat.stop_rescuing()
        self._courier.closing.set()
        for chore in self._chores:
            chore.stop()
        grace = self._settings.shutdown_seconds
        deadline = threading.Timer(grace, self._stopping.set)
        deadline.start()
        DBOS.destroy(workflow_completion_timeout_sec=int(grace) + 5 if self._running else 0)
        deadline.cancel()
        self._stopping.set()
        self._heartbeat.stop()
        event("worker stopped", worker_id=self.id)


def stop_on_signals(stop: threading.Event) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())


def work(settings: Settings) -> None:
    """Migrates, then runs jobs until it is told to stop."""
    configure(settings.log_level)
    stop = threading.Event()
    with open_database(settings) as database:
        stop_on_signals(stop)
        with Worker(settings, database, JobQueue(database)):
            stop.wait()
