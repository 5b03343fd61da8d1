"""What the rules of both covers share: the places, the tables, and their wording."""

from abc import abstractmethod
from dataclasses import replace
from datetime import UTC, datetime
from typing import ClassVar

import numpy as np

from tailquote.catastrophe.columns import UsualNames, refuse_missing, settlement_column
from tailquote.catastrophe.geometry.area import Area
from tailquote.catastrophe.geometry.sphere import EARTH_RADIUS_KM
from tailquote.catastrophe.target import Target
from tailquote.catastrophe.times import with_times
from tailquote.contract import Payouts, Rule, TermTable
from tailquote.data import Selection, Table, Times, find_column, observe
from tailquote.data.columns import Cells
from tailquote.data.filters import meets
from tailquote.errors import InputError, Notice, listing
from tailquote.exposure import Ring, Site
from tailquote.payout_table import TriggerPayout
from tailquote.period import CoverPeriod, Dates
from tailquote.records import Bools
from tailquote.specs import Condition

_CORNERS_LISTED = 24


class CatastropheRule(Rule):
    """Pays on rings around sites, or on an area."""

    usual_names: ClassVar[UsualNames]

    event: str | None
    date: str
    latitude: str
    longitude: str
    event_name: str | None
    source: str | None
    rings: tuple[Ring, ...] | None
    sites: tuple[Site, ...] | None
    area: Area | None
    payout: TriggerPayout | None
    """The area's."""
    pays_when: tuple[Condition, ...] = ()

    @abstractmethod
    def pay_during(self, data: Table, period: CoverPeriod | None) -> Payouts:
        """`pay`, on the rows in `period` alone."""

    @abstractmethod
    def level(self, value: float) -> str:
        """A wind or a magnitude in words."""

    def pay(self, data: Table) -> Payouts:
        return self.pay_during(data, None)

    @property
    def is_placed(self) -> bool:
        return bool(self.area or self.sites)

    def target(self) -> Target:
        if self.area and self.payout:
            return Target.of_area(self.area, self.payout)
        if not (self.sites and self.rings):
            raise InputError(
                "sites_needed",
                "This contract covers any place, so say which: give `sites`, each with its "
                "`latitude`, `longitude` and `sum_insured`, in the terms of a quote.",
                field="sites",
            )
        return Target.of_sites(self.sites, self.rings)

    def column(self, data: Table, field: str) -> str:
        """The column of a table to settle that stands for one of the rule's fields."""
        return settlement_column(data, field, getattr(self, field) or field, self.usual_names)

    def rows_of(self, data: Table) -> Selection:
        """The rows to settle, with a column of times."""
        part = Selection.of(data)
        return replace(part, table=with_times(part.table, self.date, self.usual_names))

    def times(self, data: Table) -> Dates:
        part = self.rows_of(data)
        return observe(part, date=Times(self.column(part, "date")))["date"]

    def meets_conditions(self, part: Selection) -> Bools:
        """Whether each row meets `pays_when`. One that lacks such a value is refused."""
        covered = np.ones(part.row_count, dtype=bool)
        for condition in self.pays_when:
            cells = Cells.of(part.table, condition.column, "pays_when", part.rows)
            met, known = meets(cells, condition)
            refuse_missing(part, condition.column, "pays_when", ~known)
            covered &= met
        return covered

    def other_columns(self, data: Table, fields: tuple[str, ...]) -> list[Notice]:
        """Says which columns stood in for the calibration's."""
        read = [
            f"{self.column(data, field)!r} for {getattr(self, field)!r}"
            for field in fields
            if find_column(data, getattr(self, field)) is None
        ]
        if not read:
            return []
        message = f"The table's columns have other names, so it read {listing(read, most=8)}."
        return [Notice(code="columns_found", message=message)]

    def schedule(self, level: str) -> TermTable:
        if self.payout:
            return TermTable(header=(level, "Payout"), rows=self.payout.points)
        rows = tuple(
            (ring.radius_km, at, share, ring.payout.kind)
            for ring in self.rings or ()
            for at, share in ring.payout.points
        )
        return TermTable(header=("Radius (km)", level, "Share of the sum", "Table"), rows=rows)

    def place_clauses(self, event: str, level: str) -> list[str]:
        """Where the cover applies and how its tables are read, for an `event` with a `level`."""
        if self.area and self.payout:
            return [_area_clause(self.area), *self.payout.clauses(f"the {level}", "above")]
        return [
            f"Distances are measured on a sphere with a radius of {EARTH_RADIUS_KM:,} km.",
            "A step table gives the share of the furthest point reached, that point included. A "
            "linear table follows the straight line between its points. Below its first point a "
            "table gives nothing, and above its last it gives the last share.",
            f"For each {event}, a site is paid the largest share that any ring gives, times its "
            "sum insured. The sites of a quote add up, and its other terms apply to that total.",
            "A quote's own rings replace those of the schedule.",
            "The payout does not depend on the loss suffered.",
        ]

    def source_clause(self) -> str:
        source = self.source or "the record that the underwriter names"
        return f"The cover settles from {source}."

    def conditions_in_words(self) -> str:
        return " and ".join(condition.in_words() for condition in self.pays_when)


def instant(time: np.datetime64) -> datetime:
    moment: datetime = time.astype("datetime64[us]").astype(object)
    return moment.replace(tzinfo=UTC)


def _area_clause(area: Area) -> str:
    outlines = [outline for polygon in area.polygons for outline in polygon]
    corners = sum(len(outline) - 1 for outline in outlines)
    edges = "Its edges are straight in longitude and latitude, and are part of it."
    if len(outlines) == 1 and corners <= _CORNERS_LISTED:
        listed = "; ".join(f"{east:.10g}, {north:.10g}" for east, north, *_ in outlines[0][:-1])
        return f"The area has these corners, as longitude and latitude: {listed}. {edges}"
    west, south, east, north = area.shape.bounds
    return (
        f"The area is the contract's polygon of {corners:,} corners, between latitudes {south:g} "
        f"and {north:g} and longitudes {west:g} and {east:g}. {edges}"
    )
