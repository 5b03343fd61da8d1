import re
import time
from typing import Annotated, Any, Literal

import anyio
import sqlalchemy as sa
from fastapi import APIRouter, Body, Header, Query, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.openapi.models import Example

from tailquote.records import Text
from tailquote_app.datasets import store as dataset_store
from tailquote_app.errors import NotFoundError
from tailquote_app.exports import as_csv, as_parquet
from tailquote_app.jobs import schemas, store
from tailquote_app.jobs.context import JobContext
from tailquote_app.jobs.inputs import DATASET_FIELDS, gather
from tailquote_app.jobs.store import COLLECTIONS, PREFIXES
from tailquote_app.storage.rows import JobKind, JobRow, JobStatus
from tailquote_app.storage.search import having_words
from tailquote_app.storage.tables import jobs
from tailquote_app.web.calls import Call, ReaderCall, UnderwriterCall
from tailquote_app.web.idempotency import IDEMPOTENT, Idempotency, act_once
from tailquote_app.web.lists import Listing, Page, page
from tailquote_app.web.responses import answer, download, produces
from tailquote_app.workbooks import documents
from tailquote_app.workbooks.serving import OR_A_WORKBOOK, Format, workbook

_LONGEST_WAIT = 600
_PARQUET = "application/vnd.apache.parquet"

Prefer = Annotated[
    str | None,
    Header(description=f"`wait=SECONDS` (up to {_LONGEST_WAIT}) waits for the job to end."),
]


class JobListing(Listing):
    status: JobStatus | None = None
    method: Text | None = None
    name: Text | None = None
    dataset_id: Text | None = None
    key_id: Text | None = None
    search: Text | None = None
    """Words in the id, the name or the method."""


def router_for(kind: JobKind) -> APIRouter:
    """Calibrations and analyses have the same routes."""
    collection, job = COLLECTIONS[kind], schemas.any_job(kind)
    router = APIRouter(prefix=f"/v1/{collection}", tags=[collection.title()])
    examples = {
        method.name: Example(
            summary=method.title,
            description=f"{method.question} The data are at /v1/methods/{method.name}/example.",
            value=schemas.example_request(method),
        )
        for method in schemas.of_kind(kind)
    }
    body: Any = Annotated[schemas.any_request(kind), Body(openapi_examples=examples)]

    @router.post(
        "",
        name=f"create_{kind}",
        status_code=202,
        response_model=job,
        response_description="Accepted: follow `Location`.",
        responses={201: {"model": job, "description": "It ended within the wait; see `status`."}},
        openapi_extra=IDEMPOTENT,
    )
    async def create(call: UnderwriterCall, request: body, prefer: Prefer = None) -> Response:
        """Starts a job. What can be known without fitting is refused at once."""
        once = Idempotency.of(call, request)
        job_id = earlier = await run_in_threadpool(once.earlier, call.database)
        if job_id is None:
            task = await run_in_threadpool(gather, call.database, request.model_dump(mode="json"))
            await call.service.apart(task.check)
            job_id, earlier = await run_in_threadpool(_enqueue, call, once, kind, task.request)
        waited = await _wait(call, kind, job_id, prefer)
        row = await run_in_threadpool(store.get, call.database, kind, job_id)
        status = 201 if waited and row.ended_at else 202
        return answer(row, status, location=f"/v1/{collection}/{job_id}", replayed=bool(earlier))

    @router.get("", name=f"list_{collection}", response_model=Page[schemas.JobSummary])
    def list_jobs(call: ReaderCall, listing: Annotated[JobListing, Query()]) -> Response:
        """Lists jobs, without their specs and results."""
        where = [
            jobs.c.kind == kind,
            *having_words(listing.search, *jobs.c["id", "name", "method"]),
        ]
        return answer(
            page(call.database, jobs, PREFIXES[kind], listing, columns=store.LISTED, where=where)
        )

    @router.get("/{job_id}", name=f"get_{kind}", response_model=job, responses=OR_A_WORKBOOK)
    async def get(
        call: ReaderCall, job_id: str, prefer: Prefer = None, format: Format = "json"
    ) -> Response:
        """Status, progress and result."""
        await _wait(call, kind, job_id, prefer)
        if format == "xlsx":
            return await run_in_threadpool(_workbook, call, kind, job_id)
        return answer(await run_in_threadpool(store.get, call.database, kind, job_id))

    @router.post(
        "/{job_id}/cancel", name=f"cancel_{kind}", response_model=job, openapi_extra=IDEMPOTENT
    )
    def cancel(call: UnderwriterCall, job_id: str) -> Response:
        """Stops a job that has not ended."""
        store.value(call.database, kind, job_id, jobs.c.id)

        def act(connection: sa.Connection) -> JobRow:
            store.cancel(connection, call.caller, kind, job_id)
            return store.read(connection, kind, job_id)

        return act_once(call, None, act)

    table_file = produces("text/csv", "CSV in UTF-8, or Parquet.", _PARQUET)

    @router.get("/{job_id}/table", name=f"get_{kind}_table", **table_file)
    def get_table(
        call: ReaderCall, job_id: str, format: Literal["csv", "parquet"] = "csv"
    ) -> Response:
        """Figures for each row, event or year, from the methods that give them."""
        content = store.value(call.database, kind, job_id, jobs.c.download)
        if content is None:
            raise NotFoundError(
                "no_table", f"This {kind} has not succeeded, or its method gives no table."
            )
        if format == "parquet":
            return download(as_parquet(content), f"{job_id}.parquet", _PARQUET)
        return download(as_csv(content), f"{job_id}.csv", "text/csv")

    return router


def _workbook(call: Call, kind: JobKind, job_id: str) -> Response:
    job = store.get(call.database, kind, job_id)
    if job.result is None:
        raise NotFoundError("no_result", f"This {kind} has not succeeded. Read its `status`.")
    context = JobContext.of(call.database, job.id, job.spec)
    return workbook(call, job.id, documents.of_result(job, context.money))


def _enqueue(
    call: Call, once: Idempotency, kind: JobKind, request: dict[str, Any]
) -> tuple[str, str | None]:
    job = store.new_job(call.caller, kind, request)
    with call.database.write() as connection:
        if earlier := once.claim(connection, job.id):
            return earlier, earlier
        store.require_room(connection, call.service.settings.max_queued_jobs)
        store.insert(connection, call.service.queue, kind, job)
        for dataset_id in {request[field] for field in DATASET_FIELDS if request.get(field)}:
            dataset_store.hold(connection, dataset_id, job.id)
    call.service.queue.wake()
    return job.id, None


async def _wait(call: Call, kind: JobKind, job_id: str, prefer: str | None) -> bool:
    """Holds no thread while it waits. Returns whether the caller asked to wait."""
    asked = re.search(r'\bwait\s*=\s*"?([0-9]+(?:\.[0-9]+)?)', prefer or "", re.IGNORECASE)
    if not asked:
        return False
    began, seconds = time.monotonic(), min(float(asked[1]), _LONGEST_WAIT)
    while (waited := time.monotonic() - began) < seconds and not call.service.closing.is_set():
        ended = await run_in_threadpool(store.value, call.database, kind, job_id, jobs.c.ended_at)
        if ended or await call.request.is_disconnected():
            break
        await anyio.sleep(min(0.01 + waited / 20, 0.25))
    return True
