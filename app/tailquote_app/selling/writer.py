"""Stores new quotes. Those that arrive during one commit share the next, and its disk flush."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Protocol

import sqlalchemy as sa

from tailquote_app.errors import ConflictError
from tailquote_app.selling import life
from tailquote_app.selling.changes import Change
from tailquote_app.storage.database import Database
from tailquote_app.storage.rows import QuoteRow


class Once(Protocol):
    """A request's idempotency key."""

    @property
    def order(self) -> tuple[str, str]: ...

    def claim(self, connection: sa.Connection, resource_id: str) -> str | None: ...


@dataclass(frozen=True)
class _Waiting:
    quote: QuoteRow
    changes: list[Change]
    once: Once
    done: asyncio.Future[str | None]


class QuoteWriter:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="quotes")
        self._waiting: list[_Waiting] = []
        self._draining: asyncio.Task[None] | None = None

    async def store(self, quote: QuoteRow, once: Once) -> str | None:
        """Returns after the commit: None, or the id of the twin that `once` found instead."""
        done = asyncio.get_running_loop().create_future()
        waiting = _Waiting(quote, life.creation_of(quote), once, done)
        self._waiting.append(waiting)
        self._draining = self._draining or asyncio.create_task(self._drain())
        return await waiting.done

    async def _drain(self) -> None:
        loop = asyncio.get_running_loop()
        while self._waiting:
            # Each claim is a lock, so processes that took them in different orders could deadlock.
            batch = sorted(self._waiting, key=lambda waiting: waiting.once.order)
            self._waiting = []
            try:
                outcomes = await loop.run_in_executor(self._thread, self._commit, batch)
            except Exception as error:
                outcomes = [error] * len(batch)
            for waiting, outcome in zip(batch, outcomes, strict=True):
                if waiting.done.cancelled():
                    continue
                if isinstance(outcome, Exception):
                    waiting.done.set_exception(outcome)
                else:
                    waiting.done.set_result(outcome)
        self._draining = None

    def _commit(self, batch: list[_Waiting]) -> list[str | Exception | None]:
        outcomes: list[str | Exception | None] = []
        with self._database.write() as connection:
            for waiting in batch:
                try:
                    outcomes.append(waiting.once.claim(connection, waiting.quote.id))
                except ConflictError as conflict:
                    outcomes.append(conflict)
            if new := [one for one, found in zip(batch, outcomes, strict=True) if found is None]:
                changes = [change for one in new for change in one.changes]
                life.store(connection, [one.quote for one in new], changes)
        return outcomes
