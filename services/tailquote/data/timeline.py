"""From a table's rows to its events, each with its year, and those that the cover applies to."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.data.columns import Cells, Table
from tailquote.data.dating import Dating, read_dating
from tailquote.data.filters import matching_rows, meets
from tailquote.data.grouping import Grouping, codes_of, label_codes
from tailquote.data.recognising import find_dating, find_samples
from tailquote.errors import InputError, Notice, listing
from tailquote.frequency import Frequency
from tailquote.records import Bools, Floats, Ints, Texts
from tailquote.span import LAST_PERIOD, Span, clock_of
from tailquote.specs import CalibrationSpec

MOST_YEARS = 10_000_000
"""In all the samples of one table."""
# Day 0 or 1 of SQL Server, Excel, Unix and others, and the usual "never".
_PLACEHOLDER_DAYS = np.array(
    [
        *("1753-01-01", "1800-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1901-01-01"),
        *("1904-01-01", "1970-01-01", "2099-12-31", "2999-12-31", "9999-12-31"),
    ],
    dtype="datetime64[D]",
)


@dataclass(frozen=True)
class Events:
    """One entry for each event."""

    rows: Ints
    """The number of its earliest row in the table, counted from 1."""
    dating: Dating | None
    ids: Texts | None
    samples: Ints
    """Which set of the years it belongs to, counted from 0."""

    def take(self, chosen: NDArray[Any]) -> "Events":
        return Events(
            self.rows[chosen],
            self.dating.take(chosen) if self.dating else None,
            None if self.ids is None else self.ids[chosen],
            self.samples[chosen],
        )

    def joined(self, other: "Events") -> "Events":
        """These events and then others of the same table."""
        return Events(
            np.append(self.rows, other.rows),
            self.dating.joined(other.dating) if self.dating and other.dating else None,
            None if self.ids is None or other.ids is None else np.append(self.ids, other.ids),
            np.append(self.samples, other.samples),
        )


@dataclass(frozen=True)
class Timeline:
    """What the spec's `date`, span, `event`, `sample` and `pays_when` make of the rows."""

    rows: Ints
    """Those that lie in the span and meet `pays_when`, counted from 1."""
    grouping: Grouping
    """Of `rows`."""
    covered: Events
    """The events of `grouping`."""
    uncovered: Events
    """The events that `pays_when` pays nothing on."""
    span: Span | None
    sample_labels: tuple[str, ...]
    """Empty where the years stand once."""
    id_restarts: tuple[str, ...]
    """The columns in each of whose values an id starts again."""
    frequency: Frequency
    warnings: tuple[Notice, ...]


def read_timeline(data: Table, spec: CalibrationSpec, rows: Ints) -> Timeline:
    """`rows` are those that `where` kept."""
    rows, samples, labels, warnings = _read_samples(data, spec, rows)
    dating = None
    if spec.date:
        stated = [year for year in (spec.first_year, spec.last_year) if year is not None]
        clock = clock_of(min(stated), max(stated)) if len(stated) == 2 else None
        dating = read_dating(data, spec.date, rows, start_month=spec.start_month, clock=clock)

    grouping, ids = Grouping.of_single_rows(len(rows)), None
    restarts = _id_restarts(data, spec, rows) if spec.event else ()
    if spec.event:
        ids = Cells.of(data, spec.event, "event", rows).labels()
        codes = codes_of(ids)
        sets = [label_codes(data, column, "event", rows) for column in restarts]
        grouping = Grouping.by_id(codes, sets, dating)
        ids = ids[grouping.firsts]
        warnings += rows_without_id(spec.event, rows[codes < 0])
    firsts = grouping.firsts
    events = Events(rows[firsts], dating.take(firsts) if dating else None, ids, samples[firsts])

    span, inside = None, np.ones(len(grouping), dtype=bool)
    if events.dating:
        span, guessed = _span(spec, events.dating)
        inside, outside = within_span(events.dating, span)
        warnings += guessed + outside
        if span.year_count * len(labels) > MOST_YEARS:
            raise _too_many_years(span, len(labels))

    wanted, doubts = _meet_conditions(data, spec, rows, inside[grouping.events])
    kept, numbers = grouping.keep(wanted)
    inside[numbers] = False
    return Timeline(
        rows=rows[wanted],
        grouping=kept,
        covered=events.take(numbers),
        uncovered=events.take(inside),
        span=span,
        sample_labels=labels,
        id_restarts=restarts,
        frequency=Frequency.of(
            spec, len(numbers), uncovered=int(inside.sum()), samples=len(labels) or 1
        ),
        warnings=(*warnings, *doubts),
    )


