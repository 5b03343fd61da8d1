"""Brings a database up to this release, safely when several processes start together."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from dbos import DBOS

from tailquote_app.errors import SetupError
from tailquote_app.settings import Settings
from tailquote_app.storage.database import Database, take_turn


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
        with database.write() as connection:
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
    except sa.exc.DatabaseError as error:
        raise SetupError(
            "database_unavailable",
            f"Cannot use the database {database.url}: {str(error.orig).splitlines()[0]}. "
            "Check TAILQUOTE_DATABASE_URL, and that the database is running.",
        ) from None
    # Outside the transaction above: DBOS has its own lock, and waits for open transactions.
    DBOS.migrate(database.full_url)


@contextmanager
def open_database(settings: Settings) -> Iterator[Database]:
    """The configured database, migrated."""
    with closing(Database(settings.database_url)) as database:
        migrate(database)
        yield database
