"""From a table of earthquakes to a catalogue, with its sequences and its law of magnitudes."""

import numpy as np

from tailquote.catastrophe import inputs
from tailquote.catastrophe.columns import QUAKE_COLUMNS, needed_column, read_labels, usual_column
from tailquote.catastrophe.geometry.sphere import unit_vectors
from tailquote.catastrophe.inputs import Reading
from tailquote.catastrophe.quakes import magnitudes as laws
from tailquote.catastrophe.quakes import rows as quake_rows
from tailquote.catastrophe.quakes.catalogue import QuakeCatalogue
from tailquote.catastrophe.quakes.rule import EarthquakeRule
from tailquote.catastrophe.quakes.sequences import main_shocks
from tailquote.catastrophe.spec import EarthquakeSpec
from tailquote.catastrophe.times import with_times
from tailquote.data import Selection, Table, find_column
from tailquote.data.codes import without_codes
from tailquote.errors import InputError, Notice
from tailquote.records import Bools, Floats

# The world's standard network of seismographs was at work from this year.
_FIRST_NETWORK_YEAR = 1964
_INCOMPLETE_SHARE = 0.7


def read_quakes(data: Table, spec: EarthquakeSpec) -> Reading[EarthquakeRule, QuakeCatalogue]:
    """Raises whatever is wrong with the request."""
    data = with_times(data, spec.date, QUAKE_COLUMNS)
    rule = _rule(data, spec)
    data = without_codes(data, [rule.magnitude])
    rows = inputs.read_rows(data, spec, rule, event=None)
    part = rows.part
    magnitudes = quake_rows.read_magnitudes(part, rule.magnitude)
    kinds = read_labels(part, rule.event_type, "event_type")
    others = quake_rows.other_events(kinds)
    too_deep, warnings = _too_deep(part, rule)
    warnings += quake_rows.unknown_types(kinds, rule.event_type)
    covered = rows.located & rows.covered & ~others & ~too_deep
    warnings += _left_out(int(others.sum()), int((covered & np.isnan(magnitudes)).sum()))
    covered &= ~np.isnan(magnitudes)
    if not covered.any():
        raise inputs.no_events("earthquake with a magnitude")

    complete_from = _complete_from(spec, rule, magnitudes[covered])
    inputs.refuse_low_tables(spec.tables, complete_from, rule)
    kept = np.flatnonzero(covered & (magnitudes >= complete_from))
    if not len(kept):
        raise inputs.no_events(f"earthquake of {rule.level(complete_from)} or more")
    keys = (magnitudes, rows.longitudes, rows.latitudes, rows.times, rows.dating.years)
    kept = kept[np.lexsort([key[kept] for key in keys])]
    times, magnitudes = quake_rows.hours_of(rows.times[kept]), magnitudes[kept]
    latitudes, longitudes = rows.latitudes[kept], rows.longitudes[kept]
    mains = main_shocks(times, unit_vectors(latitudes, longitudes), magnitudes, spec.hours)
    is_main = mains == np.arange(len(mains))

    law = None
    if spec.smoothing_km:
        law = laws.MagnitudeLaw.fit(magnitudes[is_main], complete_from, spec.corner_magnitude)
        warnings += _law_doubts(law, magnitudes[is_main])
    ids = read_labels(part, rule.event, "event")[kept]
    for nameless in np.flatnonzero(~ids.astype(bool)):
        ids[nameless] = quake_rows.time_label(rows.times[kept[nameless]])
    catalogue = QuakeCatalogue(
        span=rows.span,
        ids=ids,
        names=read_labels(part, rule.event_name, "event_name")[kept],
        years=rows.dating.years[kept],
        latitudes=latitudes,
        longitudes=longitudes,
        smoothing_km=spec.smoothing_km,
        seed=spec.seed,
        times=times,
        magnitudes=magnitudes,
        mains=mains,
        hours=spec.hours,
        law=law,
    )
    counted = np.isin(np.arange(part.row_count), kept[is_main])
    warnings += rows.count_checks(counted, _INCOMPLETE_SHARE, sure_from=_FIRST_NETWORK_YEAR)
    return Reading(rule, catalogue, complete_from, len(kept), (*rows.warnings, *warnings))


