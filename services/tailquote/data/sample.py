"""Applies `where`, `trend`, the span and `event`, and deals with missing values, in one way."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.data.checks.conditions import ConditionSeen
from tailquote.data.checks.money import money_notices
from tailquote.data.checks.running import apparent_dating, check_counts, check_rows, check_values
from tailquote.data.codes import names_money, without_codes
from tailquote.data.columns import Cells, Table, reading_doubts, row_count
from tailquote.data.currencies import currency_doubts
from tailquote.data.filters import compared_by_size, matching_rows
from tailquote.data.grouping import Grouping
from tailquote.data.merging import ReadColumn, covered_loss, merge_events
from tailquote.data.origin import Origin, ReportingLevels
from tailquote.data.selection import Selection
from tailquote.data.timeline import read_timeline
from tailquote.data.trend import date_notices, index_notices, trend_factors
from tailquote.data.uses import Losses, Numbers, Rates, Use
from tailquote.errors import InputError, Notice, listing
from tailquote.frequency import Frequency
from tailquote.records import Bools, Floats, Ints
from tailquote.specs import CalibrationSpec, DataSpec, Trend


@dataclass(frozen=True)
class Sample:
    """Clean arrays with one entry an event, keyed by the spec's field that asked for each."""

    arrays: Mapping[str, NDArray[Any]]
    rows: Ints
    """The number in the table of each used event's first row, counted from 1."""
    events: int
    """Those that the spec kept. One with a missing value is not used, but it still happened."""
    warnings: tuple[Notice, ...] = ()
    origin: Origin | None = None
    """Set where the spec is a calibration's."""

    def __getitem__(self, field: str) -> NDArray[Any]:
        return self.arrays[field]

    def __contains__(self, field: str) -> bool:
        return field in self.arrays

    @property
    def rows_used(self) -> int:
        return len(self.rows)

    @property
    def frequency(self) -> Frequency:
        """How often these events happen, as the calibration's spec sets it."""
        return self.origin.timeline.frequency if self.origin else Frequency(basis="per_event")


def prepare(data: Table, spec: DataSpec, /, **uses: Use | None) -> Sample:
    """The events to fit on. Each keyword is a field of the spec; None is skipped.

    >>> table = {"Loss": [3.0, None, 5.0], "wind": [70, 80, 90]}
    >>> spec = DataSpec(method="any")
    >>> sample = prepare(table, spec, loss=Losses("loss"), index=Numbers(["wind"]))
    >>> sample["loss"], sample["index"].shape, sample.events
    (array([3., 5.]), (2, 1), 3)
    """
    wanted = {field: use for field, use in uses.items() if use is not None}
    conditions = spec.where + (spec.pays_when if isinstance(spec, CalibrationSpec) else ())
    names = [name for use in wanted.values() for name in use.names]
    names += [condition.column for condition in conditions]
    data = without_codes(data, _readings(wanted) + compared_by_size(conditions))
    rows, warnings = matching_rows(data, spec.where)
    if not len(rows):
        raise InputError("no_rows", "The table has no rows. Supply one that has.")
    warnings += reading_doubts(data, [*names, *([spec.trend.date] if spec.trend else [])])
    warnings += currency_doubts(data, rows, _amounts(wanted))
    if isinstance(spec, CalibrationSpec):
        return _prepare_events(data, spec, rows, wanted, warnings)
    columns = _read(data, rows, wanted)
    gaps = _gaps(columns)
    if spec.trend:
        columns, _, undated = _trended(data, spec.trend, rows, columns)
        gaps += undated
    used, left_out = _complete(gaps, len(rows))
    arrays = _arrays(_take(columns, used), wanted)
    return Sample(arrays, rows[used], len(rows), (*warnings, *left_out))


