"""Turns tokens into callers, without letting a slow provider hold up anyone who has a key."""

import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import TypeVar

import anyio

from tailquote_app.ids import digest
from tailquote_app.roles import Caller
from tailquote_app.settings import Settings
from tailquote_app.sign_on import people
from tailquote_app.sign_on.provider import Provider
from tailquote_app.storage.database import Database

T = TypeVar("T")

_THREADS = 8
_TOKENS_REMEMBERED = 10_000
# Short, so that the tokens of a key which the provider has withdrawn soon stop.
_REMEMBERED_SECONDS = 60
_LATEST_EXPIRY = datetime(9000, 1, 1, tzinfo=UTC).timestamp()


class SignOn:
    """Used from the event loop only."""

    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings = settings
        self._database = database
        self.provider = Provider(settings)
        self._threads = anyio.CapacityLimiter(_THREADS)
        self._admitted: dict[str, tuple[Caller, float]] = {}

    async def ask(self, question: Callable[[], T]) -> T:
        """Runs what may wait for the provider."""
        return await anyio.to_thread.run_sync(question, limiter=self._threads)

    async def admit(self, token: str) -> Caller:
        name = digest(token)
        caller, until = self._admitted.get(name, (None, 0))
        if caller and time.time() < until:
            return caller
        caller, expiry = await self.ask(lambda: self._check(token))
        if len(self._admitted) >= _TOKENS_REMEMBERED:
            self._admitted.clear()
        self._admitted[name] = caller, min(expiry, time.time() + _REMEMBERED_SECONDS)
        return caller

    def _check(self, token: str) -> tuple[Caller, float]:
        claims = self.provider.verify(token)
        person = people.described_by(claims, self._settings)
        people.remember(self._database, person)
        expiry = min(float(claims["exp"]), _LATEST_EXPIRY)
        expires_at = datetime.fromtimestamp(expiry, UTC)
        return Caller(person.id, person.name, person.role, person.organisation, expires_at), expiry
