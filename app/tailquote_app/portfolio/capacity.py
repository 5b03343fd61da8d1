"""How much of each publication's capacity is used."""

from typing import Literal

import sqlalchemy as sa
from fastapi import APIRouter

from tailquote.records import Record
from tailquote_app.ids import now
from tailquote_app.selling.capacity import most_in_force
from tailquote_app.selling.event_capacity import dearest_event
from tailquote_app.service import Service
from tailquote_app.storage.tables import contracts
from tailquote_app.web.calls import ReaderCall
from tailquote_app.web.lists import Page

router = APIRouter(prefix="/v1/portfolio", tags=["Quotes"])

_PUBLISHED = (
    sa.select(*contracts.c["id", "name", "method", "currency", "unit", "publication"])
    .where(contracts.c.status == "published")
    .order_by(contracts.c.id.desc())
)


class CapacityUsed(Record):
    """Amounts are in whole units of the currency."""

    contract_id: str
    name: str | None
    method: str
    currency: str | None
    kind: Literal["capacity", "event_capacity"]
    capacity: float
    used: float
    """At any time from now on: the most share × limit that is in force, or the most that one
    event would cost. A simulated storm that crosses distant places can pass `event_capacity`."""


@router.get("/capacity")
def get_portfolio_capacity(call: ReaderCall) -> Page[CapacityUsed]:
    """Each `capacity` and `event_capacity` of the published contracts."""
    with call.database.read() as connection:
        published = connection.execute(_PUBLISHED).all()
    found = [
        CapacityUsed(
            contract_id=row.id,
            name=row.name,
            method=row.method,
            currency=row.currency,
            kind=kind,
            capacity=row.publication[kind] * row.unit,
            used=_used(call.service, row.id, kind),
        )
        for row in published
        for kind in ("capacity", "event_capacity")
        if row.publication.get(kind)
    ]
    return Page[CapacityUsed](data=found, has_more=False)


def _used(service: Service, contract_id: str, kind: str) -> float:
    if kind == "capacity":
        with service.database.read() as connection:
            return most_in_force(connection, contract_id, now())
    contract = service.contracts.load(contract_id)
    with service.database.read() as connection:
        return contract.unit * dearest_event(connection, contract_id, contract, now())
