"""What each quote pays in each of the book's years."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.portfolio.block_run import revisit
from tailquote.portfolio.book import Line
from tailquote.portfolio.events.tables import TableBlock
from tailquote.portfolio.ledger import Ledger
from tailquote.portfolio.roll_up import RollUp
from tailquote.records import Ints

MOST_CELLS = 10_000_000


class YearTable(Mapping[str, NDArray[Any]]):
    """The columns `year`, one for each quote, and `total`. They are made when first read."""

    def __init__(self, rolled: RollUp, lines: Sequence[Line]) -> None:
        self._rolled, self._lines = rolled, lines
        self.row_count = min(len(rolled.years.payouts), max(MOST_CELLS // len(lines), 1))
        """Where the years are more than this, it holds the worst."""

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    @cached_property
    def _columns(self) -> dict[str, NDArray[Any]]:
        rolled, payouts = self._rolled, {}
        rows = np.sort(np.argsort(-rolled.years.payouts, kind="stable")[: self.row_count])
        for block, places in rolled.places.items():
            timeline, shown = block.timeline(rolled.asked_years), places[rows]
            wanted = np.bincount(shown, minlength=timeline.year_count) > 0
            ledger = Ledger(timeline.year_count, len(timeline.years))
            yearly = np.zeros(timeline.year_count)
            for paid in revisit(block, timeline, wanted, ledger):
                yearly[paid.years] = paid.line.scale * paid.payouts
                payouts[paid.line] = yearly[shown]
                yearly[paid.years] = 0
        quotes = {line.quote_id: payouts[line] for line in self._lines}
        return {**self._names(rows), **quotes, "total": rolled.years.payouts[rows]}

    def _names(self, rows: Ints) -> dict[str, NDArray[Any]]:
        """A table's own years keep their names, and drawn ones are counted from 1."""
        block, *others = self._rolled.places
        if others or not isinstance(block, TableBlock):
            return {"year": rows + 1}
        record = max(block.records.values(), key=lambda record: record.year_count)
        sets, places = np.divmod(rows, len(record.observed_years))
        names: dict[str, NDArray[Any]] = {"year": record.observed_years[places]}
        if block.fixed_years > record.year_count:
            names["sample"] = sets + 1
        elif record.sample_labels:
            names["sample"] = np.array(record.sample_labels, dtype=object)[sets]
        return names
