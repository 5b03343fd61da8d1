"""Work that a worker repeats in the background for as long as it runs."""

import threading
from collections.abc import Callable

from tailquote_app.logs import log
from tailquote_app.storage.database import UNAVAILABLE

_AFTER_A_FAILURE_SECONDS = 2


class Chore:
    """`work` does a bounded share, and returns whether more is waiting."""

    def __init__(self, name: str, work: Callable[[], bool], every_seconds: float) -> None:
        self._work = work
        self._every = every_seconds
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._loop, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join(timeout=5)

    def _loop(self) -> None:
        while not self._stopped.is_set():
            pause = max(self._every, _AFTER_A_FAILURE_SECONDS)
            try:
                # Even with more to do, it leaves the database to requests for a moment.
                pause = 0.05 if self._work() else self._every
            except UNAVAILABLE as error:
                log.warning("%s waits for storage: %s", self._thread.name, type(error).__name__)
            except Exception:
                log.exception("%s failed", self._thread.name)
            self._stopped.wait(pause)
