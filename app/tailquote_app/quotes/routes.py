from datetime import timedelta
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Body, Query, Response
from fastapi.concurrency import run_in_threadpool

from tailquote import Notice, Terms, settle
from tailquote.records import Record
from tailquote_app.contracts.observations import EXAMPLES, Observations
from tailquote_app.ids import new_id, now
from tailquote_app.quotes import store
from tailquote_app.quotes.drafting import draft
from tailquote_app.quotes.schemas import (
    BrokerPreview,
    BrokerQuote,
    Preview,
    Quote,
    QuoteRequest,
    show,
    show_preview,
)
from tailquote_app.storage.tables import quotes
from tailquote_app.web.calls import AnyCall, Call, QuoterCall, UnderwriterCall
from tailquote_app.web.idempotency import IDEMPOTENT, Idempotency
from tailquote_app.web.lists import Listing, Page, page
from tailquote_app.web.responses import answer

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
    pass


class QuotePage(Page[Quote | BrokerQuote]):
    pass


class QuotePayouts(Record):
    payouts: list[float]
    """Recoveries in row order, for the quoted share."""
    reinstatement_premiums: list[float]
    """What each row makes the buyer pay to restore the limit."""
    warnings: tuple[Notice, ...]


@router.post("", status_code=201, response_model=Quote | BrokerQuote, openapi_extra=IDEMPOTENT)
async def create_quote(call: QuoterCall, request: QuoteBody) -> Response:
    """Prices terms on a stored contract, and stores the answer."""
    once = Idempotency.of(call, request)
    if once.key and (earlier := await call.database.look_up(partial(once.earlier, call.database))):
        return await _replay(call, earlier)
    priced = await draft(call.service, call.caller, request)
    quote_id, created_at = new_id(store.PREFIX)
    row = priced.columns | {
        "id": quote_id,
        "created_at": created_at,
        "key_id": call.caller.key_id,
        "status": "open",
        "expires_at": created_at + timedelta(days=priced.valid_days),
        "decided_at": None,
        "month": f"{created_at:%Y-%m}",
    }
    if earlier := await call.service.quotes.store(row, once):
        return await _replay(call, earlier)
    return answer(show(call.caller, row), 201, location=f"/v1/quotes/{quote_id}")


async def _replay(call: Call, quote_id: str) -> Response:
    """The first answer, whatever has become of the quote since."""
    row = await run_in_threadpool(store.get, call.database, call.caller, quote_id)
    first = show(call.caller, row) | {"status": "open", "decided_at": None}
    return answer(first, 201, location=f"/v1/quotes/{quote_id}", replayed=True)


@router.post("/preview", response_model=Preview | BrokerPreview)
async def preview_quote(call: QuoterCall, request: QuoteBody) -> Response:
    """The same figures, and nothing stored."""
    priced = await draft(call.service, call.caller, request)
    return answer(show_preview(call.caller, priced.columns))


@router.get("", response_model=QuotePage)
def list_quotes(call: AnyCall, listing: Annotated[QuoteListing, Query()]) -> Response:
    """Lists quotes. A broker sees its own."""
    return answer(
        page(
            call.database,
            quotes,
            store.PREFIX,
            listing,
            where=listing.matching(call.caller, now()),
            apart=store.NARROWEST_FIRST,
            show=partial(show, call.caller),
        )
    )


@router.get("/{quote_id}", response_model=Quote | BrokerQuote)
def get_quote(call: AnyCall, quote_id: str) -> Response:
    return answer(show(call.caller, store.get(call.database, call.caller, quote_id)))


@router.post("/{quote_id}/bind", response_model=Quote | BrokerQuote)
def bind_quote(call: QuoterCall, quote_id: str) -> Response:
    """Accepts an open quote, for good."""
    return answer(show(call.caller, store.decide(call.database, call.caller, quote_id, "bound")))


@router.post("/{quote_id}/decline", response_model=Quote | BrokerQuote)
def decline_quote(call: QuoterCall, quote_id: str) -> Response:
    """Turns down an open quote, for good."""
    return answer(show(call.caller, store.decide(call.database, call.caller, quote_id, "declined")))


@router.post("/{quote_id}/payouts", response_model=QuotePayouts)
async def settle_quote(
    call: UnderwriterCall,
    quote_id: str,
    observations: Annotated[Observations, Body(examples=EXAMPLES)],
) -> Response:
    """Recoveries under the quote's terms. The rows are one year's events, in their order."""
    row = await run_in_threadpool(store.get, call.database, call.caller, quote_id)
    contract = await run_in_threadpool(call.service.contracts.load, row["contract_id"])
    terms = Terms.model_validate(row["terms"])
    settled = await observations.apply(call.service, partial(settle, contract, terms))
    charged = settled.reinstatement_shares * row["price"]["premium"]
    return await run_in_threadpool(
        lambda: answer(
            {
                "payouts": settled.payouts.tolist(),
                "reinstatement_premiums": charged.tolist(),
                "warnings": settled.warnings,
            }
        )
    )