def within_span(dating: Dating, span: Span) -> tuple[Bools, list[Notice]]:
    """Which entries lie in the span or have no date. Refuses a span that holds none."""
    outside = span.excludes(dating.years)
    if not outside.any():
        return ~outside, []
    first, last = np.nanmin(dating.years), np.nanmax(dating.years)
    if (outside | np.isnan(dating.years)).all():
        raise InputError(
            "no_rows",
            f"No row lies between `first_year` and `last_year`: the rows run from {first:.0f} to "
            f"{last:.0f}. Change those fields.",
            field="first_year" if first < span.first_year else "last_year",
        )
    message = (
        f"{np.count_nonzero(outside):,} of {len(outside):,} events lie before `first_year` or "
        f"after `last_year`, and were left out. The dates run from {first:.0f} to {last:.0f}."
    )
    left_out = Notice(code="rows_outside_years", message=message)
    return ~outside, [left_out, *_placeholder_dates(dating, outside)]


def _placeholder_dates(dating: Dating, outside: Bools) -> list[Notice]:
    """Systems write their first or last day where a date is not known."""
    if dating.days is None:
        return []
    suspects = outside & np.isin(dating.days, _PLACEHOLDER_DAYS)
    others = np.unique(dating.years[~suspects])
    suspects &= ~np.isin(dating.years, [others - 1, others, others + 1])
    if not suspects.any():
        return []
    message = (
        f"{np.count_nonzero(suspects):,} events are dated {dating.days[suspects][0]} in "
        f"{dating.column!r}, which stands for no date, and were left out with the other years. If "
        "they belong to the span, the price is too low. Supply their dates, or empty those cells."
    )
    return [Notice(code="placeholder_dates", message=message)]


def rows_without_id(column: str, rows: Ints) -> list[Notice]:
    if not len(rows):
        return []
    message = (
        f"{len(rows):,} rows have no {column!r} (row {listing(rows.tolist())}), so each was taken "
        "as an event of its own. Supply the ids if some belong together."
    )
    return [Notice(code="rows_without_event", message=message)]


def _id_restarts(data: Table, spec: CalibrationSpec, rows: Ints) -> tuple[str, ...]:
    """Rows of different samples or model periods are never one event, named in the spec or not."""
    columns = find_samples(data, rows)
    if spec.sample_column:
        columns.append(spec.sample_column)
    found = None if spec.date else find_dating(data, rows)
    if found and found.clock == "model":
        columns.append(found.column)
    return tuple(dict.fromkeys(columns))


def _span(spec: CalibrationSpec, dating: Dating) -> tuple[Span, list[Notice]]:
    seen_first, seen_last = dating.first_and_last()
    first, last, notices = spec.first_year, spec.last_year, []
    if spec.one_per_period:
        # A period with no row was not observed, so nothing can lie beyond the rows.
        first, last = seen_first if first is None else first, seen_last if last is None else last
    elif spec.years is None and (first is None or last is None):
        raise _span_needed(dating, seen_first, seen_last)
    if first is None or last is None:
        count = max(round(spec.years or 1), 1)
        if count > LAST_PERIOD:
            raise _span_needed(dating, seen_first, seen_last)
        if last is not None:
            first = last - count + 1
        elif first is not None:
            last = first + count - 1
        else:
            first = min(seen_first, 1) if dating.clock == "model" else seen_first
            last = max(first + count - 1, seen_last)
            if dating.clock == "calendar" and last > seen_last:
                notices.append(_empty_years_placed(seen_first, seen_last, count))
    span = Span(first_year=first, last_year=last, start_month=spec.start_month, clock=dating.clock)
    return span, notices


