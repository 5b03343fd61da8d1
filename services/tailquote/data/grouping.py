"""Which rows are one event, and what that event's values are."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

from tailquote.data.columns import Cells, Table
from tailquote.data.dating import DAYS_A_YEAR, Dating
from tailquote.records import Bools, Floats, Ints, Texts

RESTART_DAYS = 180
"""An id that comes back after this long names another event, as a storm's name does."""

Merging = Literal["sum", "highest", "lowest", "first"]
"""How the rows of one event give its one value."""


@dataclass(frozen=True)
class Grouping:
    """Events are numbered from 0, in the order of their first rows in the table."""

    events: Ints
    """Each row's event."""
    firsts: Ints
    """The position of each event's earliest row."""

    @classmethod
    def of_single_rows(cls, count: int) -> Self:
        return cls(np.arange(count), np.arange(count))

    @classmethod
    def by_id(cls, ids: Ints, sets: Sequence[Ints], dating: Dating | None) -> Self:
        """Rows with one id are one event, within one sample and period, and with no long gap.

        `ids` and each of `sets` hold a code for each row. A row whose id is −1 stands alone.
        """
        keys = [np.where(ids < 0, -1 - np.arange(len(ids)), ids), *sets]
        moments = np.zeros(len(ids))
        if dating and dating.clock == "model":
            keys.append(np.nan_to_num(dating.years, nan=-1).astype(np.intp))
        elif dating:
            moments = dating.moments
        # A row with no date sorts last, and so joins the latest event of its id.
        order = np.lexsort([moments, *keys])
        starts = np.ones(len(ids), dtype=bool)
        starts[1:] = _days_between(dating, order) >= RESTART_DAYS
        for key in keys:
            starts[1:] |= np.diff(key[order]) != 0
        at = np.flatnonzero(starts)
        ranking = np.argsort(np.minimum.reduceat(order, at))
        events = np.empty(len(ids), dtype=np.intp)
        events[order] = np.argsort(ranking)[np.cumsum(starts) - 1]
        return cls(events, order[at][ranking])

    def __len__(self) -> int:
        return len(self.firsts)

    @cached_property
    def sizes(self) -> Ints:
        """The number of rows in each event."""
        return np.bincount(self.events, minlength=len(self))

    def keep(self, wanted: Bools) -> tuple[Self, Ints]:
        """The grouping of the `wanted` rows alone, and the old numbers of its events."""
        old, firsts, events = np.unique(self.events[wanted], return_index=True, return_inverse=True)
        return type(self)(events, firsts), old

    def any(self, marked: Bools) -> Bools:
        """Whether each event has a marked row."""
        return np.bincount(self.events[marked], minlength=len(self)) > 0

    def merge(self, values: NDArray[Any], how: Merging) -> NDArray[Any]:
        """One value for each event, from those of its rows that are known; NaN where none is."""
        if how == "first":
            return values[self.firsts]
        if how == "sum":
            # Added in order of size, so that the sum does not depend on the order of the rows.
            order = np.argsort(values)
            sums = np.bincount(self.events[order], np.nan_to_num(values[order]), len(self))
            return np.where(self.any(~np.isnan(values)), sums, np.nan)
        merged = np.full(len(self), np.nan)
        (np.fmax if how == "highest" else np.fmin).at(merged, self.events, values)
        return merged

    def varies(self, values: Floats) -> Bools:
        """Whether the known values of each event differ."""
        differ: Bools = self.merge(values, "highest") > self.merge(values, "lowest")
        return differ

    def best_rows(self, scores: Floats) -> Ints:
        """The position of each event's row with the highest score, the first of equal ones."""
        order = np.lexsort([-scores, self.events])
        return order.take(np.cumsum(self.sizes) - self.sizes)


def label_codes(data: Table, column: str, field: str, rows: Ints) -> Ints:
    """A whole number for each row, equal where the labels are, and −1 where there is none."""
    cells = Cells.of(data, column, field, rows)
    if cells.values.dtype.kind in "fiuM":
        codes = np.unique(cells.values, return_inverse=True)[1]
        return np.where(np.isnan(cells.values), -1, codes)
    return codes_of(cells.labels())


def codes_of(labels: Texts) -> Ints:
    """`label_codes` of labels that have been read."""
    code = {label: at for at, label in enumerate(dict.fromkeys(labels))} | {None: -1}
    return np.fromiter(map(code.__getitem__, labels), np.intp, len(labels))


def _days_between(dating: Dating | None, order: Ints) -> Floats:
    if dating is None or dating.clock == "model":
        return np.zeros(max(len(order) - 1, 0))
    if dating.days is None:
        return np.diff(dating.years[order]) * DAYS_A_YEAR
    return np.asarray(np.diff(dating.days[order]) / np.timedelta64(1, "D"))
