"""The first steps from a table to a catalogue, which storms and earthquakes share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from tailquote.catastrophe import notices
from tailquote.catastrophe.catalogue import Catalogue
from tailquote.catastrophe.columns import read_positions
from tailquote.catastrophe.rule import CatastropheRule
from tailquote.catastrophe.spec import CatastropheSpec
from tailquote.catastrophe.target import lowest_paying_level
from tailquote.data import Selection, Table, Times, observe
from tailquote.data.checks.running import check_counts
from tailquote.data.columns import Cells, reading_doubts
from tailquote.data.dating import Dating
from tailquote.data.filters import matching_rows
from tailquote.data.timeline import Timeline, read_timeline
from tailquote.errors import InputError, Notice
from tailquote.payout_table import TriggerPayout
from tailquote.records import Bools, Floats
from tailquote.span import Span

FEWEST_TO_JUDGE = 30
"""With fewer events than this, a record does not show where it is complete."""

RuleT = TypeVar("RuleT", bound=CatastropheRule)
CatalogueT = TypeVar("CatalogueT", bound=Catalogue)


@dataclass(frozen=True)
class Reading(Generic[RuleT, CatalogueT]):
    """All that a calibration takes from its table."""

    rule: RuleT
    catalogue: CatalogueT
    complete_from: float
    rows_used: int
    warnings: tuple[Notice, ...]


@dataclass(frozen=True)
class RecordRows:
    """The rows that `where` and the span keep, with their times and places."""

    spec: CatastropheSpec
    """With `date` and `event` as they were read."""
    part: Selection
    timeline: Timeline
    dating: Dating
    """Of the timeline's events."""
    span: Span
    times: NDArray[Any]
    latitudes: Floats
    longitudes: Floats
    located: Bools
    """Whether a row has its time and its position."""
    covered: Bools
    """Whether it meets `pays_when`."""
    warnings: tuple[Notice, ...]

    def count_checks(self, counted: Bools, incomplete: float, *, sure_from: int) -> list[Notice]:
        """What the yearly count of the `counted` events says of the span and its early years."""
        dating = self.dating.take(counted)
        early = notices.incomplete_early_years(dating.years, self.span, incomplete, sure_from)
        found = check_counts(self.part.table, self.spec, self.timeline, dating)
        drifts = [one for one in found if one.code == "drifting_frequency"]
        others = [one for one in found if one not in drifts]
        return others + (early or [notices.drifting_frequency(one) for one in drifts])


def read_rows(
    data: Table, spec: CatastropheSpec, rule: CatastropheRule, *, event: str | None
) -> RecordRows:
    """`event` is the column whose rows are one event, if there is one."""
    rows, warnings = matching_rows(data, spec.where)
    if not len(rows):
        raise InputError("no_rows", "The table has no rows. Supply one that has.")
    # A fix that fails `pays_when` breaks its track, so the timeline must keep it.
    spec = spec.replace(date=rule.date, event=event, pays_when=())
    timeline = read_timeline(data, spec, rows)
    span, dating = timeline.span, timeline.covered.dating
    if span is None or dating is None or dating.days is None:
        raise InputError(
            "not_a_date",
            f"Column {rule.date!r} must hold dates with their times, and not years alone. Name "
            "another column in `date`.",
            field="date",
            column=rule.date,
        )
    if span.year_count != spec.span_years:
        raise InputError(
            "span_needed",
            f"`years` is {spec.years:g}, and the dates run from {span.first_year} to "
            f"{span.last_year}. Give `first_year` and `last_year` instead.",
            field="years",
        )
    part = Selection(data, timeline.rows)
    times = observe(part, date=Times(rule.date, optional=True))["date"]
    latitudes, longitudes = read_positions(part, rule.latitude, rule.longitude)
    located = ~(np.isnat(times) | np.isnan(latitudes) | np.isnan(longitudes))
    met, doubts = matching_rows(data, rule.pays_when, among=part.rows, field="pays_when")
    filtered = [condition.column for condition in spec.where]
    warnings += [
        *timeline.warnings,
        *doubts,
        *reading_doubts(data, [*rule.term_sheet().columns, *filtered]),
        *notices.not_located(part.rows[~located]),
    ]
    return RecordRows(
        spec=spec,
        part=part,
        timeline=timeline,
        dating=dating,
        span=span,
        times=times,
        latitudes=latitudes,
        longitudes=longitudes,
        located=located,
        covered=np.isin(part.rows, met),
        warnings=tuple(warnings),
    )


def shared_fields(spec: CatastropheSpec) -> dict[str, Any]:
    """Those that the rule takes from the spec as they are."""
    return {name: getattr(spec, name) for name in ("rings", "sites", "area", "payout", "pays_when")}


def lowest_level(spec: CatastropheSpec) -> float:
    """The lowest wind or magnitude at which one of the spec's tables pays."""
    return min(map(lowest_paying_level, spec.tables))


def level_kept(spec: CatastropheSpec, column: str) -> float:
    """The level below which `where` keeps no row of this column."""
    floors = [
        float(np.nextafter(condition.value, np.inf)) if condition.op == ">" else condition.value
        for condition in spec.where
        if condition.column.casefold() == column.casefold()
        and condition.op in (">", ">=")
        and isinstance(condition.value, float)
    ]
    return max(floors, default=-np.inf)


def no_events(what: str) -> InputError:
    return InputError(
        "no_rows",
        f"No {what} is left to price on. Check the columns, the span, `where` and `pays_when`.",
    )


def optional_column(data: Table, field: str, named: str | None) -> str | None:
    """The table's own spelling of a column that the spec need not name. A wrong name is refused."""
    return named and Cells.of(data, named, field, np.empty(0, dtype=np.intp)).column


def refuse_low_tables(
    tables: Sequence[TriggerPayout],
    complete_from: float,
    rule: CatastropheRule,
    *,
    can_restate: bool = True,
) -> None:
    """A table that pays where the record misses events would settle on some never priced."""
    lowest = min(map(lowest_paying_level, tables))
    if lowest >= complete_from:
        return
    remedy = "Start the table there or higher"
    if can_restate:
        remedy += ", or give `complete_from` if the record is known to be complete further down"
    raise InputError(
        "below_completeness",
        f"A table pays from {rule.level(lowest)}, and the record is complete only from "
        f"{rule.level(complete_from)}, so it would settle on events that were never priced. "
        f"{remedy}.",
        field="payout" if rule.area else "rings",
    )