def observe(data: Table, /, **uses: Use | None) -> Sample:
    """The rows to settle. None is left out: a missing value is an error, never a zero payout."""
    part = Selection.of(data)
    wanted = {field: use for field, use in uses.items() if use is not None}
    table = without_codes(part.table, _readings(wanted), part.ranges)
    columns = _read(table, part.rows, wanted)
    if part.loss_factors is not None:
        columns = _restated(columns, part.loss_factors)
    for column in columns:
        column.cells.refuse_missing(column.lacking)
    doubts = reading_doubts(table, [column.name for column in columns])
    doubts += currency_doubts(table, part.rows, _amounts(wanted))
    return Sample(_arrays(columns, wanted), part.rows, part.row_count, tuple(doubts))


@dataclass(frozen=True)
class _Gap:
    """Where a column lacks a value that is needed."""

    column: str
    field: str
    missing: Bools


def _prepare_events(
    data: Table, spec: CalibrationSpec, rows: Ints, uses: Mapping[str, Use], warnings: list[Notice]
) -> Sample:
    timeline = read_timeline(data, spec, rows)
    rows, grouping, events = timeline.rows, timeline.grouping, timeline.covered
    warnings += [*timeline.warnings, *reading_doubts(data, filter(None, (spec.date, spec.event)))]
    columns = _read(data, rows, uses)
    gaps, loss, levels = _gaps(columns), covered_loss(columns), None
    dating = apparent_dating(data, spec, rows)
    checks = check_rows(data, spec, timeline, dating, loss.values if loss else None)
    if loss:
        checks += money_notices(data, spec, rows, loss.name)
    if spec.trend:
        checks += index_notices(spec.trend) + date_notices(data, spec.trend, rows)
        columns, factors, undated = _trended(data, spec.trend, rows, columns)
        gaps += undated
        if loss and dating:
            levels = ReportingLevels.of(loss.values, factors, dating.years)
    ranges = _ranges(_once(columns))

    if spec.event:
        columns = merge_events(columns, grouping)
        warnings += _read_from_other_rows(gaps, grouping)
        gaps = [replace(gap, missing=~grouping.any(~gap.missing)) for gap in gaps]
    if events.dating and (undated_events := np.isnan(events.dating.years)).any():
        gaps.append(_Gap(events.dating.column, "date", undated_events))
    used, left_out = _complete(gaps, len(grouping))
    columns = _take(columns, used)

    dating = events.dating or (dating and dating.take(grouping.firsts))
    if dating:
        checks += check_counts(data, spec, timeline, dating)
        dating = dating.take(used)
        checks += check_values(dating, columns)
    every_row = np.arange(1, row_count(data) + 1)
    seen = tuple(ConditionSeen.of(data, every_row, condition) for condition in spec.pays_when)
    origin = Origin(spec, timeline, events.take(used), dating, _once(columns), ranges, levels, seen)
    warnings = list(dict.fromkeys([*warnings, *left_out, *checks]))
    return Sample(_arrays(columns, uses), events.rows[used], len(grouping), tuple(warnings), origin)


def _readings(uses: Mapping[str, Use]) -> list[str]:
    """The columns in which a number may be a code for a missing value. An id never is."""
    measured = (use for use in uses.values() if isinstance(use, Numbers | Losses | Rates))
    return [name for use in measured for name in use.names]


def _amounts(uses: Mapping[str, Use]) -> list[str]:
    """The columns of money: the losses, and other numbers that are named as money is."""
    return [
        name
        for use in uses.values()
        for name in use.names
        if isinstance(use, Losses) or (isinstance(use, Numbers) and names_money(name))
    ]


def _read(data: Table, rows: Ints, uses: Mapping[str, Use]) -> list[ReadColumn]:
    columns = []
    for field, use in uses.items():
        for name in use.names:
            cells = Cells.of(data, name, field, rows)
            columns.append(ReadColumn(name, use, cells, use.read(cells)))
    return columns


def _arrays(columns: list[ReadColumn], uses: Mapping[str, Use]) -> dict[str, NDArray[Any]]:
    """Each field's vector, or its matrix with a column for each name."""
    arrays = {}
    for field, use in uses.items():
        vectors = [column.values for column in columns if column.cells.field == field]
        if isinstance(use.columns, str):
            arrays[field] = vectors[0]
        else:
            arrays[field] = vectors[0][:, None] if len(vectors) == 1 else np.column_stack(vectors)
    return arrays


