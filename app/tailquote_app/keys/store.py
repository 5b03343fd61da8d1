"""Keys are stored as hashes. They are 256 random bits, so a fast hash is safe."""

import base64
import hmac
import secrets
from datetime import datetime

import sqlalchemy as sa

from tailquote_app.ids import digest, new_id, now
from tailquote_app.roles import OPERATOR, Caller, Role
from tailquote_app.storage.audit import record
from tailquote_app.storage.database import Database, by_id, fetch, take_turn
from tailquote_app.storage.tables import keys

SHOWN = (keys.c.id, keys.c.name, keys.c.role, keys.c.created_at, keys.c.revoked_at)


def _spell(bits: bytes) -> str:
    return "tq_" + base64.b32encode(bits).decode().rstrip("=").lower()


def random_secret() -> str:
    return _spell(secrets.token_bytes(32))


def derived_secret(parent_secret: str, idempotency_key: str, key_id: str) -> str:
    """A secret that a retry by the same caller can be given again, though it is never stored."""
    message = f"{key_id} {idempotency_key}".encode()
    return _spell(hmac.digest(parent_secret.encode(), message, "sha256"))


def insert(
    connection: sa.Connection,
    by: Caller,
    stamp: tuple[str, datetime],
    *,
    name: str,
    role: Role,
    secret: str,
) -> None:
    key_id, created_at = stamp
    row = {"id": key_id, "created_at": created_at, "key_id": by.key_id}
    connection.execute(keys.insert(), row | {"name": name, "role": role, "sha256": digest(secret)})
    record(connection, by.key_id, "key.created", key_id, {"name": name, "role": role})


def get(connection: sa.Connection, key_id: str) -> sa.RowMapping:
    return fetch(connection, by_id(keys, *SHOWN), key_id, "key")


def revoke(connection: sa.Connection, by: Caller, key_id: str) -> None:
    get(connection, key_id)
    active = keys.update().where(keys.c.id == key_id, keys.c.revoked_at.is_(None))
    if connection.execute(active.values(revoked_at=now())).rowcount:
        record(connection, by.key_id, "key.revoked", key_id)


def create_first_admin(database: Database) -> str | None:
    """A new admin key's secret, unless there is an admin key already."""
    with database.write() as connection:
        take_turn(connection, "first_admin")
        admins = sa.select(keys.c.id).where(keys.c.role == "admin", keys.c.revoked_at.is_(None))
        if connection.execute(admins.limit(1)).first():
            return None
        secret = random_secret()
        insert(connection, OPERATOR, new_id("key"), name="First admin", role="admin", secret=secret)
        return secret
