"""A consistent copy of a SQLite database, taken while the service runs."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from tailquote_app.errors import SetupError
from tailquote_app.storage.database import Database


def back_up(database: Database, target: Path) -> None:
    """Writes one self-contained file, which appears only once it is whole and checked."""
    if not database.is_sqlite:
        raise SetupError("not_sqlite", "`backup` copies SQLite. For PostgreSQL, use pg_dump.")
    source = Path(str(database.url.database))
    if not source.exists():
        raise SetupError("no_database", f"{source} does not exist. Check TAILQUOTE_DATABASE_URL.")
    if target.exists():
        raise SetupError("target_exists", f"{target} exists. Name a new file.")
    try:
        with tempfile.TemporaryDirectory(dir=target.parent) as folder:
            partial = Path(folder) / target.name
            with closing(sqlite3.connect(source, timeout=30)) as live:
                live.execute("VACUUM INTO ?", (str(partial),))
            with closing(sqlite3.connect(partial)) as copy:
                (verdict,) = copy.execute("PRAGMA integrity_check").fetchone()
            if verdict != "ok":
                raise sqlite3.DatabaseError(verdict)
            with partial.open("r+b") as file:
                os.fsync(file.fileno())
            partial.chmod(0o600)
            partial.rename(target)
    except (OSError, sqlite3.Error) as error:
        raise SetupError(
            "backup_failed",
            f"No backup was written: {error}. Check that {target.parent} exists and has room.",
        ) from None
