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
ContractStatus = Literal["draft", "published", "withdrawn"]
QuoteStatus = Literal["referred", "open", "bound", "declined", "expired", "cancelled"]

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
    expires_at: datetime | None = None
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
    source: Json | None = None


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
    bulk: Json | None = None


@dataclass(frozen=True, kw_only=True)
class ListedContract:
    """Without its model."""

    id: str
    created_at: datetime
    key_id: str
    calibration_id: str
    dataset_id: str | None
    method: str
    name: str | None
    status: ContractStatus
    archived_at: datetime | None
    basis: str
    currency: str | None
    unit: float
    publication: Json | None
    price: Json | None
    provenance: Json
    terms: Json


@dataclass(frozen=True, kw_only=True)
class QuoteRow:
    id: str
    created_at: datetime
    key_id: str
    broker: str | None
    """Whose book it is in, as `Caller.broker` gives it; None for a quote by staff."""
    organisation: str | None
    contract_id: str
    publication_version: int
    """The contract's, as it was before the quote was priced."""
    batch_id: str | None = None

    status: QuoteStatus
    """Never `expired`: an open quote is that once `expires_at` has passed."""
    offered: bool
    """False for a referral until it is approved, and so for good where it is declined."""
    referral_reasons: list[Json] | None
    valid_days: float | None
    """None where release 1.0.0 stored it."""
    expires_at: datetime
    approved_at: datetime | None = None
    decided_at: datetime | None = None
    cancelled_at: datetime | None = None
    cancellation_reason: str | None = None

    reference: str | None
    insured: str | None
    metadata: dict[str, str] | None
    inception: datetime | None
    expiry: datetime | None

    method: str
    basis: str
    currency: str | None
    unit: float
    month: str
    book_premium: float
    book_reinstatement_premium: float
    book_expected_payout: float
    book_limit: float | None
    terms: Json
    price: Json
    original: Json | None = None
    """What each column that has changed held at first, the model's own price among them."""
