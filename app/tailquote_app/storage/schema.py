"""Brings a database up to this release, safely when several processes start together."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from dbos import DBOS
from psycopg.errors import InsufficientPrivilege

from tailquote_app.errors import SetupError
from tailquote_app.settings import Settings
from tailquote_app.storage.database import Database, limit_idleness, take_turn

_LONGEST_UPGRADE_SECONDS = 3600
_RETRY_SECONDS = 0.1


def _scripts() -> Path:
    """The checkout's own come first, because an editable install keeps a stale copy."""
    package = Path(__file__).parents[1]
    checkout = package.parents[1] / "migrations"
    in_checkout = package.parent.name == "app" and (checkout / "env.py").exists()
    return checkout if in_checkout else package / "migrations"


def alembic_config(connection: sa.Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_scripts()).replace("%", "%%"))
    return config


def migrate(database: Database) -> None:
    """Applies what is missing, and refuses a database that a later release wrote."""
    try:
        with _alone(database):
            _upgrade_tables(database)
            DBOS.migrate(database.full_url)
    except sa.exc.DBAPIError as error:
        remedy = "Check TAILQUOTE_DATABASE_URL, and that the database is running and writable."
        if isinstance(error.orig, InsufficientPrivilege):
            remedy = (
                "Make this user the database's owner, or grant it CREATE on both the database "
                "and its schema `public`."
            )
        cause = str(error.orig).splitlines()[0]
        raise SetupError(
            "database_unavailable", f"Cannot use the database {database.url}: {cause}. {remedy}"
        ) from None


def _upgrade_tables(database: Database) -> None:
    with database.write() as connection:
        # Release 1.0.0 knows only this lock.
        take_turn(connection, "migrate")
        config = alembic_config(connection)
        known = {step.revision for step in ScriptDirectory.from_config(config).walk_revisions()}
        current = MigrationContext.configure(connection).get_current_revision()
        if current is not None and current not in known:
            raise SetupError(
                "database_is_newer",
                f"The database is at revision {current}, which is newer than this release. "
                "Upgrade Tailquote; the database was not changed.",
            )
        command.upgrade(config, "head")


@contextmanager
def _alone(database: Database) -> Iterator[None]:
    """Keeps other processes out. DBOS's own lock is a session's, which a pooler does not keep."""
    if database.is_sqlite:
        yield
        return
    # Tried and not awaited: DBOS builds indexes that wait for every running statement to end.
    attempt = "SELECT pg_try_advisory_xact_lock(hashtext('tailquote.upgrade'))"
    while True:
        with database.write() as connection:
            if connection.exec_driver_sql(attempt).scalar_one():
                limit_idleness(connection, _LONGEST_UPGRADE_SECONDS)
                yield
                return
        time.sleep(_RETRY_SECONDS)


@contextmanager
def open_database(settings: Settings) -> Iterator[Database]:
    """The configured database, migrated."""
    with closing(Database(settings.database_url)) as database:
        migrate(database)
        yield database
