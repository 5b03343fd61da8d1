from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import Field

from tailquote.records import Record
from tailquote_app.events import store
from tailquote_app.events.schemas import EventPage
from tailquote_app.storage import feed
from tailquote_app.web.calls import AnyCall
from tailquote_app.web.responses import answer

router = APIRouter(prefix="/v1/events", tags=["Events"])


class EventListing(Record):
    limit: Annotated[int, Field(ge=1, le=1000)] = 100
    starting_after: Annotated[str, Field(pattern=r"^evt_[0-9a-f]{28}$")] | None = None
    """The `next_cursor` of the last answer, or the id of the last event that you dealt with."""
    type: list[feed.EventType] | None = None
    """Repeat it for several."""
    created_after: datetime | None = None
    """Where a new reader starts, if not at the oldest event. A time with no zone is UTC."""


@router.get(
    "",
    response_model=EventPage,
    responses={410: {"description": "The cursor is older than the feed."}},
)
def list_events(call: AnyCall, listing: Annotated[EventListing, Query()]) -> Response:
    """Lists what happened, oldest first, in the order of its commits.

    A broker sees its own quotes, and contracts that come on or go off offer.
    """
    caller, days = call.caller, call.service.settings.keep_events_days
    with call.database.read() as connection:
        after = store.position_of(connection, listing.starting_after, days)
        head = feed.head(connection)
        found = store.between(
            connection,
            caller,
            after,
            head,
            most=listing.limit + 1,
            types=listing.type,
            since=listing.created_after,
        )
        # Old events go from the front, so while the cursor stands nothing after it has gone.
        store.position_of(connection, listing.starting_after, days)
        rows, has_more = found[: listing.limit], len(found) > listing.limit
        cursor, last = (rows[-1].id, rows[-1].position) if rows else (listing.starting_after, after)
        if not has_more:
            cursor = store.cursor_at_end(connection, caller, last, head) or cursor
        shown = store.show(connection, caller, rows)
    return answer({"data": shown, "has_more": has_more, "next_cursor": cursor})
