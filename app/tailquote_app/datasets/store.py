"""Datasets live in the database, which is all that API processes and workers share."""

import sqlalchemy as sa
from pydantic_core import to_jsonable_python

from tailquote_app.datasets.reading import ParsedFile
from tailquote_app.errors import ConflictError
from tailquote_app.ids import new_id
from tailquote_app.roles import Caller
from tailquote_app.storage import claims
from tailquote_app.storage.audit import record
from tailquote_app.storage.database import Database, by_id, fetch
from tailquote_app.storage.rows import DatasetRow, columns_of
from tailquote_app.storage.tables import datasets, job_datasets, jobs

SHOWN = columns_of(DatasetRow, datasets)


def new_dataset(
    by: Caller, parsed: ParsedFile, name: str | None, filename: str | None, sha256: str, size: int
) -> DatasetRow:
    dataset_id, created_at = new_id("ds")
    return DatasetRow(
        id=dataset_id,
        created_at=created_at,
        key_id=by.key_id,
        name=name,
        filename=filename,
        sha256=sha256,
        size=size,
        row_count=parsed.row_count,
        columns=to_jsonable_python(parsed.columns),
        reading=to_jsonable_python(parsed.reading),
        warnings=to_jsonable_python(parsed.warnings),
    )


def insert(connection: sa.Connection, row: DatasetRow, *, parquet: bytes, original: bytes) -> None:
    connection.execute(datasets.insert().values(**vars(row), parquet=parquet, original=original))
    record(connection, row.key_id, "dataset.created", row.id, {"sha256": row.sha256})


def get(database: Database, dataset_id: str) -> DatasetRow:
    with database.read() as connection:
        return DatasetRow(**fetch(connection, by_id(datasets, *SHOWN), dataset_id, "dataset"))


def parquet(database: Database, dataset_id: str, *, field: str | None = None) -> bytes:
    with database.read() as connection:
        query = by_id(datasets, datasets.c.parquet)
        return bytes(fetch(connection, query, dataset_id, "dataset", field=field)["parquet"])


def original(database: Database, dataset_id: str) -> tuple[str | None, bytes]:
    """The file's name, and its bytes as they were uploaded."""
    with database.read() as connection:
        query = by_id(datasets, datasets.c.filename, datasets.c.original)
        row = fetch(connection, query, dataset_id, "dataset")
    return row["filename"], row["original"]


def hold(connection: sa.Connection, dataset_id: str, job_id: str) -> None:
    """Keeps a dataset from being deleted under a job, or under the contract that it gives."""
    fetch(
        connection, by_id(datasets, datasets.c.id).with_for_update(read=True), dataset_id, "dataset"
    )
    connection.execute(job_datasets.insert(), {"dataset_id": dataset_id, "job_id": job_id})


def delete(connection: sa.Connection, by: Caller, dataset_id: str) -> None:
    query = by_id(datasets, datasets.c.sha256, datasets.c.key_id).with_for_update()
    row = fetch(connection, query, dataset_id, "dataset")
    user = connection.execute(
        sa.select(jobs.c.id, jobs.c.contract_id)
        .join(job_datasets)
        .where(
            job_datasets.c.dataset_id == dataset_id,
            jobs.c.contract_id.is_not(None) | jobs.c.ended_at.is_(None),
        )
        .limit(1)
    ).first()
    if user:
        raise ConflictError(
            "dataset_in_use",
            f"Contract {user.contract_id} was calibrated on this dataset, so it must be kept."
            if user.contract_id
            else f"Job {user.id} is using this dataset. Wait for it to end, or cancel it.",
        )
    connection.execute(datasets.delete().where(datasets.c.id == dataset_id))
    claims.forget(connection, row["key_id"], dataset_id)
    record(connection, by.key_id, "dataset.deleted", dataset_id, {"sha256": row["sha256"]})
