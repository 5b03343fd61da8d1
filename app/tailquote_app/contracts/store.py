"""A contract's row. Its definition never changes; only its publication does."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import sqlalchemy as sa

import tailquote
from tailquote_app.errors import NotFoundError
from tailquote_app.roles import Caller
from tailquote_app.storage.audit import record
from tailquote_app.storage.database import Database, by_id, fetch
from tailquote_app.storage.rows import Calibrated, JobRow
from tailquote_app.storage.tables import contracts, datasets

_UNLISTED = ("definition", "bulk", "publication_version", "withdrawn_version")
LISTED = tuple(column for column in contracts.c if column.name not in _UNLISTED)
OFFER = by_id(contracts, contracts.c.status, contracts.c.publication)


def insert(
    connection: sa.Connection,
    stamp: tuple[str, datetime],
    job: JobRow,
    calibrated: Calibrated,
) -> None:
    """Stores the contract that a calibration gave."""
    contract_id, created_at = stamp

    def sha256(field: str) -> str | None:
        query = sa.select(datasets.c.sha256).where(datasets.c.id == job.spec.get(field))
        return connection.execute(query).scalar()

    provenance = {
        "dataset_sha256": sha256("dataset_id"),
        "index_dataset_sha256": sha256("index_dataset_id"),
        "spec": job.spec,
        "version": tailquote.__version__,
        "key_id": job.key_id,
        "created_at": created_at,
    }
    connection.execute(
        contracts.insert().values(
            id=contract_id,
            created_at=created_at,
            calibration_id=job.id,
            status="draft",
            provenance=provenance,
            key_id=job.key_id,
            dataset_id=job.dataset_id,
            method=job.method,
            name=job.name,
            **vars(calibrated),
        )
    )
    record(connection, job.key_id, "contract.created", contract_id, {"calibration_id": job.id})


def get(
    database: Database, caller: Caller, contract_id: str, query: sa.Select[*tuple[Any, ...]]
) -> sa.RowMapping:
    """To a broker, a contract that is not published does not exist."""
    with database.read() as connection:
        row = fetch(connection, query, contract_id, "contract", field="contract_id")
    if caller.is_broker and row["status"] != "published":
        raise NotFoundError.of("contract", field="contract_id")
    return row


def set_status(
    database: Database,
    by: Caller,
    contract_id: str,
    status: str,
    publication: Mapping[str, Any] | None,
) -> None:
    with database.write() as connection:
        fetch(connection, OFFER, contract_id, "contract")
        change = contracts.update().where(contracts.c.id == contract_id)
        connection.execute(change.values(status=status, publication=publication))
        record(connection, by.key_id, f"contract.{status}", contract_id, publication)
