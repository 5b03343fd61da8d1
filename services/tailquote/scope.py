"""Which rows a rule applies to, and which of them are one event. Both are on the term sheet."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from tailquote.data import (
    Losses,
    Numbers,
    Selection,
    Table,
    find_column,
    observe,
    row_count,
    without_codes,
)
from tailquote.data.checks import claims
from tailquote.data.checks.conditions import ConditionSeen
from tailquote.data.columns import Cells, Days, reading_doubts
from tailquote.data.currencies import currency_doubts
from tailquote.data.dating import Dating, read_dating
from tailquote.data.filters import compared_by_size, lists_missed, meets
from tailquote.data.grouping import RESTART_DAYS, Grouping, Merging, label_codes
from tailquote.data.recognising import find_id, find_samples
from tailquote.data.timeline import rows_without_id
from tailquote.errors import Notice
from tailquote.payouts import Payouts
from tailquote.records import Bools, Floats, Record
from tailquote.specs import Condition

_MERGED_AS = {"sum": "is added up", "highest": "is the highest", "lowest": "is the lowest"}


class Scope(Record):
    """The calibration's `date`, `event` and `pays_when`, as settlement applies them."""

    date: str | None = None
    event: str | None = None
    id_restarts: tuple[str, ...] = ()
    """Columns of samples or periods. An id starts again in each of their values."""
    merging: dict[str, Merging] = Field(default_factory=dict)
    """Column → how the rows of one event give its value."""
    pays_when: tuple[Condition, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        """Those that settlement reads besides the rule's own."""
        names = [self.event, *(condition.column for condition in self.pays_when)]
        return tuple(name for name in names if name)

    def clauses(self, columns: tuple[str, ...]) -> tuple[str, ...]:
        """For the term sheet of a rule that reads `columns`."""
        clauses = []
        if self.pays_when:
            conditions = " and ".join(condition.in_words() for condition in self.pays_when)
            clauses.append(
                f"Only a row where {conditions} is covered. Any other pays nothing, and one that "
                "lacks such a value cannot be settled."
            )
        if self.event:
            merged = "; ".join(
                f"{name} {_MERGED_AS[how]}"
                for name, how in self.merging.items()
                if name in columns and how in _MERGED_AS
            )
            gap = f", unless {RESTART_DAYS} days pass between them" if self.date else ""
            clauses.append(
                f"Rows with the same {self.event} are one event{gap}."
                + (f" Over an event's rows, {merged}." if merged else "")
            )
        return tuple(clauses)

    def event_dates(self, data: Table) -> Days | None:
        """When each row's event began, in a unit as fine as that is known.

        None where the table has no such column, or it holds no calendar dates or years.
        """
        part = Selection.of(data)
        dating = self._dating(part)
        if dating is None or dating.clock == "model":
            return None
        cells = Cells.of(part.table, dating.column, "date", part.rows)
        cells.refuse_missing(np.isnan(dating.years))
        if dating.days is not None:
            times = cells.times()
            dates = dating.days if (times == dating.days).all() else times
        elif cells.holds_numbers:
            dates = (dating.years - 1970).astype(np.int64).astype("datetime64[Y]")
        else:
            return None
        grouping, _ = self.grouping(part)
        return dates[grouping.best_rows(-dates.astype(np.float64))][grouping.events]

    def pay(
        self, data: Table, pay: Callable[[Table], Payouts], columns: tuple[str, ...]
    ) -> Payouts:
        """What `pay`, which reads `columns` and knows of no scope, pays on each row within it."""
        if not (self.event or self.pays_when):
            return pay(data)
        part = Selection.of(data)
        covered = self.covers(part)
        grouping, warnings = self.grouping(part)
        warnings += reading_doubts(part.table, self.columns)
        amounts, events = np.zeros(part.row_count), grouping.events if self.event else None
        if covered.any() and self.event:
            # The rule sees one row of each event, and so not the currencies of the others.
            summed = [name for name in columns if self.merging.get(name) == "sum"]
            warnings += currency_doubts(part.table, part.rows[covered], summed)
            paid = self._pay_events(part.keep(covered), grouping.keep(covered)[0], pay, columns)
        elif covered.any():
            paid = pay(part.keep(covered))
        else:
            return Payouts(amounts, tuple(warnings), events)
        amounts[covered] = paid.amounts
        if events is None and paid.events is not None:
            events = -1 - np.arange(part.row_count)
            events[covered] = paid.events
        said = tuple(dict.fromkeys((*warnings, *paid.warnings)))
        return replace(paid, amounts=amounts, warnings=said, events=events)

    def covers(self, part: Selection) -> Bools:
        """Which rows meet `pays_when`."""
        covered = np.ones(part.row_count, dtype=bool)
        table = without_codes(part.table, compared_by_size(self.pays_when), part.ranges)
        for condition in self.pays_when:
            cells = Cells.of(table, condition.column, "pays_when", part.rows)
            met, known = meets(cells, condition)
            cells.refuse_missing(~known)
            covered &= met
        return covered

    def near_misses(self, part: Selection, seen: Sequence[ConditionSeen]) -> list[Notice]:
        """Rows that fail `pays_when` perhaps only by the way in which they are written."""
        notices = [notice for one in seen for notice in one.surprises(part.table, part.rows)]
        for condition in self.pays_when:
            cells = Cells.of(part.table, condition.column, "pays_when", part.rows)
            notices += lists_missed(cells, condition)
        return notices

    def _dating(self, part: Selection) -> Dating | None:
        if self.date is None or find_column(part.table, self.date) is None:
            return None
        return read_dating(part.table, self.date, part.rows)

    def grouping(self, part: Selection) -> tuple[Grouping, list[Notice]]:
        """The events of these rows, and a warning of rows that have no id."""
        # One row is one event, whatever it is called.
        if self.event is None or row_count(part.table) == 1:
            return Grouping.of_single_rows(part.row_count), []
        ids = label_codes(part.table, self.event, "event", part.rows)
        present = [column for column in self.id_restarts if find_column(part.table, column)]
        sets = [label_codes(part.table, column, "event", part.rows) for column in present]
        grouping = Grouping.by_id(ids, sets, self._dating(part))
        return grouping, rows_without_id(self.event, part.rows[ids < 0])

    def repeats(self, part: Selection) -> Iterator[Notice]:
        """Warns of a claim that stands in several rows, unless they are parts that add up."""
        column = find_column(part.table, self.event) if self.event else find_id(part.table)
        if column is None:
            yield from claims.pasted_claims(part.table, part.rows)
            return
        ids = label_codes(part.table, column, "event", part.rows)
        # Most tables repeat no id, which is quicker to see than to group them.
        if np.bincount(ids[ids >= 0]).max(initial=0) < 2:
            return
        by_id = self.replace(event=column)
        if not self.event:
            by_id = by_id.replace(id_restarts=tuple(find_samples(part.table, part.rows)))
        grouping, _ = by_id.grouping(part)
        yield from claims.repeated_claims(
            part.table, part.rows, column, grouping, are_added=bool(self.event)
        )

    def _pay_events(
        self,
        part: Selection,
        grouping: Grouping,
        pay: Callable[[Table], Payouts],
        columns: tuple[str, ...],
    ) -> Payouts:
        """Pays each event on its merged values, and spreads that over its rows.

        The rule sees one row of each event. It is a row that lacks a value where there is one, so
        that the rule refuses the event and names that row.
        """
        merging = {
            own: how
            for name, how in self.merging.items()
            if name in columns and how != "first" and (own := find_column(part.table, name))
        }
        merged, lacking = {}, np.zeros(part.row_count, dtype=bool)
        severity, shares = np.zeros(part.row_count), None
        for column, how in reversed(merging.items()):
            use = Losses if how == "sum" else Numbers
            values = observe(part, value=use(column, optional=True))["value"]
            whole = np.where(grouping.any(np.isnan(values)), np.nan, grouping.merge(values, how))
            merged[column] = whole
            lacking |= np.isnan(values)
            if how == "sum":
                shares = _shares(values, whole[grouping.events])
            else:
                severity = values if how == "highest" else -values
        shown = grouping.best_rows(np.where(lacking, np.inf, severity))
        order = np.argsort(shown)
        table = _MergedTable(part.table, part.rows[shown], merged)
        paid = pay(Selection(table, part.rows[shown[order]]))

        of_event = paid.amounts[np.argsort(order)]
        on_one_row = np.zeros(part.row_count)
        on_one_row[shown] = 1
        shares = on_one_row if shares is None else np.where(np.isnan(shares), on_one_row, shares)
        return replace(paid, amounts=of_event[grouping.events] * shares, events=None)


def _shares(values: Floats, totals: Floats) -> Floats:
    """Each row's share of its event's loss; NaN where that loss is zero or not known."""
    shares = np.full(len(values), np.nan)
    np.divide(values, totals, out=shares, where=totals > 0)
    return shares


class _MergedTable(Mapping[str, ArrayLike]):
    """A table in which one row of each event holds that event's values."""

    # Its codes for a missing value were found row by row, and a sum is never one.
    missing_codes = "stated"

    def __init__(self, table: Table, rows: NDArray[Any], merged: Mapping[str, Floats]) -> None:
        self._table, self._rows, self._merged = table, rows, merged
        self.row_count = row_count(table)

    def __getitem__(self, name: str) -> ArrayLike:
        if name not in self._merged:
            return self._table[name]
        values = np.full(self.row_count, np.nan)
        values[self._rows - 1] = self._merged[name]
        return values

    def __iter__(self) -> Iterator[str]:
        return iter(self._table)

    def __len__(self) -> int:
        return len(self._table)

    def doubts(self, name: str) -> list[Notice]:
        return reading_doubts(self._table, [name])
