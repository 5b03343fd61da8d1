"""What the routes of one API process share."""

import threading
from collections.abc import Callable
from typing import TypeVar

import anyio

from tailquote.method import Progress
from tailquote_app.children import ChildLimits, run_in_child
from tailquote_app.selling.writer import QuoteWriter
from tailquote_app.settings import Settings
from tailquote_app.sign_on.door import SignOn
from tailquote_app.storage.contract_cache import ContractCache
from tailquote_app.storage.database import Database
from tailquote_app.storage.queue import JobQueue

T = TypeVar("T")

_CHILDREN_AT_ONCE = 4


class Service:
    def __init__(self, settings: Settings, database: Database) -> None:
        self.settings = settings
        self.database = database
        self.queue = JobQueue(database)
        self.contracts = ContractCache(database)
        self.quotes = QuoteWriter(database)
        self.sign_on = SignOn(settings, database) if settings.oidc_issuer else None
        self.closing = threading.Event()
        self._children = anyio.CapacityLimiter(_CHILDREN_AT_ONCE)

    async def apart(self, task: Callable[[Progress], T]) -> T:
        """Works on a user's table in a child, so that a large one holds up no other request."""
        limits = ChildLimits(
            self.settings.upload_seconds, self.settings.job_megabytes, "TAILQUOTE_UPLOAD_SECONDS"
        )
        return await anyio.to_thread.run_sync(run_in_child, task, limits, limiter=self._children)
