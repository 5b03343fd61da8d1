"""What the client returns. Unlike the service's own schemas, these keep fields that they do not
know, so that a client goes on working against a later release."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from tailquote import TailquoteError


class _Answer(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow")


class Notice(_Answer):
    code: str
    message: str
    severity: str = "caution"


class Column(_Answer):
    name: str
    type: str
    missing: int


class Dataset(_Answer):
    id: str
    name: str | None
    sha256: str
    row_count: int
    columns: list[Column]
    reading: dict[str, Any]
    warnings: list[Notice]
    source: dict[str, Any] | None = None


class Job(_Answer):
    """A list leaves out `spec` and `result`."""

    id: str
    method: str
    status: str
    progress: float
    spec: dict[str, Any] = {}
    result: dict[str, Any] | None = None
    warnings: list[Notice]
    error: dict[str, Any] | None
    contract_id: str | None


class TermSheet(_Answer):
    summary: str
    columns: list[str]
    clauses: list[str]


class Contract(_Answer):
    id: str
    method: str
    name: str | None
    status: str
    basis: str
    currency: str | None
    unit: float
    terms: TermSheet
    publication: dict[str, Any] | None = None
    archived_at: datetime | None = None
    warnings: list[Notice] = []


class Interval(_Answer):
    lower: float | None
    upper: float | None
    confidence: float
    method: str


class Line(_Answer):
    name: str
    amount: float


class Quote(_Answer):
    """A preview has no id or status. A broker's has no figure from the model, and no `premium`
    until a referral is approved."""

    id: str | None = None
    status: str | None = None
    expires_at: datetime | None = None
    batch_id: str | None = None
    insured: str | None = None
    inception: datetime | None = None
    expiry: datetime | None = None
    metadata: dict[str, str] = {}
    contract_id: str
    basis: str
    currency: str | None
    unit: float
    terms: dict[str, Any]
    premium: float | None
    payable: str | None
    rate_on_line: float | None
    warnings: list[Notice]
    model_premium: float | None = None
    referral_reasons: list[Notice] = []
    expected_payout: float | None = None
    technical_premium: float | None = None
    interval: Interval | None = None
    breakdown: list[Line] = []
    burn_cost: float | None = None
    rate_on_exposure: float | None = None
    workings: dict[str, Any] | None = None
    attachment_probability: float | None = None
    exhaustion_probability: float | None = None


class Event(_Answer):
    id: str
    type: str
    created_at: datetime
    resource_id: str
    data: dict[str, Any]


class Webhook(_Answer):
    """Only a new one has its `secret`."""

    id: str
    created_at: datetime
    url: str
    name: str | None
    organisation: str | None
    types: list[str] | None
    paused_at: datetime | None
    secret: str | None = Field(default=None, repr=False)


class Delivery(_Answer):
    id: str
    event_id: str
    type: str
    status: str
    next_attempt_at: datetime | None
    attempts: list[dict[str, Any]]


class ApiError(TailquoteError):
    """The service refused, or could not be reached (`status` is then None)."""

    def __init__(self, problem: dict[str, Any]) -> None:
        super().__init__(
            problem["code"],
            problem["detail"],
            field=problem.get("field"),
            column=problem.get("column"),
            rows=problem.get("rows", ()),
        )
        self.status: int | None = problem.get("status")


class JobError(ApiError):
    """A job failed or was cancelled."""

    def __init__(self, job: Job) -> None:
        super().__init__(job.error or {"code": "cancelled", "detail": f"{job.id} was cancelled."})
        self.job = job
