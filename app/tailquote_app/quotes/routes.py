from collections.abc import Callable
from functools import partial
from typing import Annotated

import sqlalchemy as sa
from fastapi import APIRouter, Body, Query, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel

from tailquote import Notice, Terms, settle
from tailquote.exposure import EventReading
from tailquote.pricing import Interim
from tailquote.records import Record
from tailquote_app.contracts.observations import EXAMPLES, Observations
from tailquote_app.ids import now
from tailquote_app.quotes import export, store
from tailquote_app.quotes.expansion import Expand, expanded
from tailquote_app.quotes.schemas import (
    AnyQuote,
    BrokerPreview,
    BrokerQuote,
    Preview,
    Quote,
    QuoteRequest,
    show,
    show_preview,
)
from tailquote_app.selling import event_capacity, life, periods
from tailquote_app.selling.drafting import PREFIX, draft
from tailquote_app.selling.order import Approval, Binding, Cancellation
from tailquote_app.storage.rows import Json, QuoteRow
from tailquote_app.storage.tables import quotes
from tailquote_app.web.calls import AnyCall, Call, QuoterCall, UnderwriterCall
from tailquote_app.web.idempotency import IDEMPOTENT, Idempotency, act_once
from tailquote_app.web.lists import Listing, Page, page
from tailquote_app.web.responses import answer
from tailquote_app.workbooks.serving import OR_A_WORKBOOK, Format

router = APIRouter(prefix="/v1/quotes", tags=["Quotes"])

_LAYER = {"contract_id": "CONTRACT_ID", "attachment": 20, "limit": 30}
QuoteBody = Annotated[
    QuoteRequest,
    Body(
        openapi_examples={
            "layer": {"summary": "30 xs 20", "value": _LAYER},
            "treaty": {
                "summary": "With reinstatements and commercial terms",
                "value": _LAYER | {"reinstatements": [1, 1], "share": 0.25, "brokerage": 0.1},
            },
        }
    ),
]


class QuoteListing(store.QuoteFilters, Listing):
    format: Format = "json"


class QuotePage(Page[AnyQuote]):
    pass


class QuotePayouts(Record):
    payouts: list[float]
    """Recoveries in row order, for the quoted share."""
    reinstatement_premiums: list[float]
    """What each row makes the buyer pay to restore the limit."""
    warnings: tuple[Notice, ...]
    events: tuple[EventReading, ...] = ()
    """For a hurricane or earthquake cover: what was read of each event, before the terms."""
    interim: Interim | None = None
    """Given with `as_of`: where the season stands. None of it is in `payouts`."""


@router.post("", status_code=201, response_model=AnyQuote, openapi_extra=IDEMPOTENT)
async def create_quote(call: QuoterCall, request: QuoteBody, expand: Expand = None) -> Response:
    """Prices terms on a stored contract, and stores the answer."""
    once = Idempotency.of(call, request)
    if once.key and (earlier := await call.database.look_up(partial(once.earlier, call.database))):
        return await _replay(call, earlier, expand)
    quote = await _draft(call, request, may_refer=bool(request.refer))
    more = await _more(call, quote, expand)
    if earlier := await call.service.quotes.store(quote, once):
        return await _replay(call, earlier, expand)
    return _created(call, quote, more)


async def _more(call: Call, quote: QuoteRow, expand: str | None) -> Json:
    return await run_in_threadpool(expanded, call, quote) if expand else {}


async def _draft(call: Call, request: QuoteRequest, *, may_refer: bool) -> QuoteRow:
    service = call.service
    return await draft(
        service.database, service.contracts, call.caller, request, may_refer=may_refer
    )


async def _replay(call: Call, quote_id: str, expand: str | None) -> Response:
    """The first answer, whatever has become of the quote since."""
    quote = await run_in_threadpool(store.get, call.database, call.caller, quote_id)
    return _created(call, life.as_created(quote), await _more(call, quote, expand), replayed=True)


def _created(call: Call, quote: QuoteRow, more: Json, *, replayed: bool = False) -> Response:
    shown = show(call.caller, quote, at=quote.created_at) | more
    return answer(shown, 201, location=f"/v1/quotes/{quote.id}", replayed=replayed)


@router.post("/preview", response_model=Preview | BrokerPreview)
async def preview_quote(call: QuoterCall, request: QuoteBody, expand: Expand = None) -> Response:
    """The same figures, and nothing stored. So it cannot `refer`."""
    quote = await _draft(call, request, may_refer=False)
    return answer(show_preview(call.caller, quote) | await _more(call, quote, expand))


