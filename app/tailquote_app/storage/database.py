"""Connections and transactions, the same on SQLite and PostgreSQL."""

import sqlite3
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, TypeVar

import anyio
import pydantic_core
import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from tailquote_app.errors import NotFoundError, SetupError
from tailquote_app.ids import is_id
from tailquote_app.storage import postgres
from tailquote_app.storage.shared_reads import SharedReads

T = TypeVar("T")

UNAVAILABLE = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError)
"""The database is down, frozen, read-only, full or locked: the same statement may work later."""

_BUSY_SECONDS = 30


class Database:
    """Owns every commit and rollback. `write` commits on leaving, before any answer is sent."""

    def __init__(self, url: str) -> None:
        self.url = _parse(url)
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        options: dict[str, Any] = {
            "json_serializer": lambda value: pydantic_core.to_json(value).decode(),
            "json_deserializer": pydantic_core.from_json,
            # Statements' values are users' data, which errors would carry into the log.
            "hide_parameters": True,
        }
        if self.is_sqlite:
            # A folder that cannot be made shows up, with its remedy, at the first connection.
            with suppress(OSError):
                Path(str(self.url.database)).parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            arguments = {"timeout": _BUSY_SECONDS, "isolation_level": None}
            self.engine = sa.create_engine(
                self.url, connect_args=arguments, pool_size=40, max_overflow=-1, **options
            )
            sa.event.listen(self.engine, "connect", _configure_sqlite)
            self._reader = self.engine
        else:
            self.engine = postgres.create_engine(self.url, **options)
            self._reader = self.engine.execution_options(isolation_level="AUTOCOMMIT")
        # SQLite has one writer at a time, and sleeps between tries; a lock hands over at once.
        self._turn = threading.Lock() if self.is_sqlite else nullcontext()
        self._shared = SharedReads()

    def read(self) -> sa.Connection:
        """A connection on which each statement sees the latest commit."""
        return self._reader.connect()

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        with self._turn, self.engine.begin() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                limit_idleness(connection, _BUSY_SECONDS)
            yield connection

    async def look_up(self, read: Callable[[], T], *, question: Hashable = None) -> T:
        """Runs a read of one small row from the event loop.

        Requests that have one `question` at one time may get the same object as their answer.
        """
        if self.is_sqlite:
            # In WAL mode it waits for nobody, and takes less time than a hop to a thread.
            return read()
        if question is None:
            return await anyio.to_thread.run_sync(read)
        return await self._shared.run(question, read)

    @property
    def full_url(self) -> str:
        """With its password, for the job engine. Never log it."""
        return self.url.render_as_string(hide_password=False)

    def close(self) -> None:
        self.engine.dispose()


def _parse(text: str) -> sa.URL:
    remedy = "Use sqlite:////path/to/file.db or postgresql://user:password@host/database."
    try:
        url = sa.make_url(text.replace("postgres://", "postgresql://", 1))
    except (sa.exc.ArgumentError, ValueError):
        raise SetupError("bad_setting", f"TAILQUOTE_DATABASE_URL is not a URL. {remedy}") from None
    if url.get_backend_name() == "postgresql":
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database and url.database != ":memory:":
        return url.set(drivername="sqlite", database=str(Path(url.database).resolve()))
    raise SetupError(
        "bad_setting", f"TAILQUOTE_DATABASE_URL must name a SQLite file or PostgreSQL. {remedy}"
    )


def _configure_sqlite(connection: sqlite3.Connection, record: object) -> None:
    deadline = time.monotonic() + _BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode=WAL")
            break
        except sqlite3.OperationalError as error:
            # Entering WAL mode ignores the busy timeout when processes start together.
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
    # FULL, so that what was acknowledged also survives a power cut.
    connection.execute("PRAGMA synchronous=FULL")
    connection.execute("PRAGMA foreign_keys=ON")
    connection.execute("PRAGMA journal_size_limit=67108864")


def limit_idleness(connection: sa.Connection, seconds: int) -> None:
    """A process that is cut off inside a PostgreSQL transaction must not keep its locks."""
    connection.exec_driver_sql(f"SET LOCAL idle_in_transaction_session_timeout = '{seconds}s'")


def expect_few_rows(connection: sa.Connection) -> None:
    """For the rest of a transaction whose queries PostgreSQL takes for far larger than they are.

    It would compile each one and start helper processes, which costs more than the query.
    """
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql(
            "SET LOCAL jit = off; SET LOCAL max_parallel_workers_per_gather = 0"
        )


def take_turn(connection: sa.Connection, purpose: str) -> None:
    """Makes transactions with one purpose run one at a time, as they all do on SQLite."""
    if connection.dialect.name == "postgresql":
        name = sa.func.hashtext(f"tailquote.{purpose}")
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(name)))


def upsert(connection: sa.Connection, table: sa.Table) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that has the `on_conflict_…` methods."""
    if connection.dialect.name == "postgresql":
        return postgresql.insert(table)
    return sqlite.insert(table)


def clock(connection: sa.Connection) -> float:
    """The database's own time, in seconds since 1970."""
    if connection.dialect.name == "postgresql":
        seconds = "SELECT extract(epoch FROM clock_timestamp())"
    else:
        seconds = "SELECT (julianday('now') - 2440587.5) * 86400"
    return float(connection.exec_driver_sql(seconds).scalar_one())


def unindexed(column: sa.ColumnElement[str]) -> sa.ColumnElement[str]:
    """The same text, hidden from the planner. SQLite cannot tell that an index is a broad one."""
    return column.concat("")


def leading(column: sa.ColumnElement[str], value: str) -> sa.ColumnElement[bool]:
    """`column == value`, for a list that is ordered by that column and then by id.

    Given plain equality and a common value, PostgreSQL would drop the column from the order, and
    walk through every newer row by id in place of reading the column's index.
    """
    return column.in_([value, value])


def by_id(table: sa.Table, *columns: sa.ColumnElement[Any]) -> sa.Select[*tuple[Any, ...]]:
    """A query for `fetch`. Build it once where it is on the quote path."""
    return sa.select(*(columns or table.c)).where(table.c.id == sa.bindparam("id"))


def fetch(
    connection: sa.Connection,
    query: sa.Select[*tuple[Any, ...]],
    resource_id: str,
    noun: str,
    *,
    field: str | None = None,
) -> sa.RowMapping:
    """The row with this id, or a `NotFoundError`."""
    if is_id(resource_id):
        row = connection.execute(query, {"id": resource_id}).mappings().first()
        if row is not None:
            return row
    raise NotFoundError.of(noun, field=field)
