"""Several quotes in one request: each priced or refused, and then all stored or none."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Body, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field, SkipValidation, StrictBool, ValidationError

from tailquote import TailquoteError
from tailquote.records import Record
from tailquote_app.ids import new_id
from tailquote_app.problems import FieldProblem, Problem
from tailquote_app.quotes import store
from tailquote_app.quotes.schemas import (
    AnyQuote,
    BrokerPreview,
    Preview,
    QuoteRequest,
    show,
    show_preview,
)
from tailquote_app.selling import life
from tailquote_app.selling.drafting import Desk, open_desk
from tailquote_app.storage.rows import QuoteRow
from tailquote_app.web.calls import Call, QuoterCall
from tailquote_app.web.failures import MEDIA_TYPE
from tailquote_app.web.idempotency import IDEMPOTENT, Idempotency
from tailquote_app.web.responses import answer
from tailquote_app.web.validation import invalid_request

router = APIRouter(prefix="/v1/quotes", tags=["Quotes"])

MOST_QUOTES = 200

_TOWER = [
    {"contract_id": "CONTRACT_ID", "attachment": attachment, "limit": limit}
    for attachment, limit in ((10, 10), (20, 30), (50, 50))
]


class BatchRequest(Record):
    # Each entry is checked by itself, so that one mistake does not hide the others' prices.
    quotes: Annotated[
        list[SkipValidation[QuoteRequest]], Field(min_length=1, max_length=MOST_QUOTES)
    ]
    """They may be on different contracts."""
    preview: StrictBool = False
    """Stores nothing, and gives each entry its price or its problem."""


class QuoteBatch(Record):
    data: list[AnyQuote]
    """In the order of the request."""


class PreviewBatch(Record):
    data: list[Preview | BrokerPreview | Problem]
    """In the order of the request. An entry with a `code` is a problem."""


@router.post(
    "/batch",
    status_code=201,
    response_model=QuoteBatch,
    response_description="All were stored.",
    responses={200: {"model": PreviewBatch, "description": "A preview."}},
    openapi_extra=IDEMPOTENT,
)
async def create_quote_batch(
    call: QuoterCall,
    request: Annotated[
        BatchRequest, Body(examples=[{"quotes": _TOWER}, {"quotes": _TOWER, "preview": True}])
    ],
) -> Response:
    """Prices up to 200 quotes, and stores all of them or none."""
    once = Idempotency.of(call, {"quotes": request.quotes})
    if not request.preview and (earlier := await run_in_threadpool(once.earlier, call.database)):
        return await run_in_threadpool(_replay, call, earlier)
    call.count_as(len(request.quotes))
    return await run_in_threadpool(_price, call, request, once)


def _price(call: Call, request: BatchRequest, once: Idempotency) -> Response:
    desks: dict[str, Desk] = {}
    drafts = [_draft(call, desks, entry, preview=request.preview) for entry in request.quotes]
    if request.preview:
        shown = [
            one if isinstance(one, Problem) else show_preview(call.caller, one) for one in drafts
        ]
        return answer({"data": shown})
    if problems := {place: one for place, one in enumerate(drafts) if isinstance(one, Problem)}:
        refusal = _refusal(problems)
        return Response(refusal.model_dump_json(), refusal.status, media_type=MEDIA_TYPE)

    batch_id, _ = new_id("bat")
    quotes = [replace(one, batch_id=batch_id) for one in drafts if isinstance(one, QuoteRow)]
    changes = [change for quote in quotes for change in life.creation_of(quote)]
    with call.database.write() as connection:
        if not (earlier := once.claim(connection, batch_id)):
            life.store(connection, quotes, changes)
    return _replay(call, earlier) if earlier else _created(call, batch_id, quotes)


def _draft(call: Call, desks: dict[str, Desk], entry: Any, *, preview: bool) -> QuoteRow | Problem:
    """`desks` keeps each contract as it was first read, so a tower has one publication."""
    try:
        order = QuoteRequest.model_validate(entry)
    except ValidationError as invalid:
        errors = [{**error, "loc": ("body", *error["loc"])} for error in invalid.errors()]
        return invalid_request(errors, entry, QuoteRequest)
    try:
        if order.contract_id not in desks:
            desks[order.contract_id] = open_desk(
                call.database, call.service.contracts, call.caller, order.contract_id
            )
        return desks[order.contract_id].draft(order, may_refer=bool(order.refer) and not preview)
    except TailquoteError as error:
        return Problem.of(error)


def _refusal(problems: dict[int, Problem]) -> Problem:
    """The first entry's problem, with every refused entry listed in `errors`."""
    errors = tuple(
        FieldProblem(
            field=f"quotes.{place}.{problem.field}" if problem.field else f"quotes.{place}",
            detail=problem.detail,
        )
        for place, problem in problems.items()
    )
    place, first = next(iter(problems.items()))
    others = f" `errors` lists all {len(errors)} that were refused." if errors[1:] else ""
    return first.replace(
        detail=f"Nothing was stored, because quote {place + 1} was refused. {first.detail}{others}",
        field=errors[0].field,
        errors=errors,
    )


def _replay(call: Call, batch_id: str) -> Response:
    """The first answer, whatever has become of the quotes since."""
    quotes = [life.as_created(quote) for quote in store.of_batch(call.database, batch_id)]
    return _created(call, batch_id, quotes, replayed=True)


def _created(
    call: Call, batch_id: str, quotes: Sequence[QuoteRow], *, replayed: bool = False
) -> Response:
    shown = [show(call.caller, quote, at=quote.created_at) for quote in quotes]
    location = f"/v1/quotes?batch_id={batch_id}&limit={MOST_QUOTES}"
    return answer({"data": shown}, 201, location=location, replayed=replayed)
