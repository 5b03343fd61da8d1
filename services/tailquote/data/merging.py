"""Gives each event one value of each column, from the values in its rows."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.data.columns import Cells
from tailquote.data.grouping import Grouping, Merging
from tailquote.data.uses import Losses, Rates, Use
from tailquote.numerics.ranks import rank_correlation
from tailquote.records import Bools, Floats

# Rates that were written to different numbers of digits still count as one.
_SAME_RATE = 1e-6


@dataclass(frozen=True)
class ReadColumn:
    """One column as a method asked for it, with a value for each row or for each event."""

    name: str
    """As the spec spells it."""
    use: Use
    cells: Cells
    values: NDArray[Any]
    merging: Merging | None = None
    """How its rows became events, where they did."""

    @property
    def lacking(self) -> Bools:
        """Where a value is missing and the method needs one."""
        if self.use.optional:
            return np.zeros(len(self.values), dtype=bool)
        return self.use.missing(self.values)


def covered_loss(columns: list[ReadColumn]) -> ReadColumn | None:
    """The first column of losses that a method reads. Any others describe that loss."""
    return next((column for column in columns if isinstance(column.use, Losses)), None)


def merge_events(columns: list[ReadColumn], grouping: Grouping) -> list[ReadColumn]:
    """The columns with one value for each event, taken from the rows that have one."""
    loss = covered_loss(columns)
    totals = grouping.merge(loss.values, "sum") if loss else None
    merged = []
    for column in columns:
        if isinstance(column.use, Rates):
            _refuse_two_rates(column, grouping)
        how = column.use.merging_of(column.name) or _severe_end(column.values, totals, grouping)
        merged.append(replace(column, values=grouping.merge(column.values, how), merging=how))
    return merged


def _severe_end(values: Floats, losses: Floats | None, grouping: Grouping) -> Merging:
    """Pressure is most severe where it is lowest, which shows in the events' losses."""
    if losses is None:
        return "highest"
    middles = (grouping.merge(values, "highest") + grouping.merge(values, "lowest")) / 2
    known = ~np.isnan(losses + middles)
    return "lowest" if rank_correlation(middles[known], losses[known]) < 0 else "highest"


def _refuse_two_rates(column: ReadColumn, grouping: Grouping) -> None:
    highest = grouping.merge(column.values, "highest")[grouping.events]
    column.cells.refuse(
        highest - column.values > _SAME_RATE * np.abs(highest),
        "rates_disagree",
        "gives one event different rates in different rows",
        "An event happens at one rate. Check `event`, or keep one set of rates with `where`.",
    )
