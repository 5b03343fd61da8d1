from typing import Annotated

from fastapi import APIRouter, Body, Query, Response
from fastapi.concurrency import run_in_threadpool

from tailquote import InputError, Notice
from tailquote.records import Record, Text
from tailquote_app.contracts import store
from tailquote_app.contracts.observations import EXAMPLES, Observations
from tailquote_app.contracts.schemas import (
    BrokerContract,
    ContractStatus,
    ContractSummary,
    Publication,
    StoredContract,
    show,
)
from tailquote_app.errors import ForbiddenError
from tailquote_app.storage.database import by_id
from tailquote_app.storage.tables import contracts
from tailquote_app.web.calls import AnyCall, Call, UnderwriterCall
from tailquote_app.web.lists import Listing, Page, page
from tailquote_app.web.responses import answer

router = APIRouter(prefix="/v1/contracts", tags=["Contracts"])


class ContractListing(Listing):
    status: ContractStatus | None = None
    method: Text | None = None
    name: Text | None = None
    currency: Text | None = None
    dataset_id: Text | None = None
    key_id: Text | None = None


class ContractPage(Page[ContractSummary | BrokerContract]):
    pass


class ContractPayouts(Record):
    payouts: list[float]
    """In row order, before any quote's terms. A contract with zones pays a rate."""
    warnings: tuple[Notice, ...]


@router.get("", response_model=ContractPage)
def list_contracts(call: AnyCall, listing: Annotated[ContractListing, Query()]) -> Response:
    """Lists contracts, without their laws. A broker sees the published ones."""
    where = []
    if call.caller.is_broker:
        if listing.dataset_id is not None or listing.key_id is not None:
            raise ForbiddenError("forbidden", "A broker cannot filter by `dataset_id` or `key_id`.")
        where.append(contracts.c.status == "published")
    return answer(
        page(
            call.database,
            contracts,
            "con",
            listing,
            columns=store.LISTED,
            where=where,
            show=lambda row: show(call.caller, row),
        )
    )


@router.get("/{contract_id}", response_model=StoredContract | BrokerContract)
def get_contract(call: AnyCall, contract_id: str) -> Response:
    """Terms, price, provenance and the whole model. A broker sees the terms alone."""
    return _contract(call, contract_id)


def _contract(call: Call, contract_id: str) -> Response:
    query = (
        by_id(contracts, *store.LISTED)
        if call.caller.is_broker
        else by_id(contracts, *store.LISTED, contracts.c.definition)
    )
    return answer(show(call.caller, store.get(call.database, call.caller, contract_id, query)))


@router.post("/{contract_id}/payouts", response_model=ContractPayouts)
async def settle_contract(
    call: UnderwriterCall,
    contract_id: str,
    observations: Annotated[Observations, Body(examples=EXAMPLES)],
) -> Response:
    """What the contract pays on each row. A missing value is an error, never a zero."""
    contract = await run_in_threadpool(call.service.contracts.load, contract_id)
    paid = await observations.apply(call.service, contract.pay)
    return await run_in_threadpool(
        lambda: answer({"payouts": paid.amounts.tolist(), "warnings": paid.warnings})
    )


@router.post("/{contract_id}/publish", response_model=StoredContract)
def publish_contract(
    call: UnderwriterCall,
    contract_id: str,
    publication: Annotated[
        Publication | None,
        Body(examples=[{"expense_ratio": 0.1, "brokerage": 0.1, "max_limit": 50}]),
    ] = None,
) -> Response:
    """Offers it to brokers on fixed terms. Publishing again replaces them for new quotes."""
    publication = publication or Publication()
    contract = call.service.contracts.load(contract_id)
    if publication.max_sum_insured and contract.sums_insured is None:
        raise InputError(
            "sums_insured_not_used",
            "`max_sum_insured` bounds nothing on a contract with no zones. Use `max_limit`.",
            field="max_sum_insured",
        )
    terms = publication.model_dump(mode="json")
    store.set_status(call.database, call.caller, contract_id, "published", terms)
    return _contract(call, contract_id)


@router.post("/{contract_id}/withdraw", response_model=StoredContract)
def withdraw_contract(call: UnderwriterCall, contract_id: str) -> Response:
    """Hides it from brokers. Its open quotes cannot be bound; bound ones stand."""
    store.set_status(call.database, call.caller, contract_id, "withdrawn", None)
    return _contract(call, contract_id)
