"""Settles a hurricane cover on a file of tracks."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from tailquote.catastrophe import columns
from tailquote.catastrophe.columns import UsualNames
from tailquote.catastrophe.geometry.sphere import EARTH_RADIUS_KM, PointIndex
from tailquote.catastrophe.rule import CatastropheRule, instant
from tailquote.catastrophe.spec import WindUnit
from tailquote.catastrophe.storms import basins, faults, fixes
from tailquote.catastrophe.storms.copies import Copies
from tailquote.catastrophe.storms.crossings import Approach, approaches
from tailquote.catastrophe.storms.tracks import Stretches, Tracks
from tailquote.catastrophe.target import Target
from tailquote.contract import Payouts, TermSheet
from tailquote.data import Selection, Table
from tailquote.data.columns import reading_doubts
from tailquote.data.dating import read_dating
from tailquote.data.grouping import RESTART_DAYS, Grouping, label_codes
from tailquote.exposure import EventReading
from tailquote.period import CoverPeriod
from tailquote.records import Bools, Floats, Ints, finite_or_none

_FIELDS = ("event", "date", "latitude", "longitude", "wind")
_REAL = Copies.real()


@dataclass(frozen=True)
class _Passage:
    """One storm by one site."""

    storm: int
    site: int
    fix: int
    """The nearest to where the wind was read or, with none read, to the site."""
    distance_km: float
    ring: int | None = None
    wind: float | None = None
    share: float = 0


class CycloneRule(CatastropheRule):
    """Pays on the highest wind of a storm while its centre is inside a ring or the area."""

    usual_names: ClassVar[UsualNames] = columns.STORM_COLUMNS

    kind: Literal["cyclone"] = "cyclone"
    wind: str
    wind_unit: WindUnit
    wind_averaging_minutes: int
    usual_hours: float = 6
    """Between two fixes of the calibration's record."""
    basins: tuple[str, ...] = ()
    """The oceans of that record, by their codes in IBTrACS; empty where it did not say."""

    @property
    def is_hurdat(self) -> bool:
        return "HURDAT2" in (self.source or "")

    def level(self, value: float) -> str:
        return f"a wind of {value:g} {self.wind_unit}"

    def pay_during(self, data: Table, period: CoverPeriod | None) -> Payouts:
        part, target = self.rows_of(data), self.target()
        named = {field: self.column(part, field) for field in _FIELDS}
        times, grouping = self.times(part), self._storms(part, named)
        covered = self.meets_conditions(part) & ~fixes.spurs(part)
        tracks, order = fixes.join(grouping.events, times, *self._fixes(part, named), covered)

        track, unknown = Stretches.of(tracks), np.zeros(part.row_count, dtype=bool)
        passages = []
        for approach in approaches(track, target, _REAL):
            passages += _inside(approach)
            unknown[order[_unknown_winds(approach, tracks)]] = True
        if period:
            unknown &= period.holds(times)
        columns.refuse_missing(part, named["wind"], "wind", unknown)
        passages += _outside(track, target, {passage.storm for passage in passages})

        ids = columns.read_labels(part, named["event"], "event")
        names = fixes.storm_names(part, self.column(part, "event_name"))
        held = period.holds(times) if period else np.ones(part.row_count, dtype=bool)
        amounts, readings = np.zeros(part.row_count), []
        for passage in sorted(passages, key=lambda passage: (passage.storm, passage.site)):
            row = order[passage.fix]
            payout = passage.share * float(target.sums[passage.site]) if held[row] else 0.0
            amounts[row] += payout
            in_ring = passage.ring is not None and not target.area
            readings.append(
                EventReading(
                    event=ids[row],
                    name=names[row],
                    row=int(part.rows[row]),
                    time=instant(times[row]),
                    site=None if target.area else passage.site + 1,
                    distance_km=finite_or_none(passage.distance_km),
                    wind=passage.wind,
                    radius_km=target.radii_km[passage.ring or 0] if in_ring else None,
                    payout=payout,
                )
            )
        warnings = [
            *reading_doubts(part.table, named.values()),
            *self.other_columns(part, _FIELDS),
            *fixes.other_wind(self.wind, named["wind"]),
            *fixes.doubts(tracks, times[order], part.rows[order]),
            *basins.paid_elsewhere(part, named["event"], self.basins, amounts > 0),
            *(period.notices(times) if period else ()),
        ]
        if len(order):
            km, knots = faults.km_from(target, tracks), tracks.winds / fixes.KNOT[self.wind_unit]
            warnings += faults.track_faults(
                tracks,
                times[order],
                part.rows[order],
                km=km,
                knots=knots,
                held=held[order],
                usual_hours=self.usual_hours,
            )
            statuses = columns.read_labels(part, "status", "status")[order]
            warnings += faults.against_status(statuses, knots)
            if self.wind_unit == "kt" and self.is_hurdat:
                warnings += faults.other_steps(knots)
        return Payouts(amounts, tuple(warnings), grouping.events, tuple(readings))

    def _storms(self, part: Selection, named: dict[str, str]) -> Grouping:
        codes = label_codes(part.table, named["event"], "event", part.rows)
        columns.refuse_missing(part, named["event"], "event", codes < 0)
        return Grouping.by_id(codes, (), read_dating(part.table, named["date"], part.rows))

    def _fixes(self, part: Selection, named: dict[str, str]) -> tuple[Floats, Floats, Floats]:
        latitudes, longitudes = columns.read_positions(part, named["latitude"], named["longitude"])
        columns.refuse_missing(part, named["latitude"], "latitude", np.isnan(latitudes))
        columns.refuse_missing(part, named["longitude"], "longitude", np.isnan(longitudes))
        return latitudes, longitudes, fixes.read_winds(part, named["wind"], self.wind_unit)

    def term_sheet(self) -> TermSheet:
        place = "the area" if self.area else "a ring around a site"
        clauses = [
            self.source_clause(),
            *basins.clauses(self.basins),
            f"The wind is the storm's highest sustained wind, in {fixes.UNIT_NAMES[self.wind_unit]}"
            f" ({self.wind_unit}), as a {self.wind_averaging_minutes}-minute average. It is not "
            "the wind measured at the place insured.",
            "Between two fixes, the storm's centre follows the great circle and its wind changes "
            f"evenly. The cover reads the highest wind at any moment that it is in {place}.",
            f"Rows with the same {self.event} are one storm, unless {RESTART_DAYS} days pass "
            "between them. A storm is paid once, and is dated by the fix nearest to that reading.",
            f"A storm cannot be settled if its wind is missing on a stretch of track in {place}.",
            *self.place_clauses("storm", "wind"),
        ]
        if self.pays_when:
            clauses.append(
                f"Only the fixes where {self.conditions_in_words()} are covered, with the track "
                "from one such fix to the next where no other lies between them."
            )
        conditions = (condition.column for condition in self.pays_when)
        return TermSheet(
            summary=f"Pays when a storm's centre passes through {place}, according to its wind.",
            columns=tuple(dict.fromkeys([*(getattr(self, f) for f in _FIELDS), *conditions])),
            clauses=tuple(clauses),
            schedule=self.schedule(f"Wind ({self.wind_unit})"),
        )


