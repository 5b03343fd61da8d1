"""The audit trail. Triggers in the database refuse to change or delete its rows."""

from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa

from tailquote_app.ids import new_id
from tailquote_app.logs import request_id
from tailquote_app.storage.tables import audit_events

_INSERT = audit_events.insert()


def entry(
    key_id: str, action: str, resource_id: str, details: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    event_id, created_at = new_id("evt")
    return {
        "id": event_id,
        "created_at": created_at,
        "key_id": key_id,
        "action": action,
        "resource_id": resource_id,
        "request_id": request_id.get(),
        "details": details,
    }


def append(connection: sa.Connection, entries: Sequence[Mapping[str, Any]]) -> None:
    """Call it in the transaction that makes the changes, so that neither stands alone."""
    connection.execute(_INSERT, entries)


def record(
    connection: sa.Connection,
    key_id: str,
    action: str,
    resource_id: str,
    details: Mapping[str, Any] | None = None,
) -> None:
    append(connection, [entry(key_id, action, resource_id, details)])
