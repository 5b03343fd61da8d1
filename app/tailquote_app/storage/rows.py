"""The tables' rows as typed values. Each field is the column of the same name."""

from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any, Literal, get_args

import sqlalchemy as sa

from tailquote_app.roles import Role

Json = dict[str, Any]
"""A record as it was stored. It is served unparsed, so that no later release can change it."""

JobKind = Literal["calibration", "analysis"]
JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]

JOB_STATUSES: tuple[JobStatus, ...] = get_args(JobStatus)


def columns_of(row: type[Any], table: sa.Table) -> tuple[sa.Column[Any], ...]:
    """What to select for a row of this type."""
    return tuple(table.c[field.name] for field in fields(row))


@dataclass(frozen=True, kw_only=True)
class KeyRow:
    """Without the secret's hash."""

    id: str
    name: str
    role: Role
    organisation: str | None
    created_at: datetime
    revoked_at: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class DatasetRow:
    """Without the table itself."""

    id: str
    created_at: datetime
    key_id: str
    name: str | None
    filename: str | None
    sha256: str
    size: int
    row_count: int
    columns: list[Json]
    reading: Json
    warnings: list[Json]


@dataclass(frozen=True, kw_only=True)
class ListedJob:
    id: str
    created_at: datetime
    key_id: str
    method: str
    name: str | None
    dataset_id: str | None
    status: JobStatus
    progress: float = 0
    attempts: int = 0
    started_at: datetime | None = None
    ended_at: datetime | None = None
    contract_id: str | None = None
    error: Json | None = None
    warnings: list[Json]


@dataclass(frozen=True, kw_only=True)
class JobRow(ListedJob):
    """Without its figures and its table."""

    spec: Json
    result: Json | None = None


@dataclass(frozen=True, kw_only=True)
class Calibrated:
    """The columns of a contract's row that the library decides."""

    basis: str
    currency: str | None
    unit: float
    price: Json | None
    terms: Json
    definition: Json
