"""How much of each publication's capacity is used."""

import sqlalchemy as sa
from fastapi import APIRouter

from tailquote.records import Record
from tailquote_app.ids import now
from tailquote_app.selling.capacity import most_in_force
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
    capacity: float
    used: float
    """The most share × limit that is in force at any time from now on."""


@router.get("/capacity")
def get_portfolio_capacity(call: ReaderCall) -> Page[CapacityUsed]:
    """Every published contract that has a `capacity`."""
    with call.database.read() as connection:
        found = [
            CapacityUsed(
                contract_id=row.id,
                name=row.name,
                method=row.method,
                currency=row.currency,
                capacity=row.publication["capacity"] * row.unit,
                used=most_in_force(connection, row.id, now()),
            )
            for row in connection.execute(_PUBLISHED).all()
            if row.publication.get("capacity")
        ]
    return Page[CapacityUsed](data=found, has_more=False)
