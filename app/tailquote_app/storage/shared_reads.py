"""Lets requests that ask the same thing at the same time share one trip to the database."""

import asyncio
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from anyio import to_thread

T = TypeVar("T")


class SharedReads:
    """Those who ask during a read share the next one, and never the one that is under way.

    Each answer is therefore read after its request arrived, as a revoked key or a withdrawn
    contract requires. Use it from the event loop.
    """

    def __init__(self) -> None:
        self._running: dict[Hashable, asyncio.Task[Any]] = {}
        self._next: dict[Hashable, asyncio.Task[Any]] = {}

    async def run(self, question: Hashable, read: Callable[[], T]) -> T:
        """`read` must give the same for everyone who has this `question`."""
        if question not in self._next:
            self._next[question] = asyncio.create_task(self._in_turn(question, read))
        # A caller that goes away must not cancel the others' read.
        answer: T = await asyncio.shield(self._next[question])
        return answer

    async def _in_turn(self, question: Hashable, read: Callable[[], T]) -> T:
        if earlier := self._running.get(question):
            await asyncio.wait([earlier])
        self._running[question] = self._next.pop(question)
        try:
            return await to_thread.run_sync(read)
        finally:
            del self._running[question]
