"""A quote, or all those that a list matches, as a workbook."""

from collections.abc import Callable, Iterator

from fastapi import Response

from tailquote import InputError, Terms
from tailquote_app.quotes.schemas import show
from tailquote_app.storage.rows import Json, QuoteRow
from tailquote_app.web.calls import Call
from tailquote_app.web.lists import Listing
from tailquote_app.workbooks import burn, documents
from tailquote_app.workbooks.serving import workbook

MOST_QUOTES = 50_000
_PAGE = 1000


def one(call: Call, quote: QuoteRow) -> Response:
    workings = []
    if not call.caller.is_broker:
        contract = call.service.contracts.load(quote.contract_id)
        terms = Terms.model_validate(quote.terms)
        workings = burn.sheets(contract, terms, quote.price["burn_cost"])
    return workbook(call, quote.id, documents.of_quote(show(call.caller, quote), workings))


def many(call: Call, listing: Listing, page_of: Callable[[Listing], Json]) -> Response:
    """Every match, and not one page, unless the request itself gives a `limit`."""
    is_one_page = "limit" in call.request.query_params
    quotes = page_of(listing)["data"] if is_one_page else _every(listing, page_of)
    sheets = documents.of_quotes(quotes, for_staff=not call.caller.is_broker)
    return workbook(call, "quotes", sheets)


def _every(listing: Listing, page_of: Callable[[Listing], Json]) -> Iterator[Json]:
    last = listing.starting_after
    for _ in range(MOST_QUOTES // _PAGE):
        page = page_of(listing.model_copy(update={"limit": _PAGE, "starting_after": last}))
        yield from page["data"]
        if not page["has_more"]:
            return
        last = page["data"][-1]["id"]
    raise InputError(
        "too_many_quotes",
        f"A workbook holds at most {MOST_QUOTES:,} quotes, and more match. Narrow the list, for "
        "instance with `created_after` and `created_before`.",
    )
