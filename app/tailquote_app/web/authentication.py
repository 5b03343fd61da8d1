"""Finds who is calling, by a key or by a token from the sign-on provider."""

import hmac

import sqlalchemy as sa
from starlette.datastructures import Headers

from tailquote_app.errors import UnauthenticatedError
from tailquote_app.ids import digest, now
from tailquote_app.roles import ENVIRONMENT, Caller
from tailquote_app.service import Service
from tailquote_app.storage.database import Database
from tailquote_app.storage.tables import keys

_UNREVOKED = sa.select(*keys.c["id", "name", "role", "organisation", "expires_at"]).where(
    keys.c.sha256 == sa.bindparam("sha256"), keys.c.revoked_at.is_(None)
)


async def identify(service: Service, headers: Headers) -> Caller:
    scheme, _, secret = headers.get("authorization", "").partition(" ")
    secret = secret.strip()
    if scheme.lower() != "bearer" or not secret:
        raise UnauthenticatedError(
            "key_required", "Send a key in the header `Authorization: Bearer KEY`."
        )
    admin_key = service.settings.admin_key
    if admin_key and hmac.compare_digest(
        secret.encode(), admin_key.get_secret_value().strip().encode()
    ):
        return ENVIRONMENT
    # A signed token has three parts, and a stored key has one.
    if service.sign_on and secret.count(".") == 2:
        return await service.sign_on.admit(secret)
    database = service.database
    return await database.look_up(lambda: _holder(database, secret), question=("key", secret))


def _holder(database: Database, secret: str) -> Caller:
    """Asks the database each time, so that a revocation holds at once in every process."""
    with database.read() as connection:
        row = connection.execute(_UNREVOKED, {"sha256": digest(secret)}).first()
    if row is None:
        raise UnauthenticatedError(
            "invalid_key", "This key is unknown or was revoked. Ask an admin for a new one."
        )
    caller = Caller(*row)
    if caller.expires_at and caller.expires_at <= now():
        raise UnauthenticatedError(
            "key_expired",
            f"This key expired at {caller.expires_at:%Y-%m-%d %H:%M} UTC. Ask an admin for a new "
            "one.",
        )
    return caller
