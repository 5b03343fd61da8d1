"""A quote's row and its life cycle."""

from datetime import datetime
from typing import Any, Literal

import sqlalchemy as sa

from tailquote.records import Text
from tailquote_app.contracts.store import OFFER
from tailquote_app.errors import ConflictError, NotFoundError
from tailquote_app.ids import now
from tailquote_app.quotes.schemas import QuoteStatus
from tailquote_app.roles import Caller
from tailquote_app.storage.audit import record
from tailquote_app.storage.database import Database, by_id, fetch, unindexed
from tailquote_app.storage.tables import audit_events, quotes
from tailquote_app.web.lists import Filters

PREFIX = "quo"
# The first filter that is given picks the index.
NARROWEST_FIRST = ("reference", "contract_id", "key_id", "status", "method", "currency")

_BY_ID = by_id(quotes)


class QuoteFilters(Filters):
    status: QuoteStatus | None = None
    contract_id: Text | None = None
    method: Text | None = None
    currency: Text | None = None
    key_id: Text | None = None
    reference: Text | None = None

    def matching(self, caller: Caller, moment: datetime) -> list[sa.ColumnElement[bool]]:
        """Every filter but those on the time of creation. A broker gets its own quotes only."""
        wanted = [(name, getattr(self, name)) for name in NARROWEST_FIRST]
        if caller.is_broker:
            wanted.insert(NARROWEST_FIRST.index("key_id"), ("key_id", caller.key_id))
        found: list[sa.ColumnElement[bool]] = []
        for name, value in wanted:
            if value is not None:
                column = unindexed(quotes.c[name]) if found else quotes.c[name]
                found.append(
                    column == ("open" if (name, value) == ("status", "expired") else value)
                )
        if self.status in ("open", "expired"):
            lapsed = quotes.c.expires_at <= moment
            found.append(lapsed if self.status == "expired" else ~lapsed)
        return found


def _visible(row: sa.RowMapping, caller: Caller) -> sa.RowMapping:
    """To a broker, another's quote does not exist."""
    if caller.is_broker and row["key_id"] != caller.key_id:
        raise NotFoundError.of("quote")
    return row


def get(database: Database, caller: Caller, quote_id: str) -> sa.RowMapping:
    with database.read() as connection:
        return _visible(fetch(connection, _BY_ID, quote_id, "quote"), caller)


def decide(
    database: Database, caller: Caller, quote_id: str, status: Literal["bound", "declined"]
) -> dict[str, Any]:
    """Binds or declines an open quote. The row is locked, so of two that race, one wins."""
    with database.write() as connection:
        row = _visible(fetch(connection, _BY_ID.with_for_update(), quote_id, "quote"), caller)
        moment = now()
        if row["status"] != "open":
            raise ConflictError(
                f"quote_{row['status']}",
                f"This quote is already {row['status']}, which is final. Ask for a new quote.",
            )
        if row["expires_at"] <= moment:
            raise ConflictError("quote_expired", "This quote has expired. Ask for a new quote.")
        if status == "bound" and _was_withdrawn(connection, row):
            raise ConflictError(
                "contract_withdrawn",
                "This quote's contract was withdrawn, so it cannot be bound. Ask for a new quote "
                "on a contract that is on offer.",
            )
        change = {"status": status, "decided_at": moment}
        connection.execute(quotes.update().where(quotes.c.id == quote_id).values(change))
        record(connection, caller.key_id, f"quote.{status}", quote_id)
    return {**row, **change}


def _was_withdrawn(connection: sa.Connection, quote: sa.RowMapping) -> bool:
    """Whether its contract is withdrawn, or has been since: publishing again revives no quote."""
    # Held until the commit, so that a withdrawal comes wholly before or after.
    offer = fetch(connection, OFFER.with_for_update(read=True), quote["contract_id"], "contract")
    since = sa.select(audit_events.c.id).where(
        audit_events.c.resource_id == quote["contract_id"],
        audit_events.c.action == "contract.withdrawn",
        audit_events.c.created_at > quote["created_at"],
    )
    return offer["status"] == "withdrawn" or connection.execute(since).first() is not None
