"""A contract's row. Its definition never changes; its name and its standing do."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa

import tailquote
from tailquote_app.errors import NotFoundError
from tailquote_app.roles import Caller
from tailquote_app.storage.audit import record
from tailquote_app.storage.database import by_id, fetch
from tailquote_app.storage.rows import Calibrated, JobRow, Json, ListedContract, columns_of
from tailquote_app.storage.tables import contracts, datasets

LISTED = columns_of(ListedContract, contracts)
NAME_FOR_BROKERS = sa.func.coalesce(contracts.c.publication["title"].as_string(), contracts.c.name)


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


def read(connection: sa.Connection, caller: Caller, contract_id: str) -> ListedContract:
    """To a broker, a contract that is not published does not exist."""
    contract = ListedContract(**_fetch(connection, contract_id, *LISTED))
    if caller.is_broker and contract.status != "published":
        raise NotFoundError.of("contract", field="contract_id")
    return contract


def rename(connection: sa.Connection, by: Caller, contract_id: str, name: str) -> None:
    before = _fetch(connection, contract_id, contracts.c.name)["name"]
    connection.execute(contracts.update().where(contracts.c.id == contract_id).values(name=name))
    record(connection, by.key_id, "contract.renamed", contract_id, {"from": before, "to": name})


def definition(connection: sa.Connection, contract_id: str) -> Json:
    found: Json = _fetch(connection, contract_id, contracts.c.definition)["definition"]
    return found


def _fetch(connection: sa.Connection, contract_id: str, *columns: sa.Column[Any]) -> sa.RowMapping:
    query = by_id(contracts, *columns)
    return fetch(connection, query, contract_id, "contract", field="contract_id")
