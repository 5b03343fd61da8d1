"""Prefixed ids that sort by time, so that a list needs no other order, cursor or date index."""

import hashlib
import re
import secrets
import threading
import time
from datetime import UTC, datetime, timedelta

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_LAST_MICROSECOND = 16**14 - 1

ID_PATTERN = r"^[a-z]{2,4}_[0-9a-f]{28}$"
_ID = re.compile(ID_PATTERN)

_lock = threading.Lock()
_latest = 0


def now() -> datetime:
    return datetime.now(UTC)


def new_id(prefix: str) -> tuple[str, datetime]:
    """An id, and the moment that it holds."""
    global _latest
    with _lock:
        _latest = moment = max(time.time_ns() // 1000, _latest + 1)
    return f"{prefix}_{moment:014x}{secrets.token_hex(7)}", _EPOCH + moment * _MICROSECOND


def first_id_at(prefix: str, moment: datetime) -> str:
    """Sorts before every id made at or after `moment`. A time with no zone is UTC."""
    since = (moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - _EPOCH
    return f"{prefix}_{min(max(since // _MICROSECOND, 0), _LAST_MICROSECOND):014x}"


def moment_of(resource_id: str) -> datetime:
    """When `new_id` made it."""
    return _EPOCH + int(resource_id.partition("_")[2][:14], 16) * _MICROSECOND


def digest(text: str) -> str:
    """What is stored in place of a secret, or of a text that is only ever compared."""
    return hashlib.sha256(text.encode()).hexdigest()


def is_id(text: str) -> bool:
    return _ID.fullmatch(text) is not None
