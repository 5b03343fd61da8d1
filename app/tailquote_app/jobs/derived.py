"""The route that stores an analysis's table as a dataset."""

import hashlib
from dataclasses import replace
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Body, Response
from fastapi.concurrency import run_in_threadpool

from tailquote import Notice
from tailquote_app.datasets import store as dataset_store
from tailquote_app.datasets.derived import DatasetSource, DerivedRequest, JoinedSource, derive
from tailquote_app.datasets.routes import Dataset, file_limits, keep
from tailquote_app.errors import ConflictError
from tailquote_app.exports import as_csv
from tailquote_app.jobs import store
from tailquote_app.storage.rows import JobRow
from tailquote_app.storage.tables import jobs
from tailquote_app.web.calls import Call, UnderwriterCall
from tailquote_app.web.idempotency import IDEMPOTENT, Idempotency
from tailquote_app.web.responses import answer

router = APIRouter(prefix="/v1/analyses", tags=["Analyses"])


@router.post("/{job_id}/dataset", status_code=201, response_model=Dataset, openapi_extra=IDEMPOTENT)
async def create_analysis_dataset(
    call: UnderwriterCall,
    job_id: str,
    request: Annotated[DerivedRequest | None, Body(examples=[{"name": "Seasons"}])] = None,
) -> Response:
    """Stores the analysis's table as a dataset, alone or joined to another by key columns."""
    request = request or DerivedRequest()
    once = Idempotency.of(call, request)
    dataset_id = earlier = await run_in_threadpool(once.earlier, call.database)
    if dataset_id is None:
        job, table = await run_in_threadpool(_table, call, job_id)
        source, other = await run_in_threadpool(_source, call, job, request)
        parsed, content = await call.service.apart(
            partial(derive, table, _cautions(job), request, other, file_limits(call))
        )
        sha256 = (await run_in_threadpool(hashlib.sha256, content)).hexdigest()
        name = request.name or job.name or f"Table of {job.method}"
        row = dataset_store.new_dataset(
            call.caller, parsed, name, f"{job.id}.csv", sha256, len(content)
        )
        row = replace(row, source=source.model_dump(mode="json"))
        dataset_id, earlier = await run_in_threadpool(keep, call, once, row, parsed, content)
    stored = await run_in_threadpool(dataset_store.get, call.database, dataset_id)
    return answer(stored, 201, location=f"/v1/datasets/{dataset_id}", replayed=bool(earlier))


def _table(call: Call, job_id: str) -> tuple[JobRow, bytes]:
    job = store.get(call.database, "analysis", job_id)
    table = store.value(call.database, "analysis", job_id, jobs.c.download)
    if job.status != "succeeded":
        raise ConflictError(
            "no_table", f"This analysis is {job.status}. Only one that has succeeded has a table."
        )
    if table is None:
        raise ConflictError("no_table", f"A `{job.method}` analysis gives no table to store.")
    return job, as_csv(table)


def _source(call: Call, job: JobRow, request: DerivedRequest) -> tuple[DatasetSource, bytes | None]:
    """What the new dataset records, and the Parquet of the dataset to join, if there is one."""
    joined = other = None
    if request.dataset_id is not None:
        other = dataset_store.parquet(call.database, request.dataset_id, field="dataset_id")
        joined = JoinedSource(
            dataset_id=request.dataset_id,
            sha256=dataset_store.get(call.database, request.dataset_id).sha256,
            on=request.on,
            dataset_on=request.dataset_on or request.on,
        )
    source = DatasetSource(
        analysis_id=job.id, method=job.method, dataset_id=job.dataset_id, joined=joined
    )
    return source, other


def _cautions(job: JobRow) -> tuple[Notice, ...]:
    notices = (Notice(code=one["code"], message=one["message"]) for one in job.warnings)
    return tuple(notice for notice in notices if notice.severity == "caution")
