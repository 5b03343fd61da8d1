"""Finds the same event in the records of different contracts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from tailquote.event_record import EventRecord
from tailquote.portfolio.book import Risk
from tailquote.portfolio.events.block import EventName
from tailquote.records import Ints, Texts


@dataclass(frozen=True)
class Listed:
    """The events that one contract knows, and whatever tells them apart."""

    risk: Risk
    count: int
    ids: Texts | None = None
    names: Texts | None = None
    years: Ints | None = None
    rows: Ints | None = None

    @classmethod
    def of(cls, risk: Risk, record: EventRecord) -> Self:
        return cls(risk, len(record.payouts), record.ids, record.names, record.years, record.rows)

    def name_of(self, at: int) -> EventName:
        event_id = None if self.ids is None else self.ids[at]
        name = None if self.names is None else self.names[at]
        year = None if self.years is None else int(self.years[at])
        return EventName(self.risk.name, event_id, name or event_id, year)


def identities(lists: Sequence[Listed]) -> list[Ints]:
    """A number for each event, which is the same where its id is, within one catalogue.

    Events with no id are the same where they start in the same row of one dataset.
    """
    if len(lists) == 1 and lists[0].ids is None:
        return [np.arange(lists[0].count)]
    without_ids = {_table(one) for one in lists if one.ids is None}
    numbers: dict[tuple[object, ...], dict[object, int]] = {}
    found, used = [], 0
    for one in lists:
        by_row = one.rows is not None and _table(one) in without_ids
        ids = [None] * one.count if one.ids is None or by_row else one.ids.tolist()
        rows = range(one.count) if one.rows is None else one.rows.tolist()
        known_ids = numbers.setdefault((one.risk.catalogue,), {})
        known_rows = numbers.setdefault(_table(one), {})
        own = [
            known_rows.setdefault(row, new) if id_ is None else known_ids.setdefault(id_, new)
            for new, (id_, row) in enumerate(zip(ids, rows, strict=True), used)
        ]
        found.append(np.array(own, dtype=np.intp))
        used += one.count
    return found


def _table(one: Listed) -> tuple[object, ...]:
    """Within what a row's number means something."""
    has_rows = one.rows is not None and one.risk.dataset
    return one.risk.catalogue, one.risk.dataset if has_rows else one.risk.number


def paired(first: Sequence[Ints], second: Sequence[Ints]) -> list[Ints]:
    """Numbers from 0 with no gaps, which are equal where both of the given numbers are.

    >>> [one.tolist() for one in paired([np.array([7, 7]), np.array([7])], [[1, 2], [2]])]
    [[0, 1], [1]]
    """
    left, right = np.concatenate(first), np.concatenate(second)
    _, numbers = np.unique(left * (right.max(initial=0) + 1) + right, return_inverse=True)
    return np.split(numbers, np.cumsum([len(one) for one in first])[:-1])


def one_to_one(numbers: Sequence[Ints]) -> list[Ints]:
    """Where a list repeats a number, its second use matches only another list's second use."""
    return paired(numbers, [_uses_before(one) for one in numbers])


def _uses_before(numbers: Ints) -> Ints:
    order = np.argsort(numbers, kind="stable")
    ordered, uses = numbers[order], np.empty(len(numbers), dtype=np.intp)
    uses[order] = np.arange(len(numbers)) - ordered.searchsorted(ordered)
    return uses


def same_events(lists: Sequence[Listed]) -> list[Ints]:
    """Numbers from 0 with no gaps, which stand once in a list and are equal for the same event."""
    numbers = identities(lists)
    years = [one.years for one in lists if one.years is not None]
    # The year helps only where ids start again: two contracts may put one event in different years.
    if len(years) == len(lists) and any(_uses_before(one).any() for one in numbers):
        numbers = paired(numbers, years)
    return one_to_one(numbers)


def first_to_name(lists: Sequence[Listed], numbers: Sequence[Ints], wanted: int) -> EventName:
    """What the event with this number is called, by a list that has a name for it if any has."""
    names = [
        one.name_of(int(at))
        for one, own in zip(lists, numbers, strict=True)
        for at in np.flatnonzero(own == wanted)[:1]
    ]
    return max(names, key=lambda found: (found.name != found.event_id, found.name is not None))