@router.get("", response_model=QuotePage, responses=OR_A_WORKBOOK)
def list_quotes(call: AnyCall, listing: Annotated[QuoteListing, Query()]) -> Response:
    """Lists quotes. A broker sees its own, or its organisation's. A workbook holds every page."""
    page_of = partial(
        page,
        call.database,
        quotes,
        PREFIX,
        where=listing.matching(call.caller, now()),
        apart=store.APART,
        along=listing.indexed(call.caller),
        show=lambda row: show(call.caller, QuoteRow(**row)),
    )
    if listing.format == "xlsx":
        return export.many(call, listing, page_of)
    return answer(page_of(listing))


@router.get("/{quote_id}", response_model=AnyQuote, responses=OR_A_WORKBOOK)
def get_quote(
    call: AnyCall, quote_id: str, expand: Expand = None, format: Format = "json"
) -> Response:
    """For staff, its workbook also has the burn cost as live formulas."""
    quote = store.get(call.database, call.caller, quote_id)
    if format == "xlsx":
        return export.one(call, quote)
    return answer(show(call.caller, quote) | (expanded(call, quote) if expand else {}))


@router.post("/{quote_id}/approve", response_model=Quote, openapi_extra=IDEMPOTENT)
def approve_quote(
    call: UnderwriterCall,
    quote_id: str,
    approval: Annotated[Approval | None, Body(examples=[{"premium": 4.5}])] = None,
) -> Response:
    """Opens a referred quote, at the model's premium or another."""
    given = approval or Approval()
    return _step(call, given, lambda db: life.approve(db, call.caller, quote_id, given))


@router.post("/{quote_id}/bind", response_model=Quote | BrokerQuote, openapi_extra=IDEMPOTENT)
def bind_quote(
    call: QuoterCall,
    quote_id: str,
    binding: Annotated[Binding | None, Body(examples=[{"insured": "Harbour Mills Ltd"}])] = None,
) -> Response:
    """Accepts an open quote, if its period and the contract's capacity allow."""
    given = binding or Binding()
    quote = store.get(call.database, call.caller, quote_id)
    contract = call.service.contracts.load(quote.contract_id)
    event_capacity.prepare(call.database, quote, contract)
    return _step(call, given, lambda db: life.bind(db, call.caller, quote_id, given, contract))


@router.post("/{quote_id}/decline", response_model=AnyQuote, openapi_extra=IDEMPOTENT)
def decline_quote(call: QuoterCall, quote_id: str) -> Response:
    """Turns down an open or referred quote, for good."""
    return _step(call, None, lambda db: life.decline(db, call.caller, quote_id))


@router.post("/{quote_id}/cancel", response_model=Quote, openapi_extra=IDEMPOTENT)
def cancel_quote(
    call: UnderwriterCall,
    quote_id: str,
    cancellation: Annotated[Cancellation, Body(examples=[{"reason": "Bound in error"}])],
) -> Response:
    """Ends a bound quote. That frees its capacity, and it leaves the totals."""
    return _step(
        call, cancellation, lambda db: life.cancel(db, call.caller, quote_id, cancellation)
    )


def _step(
    call: Call, request: BaseModel | None, step: Callable[[sa.Connection], QuoteRow]
) -> Response:
    return act_once(call, request, lambda connection: show(call.caller, step(connection)))


@router.post("/{quote_id}/payouts", response_model=QuotePayouts)
async def settle_quote(
    call: UnderwriterCall,
    quote_id: str,
    observations: Annotated[Observations, Body(examples=EXAMPLES)],
) -> Response:
    """Recoveries under the quote's terms. The rows are one year's events.

    They use up annual limits in the order of their dates, or with none in their own.
    """
    quote = await run_in_threadpool(store.get, call.database, call.caller, quote_id)
    contract = await run_in_threadpool(call.service.contracts.load, quote.contract_id)
    terms, period = Terms.model_validate(quote.terms), periods.of_quote(quote)
    settled = await observations.apply(
        call.service, partial(settle, contract, terms, period=period, as_of=observations.as_of)
    )
    charged = settled.reinstatement_shares * quote.price["premium"]
    return await run_in_threadpool(
        lambda: answer(
            {
                "payouts": settled.payouts.tolist(),
                "reinstatement_premiums": charged.tolist(),
                "warnings": [*life.settlement_notices(quote), *settled.warnings],
                "events": settled.events,
                "interim": settled.interim,
            }
        )
    )
