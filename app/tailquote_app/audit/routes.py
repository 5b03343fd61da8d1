from datetime import datetime
from typing import Annotated, Any

import sqlalchemy as sa
from fastapi import APIRouter, Query, Response

from tailquote.records import Record, Text
from tailquote_app.storage.tables import audit_events, people
from tailquote_app.web.calls import AdminCall
from tailquote_app.web.lists import Listing, Page, page
from tailquote_app.web.responses import answer

router = APIRouter(prefix="/v1/audit", tags=["Keys"])


class Person(Record):
    issuer: str
    subject: str
    name: str
    email: str | None


class AuditEvent(Record):
    id: str
    created_at: datetime
    key_id: str
    """The key, or the person who signed on."""
    person: Person | None
    """Who that person is, as their provider last said; null for a key."""
    action: str
    """Such as `quote.bound`."""
    resource_id: str
    request_id: str | None
    """The same as in the log and in the answer's `X-Request-Id`."""
    details: dict[str, Any] | None


class AuditListing(Listing):
    key_id: Text | None = None
    action: Text | None = None
    resource_id: Text | None = None


@router.get("", response_model=Page[AuditEvent])
def list_audit_events(call: AdminCall, listing: Annotated[AuditListing, Query()]) -> Response:
    """Lists who did what. Nothing changes or removes an entry."""
    found = page(call.database, audit_events, "evt", listing)
    actors = people.c.id.in_({event["key_id"] for event in found["data"]})
    with call.database.read() as connection:
        rows = connection.execute(sa.select(people).where(actors)).mappings()
        known = {row["id"]: {name: row[name] for name in Person.model_fields} for row in rows}
    for event in found["data"]:
        event["person"] = known.get(event["key_id"])
    return answer(found)
