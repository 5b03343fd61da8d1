"""Runs the checks that bear on a spec's price."""

import numpy as np

from tailquote.data.checks import coverage, drift, model_output, periods, repeats
from tailquote.data.columns import Table, row_count
from tailquote.data.dating import Dating, read_dating
from tailquote.data.merging import ReadColumn, covered_loss
from tailquote.data.recognising import find_dating
from tailquote.data.timeline import Timeline
from tailquote.data.uses import Numbers
from tailquote.errors import InputError, Notice
from tailquote.records import Floats, Ints
from tailquote.specs import CalibrationSpec

# A record with one long gap often has short ones too, so `years` need only be this near.
_GAP_LEFT_OUT = 0.04
_SPACINGS_AT_THE_ENDS = 4


def apparent_dating(data: Table, spec: CalibrationSpec, rows: Ints) -> Dating | None:
    """The dates of `rows`, from the column that the spec names or else one that plainly is."""
    if column := spec.date or (spec.trend and spec.trend.date):
        return read_dating(data, column, rows, start_month=spec.start_month)
    return find_dating(data, rows)


def check_rows(
    data: Table,
    spec: CalibrationSpec,
    timeline: Timeline,
    dating: Dating | None,
    losses: Floats | None,
) -> list[Notice]:
    """Samples and repeats. `dating` and `losses` follow the timeline's rows."""
    rows, grouping = timeline.rows, timeline.grouping
    notices = repeats.mixed_samples(data, rows, spec.sample_column)
    notices += model_output.one_statistic(data, rows)
    notices += model_output.unequal_periods(data, rows, losses, spec.rate_column)
    if spec.event:
        notices += repeats.grouped_repeats(data, rows, spec.event, grouping, losses)
        dated = dating if spec.date else None
        notices += repeats.placeholder_ids(data, rows, spec.event, grouping, dated)
        if dating and not spec.date:
            notices += repeats.events_far_apart(data, rows, spec.event, grouping, dating)
    elif spec.rows_are_events:
        notices += repeats.ungrouped_repeats(data, rows, dating, spec.sample_column)
    return notices


def check_counts(
    data: Table, spec: CalibrationSpec, timeline: Timeline, dating: Dating
) -> list[Notice]:
    """Span, gaps and drift of a frequency that was counted. `dating` follows the events."""
    years = spec.span_years
    if spec.one_per_period and spec.rows_are_events and dating.clock == "calendar":
        return periods.events_as_periods(dating)
    if years is None or np.isnan(dating.years).all():
        return []
    named = spec.date is not None
    if dating.clock == "model":
        # A table of several samples was rightly priced on that many times its periods.
        if repeats.mixed_samples(data, timeline.rows, spec.sample_column):
            return []
        return coverage.years_disagree(_one_sample(timeline, dating), years, 1, named=named)

    dating = _one_sample(timeline, dating)
    gap, gappy = _gap(data, spec, timeline, dating)
    notices = coverage.years_disagree(dating, years, spec.dispersion, named=named)
    first, last = dating.first_and_last()
    if gap:
        observed = np.nanmax(dating.moments) - np.nanmin(dating.moments) - gap.years
        # Rare events start some spacings after the record does, and stop as long before its end.
        slack = 1 + observed * (_GAP_LEFT_OUT + _SPACINGS_AT_THE_ENDS / len(dating.years))
        if not named and abs(years - observed) < slack:
            # `years` leaves the gap out already, which is the remedy.
            notices = []
        elif years > observed:
            whole = years >= last - first + 1
            notices = [
                *(notices if whole else ()),
                coverage.gap_notice(gappy, gap, years, observed),
            ]
    if timeline.span and not notices:
        first, last = timeline.span.first_year, timeline.span.last_year
    notices = notices or periods.periods_as_events(dating)
    return notices + drift.drifting_frequency(dating, first, last, gap)


def check_values(dating: Dating, columns: list[ReadColumn]) -> list[Notice]:
    """Drift in the loss and in each index that the price rests on. All follow the events."""
    loss = covered_loss(columns)
    tested = [
        column
        for column in columns
        if column is loss or (isinstance(column.use, Numbers) and not column.use.detrended)
        if not column.use.optional
    ]
    return [
        notice
        for column in (tested if dating.clock == "calendar" else [])
        for notice in drift.drifting_values(
            dating, column.cells.column, column.values, is_loss=column is loss, columns=len(tested)
        )
    ]


def _one_sample(timeline: Timeline, dating: Dating) -> Dating:
    """Samples repeat one another's dates, and would make any pattern in them look sure."""
    samples = timeline.covered.samples
    first = samples == samples.min()
    return dating if first.all() else dating.take(first)


def _gap(
    data: Table, spec: CalibrationSpec, timeline: Timeline, dating: Dating
) -> tuple[coverage.Gap | None, Dating]:
    """A gap, and the dates that show it. A whole daily file shows one that its storms cannot."""
    if len(timeline.rows) < row_count(data):
        try:
            every = read_dating(data, dating.column, np.arange(1, row_count(data) + 1))
        except InputError:
            every = dating
        every = every.take(
            (every.moments >= np.nanmin(dating.moments))
            & (every.moments <= np.nanmax(dating.moments))
        )
        if gap := coverage.longest_gap(every, spec.dispersion):
            return gap, every
    return coverage.longest_gap(dating, spec.dispersion), dating
