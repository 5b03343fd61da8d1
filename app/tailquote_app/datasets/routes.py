import hashlib
from datetime import datetime
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from tailquote import Notice
from tailquote.records import Record, Text
from tailquote_app.datasets import store, tasks
from tailquote_app.datasets.derived import DatasetSource
from tailquote_app.datasets.reading import ColumnProfile, Limits, ParsedFile, Reading
from tailquote_app.datasets.suggestions import Suggestion, suggest
from tailquote_app.datasets.upload import REQUEST_BODY, UploadOptions, label, receive
from tailquote_app.storage.rows import DatasetRow
from tailquote_app.storage.search import having_words
from tailquote_app.storage.tables import datasets
from tailquote_app.web.calls import Call, ReaderCall, UnderwriterCall
from tailquote_app.web.idempotency import IDEMPOTENT, Idempotency
from tailquote_app.web.lists import Listing, Page, page
from tailquote_app.web.responses import answer, download, produces

router = APIRouter(prefix="/v1/datasets", tags=["Datasets"])


class Dataset(Record):
    id: str
    created_at: datetime
    key_id: str
    name: str | None
    filename: str | None
    sha256: str
    size: int
    """In bytes."""
    row_count: int
    columns: tuple[ColumnProfile, ...]
    reading: Reading
    warnings: tuple[Notice, ...]
    source: DatasetSource | None = None
    """Null for an upload."""


class DatasetListing(Listing):
    name: Text | None = None
    sha256: Text | None = None
    key_id: Text | None = None
    search: Text | None = None
    """Words in the id, the name or the file's name."""


class RowListing(Record):
    limit: Annotated[int, Field(ge=1, le=10_000)] = 100
    starting_after: Annotated[int, Field(ge=0, lt=2**31)] = 0
    """The number of the last row already read; rows count from 1."""


class Rows(Record):
    data: list[dict[str, float | str | bool | None]]
    has_more: bool


@router.post(
    "",
    status_code=201,
    response_model=Dataset,
    openapi_extra=IDEMPOTENT | {"requestBody": REQUEST_BODY},
)
async def create_dataset(
    call: UnderwriterCall, options: Annotated[UploadOptions, Query()]
) -> Response:
    """Reads a table. Check `reading` and `warnings`; an option overrides each guess."""
    upload = await receive(call.request, options)
    sha256 = (await run_in_threadpool(hashlib.sha256, upload.content)).hexdigest()
    once = Idempotency.of(call, upload.options.model_dump(exclude_none=True) | {"sha256": sha256})
    dataset_id = earlier = await run_in_threadpool(once.earlier, call.database)
    if dataset_id is None:
        parsed = await call.service.apart(
            partial(tasks.parse, upload.content, upload.options, file_limits(call))
        )
        name = upload.options.name or label(parsed.name) or upload.filename
        new = store.new_dataset(
            call.caller, parsed, name, upload.filename, sha256, len(upload.content)
        )
        dataset_id, earlier = await run_in_threadpool(keep, call, once, new, parsed, upload.content)
    row = await run_in_threadpool(store.get, call.database, dataset_id)
    return answer(row, 201, location=f"/v1/datasets/{dataset_id}", replayed=bool(earlier))


def file_limits(call: Call) -> Limits:
    settings = call.service.settings
    return Limits(
        max_bytes=settings.max_upload_bytes,
        max_rows=settings.max_rows,
        max_columns=settings.max_columns,
    )


def keep(
    call: Call, once: Idempotency, row: DatasetRow, parsed: ParsedFile, original: bytes
) -> tuple[str, str | None]:
    """Stores a dataset. Returns its id, and that id again where a twin request stored it first."""
    with call.database.write() as connection:
        if earlier := once.claim(connection, row.id):
            return earlier, earlier
        store.insert(connection, row, parquet=parsed.parquet, original=original)
    return row.id, None


@router.get("", response_model=Page[Dataset])
def list_datasets(call: ReaderCall, listing: Annotated[DatasetListing, Query()]) -> Response:
    where = having_words(listing.search, *datasets.c["id", "name", "filename"])
    return answer(page(call.database, datasets, "ds", listing, columns=store.SHOWN, where=where))


@router.get("/{dataset_id}", response_model=Dataset)
def get_dataset(call: ReaderCall, dataset_id: str) -> Response:
    return answer(store.get(call.database, dataset_id))


@router.get("/{dataset_id}/rows", response_model=Rows)
async def list_dataset_rows(
    call: ReaderCall, dataset_id: str, listing: Annotated[RowListing, Query()]
) -> Response:
    """A page of rows as they were understood, in the file's order."""
    parquet = await run_in_threadpool(store.parquet, call.database, dataset_id)
    rows = await call.service.apart(
        partial(tasks.some_rows, parquet, listing.starting_after, listing.limit + 1)
    )
    return answer({"data": rows[: listing.limit], "has_more": len(rows) > listing.limit})


@router.get("/{dataset_id}/suggestions", response_model=Page[Suggestion])
async def list_dataset_suggestions(call: ReaderCall, dataset_id: str) -> Response:
    """The methods that suit it, the likeliest first, each with its date, event and span."""
    row = await run_in_threadpool(store.get, call.database, dataset_id)
    parquet = await run_in_threadpool(store.parquet, call.database, dataset_id)
    columns = [ColumnProfile.model_validate(one) for one in row.columns]
    found = await call.service.apart(partial(suggest, parquet, columns))
    return answer({"data": found, "has_more": False})


@router.get("/{dataset_id}/file", **produces("application/octet-stream", "The bytes as uploaded."))
def get_dataset_file(call: ReaderCall, dataset_id: str) -> Response:
    filename, content = store.original(call.database, dataset_id)
    return download(content, filename or dataset_id, "application/octet-stream")


@router.delete("/{dataset_id}", status_code=204)
def delete_dataset(call: UnderwriterCall, dataset_id: str) -> None:
    """Deletes a dataset that no contract or unfinished job uses."""
    with call.database.write() as connection:
        store.delete(connection, call.caller, dataset_id)
