"""Commands that manage keys straight in the database, for when no admin key is at hand."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated

import typer

from tailquote_app.ids import now
from tailquote_app.roles import OPERATOR, Role
from tailquote_app.settings import read_settings

if TYPE_CHECKING:
    import sqlalchemy as sa

app = typer.Typer(help="Create, list and revoke keys.", no_args_is_help=True)


@contextmanager
def _transaction() -> Iterator["sa.Connection"]:
    from tailquote_app import logs
    from tailquote_app.storage.schema import open_database

    logs.configure("warning")
    with open_database(read_settings()) as database, database.write() as connection:
        yield connection


@app.command()
def create(
    name: Annotated[str, typer.Option(help="Whose key it is.")],
    role: Annotated[Role, typer.Option()],
    organisation: Annotated[
        str | None, typer.Option(help="Broker keys of one organisation share their quotes.")
    ] = None,
    expires_at: Annotated[
        datetime | None, typer.Option(help="When it stops working, in UTC.")
    ] = None,
) -> None:
    """Create a key and print its secret, once."""
    from tailquote_app.keys import store

    secret = store.random_secret()
    expiry = expires_at.replace(tzinfo=UTC) if expires_at else None
    key = store.new_key(name, role, organisation or None, expiry)
    with _transaction() as connection:
        store.insert(connection, OPERATOR, key, secret)
    print(secret)


@app.command("list")
def list_keys() -> None:
    """Print each key's id, role, state and name."""
    from tailquote_app.storage.tables import keys

    with _transaction() as connection:
        rows = connection.execute(keys.select().order_by(keys.c.id.desc())).all()
    for row in rows:
        expired = row.expires_at and row.expires_at <= now()
        state = "revoked" if row.revoked_at else "expired" if expired else "active"
        print(f"{row.id}  {row.role:<11}  {state:<7}  {row.name}")


@app.command()
def revoke(key_id: Annotated[str, typer.Argument(help="From `keys list`.")]) -> None:
    """Revoke a key at once."""
    from tailquote_app.keys import store

    with _transaction() as connection:
        store.revoke(connection, OPERATOR, key_id)
    print(f"Revoked {key_id}.")
