"""From a track file to a catalogue of storms."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.catastrophe import inputs, notices
from tailquote.catastrophe.columns import STORM_COLUMNS, needed_column, usual_column
from tailquote.catastrophe.inputs import Reading, RecordRows
from tailquote.catastrophe.spec import CycloneSpec
from tailquote.catastrophe.storms import basins, fixes
from tailquote.catastrophe.storms.catalogue import StormCatalogue
from tailquote.catastrophe.storms.rule import CycloneRule
from tailquote.catastrophe.storms.tracks import Tracks
from tailquote.catastrophe.times import with_times
from tailquote.data import Table, find_column, row_count
from tailquote.data.codes import without_codes
from tailquote.data.columns import Cells
from tailquote.data.dating import read_dating
from tailquote.data.grouping import Grouping, label_codes
from tailquote.errors import InputError, Notice, listing
from tailquote.records import Floats

# In knots: a tropical storm, then the five categories of hurricane. No record lists every storm
# below the first, and one that was cut higher was probably cut at another.
_CATEGORIES = (34, 64, 83, 96, 113, 137)
_WIND_STEP = 5
# Agencies fix a storm this often. A record with closer fixes has only filled in between them.
_SYNOPTIC_HOURS = 6
_FIRST_SATELLITE_YEAR = 1966
_INCOMPLETE_SHARE = 0.8
# In knots. A long record has a storm above the first, and none has one above the second.
_PLAUSIBLE_STRONGEST = (85, 195)


def read_storms(data: Table, spec: CycloneSpec) -> Reading[CycloneRule, StormCatalogue]:
    """Raises whatever is wrong with the request."""
    data = with_times(data, spec.date, STORM_COLUMNS)
    rule = _rule(data, spec)
    data = without_codes(data, [rule.wind])
    rows = inputs.read_rows(data, spec, rule, event=rule.event)
    part, events, located = rows.part, rows.timeline.covered, rows.located
    winds = fixes.read_winds(part, rule.wind, rule.wind_unit)
    _require_knots(data, rule, winds)
    spurs = fixes.spurs(part)

    # Storms are numbered by time and id, so that their copies do not depend on the rows' order.
    starts, storm = rows.times[rows.timeline.grouping.firsts], rows.timeline.grouping.events
    np.fmin.at(starts, storm, rows.times)
    ids = np.array([None] * len(starts) if events.ids is None else events.ids).astype(str)
    by_time = np.lexsort([ids, starts, rows.dating.years])
    tracks, order = fixes.join(
        np.argsort(by_time)[storm][located],
        rows.times[located],
        rows.latitudes[located],
        rows.longitudes[located],
        winds[located],
        (rows.covered & ~spurs)[located],
    )
    order = np.flatnonzero(located)[order]
    if np.isnan(tracks.winds).all():
        raise inputs.no_events("fix with a wind")
    numbers, firsts, storms = np.unique(tracks.storms, return_index=True, return_inverse=True)
    kept = by_time[numbers]
    rule = rule.replace(
        usual_hours=_usual_hours(tracks, rows.times[order]),
        basins=basins.of_record(part, rule.event or ""),
    )
    filled = _filled_winds(tracks, rows.times[order])
    peaks = np.fmax.reduceat(filled, firsts)
    complete_from = _complete_from(spec, rule, peaks[~np.isnan(peaks)])
    inputs.refuse_low_tables(spec.tables, complete_from, rule)

    catalogue = StormCatalogue(
        span=rows.span,
        ids=ids[kept].astype(object),
        names=fixes.storm_names(part, rule.event_name)[order[firsts]],
        years=rows.dating.years[kept],
        latitudes=tracks.latitudes,
        longitudes=tracks.longitudes,
        smoothing_km=spec.smoothing_km,
        seed=spec.seed,
        storms=storms,
        continues=tracks.continues,
        winds=filled,
        lowest_wind=complete_from,
        wind_variation=spec.wind_variation,
        wind_step=_wind_step(tracks.winds),
    )
    counted = np.isin(np.arange(len(starts)), kept[peaks >= complete_from])
    warnings = [
        *rows.warnings,
        *rows.count_checks(counted, _INCOMPLETE_SHARE, sure_from=_FIRST_SATELLITE_YEAR),
        *fixes.doubts(tracks, rows.times[order], part.rows[order]),
        *_missing_winds(replace(tracks, storms=storms), filled, peaks, complete_from),
        *_cut_by_filter(data, rule, rows),
        *_wind_doubts(spec, rule, peaks),
        *notices.spurs_left_out(int(spurs.sum())),
    ]
    return Reading(rule, catalogue, complete_from, len(order), tuple(warnings))


def _rule(data: Table, spec: CycloneSpec) -> CycloneRule:
    fields = ("event", "date", "latitude", "longitude", "wind")
    named = {f: needed_column(data, f, getattr(spec, f), STORM_COLUMNS) for f in fields}
    return CycloneRule(
        **named,
        **inputs.shared_fields(spec),
        event_name=inputs.optional_column(data, "event_name", spec.event_name)
        or usual_column(data, "event_name", STORM_COLUMNS),
        source=spec.source or _public_source(data, named["event"]),
        wind_unit=spec.wind_unit,
        wind_averaging_minutes=spec.wind_averaging_minutes or 1,
    )


def _public_source(data: Table, event: str) -> str | None:
    if find_column(data, "iso_time") and find_column(data, "basin"):
        return "NOAA's International Best Track Archive for Climate Stewardship (IBTrACS)"
    first_row = np.arange(1, min(row_count(data), 1) + 1)
    if any(
        basins.HURDAT_ID.fullmatch(str(id_))
        for id_ in Cells.of(data, event, "event", first_row).values
    ):
        return "the best tracks of the US National Hurricane Center (HURDAT2)"
    return None


def _require_knots(data: Table, rule: CycloneRule, winds: Floats) -> None:
    """The public records give knots, in steps of five that no conversion would leave."""
    known = winds[~np.isnan(winds)]
    if rule.wind_unit == "kt" or not len(known) or not _wind_step(known):
        return
    if source := _public_source(data, rule.event or ""):
        raise InputError(
            "wind_unit_contradicted",
            f"This file is {source}, whose winds are in knots, and `wind_unit` says "
            f"{rule.wind_unit}. Nothing is converted. Leave `wind_unit` out, and write the tables "
            f"in knots: one is {fixes.KNOT[rule.wind_unit]:.4g} {rule.wind_unit}.",
            field="wind_unit",
        )


def _filled_winds(tracks: Tracks, times: NDArray[Any]) -> Floats:
    """A wind that is missing between two known ones of its storm is taken straight between them."""
    winds, places = tracks.winds.copy(), np.arange(len(tracks.winds))
    known = ~np.isnan(winds)
    before = np.maximum.accumulate(np.where(known, places, 0))
    after = np.minimum.accumulate(np.where(known, places, len(places) - 1)[::-1])[::-1]
    gaps = np.flatnonzero(~known & (tracks.storms[before] == tracks.storms[after]))
    first, last = before[gaps], after[gaps]
    whole = np.maximum(times[last] - times[first], np.timedelta64(1, "s"))
    shares = (times[gaps] - times[first]) / whole
    winds[gaps] = winds[first] + (winds[last] - winds[first]) * shares
    return winds


def _usual_hours(tracks: Tracks, times: NDArray[Any]) -> float:
    hours = (np.diff(times) / np.timedelta64(1, "h"))[tracks.continues[:-1]]
    return max(float(np.median(hours)) if len(hours) else 0, _SYNOPTIC_HOURS)


def _wind_step(winds: Floats) -> float:
    known = winds[~np.isnan(winds)]
    return _WIND_STEP if np.mean(known % _WIND_STEP == 0) > 0.9 else 0


def _complete_from(spec: CycloneSpec, rule: CycloneRule, peaks: Floats) -> float:
    """A tropical storm's wind, unless a long record plainly lists only stronger storms."""
    if spec.complete_from is not None:
        return spec.complete_from
    knot = fixes.KNOT[spec.wind_unit]
    levels = np.floor(np.array(_CATEGORIES) * knot)
    level, weakest = float(levels[0]), float(peaks.min())
    if len(peaks) < inputs.FEWEST_TO_JUDGE or weakest == peaks.max():
        level = max(level, min(weakest, inputs.lowest_level(spec)))
    elif weakest > level:
        category = float(levels[levels <= weakest][-1])
        level = category if weakest - category <= 2 * _WIND_STEP * knot else weakest
    return max(level, inputs.level_kept(spec, rule.wind))


