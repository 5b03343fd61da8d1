"""Finds who holds a secret."""

import sqlalchemy as sa

from tailquote_app.ids import digest
from tailquote_app.roles import Caller
from tailquote_app.storage.database import Database
from tailquote_app.storage.tables import keys

_ACTIVE = sa.select(keys.c.id, keys.c.name, keys.c.role, keys.c.organisation).where(
    keys.c.sha256 == sa.bindparam("sha256"), keys.c.revoked_at.is_(None)
)


def authenticate(database: Database, secret: str) -> Caller | None:
    """Asks the database each time, so that a revocation holds at once in every process."""
    with database.read() as connection:
        row = connection.execute(_ACTIVE, {"sha256": digest(secret)}).first()
    return Caller(*row) if row else None
