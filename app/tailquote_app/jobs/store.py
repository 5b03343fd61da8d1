"""A job's row and its changes of status. Each change is guarded, so a job ends only once."""

from typing import Any, TypeVar

import sqlalchemy as sa

from tailquote_app.errors import BusyError, ConflictError, NotFoundError
from tailquote_app.ids import new_id, now
from tailquote_app.roles import Caller
from tailquote_app.storage import feed
from tailquote_app.storage.audit import record
from tailquote_app.storage.database import Database, by_id, fetch, take_turn
from tailquote_app.storage.queue import JobQueue
from tailquote_app.storage.rows import JobKind, JobRow, Json, ListedJob, columns_of
from tailquote_app.storage.tables import jobs

T = TypeVar("T")

UNFINISHED = jobs.c.status.in_(["queued", "running"])
PREFIXES: dict[JobKind, str] = {"calibration": "cal", "analysis": "ana"}
COLLECTIONS: dict[JobKind, str] = {"calibration": "calibrations", "analysis": "analyses"}

LISTED = columns_of(ListedJob, jobs)
SHOWN = columns_of(JobRow, jobs)


def new_job(by: Caller, kind: JobKind, request: Json) -> JobRow:
    job_id, created_at = new_id(PREFIXES[kind])
    return JobRow(
        id=job_id,
        created_at=created_at,
        key_id=by.key_id,
        method=request["method"],
        name=request["name"],
        dataset_id=request.get("dataset_id"),
        status="queued",
        warnings=[],
        spec=request,
    )


def insert(connection: sa.Connection, queue: JobQueue, kind: JobKind, job: JobRow) -> None:
    """Stores a job and its workflow together, so that neither can exist alone."""
    workflow_id = queue.enqueue(connection, job.id)
    connection.execute(jobs.insert().values(**vars(job), kind=kind, workflow_id=workflow_id))
    record(connection, job.key_id, f"{kind}.created", job.id)


def get(database: Database, kind: JobKind, job_id: str) -> JobRow:
    with database.read() as connection:
        return read(connection, kind, job_id)


def read(connection: sa.Connection, kind: JobKind, job_id: str) -> JobRow:
    return JobRow(**_fetch(connection, kind, job_id, *SHOWN))


def value(database: Database, kind: JobKind, job_id: str, column: sa.ColumnElement[T]) -> T:
    """One column alone, as a result can be large."""
    with database.read() as connection:
        found: T = _fetch(connection, kind, job_id, column.label("value"))["value"]
    return found


def _fetch(
    connection: sa.Connection, kind: JobKind, job_id: str, *columns: sa.ColumnElement[Any]
) -> sa.RowMapping:
    if not job_id.startswith(f"{PREFIXES[kind]}_"):
        raise NotFoundError.of(kind)
    return fetch(connection, by_id(jobs, *columns), job_id, kind)


def require_room(connection: sa.Connection, most: int) -> None:
    take_turn(connection, "enqueue")
    waiting = sa.select(sa.func.count()).where(jobs.c.status == "queued")
    if connection.execute(waiting).scalar_one() >= most:
        raise BusyError(
            "queue_full", f"{most:,} jobs are waiting. Try again when some have ended.", 5
        )


def _held(job_id: str, workflow_id: str) -> sa.Update:
    return jobs.update().where(jobs.c.id == job_id, jobs.c.workflow_id == workflow_id, UNFINISHED)


def change(connection: sa.Connection, job_id: str, workflow_id: str, /, **values: Any) -> bool:
    """Changes an unfinished job, unless another workflow has taken it over."""
    return bool(connection.execute(_held(job_id, workflow_id).values(**values)).rowcount)


def end(connection: sa.Connection, job_id: str, workflow_id: str, /, **values: Any) -> bool:
    """Like `change`, for the status that ends the job."""
    ending = _held(job_id, workflow_id).values(ended_at=now(), **values)
    row = connection.execute(ending.returning(jobs.c.kind, jobs.c.status)).first()
    if row:
        feed.tell_staff(connection, f"{row.kind}.{row.status}", job_id)
    return row is not None


def start(
    connection: sa.Connection, job_id: str, workflow_id: str, *, most_attempts: int
) -> JobRow | None:
    """Counts an attempt, if `change` would change the job and it has one left."""
    begin = (
        _held(job_id, workflow_id)
        .where(jobs.c.attempts < most_attempts)
        .values(status="running", progress=0, started_at=now(), attempts=jobs.c.attempts + 1)
    )
    row = connection.execute(begin.returning(*SHOWN)).mappings().first()
    return JobRow(**row) if row else None


def cancel(connection: sa.Connection, by: Caller, kind: JobKind, job_id: str) -> None:
    """The worker notices at its next report of progress, and kills the child."""
    unfinished = jobs.update().where(jobs.c.id == job_id, UNFINISHED)
    if connection.execute(unfinished.values(status="cancelled", ended_at=now())).rowcount:
        record(connection, by.key_id, f"{kind}.cancelled", job_id)
        feed.tell_staff(connection, f"{kind}.cancelled", job_id)
        return
    status = fetch(connection, by_id(jobs, jobs.c.status), job_id, kind)["status"]
    if status != "cancelled":
        raise ConflictError("job_ended", f"This {kind} has {status}, so it cannot be cancelled.")