def _missing_winds(tracks: Tracks, filled: Floats, peaks: Floats, level: float) -> list[Notice]:
    """A wind that is still missing pays nothing, which matters where it may have been strong."""
    unknown = np.isnan(filled)
    missing = int(np.isnan(tracks.winds).sum())
    if not missing:
        return []
    beside = (unknown[:-1] & (filled[1:] >= level)) | (unknown[1:] & (filled[:-1] >= level))
    cut_short = np.unique(tracks.storms[:-1][beside & tracks.continues[:-1]])
    doubtful = len(cut_short) + int(np.isnan(peaks).sum())
    return [notices.missing_winds(missing, int(unknown.sum()), doubtful, len(peaks))]


def _cut_by_filter(data: Table, rule: CycloneRule, rows: RecordRows) -> list[Notice]:
    """`where` should keep or drop whole storms, because settlement reads every fix."""
    if not rows.spec.where:
        return []
    every = np.arange(1, row_count(data) + 1)
    ids = label_codes(data, rule.event or "", "event", every)
    storms = Grouping.by_id(ids, (), read_dating(data, rule.date, every)).events
    kept = np.isin(every, rows.part.rows)
    cut = np.intersect1d(storms[kept], storms[~kept])
    if not len(cut):
        return []
    conditions = listing([repr(condition.column) for condition in rows.spec.where])
    message = (
        f"`where` (on {conditions}) keeps only part of the fixes of {len(cut):,} storms. The rest "
        "of their tracks is not priced, yet settlement pays on it. Keep whole storms or, if this "
        "is a condition of the cover, give it in `pays_when`."
    )
    return [Notice(code="tracks_cut_by_filter", message=message)]


