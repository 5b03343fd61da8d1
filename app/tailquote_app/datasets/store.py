"""Datasets live in the database, which is all that API processes and workers share."""

import sqlalchemy as sa

from tailquote_app.errors import ConflictError
from tailquote_app.roles import Caller
from tailquote_app.storage.audit import record
from tailquote_app.storage.database import Database, by_id, fetch
from tailquote_app.storage.tables import datasets, job_datasets, jobs

SHOWN = tuple(column for column in datasets.c if column.name not in ("parquet", "original"))


def get(database: Database, dataset_id: str) -> sa.RowMapping:
    with database.read() as connection:
        return fetch(connection, by_id(datasets, *SHOWN), dataset_id, "dataset")


def parquet(database: Database, dataset_id: str, *, field: str | None = None) -> bytes:
    with database.read() as connection:
        query = by_id(datasets, datasets.c.parquet)
        return bytes(fetch(connection, query, dataset_id, "dataset", field=field)["parquet"])


def original(database: Database, dataset_id: str) -> sa.RowMapping:
    with database.read() as connection:
        query = by_id(datasets, datasets.c.filename, datasets.c.original)
        return fetch(connection, query, dataset_id, "dataset")


def hold(connection: sa.Connection, dataset_id: str, job_id: str) -> None:
    """Keeps a dataset from being deleted under a job, or under the contract that it gives."""
    fetch(
        connection, by_id(datasets, datasets.c.id).with_for_update(read=True), dataset_id, "dataset"
    )
    connection.execute(job_datasets.insert(), {"dataset_id": dataset_id, "job_id": job_id})


def delete(connection: sa.Connection, by: Caller, dataset_id: str) -> None:
    query = by_id(datasets, datasets.c.sha256).with_for_update()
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
    record(connection, by.key_id, "dataset.deleted", dataset_id, {"sha256": row["sha256"]})
