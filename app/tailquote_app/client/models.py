"""What the client returns. Unlike the service's own schemas, these keep fields that they do not
know, so that a client goes on working against a later release."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from tailquote import TailquoteError
from tailquote.display import PRICE_FIGURES, Shown, View
from tailquote.registry import methods
from tailquote_app.client.frames import from_csv


class _Answer(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow")


class Resource(Shown, _Answer):
    """An answer that can fetch its own charts, through the client that it came from."""

    # A slot and not a field, so that it is neither compared nor copied nor pickled.
    __slots__ = ("_transport",)

    def _shown(self, leading: Sequence[str]) -> View:
        fields = self.model_dump()
        money: dict[str, Any] = {
            name: fields[name] for name in ("currency", "unit") if name in fields
        }
        return View(type(self).__name__, fields, fields["warnings"], leading, money=money)

    def _fetch(self, path: str) -> Any:
        transport = getattr(self, "_transport", None)
        if transport is None:
            raise ValueError("This copy has no client. Fetch it from a `Client` again.")
        return transport.send("GET", path)

    def _charts_at(self, path: str) -> Sequence[Any]:
        return list(self._fetch(f"{path}/charts").json()["data"])


class Notice(_Answer):
    code: str
    message: str
    severity: str = "caution"


class Column(_Answer):
    name: str
    type: str
    missing: int


class Dataset(Resource):
    id: str
    name: str | None
    sha256: str
    row_count: int
    columns: list[Column]
    reading: dict[str, Any]
    warnings: list[Notice]
    source: dict[str, Any] | None = None

    def _view(self) -> View:
        return self._shown(("id", "name", "row_count"))


class Job(Resource):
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

    @property
    def _path(self) -> str:
        return f"/v1/{'calibrations' if self.contract_id else 'analyses'}/{self.id}"

    def _view(self) -> View:
        about = self._shown(("id", "method", "status", "contract_id"))
        if self.result is None:
            return about
        # A later server may have a method that this release does not know.
        known = methods().get(self.method)
        return View(
            f"Job {self.id} {self.method}",
            self.result,
            about.warnings,
            result=known.result if known else None,
            money=self.spec,
        )

    def _charts(self) -> Sequence[Any]:
        return self._charts_at(self._path)

    def _rows(self) -> Mapping[str, Any]:
        return from_csv(self._fetch(f"{self._path}/table").content)


class TermSheet(_Answer):
    summary: str
    columns: list[str]
    clauses: list[str]


class Contract(Resource):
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

    def _view(self) -> View:
        view = self._shown(("id", "method", "name", "status", "basis", "summary"))
        # The model itself may be megabytes, and is for `load_contract`.
        kept = {*type(self).model_fields, "created_at", "price"} - {"terms"}
        fields = {name: value for name, value in view.fields.items() if name in kept}
        return replace(view, fields=fields | self.terms.model_dump())

    def _charts(self) -> Sequence[Any]:
        return self._charts_at(f"/v1/contracts/{self.id}")


class Interval(_Answer):
    lower: float | None
    upper: float | None
    confidence: float
    method: str


class Line(_Answer):
    name: str
    amount: float


class Quote(Resource):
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

    def _view(self) -> View:
        return self._shown(("id", "status", *PRICE_FIGURES))

    def _charts(self) -> Sequence[Any]:
        is_staffs = self.id and self.expected_payout is not None
        return self._charts_at(f"/v1/quotes/{self.id}") if is_staffs else ()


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
