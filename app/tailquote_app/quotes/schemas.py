"""A quote as staff see it, and the part that a broker does."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, Literal

from pydantic import create_model

from tailquote import Notice, Price, Terms
from tailquote.frequency import Basis
from tailquote.records import NO_SOURCE, Record, Text
from tailquote_app.contracts.schemas import ValidDays
from tailquote_app.ids import now
from tailquote_app.roles import Caller

QuoteStatus = Literal["open", "bound", "declined", "expired"]

# Lists of what is allowed, so that a field added later stays closed to brokers.
BROKER_TERMS = (
    "attachment",
    "limit",
    "aggregate_deductible",
    "aggregate_limit",
    "reinstatements",
    "share",
    "sums_insured",
)
BROKER_FIELDS = frozenset({*BROKER_TERMS, "contract_id", "reference"})
# These speak of the cover alone, with no figure from the model.
BROKER_WARNINGS = frozenset({"per_event_basis", "zone_never_pays"})


def _no_closed_defaults(schema: dict[str, Any]) -> None:
    # Generated clients send every default, and a broker is refused for sending these.
    for name, field in schema["properties"].items():
        if name not in BROKER_FIELDS:
            field.pop("default", None)


class QuoteRequest(Terms):
    """A broker may give the cover's terms and `reference`; the publication fixes the rest."""

    contract_id: Text
    valid_days: ValidDays = 30
    """How long it stays open; 30 by default."""
    reference: Text | None = None
    """The caller's own label."""

    model_config = Terms.model_config | {"json_schema_extra": _no_closed_defaults}


class _Context(Record):
    contract_id: str
    method: str
    currency: str | None
    unit: float
    reference: str | None


class _Life(Record):
    id: str
    status: QuoteStatus
    created_at: datetime
    expires_at: datetime
    decided_at: datetime | None
    """When it was bound or declined."""
    key_id: str


class Preview(Price, _Context):
    terms: Terms


class Quote(Preview, _Life):
    """Its figures never change."""


_cover: dict[str, Any] = {
    name: (Terms.model_fields[name].annotation, Terms.model_fields[name]) for name in BROKER_TERMS
}
CoverTerms: Any = create_model("CoverTerms", __base__=Record, __config__=NO_SOURCE, **_cover)


class _BrokerPrice(Record):
    basis: Basis
    attachment: float
    premium: float
    payable: str | None
    rate_on_line: float | None
    warnings: tuple[Notice, ...]


class BrokerPreview(_BrokerPrice, _Context):
    terms: CoverTerms


class BrokerQuote(BrokerPreview, _Life):
    """What a broker sees: the cover and its premium, and no figure from the model."""


_CONTEXT, _LIFE = tuple(_Context.model_fields), tuple(_Life.model_fields)


def show_preview(caller: Caller, row: Mapping[Any, Any]) -> dict[str, Any]:
    price, terms = row["price"], row["terms"]
    if caller.is_broker:
        safe = [notice for notice in price["warnings"] if notice["code"] in BROKER_WARNINGS]
        price = {name: price[name] for name in _BrokerPrice.model_fields} | {"warnings": safe}
        terms = {name: terms[name] for name in BROKER_TERMS}
    return {**{name: row[name] for name in _CONTEXT}, "terms": terms, **price}


def show(caller: Caller, row: Mapping[Any, Any]) -> dict[str, Any]:
    life = {name: row[name] for name in _LIFE}
    if row["status"] == "open" and row["expires_at"] <= now():
        life["status"] = "expired"
    return life | show_preview(caller, row)
