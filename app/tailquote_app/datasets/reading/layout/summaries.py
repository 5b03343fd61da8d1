"""Leaves out rows such as `Annual`, `Mean` and `5-year average`, wherever they stand."""

import re

import numpy as np
import polars as pl

from tailquote.errors import Notice, listing
from tailquote.records import Bools, Floats
from tailquote_app.datasets.reading.cells.dates import looks_like_date
from tailquote_app.datasets.reading.column import only
from tailquote_app.datasets.reading.layout.margins import rows_named
from tailquote_app.datasets.reading.layout.shape import Shape, numbers_in
from tailquote_app.datasets.reading.raw import RawColumn, RawTable, Row, spread
from tailquote_app.datasets.reading.vocabulary import (
    MONTHS,
    PERIOD_LABEL,
    SEASON_LABEL,
    STATISTIC_LABEL,
    TOTAL_WITHIN,
)

_LABEL_COLUMNS = 6
_SEARCHED_WHOLE = 50_000
"""A longer column is searched only if a sample or its ends have such a label."""
_ENDS = 400
_AGREES = 5e-3
_MONTHS_IN_A_YEAR = 12

_SUMMARY = f"{PERIOD_LABEL}|{STATISTIC_LABEL}"
_MONTH_COLUMN = re.compile(r"(?i)month|mon?|mth|mm")
_period = re.compile(
    r"(?i)[0-9]{1,2}|(1[89]|20)[0-9]{2}([-/ ]?[mqw]?[0-9]{1,4})?|q[1-4]([- ][0-9]{2,4})?"
    r"|winter|spring|summer|autumn|fall|djf|mam|jja|son"
).fullmatch


def without_summary_rows(table: RawTable) -> RawTable:
    # In a single column, the figure stands below its label, which must stay to give it away.
    for column in table.columns[:_LABEL_COLUMNS] if len(table.columns) > 1 else ():
        labels = _labels(column)
        if labels is None:
            continue
        marked = labels.is_not_null().to_numpy()
        certain = _certain(table, column, labels)
        if certain.any():
            found = [repr(label) for label in labels.filter(certain).unique(maintain_order=True)]
            rows = np.flatnonzero(_with_their_sequels(certain, column))
            message = (
                f"Left out as summaries of the other rows: {listing(found, most=4)}, at "
                f"{rows_named(table.lines[rows])}."
            )
            shorter = table.without(rows, Notice(code="summary_left_out", message=message))
            return without_summary_rows(shorter)
        if _at_an_end(marked).all() and labels.count() == labels.drop_nulls().n_unique():
            message = (
                f"Kept as records, although {labels.drop_nulls()[0]!r} may mark a summary: "
                f"{rows_named(table.lines[marked])} of the file. If so, leave them out with "
                "`where` or the option `range`."
            )
            table = table.doubting(Notice(code="possible_summary_rows", message=message))
    return table


def _labels(column: RawColumn) -> pl.Series | None:
    """The labels that may mark a summary, null on other rows. None where no row has one."""
    if _MONTH_COLUMN.fullmatch(column.name):
        # Climate tables give the year as a thirteenth month.
        text = column.as_text().str.strip_chars()
        months = text.cast(pl.Float64, strict=False)
        if months.max() == 13 and months.n_unique() >= 13:
            return only(text, months == 13)
    if column.text is None:
        return None
    text = column.text
    first_labels = {cell.strip().lower() for cell in text.head(_ENDS).drop_nulls().unique()}
    has_months = len(first_labels & MONTHS.keys()) >= _MONTHS_IN_A_YEAR
    summary = f"{_SUMMARY}|{SEASON_LABEL}" if has_months else _SUMMARY
    if len(text) > _SEARCHED_WHOLE:
        sample = pl.concat([text.head(_ENDS), text.gather(spread(len(text))), text.tail(_ENDS)])
        if not sample.str.contains(summary).any():
            return None
    labels = only(text, text.str.contains(summary))
    return labels.str.strip_chars() if 0 < labels.count() < column.filled().sum() else None


def _certain(table: RawTable, column: RawColumn, labels: pl.Series) -> Bools:
    """The labelled rows that cannot be records."""
    marked = labels.is_not_null().to_numpy()
    others = np.flatnonzero(~marked)
    others = others[spread(len(others), 60)]
    peers = [cell.strip() for cell in column.take(others).as_text() if cell and cell.strip()]
    if 2 * sum(map(_is_period, peers)) > len(peers):
        return marked

    # Elsewhere Annual may be a policy's term, Average a grade, and Max a name.
    certain = np.zeros(len(marked), dtype=bool)
    shape = Shape.of(table.rows(others))
    numbers = [numbers_in(table.columns[at]) for at in shape.values]
    at_an_end = np.flatnonzero(marked)[_at_an_end(marked)][-_ENDS:]
    for at, row in zip(at_an_end, table.rows(at_an_end), strict=True):
        label = labels[int(at)]
        if (labels == label).sum() == 1:
            is_spelt_out = len(label.split()) > 1 and bool(re.search(STATISTIC_LABEL, label))
            agrees = any(_is_a_statistic(values[at], values[~marked]) for values in numbers)
            is_unlike = not shape.fits(row) or (agrees and not _is_dated(row))
            certain[at] = is_spelt_out or (is_unlike and not shape.has_own_id(row))
    return certain


def _is_period(cell: str) -> bool:
    first_word = re.split(r"[-/ .]", cell)[0].lower()
    return bool(_period(cell)) or first_word in MONTHS or looks_like_date(cell)


def _is_dated(row: Row) -> bool:
    return any(map(looks_like_date, row))


def _at_an_end(marked: Bools) -> Bools:
    """For each marked row, whether only marked rows and one more, a total, lie beyond it."""
    before = np.cumsum(~marked)[marked]
    at_an_end: Bools = (before == 0) | (before >= np.count_nonzero(~marked) - 1)
    return at_an_end


def _is_a_statistic(value: float, others: Floats) -> bool:
    others = others[np.isfinite(others)]
    if len(np.unique(others)) < 3:
        return False
    # A total that is still among the rows would spoil the comparison.
    for terms in (others, others[:-1]):
        statistics = [terms.mean(), np.median(terms), terms.sum(), terms.std(ddof=1)]
        if value in (terms.min(), terms.max()) or np.isclose(value, statistics, _AGREES).any():
            return True
    return False


def _with_their_sequels(certain: Bools, column: RawColumn) -> Bools:
    """Adds the unlabelled rows among the last summaries, such as the year of each maximum."""
    records = np.flatnonzero(column.filled() & ~certain)
    is_total = column.take(records[-2:]).as_text().str.contains(TOTAL_WITHIN).to_numpy()
    records = np.delete(records, np.flatnonzero(is_total) + max(len(records) - 2, 0))
    below = np.arange(len(certain)) > records.max(initial=-1)
    after_a_summary: Bools = np.logical_or.accumulate(certain & below)
    return certain | (after_a_summary & ~column.filled())
