from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response

from tailquote.records import Record, Text
from tailquote_app.storage.tables import audit_events
from tailquote_app.web.calls import AdminCall
from tailquote_app.web.lists import Listing, Page, page
from tailquote_app.web.responses import answer

router = APIRouter(prefix="/v1/audit", tags=["Keys"])


class AuditEvent(Record):
    id: str
    created_at: datetime
    key_id: str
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
    return answer(page(call.database, audit_events, "evt", listing))
