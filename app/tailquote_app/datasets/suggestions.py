"""Which methods suit a table, and the fields that it plainly gives. A person confirms them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from tailquote.catastrophe.columns import QUAKE_COLUMNS, STORM_COLUMNS, usual_column
from tailquote.data import Table, find_column, row_count
from tailquote.data.dating import Dating
from tailquote.data.grouping import label_codes
from tailquote.data.recognising import find_dating, find_id, find_samples, find_valuation
from tailquote.method import Progress
from tailquote.records import Record
from tailquote.registry import methods
from tailquote_app.datasets.reading import ColumnProfile, StoredTable

_LOSS = re.compile(r"loss|claim|incurred|paid|damage|amount|cost|size", re.IGNORECASE)
_PERIOD = re.compile(r"period|season|year|quarter", re.IGNORECASE)
_ZONE = re.compile(r"zone|state|county|district|region|province|location|area", re.IGNORECASE)
_CALENDAR = ("year", "month", "day")
_FEWEST_DAYS = 730
_MOSTLY = 0.8
# With this many rows a year, a year that starts late or ends early was cut, and was not quiet.
_BUSY_YEAR = 24
_QUIET_PART_OF_A_YEAR = 0.25

Fields = dict[str, Any]


class Suggestion(Record):
    method: str
    fields: Fields
    """Part of its request. They are guesses from names and dates, so check them."""


def suggest(
    parquet: bytes, columns: list[ColumnProfile], progress: Progress
) -> list[dict[str, Any]]:
    """The methods that suit the table, the likeliest first."""
    shape = _Shape.of(StoredTable(parquet), columns)
    found = []
    for name, fields in _hazards(shape) or _weather(shape) or _others(shape):
        takes = methods()[name].spec.model_fields
        given = {field: value for field, value in fields.items() if field in takes and value}
        found.append({"method": name, "fields": given})
    return found


@dataclass(frozen=True)
class _Shape:
    table: Table
    dating: Dating | None
    event: str | None
    is_sampled: bool
    numbers: list[str]
    """The columns of numbers that are neither dates nor ids."""
    labels: list[str]

    @classmethod
    def of(cls, table: Table, columns: list[ColumnProfile]) -> Self:
        rows = np.arange(1, row_count(table) + 1)
        dating, event, samples = find_dating(table, rows), find_id(table), find_samples(table, rows)
        taken = {dating and dating.column, event, *samples}
        free = [one for one in columns if one.name not in taken]
        numbers = [one.name for one in free if one.type == "number" and one.max is not None]
        labels = [one.name for one in free if one.type == "text"]
        return cls(table, dating, event, bool(samples), numbers, labels)

    @property
    def losses(self) -> list[str]:
        return [name for name in self.numbers if _LOSS.search(name)]

    @property
    def span(self) -> Fields:
        """The whole years of the table."""
        if self.dating is None:
            return {}
        first, last = self.dating.first_and_last()
        moments = self.dating.moments
        if self.dating.days is not None and len(moments) >= _BUSY_YEAR * (last - first + 1):
            starts_late = np.nanmin(moments) - first > _QUIET_PART_OF_A_YEAR
            ends_early = last + 1 - np.nanmax(moments) > _QUIET_PART_OF_A_YEAR
            if last - first >= 2:
                first, last = first + int(starts_late), last - int(ends_early)
        # A model's first periods may have no event.
        return {"first_year": first if self.dating.clock == "calendar" else 1, "last_year": last}

    @property
    def record(self) -> Fields:
        """`date` with its span, and `event` where rows share an id."""
        fields: Fields = {"event": self.event if self._ids_repeat() else None}
        if self.dating is None:
            return fields
        years = self.dating.years
        first, last = self.dating.first_and_last()
        is_yearly = len(np.unique(years)) == len(years) >= _MOSTLY * (last - first + 1)
        if is_yearly and self.dating.days is None:
            return fields | {"date": self.dating.column, "one_per_period": True}
        return fields | {"date": self.dating.column} | self.span

    def _ids_repeat(self) -> bool:
        # A claim that is listed at each valuation must not be added up.
        if self.event is None or find_valuation(self.table):
            return False
        rows = np.arange(1, row_count(self.table) + 1)
        return len(np.unique(label_codes(self.table, self.event, "event", rows))) < len(rows)


def _hazards(shape: _Shape) -> list[tuple[str, Fields]]:
    found = []
    for method, usual, size in (
        ("cyclone_cover", STORM_COLUMNS, "wind"),
        ("earthquake_cover", QUAKE_COLUMNS, "magnitude"),
    ):
        columns = {field: usual_column(shape.table, field, usual) for field in usual}
        if shape.dating and all(columns[field] for field in ("latitude", "longitude", size)):
            first, last = shape.dating.first_and_last()
            # Storms have a season, so their first and last years only look cut.
            span = {"first_year": first, "last_year": last} if size == "wind" else shape.span
            rings = {"rings": methods()[method].example.spec["rings"]}
            found.append((method, columns | span | rings))
    return found


def _weather(shape: _Shape) -> list[tuple[str, Fields]]:
    if shape.losses or not shape.numbers:
        return []
    date: Any = [find_column(shape.table, name) for name in _CALENDAR]
    if shape.dating and shape.dating.days is not None:
        days = np.unique(shape.dating.days[~np.isnat(shape.dating.days)])
        if len(days) < 2 or np.mean(np.diff(days) == np.timedelta64(1, "D")) < _MOSTLY:
            return []
        date = [shape.dating.column]
    if not all(date) or row_count(shape.table) < _FEWEST_DAYS:
        return []
    return [(method, {"date": date}) for method in ("weather_cover", "weather_index")]


def _others(shape: _Shape) -> Iterator[tuple[str, Fields]]:
    if not shape.numbers:
        return
    likely = shape.losses or shape.numbers
    loss = {"loss": likely[0] if len(likely) == 1 else None}
    fields = shape.record | loss
    rate = find_column(shape.table, "rate") or find_column(shape.table, "EventRate")
    rate = rate if rate in shape.numbers else None
    on_periods = shape.dating is not None and shape.dating.clock != "calendar"
    if rate or on_periods or shape.is_sampled:
        yield "event_table", loss | {"rate": rate} if rate else fields
        if rate and len(shape.numbers) > 2:
            yield from ((method, {}) for method in ("event_payouts", "basis_risk_bounds"))
        return
    if not fields.get("one_per_period"):
        yield "experience_rating", fields
    yield from ((method, fields) for method in ("excess_layer", "event_table"))
    yield "tail_diagnostics", fields
    if len(shape.numbers) > 1 or not shape.losses:
        yield "index_trigger", shape.record
    if len(shape.numbers) > 1:
        yield from ((method, fields) for method in ("hybrid", "ruin_reinsurance"))
        if panel := _panel(shape):
            yield "zone_index", loss | panel


def _panel(shape: _Shape) -> Fields:
    """`zone` and `period`, where the table may have a row for each zone in each period."""
    by_year = shape.dating.column if shape.dating and shape.dating.days is None else None
    period = by_year or next(filter(_PERIOD.fullmatch, shape.labels), None)
    others = [name for name in shape.labels if name != period]
    if not (period and others):
        return {}
    return {"period": period, "zone": next(filter(_ZONE.search, others), None)}
