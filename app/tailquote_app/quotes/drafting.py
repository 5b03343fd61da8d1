"""From a request to a priced quote, on the published terms where a broker asks."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from fastapi.concurrency import run_in_threadpool
from pydantic_core import to_json

from tailquote import Contract, InputError, Terms
from tailquote.errors import amount
from tailquote.pricing.terms import Charges
from tailquote_app.contracts import store as contract_store
from tailquote_app.errors import ForbiddenError
from tailquote_app.quotes.schemas import BROKER_FIELDS, BROKER_TERMS, QuoteRequest
from tailquote_app.roles import Caller
from tailquote_app.service import Service

# A broker sees no warning of these, so such a price must not reach one.
_NEEDS_AN_UNDERWRITER = frozenset(
    {
        "layer_never_reached",
        "never_pays",
        "bounded_tail",
        "price_unreliable",
        "reinstatements_unused",
    }
)
_CERTAIN = 0.9999
_TERMS = set(Terms.model_fields)


@dataclass(frozen=True)
class Draft:
    columns: dict[str, Any]
    """Those of the quote's row that pricing decides."""
    valid_days: float


async def draft(service: Service, caller: Caller, request: QuoteRequest) -> Draft:
    terms: Terms = request
    valid_days, contract_id = request.valid_days, request.contract_id
    offer = await _offer(service, caller, request) if caller.is_broker else None
    contract = service.contracts.parsed.get(contract_id) or await run_in_threadpool(
        service.contracts.load, contract_id
    )
    if offer:
        terms, valid_days = _published_terms(request, contract, offer), offer["valid_days"]
    stated = terms.model_dump(mode="json", include=_TERMS)
    pricing = partial(service.contracts.price, contract_id, to_json(stated).decode())
    price = pricing() if _is_quick(contract, terms) else await run_in_threadpool(pricing)
    if caller.is_broker and _needs_an_underwriter(price):
        raise InputError(
            "refer_to_underwriter",
            "This cover cannot be priced automatically. Change its terms, or ask an underwriter "
            "to quote it.",
        )
    return Draft(_columns(request, contract, stated, price), valid_days)


def _needs_an_underwriter(price: dict[str, Any]) -> bool:
    # A cover that is sure to pay its maximum is no insurance, and its price is the bare margin.
    certain = price["maximum_payout"] and (price["exhaustion_probability"] or 0) > _CERTAIN
    return bool(certain) or any(one["code"] in _NEEDS_AN_UNDERWRITER for one in price["warnings"])


def _is_quick(contract: Contract, terms: Terms) -> bool:
    """Whether pricing takes about a millisecond, so that a thread would cost more than it saves."""
    simple = terms.principle.kind in ("contract", "expected_value")
    return simple and not terms.annual_terms and contract.sums_insured is None


def _columns(
    request: QuoteRequest, contract: Contract, terms: dict[str, Any], price: dict[str, Any]
) -> dict[str, Any]:
    unit = contract.unit
    # The contract's own sums are the carrier's book, so they stay out of the stored terms.
    sums = terms["sums_insured"] or contract.sums_insured or {}
    limit = terms["limit"] or sum(sums.values()) or None
    return {
        "contract_id": request.contract_id,
        "reference": request.reference,
        "method": contract.method,
        "basis": price["basis"],
        "currency": contract.currency,
        "unit": unit,
        "book_premium": price["premium"] * unit,
        "book_reinstatement_premium": price["expected_reinstatement_premium"] * unit,
        "book_expected_payout": price["expected_payout"] * unit,
        "book_limit": limit and limit * terms["share"] * unit,
        "terms": terms | {"attachment": price["attachment"]},
        "price": price,
    }


async def _offer(service: Service, caller: Caller, request: QuoteRequest) -> dict[str, Any]:
    # Refused even where the value equals the published one, or a broker could guess the margin.
    closed = sorted(
        name
        for name in request.model_fields_set - BROKER_FIELDS
        if getattr(request, name) is not None
    )
    if closed:
        raise ForbiddenError(
            "term_is_fixed",
            f"A broker cannot set {', '.join(f'`{name}`' for name in closed)}: the published "
            "contract fixes that. Leave it out.",
            field=closed[0],
        )
    database = service.database
    row = await database.look_up(
        partial(contract_store.get, database, caller, request.contract_id, contract_store.OFFER)
    )
    return dict(row["publication"])


def _published_terms(request: QuoteRequest, contract: Contract, offer: dict[str, Any]) -> Terms:
    if (most := offer["max_limit"]) and (request.limit is None or request.limit > most):
        raise InputError(
            "limit_too_high",
            f"This contract is offered with a `limit` of at most {amount(most)}. Give one that "
            "is no larger.",
            field="limit",
        )
    if most := offer["max_sum_insured"]:
        sums = request.sums_insured or contract.sums_insured
        if sum((sums or {}).values()) > most:
            raise InputError(
                "sum_insured_too_high",
                f"This contract is offered for `sums_insured` of at most {amount(most)} in all. "
                "Give sums that add up to no more.",
                field="sums_insured",
            )
    cover = {name: getattr(request, name) for name in BROKER_TERMS}
    charges = {name: offer[name] for name in Charges.model_fields}
    return Terms.model_validate(cover | charges)