def _span_needed(dating: Dating, first: int, last: int) -> InputError:
    if dating.clock == "model":
        proposal = (
            f"The periods run from {first} to {last}, so give `first_year` {min(first, 1)} and, "
            f"as `last_year`, the number of periods that the model ran: {last} or more."
        )
    else:
        proposal = (
            f"The dates run from {first} to {last}, so give `first_year` {first} and `last_year` "
            f"{last}, or a wider span if the record also covers years with no row. Leave out a "
            "year that it covers only in part."
        )
    return InputError(
        "span_needed",
        f"`date` needs the span of the record, because empty years do not show in it. {proposal}",
        field="first_year",
        column=dating.column,
    )


def _empty_years_placed(first: int, last: int, count: int) -> Notice:
    return Notice(
        code="empty_years_placed",
        message=f"`years` is {count:,} and the dates run from {first} to {last}, so the empty "
        "years were put after them. The price is the same wherever they lie, but `by_year` is "
        "not: give `first_year` and `last_year`.",
    )


def _too_many_years(span: Span, samples: int) -> InputError:
    return InputError(
        "too_many_years",
        f"{samples:,} samples of {span.year_count:,} years are more than {MOST_YEARS:,} years in "
        "all. Check that `sample` names the column of samples, or keep fewer with `where`.",
        field="sample",
    )


def _meet_conditions(
    data: Table, spec: CalibrationSpec, rows: Ints, wanted: Bools
) -> tuple[Bools, list[Notice]]:
    if not spec.pays_when:
        return wanted, []
    met, warnings = matching_rows(data, spec.pays_when, among=rows[wanted], field="pays_when")
    return np.isin(rows, met), warnings


def _read_samples(
    data: Table, spec: CalibrationSpec, rows: Ints
) -> tuple[Ints, Ints, tuple[str, ...], list[Notice]]:
    """The rows that are samples, the sample of each, the samples' names, and what was left out."""
    column = spec.sample_column
    if column is None:
        return rows, np.zeros(len(rows), dtype=np.intp), (), []
    cells = Cells.of(data, column, "sample", rows)
    unnamed = label_codes(data, column, "sample", rows) < 0
    cells.refuse(unnamed, "missing_value", "names no sample", "Supply it, or remove those rows.")
    warnings: list[Notice] = []
    every = _rows_of_wanted_samples(data, spec, cells.column)
    if cells.holds_numbers and (numbers := cells.numbers()).min() < 0:
        if numbers.max() >= 0:
            rows = rows[numbers >= 0]
            warnings.append(_statistics_left_out(cells.column, numbers))
        else:
            cells.refuse(
                numbers != numbers[0],
                "mixed_samples",
                "holds several negative ids, which are different statistics and not samples",
                "Keep one with `where`: in an Oasis table, −1 is the mean.",
            )
            every = rows
    # A sample in which `where` left no row is a set of empty years, and still counts.
    named = Cells.of(data, column, "sample", every).labels()
    own = Cells.of(data, column, "sample", rows).labels()
    statistics = {label for label in set(named) if label and label.startswith("-")} - set(own)
    labels = sorted(set(named) - statistics - {None}, key=lambda label: (len(label), label))
    place = {label: at for at, label in enumerate(labels)}
    return rows, np.array([place[label] for label in own], dtype=np.intp), tuple(labels), warnings


def _rows_of_wanted_samples(data: Table, spec: CalibrationSpec, column: str) -> Ints:
    """The rows that `where` would keep if it looked at the column of samples alone."""
    rows, _ = matching_rows(data, ())
    for condition in spec.where:
        cells = Cells.of(data, condition.column, "where", rows)
        if cells.column == column:
            rows = rows[meets(cells, condition)[0]]
    return rows


def _statistics_left_out(column: str, numbers: Floats) -> Notice:
    ids = [f"{number:g}" for number in np.unique(numbers[numbers < 0])]
    return Notice(
        code="statistics_left_out",
        message=f"Rows whose {column!r} is {listing(ids)} hold statistics of the samples, such as "
        "their mean, and were left out. To price one of those instead, keep it with `where`.",
    )
