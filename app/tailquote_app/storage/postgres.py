"""What PostgreSQL needs beyond a URL: to work behind a pooler, and to fail soon when it is unfit.

A pooler in transaction mode lends each transaction a different session, so nothing here is kept in
one: no prepared statement, no session setting and no session lock.
"""

import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import psycopg
import sqlalchemy as sa
from psycopg.errors import ConnectionTimeout, ReadOnlySqlTransaction

from tailquote_app.errors import SetupError

T = TypeVar("T")

_ANSWER_SECONDS = 3
"""A server that takes longer to connect, or to answer an empty query, counts as frozen."""
_READ_ONLY_SETTINGS = ("default_transaction_read_only", "in_hot_standby")
_QUIET_SECONDS = 1
"""After this long with no word on a statement, the server is asked whether it lives."""
_VERDICT_SECONDS = 1
"""How long the answer to that question holds."""
# A machine that vanishes closes no connection; these notice it within half a minute.
_KEEP_ALIVE = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3}


def create_engine(url: sa.URL, **options: Any) -> sa.Engine:
    """An engine on which a slow statement may take its time, but a frozen server is an error."""
    engine = sa.create_engine(url, pool_size=10, max_overflow=5, pool_pre_ping=True, **options)
    arguments: dict[str, Any] = {**_KEEP_ALIVE, **engine.dialect.create_connect_args(url)[1]}
    pulse = _Pulse(arguments | {"prepare_threshold": None})
    sa.event.listen(engine, "do_connect", lambda *_: pulse.connect())
    unhurried_ping = engine.dialect.do_ping

    def ping(dbapi_connection: Any) -> bool:
        with dbapi_connection.hurried():
            return unhurried_ping(dbapi_connection)

    engine.dialect.do_ping = ping  # type: ignore[method-assign]
    return engine


# These two listen on every engine in the process, because DBOS builds its own.


@sa.event.listens_for(sa.Engine, "do_connect")
def _prepare_nothing(
    dialect: sa.Dialect, record: object, positional: object, arguments: dict[str, Any]
) -> None:
    if dialect.driver == "psycopg":
        arguments["prepare_threshold"] = None


@sa.event.listens_for(sa.Engine, "handle_error")
def _read_only_is_an_outage(context: sa.engine.ExceptionContext) -> Exception | None:
    if not isinstance(context.original_exception, ReadOnlySqlTransaction):
        return None
    # A session can stay read-only, or tied to a standby, after the fault is mended.
    context.is_disconnect = True
    return sa.exc.OperationalError(
        None, None, context.original_exception, connection_invalidated=True
    )


@sa.event.listens_for(sa.Pool, "checkin")
def _drop_read_only_session(connection: object, record: sa.pool.ConnectionPoolEntry) -> None:
    """A session that only read during the fault would otherwise fail one write after it."""
    if not isinstance(connection, psycopg.Connection) or connection.closed:
        return
    # The server announces these, so asking costs no round trip.
    states = map(connection.info.parameter_status, _READ_ONLY_SETTINGS)
    if "on" in states:
        record.invalidate()


class _FrozenError(psycopg.OperationalError):
    def __init__(self) -> None:
        super().__init__(f"the server gave no answer within {_ANSWER_SECONDS} seconds")


class _Connection(psycopg.Connection[Any]):
    """Gives up on a silent server. TCP cannot tell: a frozen server's kernel still answers."""

    is_frozen: Callable[[], bool] = staticmethod(lambda: False)
    _hurried = False

    @contextmanager
    def hurried(self) -> Iterator[None]:
        """For statements that cannot be slow, so that silence needs no second opinion."""
        self._hurried = True
        try:
            yield
        finally:
            self._hurried = False

    def wait(self, gen: Generator[Any, Any, T], *args: Any, **kwargs: Any) -> T:
        try:
            return super().wait(self._watched(gen), *args, **kwargs)
        except _FrozenError:
            self.pgconn.finish()
            raise

    def _watched(self, exchange: Generator[Any, Any, T]) -> Generator[Any, Any, T]:
        """Relays one exchange. psycopg resumes it ten times a second, with or without news."""
        heard = time.monotonic()
        try:
            awaited = next(exchange)
            while True:
                news = yield awaited
                if news:
                    heard = time.monotonic()
                elif self._is_hopeless(time.monotonic() - heard):
                    raise _FrozenError
                awaited = exchange.send(news)
        except StopIteration as end:
            result: T = end.value
            return result

    def _is_hopeless(self, silence: float) -> bool:
        if self._hurried and silence > _ANSWER_SECONDS:
            return True
        return silence > _QUIET_SECONDS and self.is_frozen()


class _Pulse:
    """Whether the server is frozen, found out once for all the threads that wait on it."""

    def __init__(self, arguments: dict[str, Any]) -> None:
        self._arguments: dict[str, Any] = arguments | {"connect_timeout": _ANSWER_SECONDS}
        self._asking = threading.Lock()
        self._frozen = False
        self._asked_at = float("-inf")

    def connect(self) -> _Connection:
        if self._frozen and self.is_frozen():
            raise _FrozenError
        try:
            connection = _Connection.connect(**self._arguments)
        except ConnectionTimeout:
            self._record(frozen=True)
            raise
        if connection.info.parameter_status("client_encoding") == "SQL_ASCII":
            connection.close()
            raise SetupError(
                "database_encoding",
                "The database's encoding is SQL_ASCII, which does not say what its text means. "
                "Create one with `createdb --encoding=UTF8 --template=template0`, and name it in "
                "TAILQUOTE_DATABASE_URL.",
            )
        connection.is_frozen = self.is_frozen
        return connection

    def is_frozen(self) -> bool:
        """One thread asks the server, while the others go by the last verdict."""
        stale = time.monotonic() - self._asked_at > _VERDICT_SECONDS
        if stale and self._asking.acquire(blocking=False):
            try:
                self._record(frozen=not self._answers())
            finally:
                self._asking.release()
        return self._frozen

    def _record(self, *, frozen: bool) -> None:
        self._frozen, self._asked_at = frozen, time.monotonic()

    def _answers(self) -> bool:
        try:
            # A pooler accepts a connection by itself, so only a query reaches the server.
            with _Connection.connect(**self._arguments, autocommit=True) as probe, probe.hurried():
                probe.execute("SELECT 1")
        except (ConnectionTimeout, _FrozenError):
            return False
        except psycopg.Error:
            # A refusal, such as "too many connections", is a sign of life.
            return True
        return True
