"""Alembic's entry point. `tailquote migrate` passes a connection; `alembic` reads the settings."""

import sqlalchemy as sa
from alembic import context

from tailquote_app.settings import Settings
from tailquote_app.storage.database import Database
from tailquote_app.storage.tables import metadata


def _is_ours(name: str | None, kind: str, parents: object) -> bool:
    # On SQLite the job engine's tables share the file and have no prefix.
    return kind != "table" or name in metadata.tables


def _run(connection: sa.Connection) -> None:
    context.configure(
        connection=connection, target_metadata=metadata, include_name=_is_ours, render_as_batch=True
    )
    context.run_migrations()


if (given := context.config.attributes.get("connection")) is not None:
    _run(given)
else:
    with Database(Settings().database_url).write() as own:
        _run(own)
