"""Whether one event stands in several rows, and whether adding them up is right."""

import numpy as np

from tailquote.data.columns import Cells, Table, find_column, times_of
from tailquote.data.dating import Dating
from tailquote.data.grouping import RESTART_DAYS, Grouping, label_codes
from tailquote.data.recognising import find_id, find_samples, find_valuation, holds_draws
from tailquote.errors import InputError, Notice, listing
from tailquote.records import Bools, Floats, Ints

_FEWEST_ROWS_PASTED = 10
# Comparing whole rows takes about a second for each million.
_MOST_ROWS_SEARCHED = 200_000
_NEARLY_ALL = 0.9
_PLACEHOLDERS = {"0", "-1", "none", "no", "n", "na", "n/a", "nil", "non-cat", "noncat", "unknown"}
_FEWEST_UNDER_A_PLACEHOLDER = 5
_LONGEST_EVENT_YEARS = 2


def mixed_samples(data: Table, rows: Ints, sample: str | None) -> list[Notice]:
    """`sample` is the column that the spec names as its samples, if any."""
    notices = []
    named = find_column(data, sample) if sample else None
    for column in find_samples(data, rows):
        codes = label_codes(data, column, "where", rows)
        count = len(np.unique(codes[codes >= 0]))
        are_draws = holds_draws(column)
        if count > 1 and not (column == named and are_draws):
            message = (
                f"The rows used have {count:,} values of {column!r}. If those are estimates of "
                "the same events, each event is counted that many times, and so is the price. "
                "Keep one with `where`. If they are further draws of the same years, name the "
                "column in the `sample` of an `event_table`."
                if are_draws
                else f"The rows used have {count:,} values of {column!r}, which are different "
                "views of the same events. The price mixes them. Keep one with `where`."
            )
            notices.append(Notice(code="mixed_samples", message=message))
    return notices


def ungrouped_repeats(
    data: Table, rows: Ints, dating: Dating | None, sample: str | None
) -> list[Notice]:
    """For a spec with no `event`: the ids that repeat, each row being priced as an event."""
    column = find_id(data)
    if column is None:
        pasted = _pasted_twice(data, rows) or _pasted_in_part(data, rows)
        return pasted or _listed_again(data, rows, dating)
    # Most tables repeat no id, which is quicker to see than to group them.
    if len(Cells.of(data, column, "event", rows).distinct()[0]) == len(rows):
        return []
    restarts = [*find_samples(data, rows), *([sample] if sample else [])]
    sets = [label_codes(data, name, "event", rows) for name in restarts]
    grouping = Grouping.by_id(label_codes(data, column, "event", rows), sets, dating)
    if len(grouping) == len(rows):
        return []
    if revaluations := _revaluations(data, rows, column, grouping):
        return revaluations
    extra = copied_rows(data, rows, grouping)
    copies = _whole_copies(rows, column, extra)
    # A few copies must not hide that the other repeats are the parts of events.
    if len(extra) == len(rows) - len(grouping):
        return copies
    message = (
        f"{in_words(data, rows, column, grouping.sizes > 1, grouping)}: {len(rows):,} rows hold "
        f"{len(grouping):,} events. Each row is priced as an event of its own, so the frequency "
        f"is {len(rows) / len(grouping):.3g} times too high, and no event reaches a layer with "
        f"all its parts together. Name {column!r} in `event`."
    )
    return [Notice(code="repeated_events", message=message), *copies]


def grouped_repeats(
    data: Table, rows: Ints, column: str, grouping: Grouping, losses: Floats | None
) -> list[Notice]:
    """For a spec with `event`: the events whose losses should not have been added up."""
    if len(grouping) == len(rows) or losses is None:
        return []
    if revaluations := _revaluations(data, rows, column, grouping):
        return revaluations
    if copies := _whole_copies(rows, column, copied_rows(data, rows, grouping)):
        return copies
    paying = np.bincount(grouping.events, losses > 0, len(grouping)) > 1
    if not paying.any() or grouping.varies(losses)[paying].any():
        return []
    message = (
        f"{in_words(data, rows, column, paying, grouping)}, with the same loss in each row, and "
        f"those losses were added up. If each row repeats its event's whole loss, the losses are "
        f"{grouping.sizes[paying].mean():.3g} times too large: keep one row each with `where`."
    )
    return [Notice(code="repeated_events", message=message)]


