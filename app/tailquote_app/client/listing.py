"""What the client's lists return."""

from collections.abc import Iterator
from typing import Any, TypeVar

from tailquote.display import backend
from tailquote_app.client.models import Resource

ResourceT = TypeVar("ResourceT", bound=Resource)


class Listing(Iterator[ResourceT]):
    """An iterator that fetches a page at a time."""

    def __init__(self, items: Iterator[ResourceT]) -> None:
        self._items = items

    def __next__(self) -> ResourceT:
        return next(self._items)

    def to_frame(self) -> Any:
        """A pandas frame with a row for each item that has not been taken yet."""
        return backend().frame_of_all(item._view() for item in self)

    def __repr__(self) -> str:
        return "<Listing: iterate over it, or call to_frame()>"


class Rows(list[dict[str, Any]]):
    """A short table that came whole, as a plain list."""

    def to_frame(self) -> Any:
        """A pandas frame, with nested fields under joined names."""
        import pandas as pd

        return pd.json_normalize(list(self), sep="_")
