"""An idempotency key lives as long as what it created. `web.idempotency` makes the claims."""

import sqlalchemy as sa

from tailquote_app.storage.tables import idempotency_keys as claims


def forget(connection: sa.Connection, creator: str, resource_id: str) -> None:
    """Call it in the transaction that deletes a resource, with the key that created it."""
    made = (claims.c.key_id == creator) & (claims.c.resource_id == resource_id)
    connection.execute(claims.delete().where(made))
