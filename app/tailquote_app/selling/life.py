"""The life of a quote. Each step locks the quote's row, so of two that race, one wins.

referred → open → bound → cancelled
    ↓       ↓  ↘
    declined    expired
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

import sqlalchemy as sa
from pydantic import TypeAdapter
from pydantic_core import to_jsonable_python

from tailquote import Contract, Notice
from tailquote_app.errors import ConflictError, NotFoundError
from tailquote_app.ids import now
from tailquote_app.roles import Caller
from tailquote_app.selling import approval, capacity, event_capacity, periods, standing
from tailquote_app.selling.changes import Change, announce
from tailquote_app.selling.order import Approval, Binding, Cancellation
from tailquote_app.storage.database import by_id, expect_few_rows, fetch
from tailquote_app.storage.rows import Json, QuoteRow, QuoteStatus
from tailquote_app.storage.tables import quotes

_BY_ID = by_id(quotes)
_LOCKED = _BY_ID.with_for_update()
_INSERT = quotes.insert()
_ROW = TypeAdapter(QuoteRow)

_REFUSALS: dict[QuoteStatus, str] = {
    "referred": "This quote is with an underwriter, who has yet to approve or decline it.",
    "open": "This quote is open: it needs no approval, and is not bound. Bind it or decline it.",
    "bound": "This quote is already bound. Only staff can end it, by cancelling it.",
    "declined": "This quote is already declined, which is final. Ask for a new quote.",
    "expired": "This quote has expired. Ask for a new quote.",
    "cancelled": "This quote was cancelled, which is final. Ask for a new quote.",
}


def read(
    connection: sa.Connection, caller: Caller, quote_id: str, *, lock: bool = False
) -> QuoteRow:
    """To a broker, another's quote does not exist."""
    quote = QuoteRow(**fetch(connection, _LOCKED if lock else _BY_ID, quote_id, "quote"))
    if caller.is_broker and quote.broker != caller.broker:
        raise NotFoundError.of("quote")
    return quote


def status_at(quote: QuoteRow, moment: datetime) -> QuoteStatus:
    """Expiry is never stored, so that it needs no timer."""
    return "expired" if quote.status == "open" and quote.expires_at <= moment else quote.status


def creation_of(quote: QuoteRow) -> list[Change]:
    """What `store` announces. Make it in the request, whose id it holds."""
    actions = ["quote.created"] if quote.offered else ["quote.created", "quote.referred"]
    return [Change(action, quote.id, quote.key_id, broker=quote.broker) for action in actions]


def store(connection: sa.Connection, new: Sequence[QuoteRow], changes: Sequence[Change]) -> None:
    connection.execute(_INSERT, [vars(quote) for quote in new])
    announce(connection, changes)


def as_created(quote: QuoteRow) -> QuoteRow:
    """The quote before anything happened to it, which a retry of its request is answered with."""
    # Release 1.0.0 kept no original, so what it could change is set here.
    new = {"status": "referred" if quote.referral_reasons else "open", "decided_at": None}
    return _ROW.validate_python(vars(quote) | (quote.original or {}) | new | {"original": None})


def as_it_stood(quote: QuoteRow, state: Json | None) -> QuoteRow:
    """The quote as one step left it, given the `state` that the step announced."""
    first = as_created(quote)
    if state is None:
        return first
    return _ROW.validate_python(vars(first) | state | {"original": quote.original})


def approve(connection: sa.Connection, caller: Caller, quote_id: str, given: Approval) -> QuoteRow:
    quote, moment = _take(connection, caller, quote_id, "referred")
    standing.read(connection, quote.contract_id).require_not_withdrawn(quote)
    approved = replace(
        approval.charging(quote, given.premium),
        status="open",
        offered=True,
        approved_at=moment,
        expires_at=moment + timedelta(days=quote.valid_days or 0),
    )
    details = {"premium": approved.price["premium"], "model_premium": quote.price["premium"]}
    return _move(connection, caller, quote, approved, "quote.approved", details)


def bind(
    connection: sa.Connection, caller: Caller, quote_id: str, given: Binding, contract: Contract
) -> QuoteRow:
    quote, moment = _take(connection, caller, quote_id, "open")
    # From here to the commit, this is the only bind, publication or withdrawal on the contract.
    offer = standing.read(connection, quote.contract_id, lock=True)
    offer.require_not_withdrawn(quote)
    period = periods.at_bind(caller, quote, contract, offer.publication, given.inception, moment)
    bound = replace(
        quote,
        status="bound",
        decided_at=moment,
        insured=_insured(caller, quote, given),
        inception=period.inception if period else None,
        expiry=period.expiry if period else None,
    )
    if offer.publication:
        # Open quotes have no expiry, so the covers in force look like a large part of the book.
        expect_few_rows(connection)
        capacity.require_room(connection, caller, bound, offer.publication)
        if most := offer.publication.event_capacity:
            event_capacity.require_room(connection, caller, bound, contract, most)
    return _move(connection, caller, quote, bound, "quote.bound")


def decline(connection: sa.Connection, caller: Caller, quote_id: str) -> QuoteRow:
    quote, moment = _take(connection, caller, quote_id, "open", "referred")
    declined = replace(quote, status="declined", decided_at=moment)
    return _move(connection, caller, quote, declined, "quote.declined")


def cancel(
    connection: sa.Connection, caller: Caller, quote_id: str, given: Cancellation
) -> QuoteRow:
    quote, moment = _take(connection, caller, quote_id, "bound")
    cancelled = replace(
        quote, status="cancelled", cancelled_at=moment, cancellation_reason=given.reason
    )
    return _move(connection, caller, quote, cancelled, "quote.cancelled", {"reason": given.reason})


def settlement_notices(quote: QuoteRow) -> list[Notice]:
    if quote.status == "bound":
        return []
    message = (
        f"This quote is {status_at(quote, now())}, not bound, so nothing is owed under it. These "
        "are the amounts that it would pay."
    )
    return [Notice(code="quote_not_bound", message=message)]


def _take(
    connection: sa.Connection, caller: Caller, quote_id: str, *allowed: QuoteStatus
) -> tuple[QuoteRow, datetime]:
    """The locked quote, if it has one of these statuses, and the time of the step."""
    quote = read(connection, caller, quote_id, lock=True)
    moment = now()
    if (status := status_at(quote, moment)) not in allowed:
        raise ConflictError(f"quote_{status}", _REFUSALS[status])
    return quote, moment


def _insured(caller: Caller, quote: QuoteRow, given: Binding) -> str | None:
    is_another = quote.insured and given.insured not in (None, quote.insured)
    if is_another and quote.approved_at and caller.is_broker:
        raise ConflictError(
            "insured_is_fixed",
            "An underwriter approved this quote for the insured that it names. Leave `insured` "
            "out, or ask for a new quote.",
            field="insured",
        )
    return given.insured or quote.insured


def _move(
    connection: sa.Connection,
    caller: Caller,
    before: QuoteRow,
    after: QuoteRow,
    action: str,
    details: Json | None = None,
) -> QuoteRow:
    """Stores what differs, keeps what each column first held, and announces the step."""
    changed = {name: value for name, value in vars(after).items() if value != getattr(before, name)}
    replaced = to_jsonable_python({name: getattr(before, name) for name in changed})
    original = replaced | (before.original or {})
    update = quotes.update().where(quotes.c.id == before.id)
    connection.execute(update.values(**changed, original=original))
    state = to_jsonable_python({name: getattr(after, name) for name in original})
    announce(connection, [Change(action, before.id, caller.key_id, details, before.broker, state)])
    return replace(after, original=original)
