"""A job's row and its changes of status. Each change is guarded, so a job ends only once."""

from typing import Any

import sqlalchemy as sa

from tailquote_app.errors import BusyError, ConflictError, NotFoundError
from tailquote_app.ids import now
from tailquote_app.roles import Caller
from tailquote_app.storage.audit import record
from tailquote_app.storage.database import Database, by_id, fetch, take_turn
from tailquote_app.storage.rows import JobKind
from tailquote_app.storage.tables import jobs

UNFINISHED = jobs.c.status.in_(["queued", "running"])
PREFIXES: dict[JobKind, str] = {"calibration": "cal", "analysis": "ana"}
COLLECTIONS: dict[JobKind, str] = {"calibration": "calibrations", "analysis": "analyses"}

_NOT_LISTED = ("kind", "workflow_id", "spec", "result", "figures", "download")
LISTED = tuple(column for column in jobs.c if column.name not in _NOT_LISTED)
SHOWN = (*LISTED, jobs.c.spec, jobs.c.result)


def get(
    database: Database, kind: JobKind, job_id: str, *columns: sa.ColumnElement[Any]
) -> sa.RowMapping:
    if not job_id.startswith(f"{PREFIXES[kind]}_"):
        raise NotFoundError.of(kind)
    with database.read() as connection:
        return fetch(connection, by_id(jobs, *(columns or SHOWN)), job_id, kind)


def require_room(connection: sa.Connection, most: int) -> None:
    take_turn(connection, "enqueue")
    waiting = sa.select(sa.func.count()).where(jobs.c.status == "queued")
    if connection.execute(waiting).scalar_one() >= most:
        raise BusyError(
            "queue_full", f"{most:,} jobs are waiting. Try again when some have ended.", 5
        )


def change(connection: sa.Connection, job_id: str, workflow_id: str, /, **values: Any) -> bool:
    """Changes an unfinished job, unless another workflow has taken it over."""
    mine = jobs.update().where(jobs.c.id == job_id, jobs.c.workflow_id == workflow_id, UNFINISHED)
    return bool(connection.execute(mine.values(**values)).rowcount)


def cancel(connection: sa.Connection, by: Caller, kind: JobKind, job_id: str) -> None:
    """The worker notices at its next report of progress, and kills the child."""
    unfinished = jobs.update().where(jobs.c.id == job_id, UNFINISHED)
    if connection.execute(unfinished.values(status="cancelled", ended_at=now())).rowcount:
        record(connection, by.key_id, f"{kind}.cancelled", job_id)
        return
    status = fetch(connection, by_id(jobs, jobs.c.status), job_id, kind)["status"]
    if status != "cancelled":
        raise ConflictError("job_ended", f"This {kind} has {status}, so it cannot be cancelled.")
