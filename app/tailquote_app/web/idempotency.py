"""`Idempotency-Key`: a repeat of a request gets the first one's answer.

The key is claimed in the transaction that makes the change, so a failure leaves nothing to replay,
and a simultaneous repeat waits for that transaction and then finds its claim.

A POST that creates something uses `Idempotency`, whose claim holds only the new id, so an answer
with a secret in it is never stored. A POST that changes something uses `act_once`, which stores
the answer, because the resource may change again before the repeat.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import sqlalchemy as sa
from fastapi import Response
from pydantic import BaseModel

from tailquote import InputError
from tailquote_app.errors import ConflictError
from tailquote_app.ids import digest, now
from tailquote_app.storage.database import Database, upsert
from tailquote_app.storage.tables import idempotency_keys as claims
from tailquote_app.web.calls import Call
from tailquote_app.web.responses import answer

_LONGEST = 255
_NOTHING_CREATED = ""

IDEMPOTENT: dict[str, Any] = {
    "parameters": [
        {
            "name": "Idempotency-Key",
            "in": "header",
            "required": False,
            "description": "Any text. The same key and body replay the first answer.",
            "schema": {"type": "string", "minLength": 1, "maxLength": _LONGEST},
        }
    ]
}


@dataclass(frozen=True)
class Idempotency:
    key: str | None
    key_id: str = ""
    request_sha256: str = ""

    @classmethod
    def of(cls, call: Call, request: BaseModel | dict[str, Any]) -> "Idempotency":
        key = call.request.headers.get("idempotency-key")
        if key is None:
            return cls(None)
        if not 0 < len(key) <= _LONGEST:
            raise InputError(
                "invalid_idempotency_key",
                f"`Idempotency-Key` must have 1 to {_LONGEST} characters. A UUID will do.",
                field="Idempotency-Key",
            )
        if isinstance(request, BaseModel):
            # What was sent, so that a retry still matches after an upgrade adds a field.
            request = request.model_dump(mode="json", exclude_unset=True)
        body = json.dumps([call.request.url.path, request], sort_keys=True)
        return cls(key, call.caller.key_id, digest(body))

    @property
    def order(self) -> tuple[str, str]:
        """Where this stands among several claims that one transaction makes."""
        return self.key_id, self.key or ""

    def earlier(self, database: Database) -> str | None:
        """The id of what this request already created. Ask before any costly work."""
        if self.key is None:
            return None
        with database.read() as connection:
            return self._find(connection, self.key)

    def claim(self, connection: sa.Connection, resource_id: str) -> str | None:
        """None where this request may create `resource_id`; else the id that a twin created."""
        if self.key is None:
            return None
        insert = upsert(connection, claims).values(
            key_id=self.key_id,
            sha256=digest(self.key),
            request_sha256=self.request_sha256,
            resource_id=resource_id,
            created_at=now(),
        )
        if connection.execute(insert.on_conflict_do_nothing().returning(claims.c.key_id)).first():
            return None
        return self._find(connection, self.key)

    def _find(self, connection: sa.Connection, key: str) -> str | None:
        query = sa.select(claims.c.request_sha256, claims.c.resource_id).where(
            claims.c.key_id == self.key_id, claims.c.sha256 == digest(key)
        )
        row = connection.execute(query).first()
        if row is None:
            return None
        if row.request_sha256 != self.request_sha256:
            raise ConflictError(
                "idempotency_key_reused",
                "This `Idempotency-Key` was used with another request. Send the first request "
                "unchanged, or use a new key.",
                field="Idempotency-Key",
            )
        return str(row.resource_id)


def act_once(
    call: Call, request: BaseModel | None, act: Callable[[sa.Connection], object]
) -> Response:
    """Runs `act` in a transaction and answers with what it returns, or replays that answer.

    The answer is stored as it is, so it must hold no secret. A check that can come out differently
    later belongs inside `act`, or it could refuse the repeat of a request that succeeded.
    """
    once = Idempotency.of(call, request or {})
    if once.key is None:
        with call.database.write() as connection:
            return answer(act(connection))
    # Scoped by path, so that one key serves a quote and its bind. No header holds a line break,
    # so this is never the key of a creation.
    scoped = f"{call.request.url.path}\n{once.key}"
    mine = (claims.c.key_id == once.key_id) & (claims.c.sha256 == digest(scoped))
    with call.database.write() as connection:
        if replace(once, key=scoped).claim(connection, _NOTHING_CREATED) is not None:
            first = connection.execute(sa.select(claims.c.answer).where(mine)).scalar_one()
            return answer(first, replayed=True)
        response = answer(act(connection))
        stored = json.loads(bytes(response.body))
        connection.execute(claims.update().where(mine).values(answer=stored))
        return response
