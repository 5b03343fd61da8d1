"""One attempt at a job: start it, compute in a child, and store how it ended."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import sqlalchemy as sa

from tailquote import TailquoteError
from tailquote_app.children import AbandonedError, ChildLimits, run_in_child
from tailquote_app.contracts import store as contract_store
from tailquote_app.ids import new_id
from tailquote_app.jobs import store
from tailquote_app.jobs.inputs import gather
from tailquote_app.jobs.task import Outcome
from tailquote_app.logs import event, log
from tailquote_app.problems import Problem
from tailquote_app.settings import Settings
from tailquote_app.storage.database import UNAVAILABLE, Database
from tailquote_app.storage.queue import JobQueue
from tailquote_app.storage.rows import JobRow
from tailquote_app.storage.tables import jobs

T = TypeVar("T")

MOST_ATTEMPTS = 3


def requeue(
    connection: sa.Connection, queue: JobQueue, job_id: str, workflow_id: str, /, **values: Any
) -> None:
    """Hands a job to a new workflow. The old one can then change nothing."""
    if store.change(connection, job_id, workflow_id, status="queued", progress=0, **values):
        successor = queue.enqueue(connection, job_id)
        store.change(connection, job_id, workflow_id, workflow_id=successor)


class Attempt:
    """It may run twice, even at once: the guards in `store.change` let only one ending count."""

    def __init__(
        self,
        settings: Settings,
        database: Database,
        queue: JobQueue,
        stopping: threading.Event,
        *,
        job_id: str,
        workflow_id: str,
    ) -> None:
        self._database = database
        self._queue = queue
        self._stopping = stopping
        self._ids = (job_id, workflow_id)
        self._limits = ChildLimits(
            settings.job_seconds, settings.job_megabytes, "TAILQUOTE_JOB_SECONDS", background=True
        )

    def run(self) -> None:
        try:
            if job := self._patiently(self._start):
                self._compute(job)
        except AbandonedError:
            # A stop that was asked for is no fault of the job, so it costs no attempt.
            with self._database.write() as connection:
                requeue(connection, self._queue, *self._ids, attempts=jobs.c.attempts - 1)

    def _compute(self, job: JobRow) -> None:
        event("job started", job_id=job.id, method=job.method, attempt=job.attempts)
        ending: Outcome | Problem
        try:
            task = self._patiently(lambda: gather(self._database, job.spec))
            ending = run_in_child(task.run, self._limits, carry_on=self._report)
        except AbandonedError:
            raise
        except TailquoteError as error:
            ending = Problem.of(error)
        except Exception:
            log.exception("job %s failed unexpectedly", job.id)
            ending = _UNEXPECTED
        self._patiently(lambda: self._end(job, ending))

    def _start(self) -> JobRow | None:
        """The job, now running; None where it has ended, is another's, or has been given up."""
        with self._database.write() as connection:
            job = store.start(connection, *self._ids, most_attempts=MOST_ATTEMPTS)
            if job is None:
                # Of those three, this changes only a job that has used up its attempts.
                store.end(connection, *self._ids, status="failed", error=_GAVE_UP)
            return job

    def _report(self, progress: float) -> bool:
        """Whether the job is still wanted."""
        if self._stopping.is_set():
            return False
        try:
            with self._database.write() as connection:
                return store.change(connection, *self._ids, progress=min(progress, 0.99))
        except UNAVAILABLE:
            return True

    def _end(self, job: JobRow, ending: Outcome | Problem) -> None:
        values: dict[str, Any] = {"status": "failed", "error": ending}
        stamp = new_id("con")
        if isinstance(ending, Outcome):
            values = {
                "status": "succeeded",
                "progress": 1,
                "contract_id": stamp[0] if ending.contract else None,
                "result": ending.result,
                "warnings": ending.warnings,
                "figures": ending.figures,
                "download": ending.download,
            }
        with self._database.write() as connection:
            if not store.end(connection, *self._ids, **values):
                return
            if isinstance(ending, Outcome) and ending.contract:
                contract_store.insert(connection, stamp, job, ending.contract)
        event("job ended", job_id=job.id, status=values["status"])

    def _patiently(self, action: Callable[[], T]) -> T:
        """Waits out a database that is down or full, so that a finished fit is not lost."""
        while True:
            try:
                return action()
            except UNAVAILABLE as error:
                log.warning("job %s waits for storage: %s", self._ids[0], type(error).__name__)
                if self._stopping.wait(1):
                    raise


_UNEXPECTED = Problem.plain(
    500,
    "internal_error",
    "The computation failed in a way that was not foreseen, and gave no result. Give the "
    "service's operator this job's id.",
)
_GAVE_UP = Problem.plain(
    500,
    "too_many_attempts",
    f"The worker died during each of {MOST_ATTEMPTS} attempts at this job. Submit it again once "
    "the workers are steady; if it is what kills them, make it smaller.",
)
