"""What a contract remembers of its calibration's data, to judge later tables and terms by."""

import numpy as np
from pydantic import Field

from tailquote.data import Selection, find_column
from tailquote.data.checks.conditions import ConditionSeen
from tailquote.data.columns import Cells
from tailquote.data.filters import meets
from tailquote.data.origin import ReportingLevels
from tailquote.errors import InputError, Notice, amount, listing
from tailquote.event_record import EventRecord
from tailquote.records import Bools, Floats, Record
from tailquote.specs import Condition

# An index is far outside its range when it lies this share of the range's width beyond it.
_FAR_INDEX = 0.5
# Losses have a heavy tail, so one is far out only at this multiple of the largest. An index that
# keeps well away from zero is far out at this fraction of its least, as in another unit.
_FAR_MULTIPLE = 5


class Source(Record):
    """None of it is on the term sheet, and none of it changes a price or a payout."""

    where: tuple[Condition, ...] = ()
    trended: bool = False
    trended_to: int | None = None
    """The year in whose money the losses are, after `trend`."""
    detrended: bool = False
    """Whether the price rests on an index that was restated to one year."""
    ranges: dict[str, tuple[float, float]] = Field(default_factory=dict)
    """Column → its least and greatest value."""
    losses: tuple[str, ...] = ()
    """Those of the columns that hold losses."""
    conditions: tuple[ConditionSeen, ...] = ()
    reporting_levels: ReportingLevels | None = None
    apparent_record: EventRecord | None = None
    """The largest payouts by year, where the table plainly had dates and the spec named none."""

    def rows_outside_filter(self, part: Selection) -> list[Notice]:
        """The price knows nothing of rows that `where` left out, yet the rule pays on them."""
        outside, failed = np.zeros(part.row_count, dtype=bool), []
        for condition in self.where:
            try:
                cells = Cells.of(part.table, condition.column, "where", part.rows)
                met, known = meets(cells, condition)
            except InputError:
                # Settlement needs no such column, so it may be absent or hold anything.
                continue
            if (known & ~met).any():
                outside |= known & ~met
                failed.append(condition.in_words())
        if not failed:
            return []
        message = (
            f"{np.count_nonzero(outside):,} of {part.row_count:,} rows (row "
            f"{listing(part.rows[outside].tolist())}) are of a kind that the calibration left "
            f"out: its `where` kept only rows where {' and '.join(failed)}. They were settled "
            "like any other, though the price did not count them. If that is a condition of the "
            "cover, calibrate with it in `pays_when`."
        )
        return [Notice(code="rows_outside_filter", message=message)]

    def values_outside_data(self, part: Selection, columns: tuple[str, ...]) -> list[Notice]:
        """Values of the rule's `columns` that lie so far out that their unit may be wrong."""
        notices = []
        for name, (least, greatest) in self.ranges.items():
            if name not in columns or find_column(part.table, name) is None:
                continue
            values = Cells.of(part.table, name, name, part.rows).numbers_or_nan()
            far = self._is_far(name, values)
            if far.any():
                message = (
                    f"{name!r} is {amount(values[far][0])} in row {part.rows[far][0]}"
                    + (f", and as far out in {far.sum() - 1:,} more" if far.sum() > 1 else "")
                    + f". The cover was calibrated on {amount(least)} to {amount(greatest)}. It "
                    "was settled as written: check the value and its unit."
                )
                notices.append(Notice(code="index_outside_data", message=message))
        return notices

    def _is_far(self, name: str, values: Floats) -> Bools:
        least, greatest = self.ranges[name]
        if name in self.losses:
            return values > _FAR_MULTIPLE * greatest
        margin = _FAR_INDEX * ((greatest - least) or abs(greatest))
        floor = least - margin
        if greatest < _FAR_MULTIPLE**2 * least:
            floor = max(floor, least / _FAR_MULTIPLE)
        return (values > greatest + margin) | (values < floor)

    def incomplete_years(self, attachment: float) -> list[Notice]:
        """Years whose smallest listed loss, once trended, lies above this attachment."""
        levels = self.reporting_levels
        if levels is None or not (attachment or levels.is_listing):
            return []
        short = sorted(year for year, level in levels.by_year.items() if level > attachment)
        if not short:
            return []
        highest = max(levels.by_year.values())
        message = (
            f"`trend` lifts the smallest loss in the data to as much as {amount(highest)}, which "
            f"is above the attachment of {amount(attachment)}. If smaller claims were not listed, "
            f"{len(short)} of the {len(levels.by_year)} years ({short[0]} to {short[-1]}) lack "
            "claims that would reach this layer today, and the price is too low. Attach at "
            f"{amount(highest)} or more, or use `experience_rating` with `reporting_threshold`."
        )
        return [Notice(code="reporting_level_trended", message=message)]
