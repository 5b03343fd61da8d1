"""A quote as staff see it, and the part that a broker does."""

from datetime import datetime
from typing import Any, Literal

from pydantic import create_model

from tailquote import Notice, Price, Terms
from tailquote.frequency import Basis
from tailquote.pricing import YearPayout
from tailquote.records import NO_SOURCE, Record
from tailquote_app.ids import now
from tailquote_app.roles import ANY_BROKER, Caller
from tailquote_app.selling.life import status_at
from tailquote_app.selling.order import BROKER_TERMS, Order
from tailquote_app.storage.rows import Json, QuoteRow, QuoteStatus

# These speak of the cover alone, with no figure from the model.
BROKER_WARNINGS = frozenset(
    {"per_event_basis", "reinstatement_may_be_percentage", "zone_never_pays"}
)


class QuoteRequest(Order):
    """A broker gives the cover, and whom and when it is for; the publication fixes the rest."""


class _Context(Record):
    contract_id: str
    method: str
    currency: str | None
    unit: float
    reference: str | None
    insured: str | None
    inception: datetime | None
    """The start of the cover."""
    expiry: datetime | None
    """The end of the cover."""
    metadata: dict[str, str]


class _Life(Record):
    id: str
    status: QuoteStatus
    created_at: datetime
    expires_at: datetime
    """The end of the offer. Approval sets it anew, and a referral waits beyond it."""
    decided_at: datetime | None
    """When it was bound or declined."""
    key_id: str
    batch_id: str | None
    """Shared by the quotes that one batch stored."""


class _StaffLife(Record):
    organisation: str | None
    publication_version: int
    """How often the contract had been published or withdrawn when this was priced."""
    model_premium: float
    """The model's premium, which `premium` is unless an approval gave another."""
    referral_reasons: tuple[Notice, ...]
    """Why it was referred."""
    approved_at: datetime | None
    cancelled_at: datetime | None
    cancellation_reason: str | None


class Preview(Price, _Context):
    view: Literal["staff"]
    """Tells the shapes of a quote apart: `staff`, `broker`, or `unpriced` for a referral."""
    terms: Terms
    by_year: tuple[YearPayout, ...] | None = None
    """Only with `?expand=by_year`; null where the contract does not know its years."""


class Quote(Preview, _StaffLife, _Life):
    """Its figures never change once it is open."""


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
    view: Literal["broker"]
    terms: CoverTerms


class BrokerQuote(BrokerPreview, _Life):
    """What a broker sees: the cover and its premium, and no figure from the model."""


class UnpricedQuote(_Context, _Life):
    """What a broker sees of a referral that has not been approved: the cover, and no price."""

    view: Literal["unpriced"]
    terms: CoverTerms
    basis: Basis
    attachment: float
    premium: None
    payable: None
    rate_on_line: None
    warnings: tuple[Notice, ...]


AnyQuote = Quote | BrokerQuote | UnpricedQuote

_CONTEXT, _LIFE = tuple(_Context.model_fields), tuple(_Life.model_fields)
_NO_PRICE = dict.fromkeys(("premium", "payable", "rate_on_line"))


def show_preview(caller: Caller, quote: QuoteRow) -> Json:
    price, terms, view = quote.price, quote.terms, "staff"
    if caller.is_broker:
        view = "broker" if quote.offered else "unpriced"
        safe = [notice for notice in price["warnings"] if notice["code"] in BROKER_WARNINGS]
        price = {name: price[name] for name in _BrokerPrice.model_fields} | {"warnings": safe}
        # A quote that an earlier release stored lacks the terms that were added since.
        terms = {name: terms.get(name) for name in BROKER_TERMS}
        if not quote.offered:
            price |= _NO_PRICE
    context = {name: getattr(quote, name) for name in _CONTEXT}
    return {"view": view, **context, "metadata": quote.metadata or {}, "terms": terms, **price}


def show(caller: Caller, quote: QuoteRow, *, at: datetime | None = None) -> Json:
    """`at` is the time that says whether it has expired; by default now."""
    life = {name: getattr(quote, name) for name in _LIFE}
    life["status"] = status_at(quote, at or now())
    if not caller.is_broker:
        life |= {
            "organisation": quote.organisation,
            "publication_version": quote.publication_version,
            "model_premium": (quote.original or {}).get("price", quote.price)["premium"],
            "referral_reasons": quote.referral_reasons or [],
            "approved_at": quote.approved_at,
            "cancelled_at": quote.cancelled_at,
            "cancellation_reason": quote.cancellation_reason,
        }
    return life | show_preview(caller, quote)


def show_to_broker(quote: QuoteRow) -> Json:
    """For a document that leaves the house, whoever asks for it."""
    return show(ANY_BROKER, quote)
