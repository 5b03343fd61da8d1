"""Signs that rows offered for settlement would be paid twice, in parts, or in the wrong money."""

from collections.abc import Iterator

from tailquote.data.checks import money, repeats
from tailquote.data.columns import Table, find_column
from tailquote.data.grouping import Grouping, label_codes
from tailquote.errors import Notice, amount, listing
from tailquote.records import Ints

_FEWEST_ROWS_PASTED = 2


def repeated_claims(
    data: Table, rows: Ints, column: str, grouping: Grouping, *, are_added: bool
) -> Iterator[Notice]:
    """`grouping` is by the ids in `column`, and `are_added` says whether the cover goes by it."""
    if len(grouping) == len(rows):
        return
    if found := repeats.revalued(data, rows, grouping):
        valuation, events = found
        message = (
            f"{repeats.in_words(data, rows, column, events, grouping)}, once for each "
            f"{valuation!r}. Every one of those rows was settled, though they are one claim as it "
            "was known at different times. Keep only each claim's last valuation."
        )
    elif len(extra := repeats.copied_rows(data, rows, grouping)):
        message = (
            f"{len(extra):,} of {len(rows):,} rows repeat an earlier row in every column, "
            f"{column!r} included (row {listing(extra.tolist())}). Each was settled again. Remove "
            "the copies before paying."
        )
    elif not are_added:
        message = (
            f"{repeats.in_words(data, rows, column, grouping.sizes > 1, grouping)}. This cover "
            "names no `event`, so each row was settled as an event of its own, with its own "
            "attachment and limit. If they are parts of one, give it one row."
        )
    else:
        return
    yield Notice(code="repeated_events", message=message)


def pasted_claims(data: Table, rows: Ints) -> Iterator[Notice]:
    """For a table with no ids. Equal amounts on one day are no repeat, unless they share a name."""
    if name := find_column(data, "name"):
        by_name = Grouping.by_id(label_codes(data, name, "event", rows), [], None)
        if len(repeats.copied_rows(data, rows, by_name)):
            yield from repeated_claims(data, rows, name, by_name, are_added=True)
            return
    if (times := repeats.times_pasted(data, rows, _FEWEST_ROWS_PASTED)) > 1:
        message = (
            f"Every row stands {times} times, alike in every column, and each was settled. If the "
            "table was pasted more than once, remove the copies before paying."
        )
        yield Notice(code="repeated_events", message=message)


def other_money(
    data: Table, rows: Ints, name: str, currency: str | None, unit: float
) -> Iterator[Notice]:
    """`name` is the column of losses, and `currency` and `unit` are the contract's."""
    if found := money.other_unit(data, name, currency, unit):
        scale, words = found
        yield Notice(
            code="unit_contradicted",
            message=f"The file says {words!r}, so its amounts seem to be in units of "
            f"{amount(scale)}. They were settled in the contract's, which is {amount(unit)}. "
            "Restate them before paying.",
        )
    if shown := money.other_currency(data, rows, name, currency):
        yield Notice(
            code="currency_contradicted",
            message=f"The file gives the amounts of {name!r} in {shown}, and they were settled as "
            f"{currency}. Convert them before paying.",
        )