def events_far_apart(
    data: Table, rows: Ints, column: str, grouping: Grouping, dating: Dating
) -> list[Notice]:
    """For a spec with `event` and no `date`, where an id never starts again."""
    split = Grouping.by_id(grouping.events, [], dating)
    if len(split) == len(grouping):
        return []
    joined = np.bincount(grouping.events[split.firsts]) > 1
    message = (
        f"{in_words(data, rows, column, joined, grouping)}, {RESTART_DAYS} days or more apart by "
        f"{dating.column!r}, and each was taken as one event: {len(grouping):,} in all, where "
        f"the dates show {len(split):,}. Name {dating.column!r} in `date`, to tell them apart."
    )
    return [Notice(code="repeated_events", message=message)]


def _revaluations(data: Table, rows: Ints, column: str, grouping: Grouping) -> list[Notice]:
    """A claim that is listed at each valuation is no larger for that."""
    if found := revalued(data, rows, grouping):
        valuation, events = found
        message = (
            f"{in_words(data, rows, column, events, grouping)}, once for each {valuation!r}. "
            f"Those rows are one claim as it was known at different times, so counting or "
            f"adding them makes the price about {len(rows) / len(grouping):.3g} times too "
            f"high. Keep the last valuation with `where` on {valuation!r}."
        )
        return [Notice(code="repeated_events", message=message)]
    return []


def _whole_copies(rows: Ints, column: str, extra: Ints) -> list[Notice]:
    """`extra` are the rows that repeat an earlier one in every column."""
    if not len(extra):
        return []
    message = (
        f"{len(extra):,} of {len(rows):,} rows repeat an earlier row in every column, {column!r} "
        f"included (row {listing(extra.tolist())}). Each counts again, which makes the price "
        f"about {len(rows) / (len(rows) - len(extra)):.3g} times too high. Remove them from the "
        "file, or leave them out with `where`: `event` would add them up."
    )
    return [Notice(code="repeated_events", message=message)]


def revalued(data: Table, rows: Ints, grouping: Grouping) -> tuple[str, Bools] | None:
    """The column of valuations and the events that stand at more than one, if any do."""
    if (valuation := find_valuation(data)) is None:
        return None
    events = grouping.varies(label_codes(data, valuation, "where", rows).astype(np.float64))
    return (valuation, events) if events.any() else None


def copied_rows(data: Table, rows: Ints, grouping: Grouping) -> Ints:
    """The rows that repeat an earlier row of their event in every column."""
    shared = rows[grouping.sizes[grouping.events] > 1]
    copies = _copies(data, shared) if len(shared) else None
    return shared[:0] if copies is None else np.delete(shared, copies.firsts)


def placeholder_ids(
    data: Table, rows: Ints, column: str, grouping: Grouping, dating: Dating | None
) -> list[Notice]:
    """A loss run writes 0 or `None` where a claim is part of no catastrophe."""
    large = grouping.sizes >= _FEWEST_UNDER_A_PLACEHOLDER
    labels = Cells.of(data, column, "event", rows[grouping.firsts[large]]).labels().tolist()
    suspects = np.array([str(label).casefold() in _PLACEHOLDERS for label in labels], dtype=bool)
    if dating and dating.clock == "calendar" and large.any():
        lasts = grouping.merge(dating.moments, "highest") - grouping.merge(dating.moments, "lowest")
        suspects |= lasts[large] > _LONGEST_EVENT_YEARS
    if not suspects.any():
        return []
    message = (
        f"{grouping.sizes[large][suspects].sum():,} rows were merged under "
        f"{labels[suspects.argmax()]!r} in {column!r}, which does not look like one event. If "
        "they are unrelated, the price counts far too few events. Empty those cells, or upload "
        "the file with that word in the option `missing`: a row with no id stands alone."
    )
    return [Notice(code="event_id_is_placeholder", message=message)]