def _wind_doubts(spec: CycloneSpec, rule: CycloneRule, peaks: Floats) -> list[Notice]:
    found = []
    strongest = float(np.nanmax(peaks))
    low, high = (knots * fixes.KNOT[spec.wind_unit] for knots in _PLAUSIBLE_STRONGEST)
    if strongest > high or (strongest < low and len(peaks) >= 100):
        message = (
            f"The strongest of {len(peaks):,} storms has {rule.level(strongest)}, which is not "
            f"like any real record. Check `wind_unit` against column {rule.wind!r}."
        )
        found.append(Notice(code="wind_unit_doubtful", message=message))
    if fixes.is_agency_wind(rule.wind) and spec.wind_averaging_minutes is None:
        message = (
            f"Column {rule.wind!r} holds each agency's own wind, averaged over 1, 3 or 10 minutes, "
            "and the term sheet says 1. Give `wind_averaging_minutes` for this ocean."
        )
        found.append(Notice(code="wind_averaging_unknown", message=message))
    elif rule.is_hurdat and rule.wind_averaging_minutes != 1:
        message = (
            "HURDAT2's winds are averaged over 1 minute, and the term sheet says "
            f"{rule.wind_averaging_minutes}. Nothing is converted, so leave "
            "`wind_averaging_minutes` out unless the file's winds were."
        )
        found.append(Notice(code="wind_averaging_unknown", message=message))
    return found