def _take(columns: list[ReadColumn], used: Bools) -> list[ReadColumn]:
    return columns if used.all() else [replace(c, values=c.values[used]) for c in columns]


def _once(columns: list[ReadColumn]) -> list[ReadColumn]:
    """Each column as it was first asked for, where a method reads one in two ways."""
    first: dict[str, ReadColumn] = {}
    for column in columns:
        first.setdefault(column.name, column)
    return list(first.values())


def _ranges(columns: list[ReadColumn]) -> dict[str, tuple[float, float]]:
    return {
        column.name: (float(np.nanmin(column.values)), float(np.nanmax(column.values)))
        for column in columns
        if isinstance(column.use, Numbers | Losses) and not np.isnan(column.values).all()
    }


def _trended(
    data: Table, trend: Trend, rows: Ints, columns: list[ReadColumn]
) -> tuple[list[ReadColumn], Floats, list[_Gap]]:
    """The columns with their losses restated, the factors, and the rows that have no date."""
    losses = [column for column in columns if isinstance(column.use, Losses)]
    if not losses:
        raise InputError(
            "nothing_to_trend",
            "`trend` restates losses, and this spec reads none. Remove `trend`.",
            field="trend",
        )
    factors = trend_factors(data, trend, rows)
    needed = np.isnan(factors).any() and not all(loss.use.optional for loss in losses)
    column = Cells.of(data, trend.date, "trend", rows).column
    undated = [_Gap(column, "trend", np.isnan(factors))] if needed else []
    return _restated(columns, factors), factors, undated


def _restated(columns: list[ReadColumn], factors: Floats) -> list[ReadColumn]:
    return [
        replace(column, values=column.values * factors)
        if isinstance(column.use, Losses)
        else column
        for column in columns
    ]


def _gaps(columns: list[ReadColumn]) -> list[_Gap]:
    gaps = (_Gap(column.cells.column, column.cells.field, column.lacking) for column in columns)
    return [gap for gap in gaps if gap.missing.any()]


def _any(gaps: list[_Gap]) -> Bools:
    return np.asarray(np.any([gap.missing for gap in gaps], axis=0))


def _named(gaps: list[_Gap]) -> str:
    return listing(list(dict.fromkeys(repr(gap.column) for gap in gaps)))


def _complete(gaps: list[_Gap], count: int) -> tuple[Bools, list[Notice]]:
    """Which of `count` events lack no value, and what to say of the others."""
    gaps = [gap for gap in gaps if gap.missing.any()]
    if not gaps:
        return np.ones(count, dtype=bool), []
    for gap in gaps:
        if gap.missing.all():
            raise InputError(
                "empty_column",
                f"Column {gap.column!r} has no value in any row. Choose another for `{gap.field}`"
                + (", or leave that out and give `years`." if gap.field == "rate" else "."),
                field=gap.field,
                column=gap.column,
            )
    used = ~_any(gaps)
    if not used.any():
        raise InputError(
            "no_rows", f"No row has a value in each of {_named(gaps)}. Use fewer of those columns."
        )
    message = (
        f"{count - used.sum():,} of {count:,} rows lack a value in {_named(gaps)} and were left "
        "out. They still count as events: where the frequency is rows ÷ `years`, a yearly figure "
        f"is that of the rows used × {count / used.sum():.4f}. If those rows are unlike the "
        "others, the price is biased."
    )
    return used, [Notice(code="rows_left_out", message=message)]


def _read_from_other_rows(gaps: list[_Gap], grouping: Grouping) -> list[Notice]:
    """Events that lack a value in some of their rows, and not in all."""
    gaps = [g for g in gaps if (grouping.any(g.missing) & grouping.any(~g.missing)).any()]
    if not gaps:
        return []
    message = (
        f"{np.count_nonzero(grouping.any(_any(gaps))):,} of {len(grouping):,} events lack a value "
        f"in {_named(gaps)} in some of their rows, and were read from their other rows. If the "
        "missing values were large, the price is too low. Settlement refuses such an event."
    )
    return [Notice(code="events_partly_known", message=message)]
