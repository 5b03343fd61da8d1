"""Keys are stored as hashes. They are 256 random bits, so a fast hash is safe."""

import base64
import hmac
import secrets
from datetime import datetime

import sqlalchemy as sa

from tailquote import InputError
from tailquote.data import label_key
from tailquote_app.errors import ConflictError
from tailquote_app.ids import digest, new_id, now
from tailquote_app.roles import OPERATOR, Caller, Role
from tailquote_app.storage.audit import record
from tailquote_app.storage.database import Database, by_id, fetch, take_turn
from tailquote_app.storage.rows import KeyRow, columns_of
from tailquote_app.storage.tables import keys

SHOWN = columns_of(KeyRow, keys)


def _spell(bits: bytes) -> str:
    return "tq_" + base64.b32encode(bits).decode().rstrip("=").lower()


def random_secret() -> str:
    return _spell(secrets.token_bytes(32))


def derived_secret(parent_secret: str, idempotency_key: str, key_id: str) -> str:
    """A secret that a retry by the same caller can be given again, though it is never stored."""
    message = f"{key_id} {idempotency_key}".encode()
    return _spell(hmac.digest(parent_secret.encode(), message, "sha256"))


def new_key(
    name: str, role: Role, organisation: str | None = None, expires_at: datetime | None = None
) -> KeyRow:
    key_id, created_at = new_id("key")
    return KeyRow(
        id=key_id,
        created_at=created_at,
        name=name,
        role=role,
        organisation=" ".join((organisation or "").split()) or None,
        expires_at=expires_at,
    )


def insert(connection: sa.Connection, by: Caller, key: KeyRow, secret: str) -> None:
    if key.expires_at and key.expires_at <= key.created_at:
        raise InputError(
            "expiry_passed",
            "This expiry has passed, so the key would never work. Give a later one: a date means "
            "the start of that day in UTC.",
            field="expires_at",
        )
    if key.organisation:
        _refuse_other_spelling(connection, key.organisation)
    connection.execute(keys.insert().values(**vars(key), key_id=by.key_id, sha256=digest(secret)))
    details = {"name": key.name, "role": key.role}
    if key.organisation:
        details["organisation"] = key.organisation
    if key.expires_at:
        details["expires_at"] = key.expires_at.isoformat()
    record(connection, by.key_id, "key.created", key.id, details)


def _refuse_other_spelling(connection: sa.Connection, organisation: str) -> None:
    """A firm under two spellings would have two books, and its capacity twice."""
    known = sa.select(keys.c.organisation).distinct().where(keys.c.organisation.is_not(None))
    names = set(connection.scalars(known))
    alike = [name for name in names if label_key(name) == label_key(organisation)]
    if alike and organisation not in names:
        raise InputError(
            "organisation_spelt_otherwise",
            f"Other keys belong to {alike[0]!r}. If this is the same firm, spell it so. If it is "
            "another, give it a name that differs by more than case or spaces.",
            field="organisation",
        )


def require_secret(connection: sa.Connection, key_id: str, secret: str) -> None:
    """A person's token changes, and another token derives another secret."""
    if fetch(connection, by_id(keys, keys.c.sha256), key_id, "key")["sha256"] != digest(secret):
        raise ConflictError(
            "secret_not_repeatable",
            f"This request made {key_id} under an earlier token, so its secret cannot be shown "
            "again. Revoke that key, and make another with a new `Idempotency-Key`.",
        )


def get(connection: sa.Connection, key_id: str) -> KeyRow:
    return KeyRow(**fetch(connection, by_id(keys, *SHOWN), key_id, "key"))


def revoke(connection: sa.Connection, by: Caller, key_id: str) -> None:
    get(connection, key_id)
    active = keys.update().where(keys.c.id == key_id, keys.c.revoked_at.is_(None))
    if connection.execute(active.values(revoked_at=now())).rowcount:
        record(connection, by.key_id, "key.revoked", key_id)


def create_first_admin(database: Database) -> str | None:
    """A new admin key's secret, unless there is an admin key that works."""
    with database.write() as connection:
        take_turn(connection, "first_admin")
        admins = sa.select(keys.c.id).where(keys.c.role == "admin", keys.c.revoked_at.is_(None))
        unexpired = keys.c.expires_at.is_(None) | (keys.c.expires_at > now())
        if connection.execute(admins.where(unexpired).limit(1)).first():
            return None
        secret = random_secret()
        insert(connection, OPERATOR, new_key("First admin", "admin"), secret)
        return secret