def _listed_again(data: Table, rows: Ints, dating: Dating | None) -> list[Notice]:
    """With no id, a claim that stands at each valuation still repeats its date."""
    if dating is None or (valuation := find_valuation(data)) is None:
        return []
    codes = label_codes(data, valuation, "where", rows)
    valuations, sizes = np.unique(codes, return_counts=True)
    if len(valuations) < 2 or sizes.min() < _FEWEST_ROWS_PASTED:
        return []
    fewest = codes == valuations[sizes.argmin()]
    if np.isin(dating.moments[fewest], dating.moments[~fewest]).mean() < _NEARLY_ALL:
        return []
    message = (
        f"The same dates of loss stand under {len(valuations):,} values of {valuation!r}. If the "
        "claims are listed again at each valuation, the price is about "
        f"{len(rows) / sizes.max():.3g} times too high. Keep the last with `where` on "
        f"{valuation!r}."
    )
    return [Notice(code="repeated_events", message=message)]


def _pasted_twice(data: Table, rows: Ints) -> list[Notice]:
    if (times := times_pasted(data, rows, _FEWEST_ROWS_PASTED)) == 1:
        return []
    message = (
        f"Every row stands {times} times, alike in every column. If the table was "
        "pasted more than once, a yearly price is that many times too high: remove the copies."
    )
    return [Notice(code="repeated_events", message=message)]


def _pasted_in_part(data: Table, rows: Ints) -> list[Notice]:
    """A long run of rows that repeats an earlier run, in the same order, is no coincidence."""
    copies = _copies(data, rows) if len(data) > 1 and len(rows) <= _MOST_ROWS_SEARCHED else None
    if copies is None:
        return []
    is_copy = copies.firsts[copies.events] != np.arange(len(rows))
    # Events are numbered in the order of their first rows, so a pasted run counts up by one.
    runs_on = is_copy[1:] & is_copy[:-1] & (np.diff(copies.events) == 1)
    breaks = np.flatnonzero(~np.concatenate([[False], runs_on, [False]]))
    longest = int(np.diff(breaks).argmax())
    first, last = breaks[longest], breaks[longest + 1] - 1
    if last - first + 1 < _FEWEST_ROWS_PASTED:
        return []
    message = (
        f"Rows {rows[first]:,} to {rows[last]:,} repeat earlier rows, in the same order and alike "
        "in every column. Each counts again. If they were pasted twice, remove the copies."
    )
    return [Notice(code="repeated_events", message=message)]


def times_pasted(data: Table, rows: Ints, fewest: int) -> int:
    """With no id, equal rows are equal events, unless each of `fewest` or more has its copy."""
    copies = _copies(data, rows, all_repeat=True) if len(data) > 1 else None
    return 1 if copies is None or len(copies) < fewest else int(np.gcd.reduce(copies.sizes))


def _copies(data: Table, rows: Ints, *, all_repeat: bool = False) -> Grouping | None:
    """The rows grouped by all their cells; None as soon as it is plain that too few are alike."""
    alike = np.zeros(len(rows), dtype=np.intp)
    for column in data:
        try:
            codes = label_codes(data, column, "event", rows) + 1
        except InputError:
            continue
        if (times := times_of(data, column)) is not None:
            # A storm has several fixes on one date.
            instants = np.unique(times[rows - 1], return_inverse=True)[1]
            codes = np.unique(codes * (instants.max() + 1) + instants, return_inverse=True)[1]
        _, alike, sizes = np.unique(
            alike * (codes.max() + 1) + codes, return_inverse=True, return_counts=True
        )
        if (sizes.min() if all_repeat else sizes.max()) == 1:
            return None
    return Grouping.by_id(alike, [], None)


def in_words(data: Table, rows: Ints, column: str, events: Bools, grouping: Grouping) -> str:
    first = rows[grouping.firsts[events][:1]]
    example = Cells.of(data, column, "event", first).labels()[0]
    count = np.count_nonzero(events)
    if count == 1:
        return f"{example!r} stands in more than one row of {column!r}"
    return f"{count:,} values of {column!r}, such as {example!r}, stand in more than one row"
