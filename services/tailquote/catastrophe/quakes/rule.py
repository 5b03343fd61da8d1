"""Settles an earthquake cover on a catalogue."""

from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from tailquote.catastrophe import columns
from tailquote.catastrophe.columns import UsualNames
from tailquote.catastrophe.quakes import rows
from tailquote.catastrophe.quakes.shocks import Shocks
from tailquote.catastrophe.rule import CatastropheRule, instant
from tailquote.contract import Payouts, TermSheet
from tailquote.data import Selection, Table
from tailquote.data.columns import reading_doubts
from tailquote.errors import Notice, listing
from tailquote.exposure import EventReading
from tailquote.period import CoverPeriod
from tailquote.records import Bools, finite_or_none


class EarthquakeRule(CatastropheRule):
    """Pays on the magnitude of an earthquake whose epicentre is inside a ring or the area."""

    usual_names: ClassVar[UsualNames] = columns.QUAKE_COLUMNS

    kind: Literal["earthquake"] = "earthquake"
    magnitude: str
    depth: str | None
    max_depth_km: float | None
    event_type: str | None
    hours: float

    def level(self, value: float) -> str:
        return f"magnitude {value:g}"

    @property
    def _fields(self) -> tuple[str, ...]:
        always = ("date", "latitude", "longitude", "magnitude")
        return always if self.max_depth_km is None else (*always, "depth")

    def pay_during(self, data: Table, period: CoverPeriod | None) -> Payouts:
        part, target = self.rows_of(data), self.target()
        named = {field: self.column(part, field) for field in self._fields}
        times = self.times(part)
        kind = rows.type_column(part, self.event_type)
        kinds = columns.read_labels(part, kind, "event_type")
        depths = np.zeros(part.row_count)
        if self.max_depth_km is not None:
            depths = rows.read_depths(part, named["depth"])
        covered = self.meets_conditions(part) & ~rows.other_events(kinds)
        covered &= ~(depths > (self.max_depth_km or 0))
        if period:
            # Left out before the hours clause, so that an earlier shock takes no payout away.
            covered &= period.holds(times)
        order = np.flatnonzero(covered)[np.argsort(times[covered], kind="stable")]
        shocks = self._shocks(part, named, times, covered, order)
        strikes = shocks.strikes(target)

        struck, paying = np.zeros((2, part.row_count), dtype=bool)
        struck[order[strikes.shocks]] = True
        paying[order[strikes.shocks[strikes.shares > 0]]] = True
        unknown = np.zeros(part.row_count, dtype=bool)
        unknown[order] = np.isnan(shocks.magnitudes)
        columns.refuse_missing(part, named["magnitude"], "magnitude", struck & unknown)
        columns.refuse_missing(part, named.get("depth", ""), "depth", paying & np.isnan(depths))
        if kind:
            columns.refuse_missing(part, kind, "event_type", paying & ~kinds.astype(bool))

        paid, largest = shocks.paid(strikes, self.hours)
        payouts = np.zeros(len(strikes.sites))
        payouts[paid] = strikes.shares[paid] * target.sums[strikes.sites[paid]]
        amounts = np.bincount(order[strikes.shocks], payouts, part.row_count).astype(np.float64)
        events = np.arange(part.row_count)
        events[order[strikes.shocks[paid]]] = order[largest]

        ids = columns.read_labels(part, self.column(part, "event"), "event")
        names = columns.read_labels(part, self.column(part, "event_name"), "event_name")
        readings = []
        for at in np.lexsort([strikes.sites, strikes.shocks]).tolist():
            row = order[strikes.shocks[at]]
            readings.append(
                EventReading(
                    event=ids[row] or rows.time_label(times[row]),
                    name=names[row],
                    row=int(part.rows[row]),
                    time=instant(times[row]),
                    site=None if target.area else int(strikes.sites[at]) + 1,
                    distance_km=finite_or_none(strikes.distances_km[at]),
                    magnitude=float(shocks.magnitudes[strikes.shocks[at]]),
                    radius_km=None if target.area else target.radii_km[strikes.rings[at]],
                    payout=float(payouts[at]),
                )
            )
        warnings = [
            *reading_doubts(part.table, named.values()),
            *self.other_columns(part, self._fields),
            *rows.unknown_types(kinds, kind),
            *(period.notices(times) if period else ()),
        ]
        if len(zeros := part.rows[order][struck[order] & (shocks.magnitudes == 0)]):
            message = (
                f"An earthquake inside the cover has a magnitude of exactly 0 (row "
                f"{listing(zeros.tolist())}), and pays nothing. Check that it is not a missing one."
            )
            warnings.append(Notice(code="possible_missing_value_code", message=message))
        if self.event_type and not kind and amounts.any():
            warnings.append(_type_not_checked(self.event_type))
        return Payouts(amounts, tuple(warnings), events, tuple(readings))

    def _shocks(
        self,
        part: Selection,
        named: dict[str, str],
        times: NDArray[Any],
        covered: Bools,
        order: NDArray[Any],
    ) -> Shocks:
        latitudes, longitudes = columns.read_positions(part, named["latitude"], named["longitude"])
        for field, degrees in (("latitude", latitudes), ("longitude", longitudes)):
            columns.refuse_missing(part, named[field], field, covered & np.isnan(degrees))
        magnitudes = rows.read_magnitudes(part, named["magnitude"])
        return Shocks(
            rows.hours_of(times[order]), latitudes[order], longitudes[order], magnitudes[order]
        )

    def term_sheet(self) -> TermSheet:
        place = "the area" if self.area else "a ring around a site"
        clauses = [
            f"{self.source_clause()} The magnitude is the one that it gives.",
            "Only earthquakes count, and no explosion or other event.",
            f"An earthquake that would pay opens a period of {self.hours:g} hours "
            f"{'in the area' if self.area else 'at that site'}, in which only the largest payout "
            "is made. Periods that have such an earthquake in common are one event.",
            *self.place_clauses("event", "magnitude"),
        ]
        if self.max_depth_km is not None:
            clauses.append(f"An earthquake deeper than {self.max_depth_km:g} km pays nothing.")
        if self.pays_when:
            clauses.append(f"Only an earthquake where {self.conditions_in_words()} is covered.")
        conditions = (condition.column for condition in self.pays_when)
        return TermSheet(
            summary=f"Pays when an earthquake's epicentre is in {place}, by its magnitude.",
            columns=tuple(dict.fromkeys([*(getattr(self, f) for f in self._fields), *conditions])),
            clauses=tuple(clauses),
            schedule=self.schedule("Magnitude"),
        )


def _type_not_checked(column: str) -> Notice:
    return Notice(
        code="event_type_not_checked",
        message=f"The table has no column {column!r}, so every row was taken to be an earthquake. "
        "Check that none which pays is an explosion.",
    )
