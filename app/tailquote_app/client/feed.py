"""A place in the event feed."""

from collections.abc import Callable, Iterator
from typing import Any

from tailquote_app.client.listing import Rows
from tailquote_app.client.models import Event


class Feed:
    """Each loop over it gives the events since the last loop, oldest first.

    Store `cursor` to resume in another process. It passes an event only once the loop has dealt
    with it, so an event on which the loop failed comes again.
    """

    def __init__(self, page: Callable[..., Any], cursor: str | None) -> None:
        self._page = page
        self.cursor = cursor

    def __iter__(self) -> Iterator[Event]:
        while True:
            page = self._page(starting_after=self.cursor) if self.cursor else self._page()
            for event in map(Event.model_validate, page["data"]):
                yield event
                self.cursor = event.id
            self.cursor = page["next_cursor"]
            if not page["has_more"]:
                return

    def to_frame(self) -> Any:
        """A pandas frame of the events since the last loop. It moves `cursor`, as a loop does."""
        return Rows(event.model_dump() for event in self).to_frame()
