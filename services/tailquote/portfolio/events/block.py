"""Quotes that see the same years, event by event."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tailquote.portfolio.book import Line, Stream, by_stream
from tailquote.portfolio.ledger import Hits
from tailquote.portfolio.result import Bond
from tailquote.records import Bools, Ints


class EventName(NamedTuple):
    contract: str
    event_id: str | None = None
    name: str | None = None
    year: int | None = None


@dataclass(frozen=True)
class Timeline:
    """A block's equally likely years, and all the events in them."""

    year_count: int
    years: Ints
    """Of each event, counted from 0."""
    origins: Ints
    """For each event, the number of the recorded event that it repeats or is drawn from."""
    name_of: Callable[[int], EventName]
    """Takes such a number."""
    hits: Callable[[Stream, Bools | None], Hits]
    """A stream's payouts in the years that are marked, or in all."""


class Block(ABC):
    """Its timeline is made afresh whenever it is needed, so that a book never holds them all."""

    def __init__(self, lines: Sequence[Line]) -> None:
        self.lines = tuple(lines)
        self.streams = by_stream(sorted(lines, key=_in_order))
        self.risks = list(dict.fromkeys(stream.risk for stream in self.streams))

    @property
    def name(self) -> str:
        others = len(self.risks) - 1
        return self.risks[0].name + (f" and {others:,} more" if others else "")

    @property
    def number(self) -> int:
        """Differs between the blocks of a book. A contract can be in two, but not of one kind."""
        return 2 * self.risks[0].number + (self.fixed_years is None)

    @property
    def fixed_years(self) -> int | None:
        """How many years it has; None where it draws as many as it is asked for."""
        return None

    @property
    def is_exact(self) -> bool:
        """Whether nothing in it is drawn."""
        return False

    @property
    def bonds(self) -> list[Bond]:
        return ["same_contract"] if len(self.lines) > len(self.risks) else []

    @abstractmethod
    def timeline(self, year_count: int) -> Timeline:
        """The same at every call."""


def _in_order(line: Line) -> tuple[int, bool, str]:
    return line.stream.risk.number, line.is_candidate, line.quote_id
