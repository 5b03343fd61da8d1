"""What `?expand=` adds to a quote."""

from typing import Annotated, Literal

from fastapi import Query

from tailquote import Contract, Terms, by_year
from tailquote_app.errors import ForbiddenError
from tailquote_app.storage.rows import Json, QuoteRow
from tailquote_app.web.calls import Call

Expand = Annotated[
    Literal["by_year"] | None,
    Query(description="`by_year` adds what each real year would have paid. Staff only."),
]


def expanded(call: Call, quote: QuoteRow) -> Json:
    """`by_year`, which is null where the contract does not know its years."""
    if call.caller.is_broker:
        raise ForbiddenError(
            "forbidden", "A broker cannot ask for `by_year`. Leave out `expand`.", field="expand"
        )
    return {"by_year": years_of(call.service.contracts.load(quote.contract_id), quote.terms)}


def years_of(contract: Contract, terms: Json) -> list[Json] | None:
    checked = Terms.model_validate(terms)
    if not contract.covering(checked.exposure).has_years:
        return None
    return [year.model_dump() for year in by_year(contract, checked)]
