from functools import partial
from typing import Annotated, Literal

import sqlalchemy as sa
from fastapi import APIRouter, Body, Query, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import Field

from tailquote import Notice
from tailquote.pricing import Interim, Terms
from tailquote.records import Record, Text
from tailquote_app.contracts import store
from tailquote_app.contracts.observations import EXAMPLES, Observations
from tailquote_app.contracts.schemas import (
    BrokerContract,
    ContractSummary,
    StoredContract,
    show,
)
from tailquote_app.errors import ForbiddenError
from tailquote_app.ids import now
from tailquote_app.selling import publishing, review
from tailquote_app.selling.publication import Publication
from tailquote_app.storage import definitions
from tailquote_app.storage.rows import ContractStatus, Json, ListedContract
from tailquote_app.storage.search import having_words
from tailquote_app.storage.tables import contracts
from tailquote_app.web.calls import AnyCall, Call, UnderwriterCall
from tailquote_app.web.idempotency import IDEMPOTENT, act_once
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
    archived: bool = False
    """True lists the archived contracts, which are otherwise left out."""
    search: Text | None = None
    """Words in the id, the name, the published title or the method."""


class Renaming(Record):
    name: Annotated[Text, Field(min_length=1)]
    """Brokers see it too, unless the publication has a `title`."""


class ContractPage(Page[ContractSummary | BrokerContract]):
    pass


class ContractPayouts(Record):
    payouts: list[float]
    """In row order, before any quote's terms. A contract with zones pays a rate."""
    warnings: tuple[Notice, ...]
    interim: Interim | None = None
    """Given with `as_of`: where the season stands. None of it is in `payouts`."""


@router.get("", response_model=ContractPage)
def list_contracts(call: AnyCall, listing: Annotated[ContractListing, Query()]) -> Response:
    """Lists contracts, without their laws. A broker sees the published ones."""
    searched = [store.NAME_FOR_BROKERS, contracts.c.id, contracts.c.method]
    if not call.caller.is_broker:
        searched.append(contracts.c.name)
    where = having_words(listing.search, *searched)
    archived_at = contracts.c.archived_at
    where.append(archived_at.is_not(None) if listing.archived else archived_at.is_(None))
    if call.caller.is_broker:
        if listing.dataset_id is not None or listing.key_id is not None:
            raise ForbiddenError("forbidden", "A broker cannot filter by `dataset_id` or `key_id`.")
        where.append(contracts.c.status == "published")
        if listing.name is not None:
            where.append(store.NAME_FOR_BROKERS.in_([listing.name]))
    return answer(
        page(
            call.database,
            contracts,
            "con",
            listing,
            columns=store.LISTED,
            where=where,
            apart=["name"] if call.caller.is_broker else [],
            show=lambda row: show(call.caller, ListedContract(**row)),
        )
    )


@router.get("/{contract_id}", response_model=StoredContract | BrokerContract)
def get_contract(
    call: AnyCall,
    contract_id: str,
    expand: Annotated[
        Literal["record"] | None, Query(description="`record` adds what `kept_apart` names.")
    ] = None,
) -> Response:
    """Terms, price, provenance and the whole model. A broker sees the terms alone."""
    with call.database.read() as connection:
        return answer(_shown(connection, call, contract_id, whole=expand is not None))


def _shown(connection: sa.Connection, call: Call, contract_id: str, *, whole: bool = False) -> Json:
    contract = store.read(connection, call.caller, contract_id)
    read = definitions.whole if whole else store.definition
    definition = None if call.caller.is_broker else read(connection, contract_id)
    return show(call.caller, contract, definition)


@router.post("/{contract_id}/payouts", response_model=ContractPayouts)
async def settle_contract(
    call: UnderwriterCall,
    contract_id: str,
    observations: Annotated[Observations, Body(examples=EXAMPLES)],
) -> Response:
    """What the contract pays on each row. A missing value is an error, never a zero."""
    contract = await run_in_threadpool(call.service.contracts.load, contract_id)
    pay = contract.pay
    if observations.as_of is not None:
        pay = partial(contract.pay_as_of, as_of=observations.as_of)
    paid = await observations.apply(call.service, pay)
    interim = paid.outlook and Interim.of(paid.outlook, contract, Terms())
    return await run_in_threadpool(
        lambda: answer(
            {"payouts": paid.amounts.tolist(), "warnings": paid.warnings, "interim": interim}
        )
    )


@router.post("/{contract_id}/publish", response_model=StoredContract, openapi_extra=IDEMPOTENT)
def publish_contract(
    call: UnderwriterCall,
    contract_id: str,
    publication: Annotated[
        Publication | None,
        Body(examples=[{"expense_ratio": 0.1, "brokerage": 0.1, "max_limit": 50}]),
    ] = None,
) -> Response:
    """Offers it to brokers on fixed terms. Publishing again replaces them for new quotes.

    `warnings` holds those on the publication after the contract's own.
    """
    asked = publication or Publication()
    contract = call.service.contracts.load(contract_id)
    terms = review.completed(contract, asked)
    notices = review.notices(contract, terms, now())

    def publish(connection: sa.Connection) -> Json:
        on_the_book = publishing.publish(connection, call.caller, contract_id, terms)
        shown = _shown(connection, call, contract_id)
        return shown | {"warnings": [*shown["warnings"], *notices, *on_the_book]}

    return act_once(call, asked, publish)


@router.post("/{contract_id}/withdraw", response_model=StoredContract, openapi_extra=IDEMPOTENT)
def withdraw_contract(call: UnderwriterCall, contract_id: str) -> Response:
    """Hides it from brokers. Its open quotes cannot be bound; bound ones stand."""

    def withdraw(connection: sa.Connection) -> Json:
        publishing.withdraw(connection, call.caller, contract_id)
        return _shown(connection, call, contract_id)

    return act_once(call, None, withdraw)


@router.post("/{contract_id}/rename", response_model=StoredContract, openapi_extra=IDEMPOTENT)
def rename_contract(
    call: UnderwriterCall,
    contract_id: str,
    renaming: Annotated[Renaming, Body(examples=[{"name": "Danish fire, 2027 renewal"}])],
) -> Response:
    """Changes its name. Its terms, its price and its calibration's name stay as they are."""

    def rename(connection: sa.Connection) -> Json:
        store.rename(connection, call.caller, contract_id, renaming.name)
        return _shown(connection, call, contract_id)

    return act_once(call, renaming, rename)


@router.post("/{contract_id}/archive", response_model=StoredContract, openapi_extra=IDEMPOTENT)
def archive_contract(call: UnderwriterCall, contract_id: str) -> Response:
    """Takes it out of the list, unless it is published. Its quotes stand."""
    return _set_archived(call, contract_id, archived=True)


@router.post("/{contract_id}/restore", response_model=StoredContract, openapi_extra=IDEMPOTENT)
def restore_contract(call: UnderwriterCall, contract_id: str) -> Response:
    """Puts an archived contract back in the list."""
    return _set_archived(call, contract_id, archived=False)


def _set_archived(call: Call, contract_id: str, *, archived: bool) -> Response:
    def act(connection: sa.Connection) -> Json:
        publishing.set_archived(connection, call.caller, contract_id, archived=archived)
        return _shown(connection, call, contract_id)

    return act_once(call, None, act)