def _rule(data: Table, spec: EarthquakeSpec) -> EarthquakeRule:
    fields = ("date", "latitude", "longitude", "magnitude")
    named = {f: needed_column(data, f, getattr(spec, f), QUAKE_COLUMNS) for f in fields}
    labels = {
        field: inputs.optional_column(data, field, getattr(spec, field))
        or usual_column(data, field, QUAKE_COLUMNS)
        for field in ("event", "event_name")
    }
    depth = inputs.optional_column(data, "depth", spec.depth)
    if spec.max_depth_km is not None:
        depth = needed_column(data, "depth", depth, QUAKE_COLUMNS)
    kind = inputs.optional_column(data, "event_type", spec.event_type)
    is_comcat = find_column(data, "magType") and find_column(data, "net")
    comcat = "the US Geological Survey's Comprehensive Earthquake Catalog (ComCat)"
    return EarthquakeRule(
        **named,
        **labels,
        **inputs.shared_fields(spec),
        source=spec.source or (comcat if is_comcat else None),
        depth=depth,
        max_depth_km=spec.max_depth_km,
        event_type=quake_rows.type_column(Selection.of(data), kind),
        hours=spec.hours,
    )


def _too_deep(part: Selection, rule: EarthquakeRule) -> tuple[Bools, list[Notice]]:
    if rule.depth is None or rule.max_depth_km is None:
        return np.zeros(part.row_count, dtype=bool), []
    depths = quake_rows.read_depths(part, rule.depth)
    unknown = int(np.isnan(depths).sum())
    if unknown == len(depths):
        raise InputError(
            "empty_column",
            f"Column {rule.depth!r} has no value in any row. Choose another for `depth`.",
            field="depth",
            column=rule.depth,
        )
    message = f"{unknown:,} earthquakes have no depth, and were priced as shallow enough to pay."
    found = [Notice(code="depth_unknown", message=message)] if unknown else []
    return depths > rule.max_depth_km, found


def _complete_from(spec: EarthquakeSpec, rule: EarthquakeRule, magnitudes: Floats) -> float:
    if spec.complete_from is not None:
        return spec.complete_from
    if len(magnitudes) < inputs.FEWEST_TO_JUDGE:
        level = min(float(magnitudes.min()), inputs.lowest_level(spec))
    else:
        level = laws.completeness(magnitudes)
    return max(level, inputs.level_kept(spec, rule.magnitude))


def _left_out(others: int, unmeasured: int) -> list[Notice]:
    found = []
    if others:
        message = f"{others:,} rows are explosions or other events that are not earthquakes."
        found.append(Notice(code="other_events_left_out", message=f"{message} They do not count."))
    if unmeasured:
        message = (
            f"{unmeasured:,} earthquakes have no magnitude, and were left out. If any was large, "
            "the price near it is too low."
        )
        found.append(Notice(code="magnitudes_missing", message=message))
    return found


def _law_doubts(law: laws.MagnitudeLaw, magnitudes: Floats) -> list[Notice]:
    if not law.is_fitted:
        message = (
            f"{len(magnitudes)} main shocks are too few to fit the law of magnitudes, so its "
            f"b-value is taken as {law.b_value:g}. The interval does not hold that error. "
            "Calibrate on a wider region."
        )
        return [Notice(code="magnitude_law_assumed", message=message)]
    if misfit := law.shortfall(magnitudes):
        message = (
            f"The catalogue has {misfit.seen:,} main shocks of magnitude {misfit.level:g} or more, "
            f"and the fitted law expects {misfit.expected:,.1f}. A table that starts near there "
            "is priced too low. Raise `complete_from` or `corner_magnitude`."
        )
        return [Notice(code="magnitude_law_misfit", message=message)]
    return []
