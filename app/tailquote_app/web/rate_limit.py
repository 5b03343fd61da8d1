"""A token bucket for each key, kept by each API process so that it costs no write."""

import math
import time

from tailquote_app.errors import BusyError


class RateLimit:
    """Lets a key spend a minute's requests at once. Used from the event loop only."""

    def __init__(self, per_minute: int) -> None:
        self._size = per_minute
        self._buckets: dict[str, tuple[float, float]] = {}

    def spend(self, key_id: str, count: int = 1, *, paid: int = 0) -> None:
        """Counts one request as `count`, of which `paid` were spent on its arrival."""
        if not self._size:
            return
        moment, per_second = time.monotonic(), self._size / 60
        tokens, then = self._buckets.get(key_id, (self._size, moment))
        tokens = min(self._size, tokens + (moment - then) * per_second)
        if tokens < count - paid:
            wait = math.ceil((min(count, self._size) - tokens) / per_second)
            raise BusyError("rate_limited", self._refusal(count, wait), wait)
        self._buckets[key_id] = (tokens - (count - paid), moment)

    def _refusal(self, count: int, wait: int) -> str:
        allowed = f"its {self._size:,} requests a minute"
        if count == 1:
            return f"This key has used {allowed}. Try again in {wait} s."
        remedy = "Send fewer at a time" if count > self._size else f"Try again in {wait} s"
        return f"This counts as {count} requests, which takes the key past {allowed}. {remedy}."