def _inside(approach: Approach) -> list[_Passage]:
    """The passages that enter a ring, each with the smallest ring that gives its largest share."""
    track, (storms, sites) = approach.track, approach.storms_and_sites
    distances = np.full(len(storms), np.inf)
    if approach.target.area is None:
        centres = approach.target.centres[approach.sites]
        np.minimum.at(distances, approach.passage, track.distance_to(approach.stretches, centres))
    best: dict[int, _Passage] = {}
    for ring, table in enumerate(approach.target.tables):
        found = approach.crossings(ring, _REAL)
        entering, leaving = approach.winds(found, _REAL)
        winds, stretches = np.fmax(entering, leaving), approach.stretches[found.pairs]
        read_at = np.where(leaving > entering, found.leaves, found.enters)
        read_at = np.where(leaving == entering, (found.enters + found.leaves) / 2, read_at)
        fix = np.where(read_at > 0.5, track.last_fix[stretches], track.first_fix[stretches])
        # Of equal winds, read the stretch that is inside for longest.
        order = np.lexsort([found.enters - found.leaves, -np.nan_to_num(winds, nan=-1)])
        numbers, firsts = np.unique(approach.passage[found.pairs][order], return_index=True)
        shares = table.pay(np.nan_to_num(winds, nan=-np.inf))
        for number, at in zip(numbers.tolist(), order[firsts].tolist(), strict=True):
            if number not in best or shares[at] > best[number].share:
                best[number] = _Passage(
                    storm=int(storms[number]),
                    site=int(sites[number]),
                    fix=int(fix[at]),
                    distance_km=EARTH_RADIUS_KM * float(distances[number]),
                    ring=ring,
                    wind=finite_or_none(winds[at]),
                    share=float(shares[at]),
                )
    return list(best.values())


def _unknown_winds(approach: Approach, tracks: Tracks) -> Ints:
    """The fixes with no wind at either end of a stretch that enters the largest ring."""
    found = approach.crossings(len(approach.target.tables) - 1, _REAL)
    stretches = approach.stretches[found.pairs]
    ends = np.append(approach.track.first_fix[stretches], approach.track.last_fix[stretches])
    return ends[np.isnan(tracks.winds[ends])]


def _outside(track: Stretches, target: Target, entered: set[int]) -> list[_Passage]:
    """For each storm that entered no ring, how close it came to the nearest site."""
    missed: Bools = ~np.isin(track.storms[track.marked], list(entered))
    stretches = track.marked[missed]
    if target.area is None:
        sites = PointIndex(target.centres).nearest(track.marks[missed])
        distances = EARTH_RADIUS_KM * track.distance_to(stretches, target.centres[sites])
    else:
        sites, distances = np.zeros_like(stretches), np.full(len(stretches), np.inf)
    order = np.argsort(distances, kind="stable")
    storms, firsts = np.unique(track.storms[stretches][order], return_index=True)
    return [
        _Passage(storm, int(sites[at]), int(track.first_fix[stretches[at]]), float(distances[at]))
        for storm, at in zip(storms.tolist(), order[firsts].tolist(), strict=True)
    ]
