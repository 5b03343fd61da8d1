"""A token bucket for each key, kept by each API process so that it costs no write."""

import math
import time

from tailquote_app.errors import BusyError


class RateLimit:
    """Lets a key spend a minute's requests at once. Used from the event loop only."""

    def __init__(self, per_minute: int) -> None:
        self._size = per_minute
        self._buckets: dict[str, tuple[float, float]] = {}

    def spend(self, key_id: str) -> None:
        if not self._size:
            return
        moment, per_second = time.monotonic(), self._size / 60
        tokens, then = self._buckets.get(key_id, (self._size, moment))
        tokens = min(self._size, tokens + (moment - then) * per_second)
        if tokens < 1:
            wait = math.ceil((1 - tokens) / per_second)
            raise BusyError(
                "rate_limited",
                f"This key has used its {self._size:,} requests a minute. Try again in {wait} s.",
                wait,
            )
        self._buckets[key_id] = (tokens - 1, moment)
