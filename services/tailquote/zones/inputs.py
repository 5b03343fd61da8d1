"""From a long table to matrices of zones × periods."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.data import Labels, Losses, Numbers, Sample, Table, prepare
from tailquote.data.checks.drift import drifting_values
from tailquote.data.dating import Dating, read_dating
from tailquote.data.filters import matching_rows
from tailquote.errors import InputError, Notice, listing
from tailquote.records import Bools, Floats, Ints
from tailquote.zones import refusals
from tailquote.zones.history import History
from tailquote.zones.labels import ZoneNames, coded, refuse_repeats
from tailquote.zones.spec import ZoneIndexSpec
from tailquote.zones.yields import Yields, odd_yields, period_times

PERIODS_NAMED = 20


@dataclass(frozen=True)
class Panel:
    """Zones and periods are in the order of their names, and matrices are zones × periods."""

    zones: tuple[str, ...]
    periods: tuple[str, ...]
    history: History
    rows: Ints
    """Each cell's row in the table, counted from 1; 0 where there is none."""
    dating: Dating | None
    """Of each period, from `date`, or from `period` where that holds years or dates."""
    yields: Yields | None
    periods_left_out: tuple[str, ...]
    sample: Sample
    warnings: tuple[Notice, ...]


def read_panel(data: Table, spec: ZoneIndexSpec) -> Panel:
    """Raises `InputError` for all that can be known without fitting."""
    sample, index = _read(data, spec)
    (zones, zone), (periods, period) = coded(sample["zone"]), coded(sample["period"])
    refusals.refuse_many_zones(spec, len(zones))
    refuse_repeats(sample, zone, period)
    if spec.model == "loss_rate" and spec.coverage_level is None:
        refusals.refuse_non_rates(sample, spec)

    def spread(values: NDArray[Any], absent: float) -> NDArray[Any]:
        cells = np.full((len(zones), len(periods), *values.shape[1:]), absent, values.dtype)
        cells[zone, period] = values
        return cells

    rows, losses, index = (
        spread(sample.rows, 0),
        spread(sample["loss"], np.nan),
        spread(index, np.nan),
    )
    indexed = ~np.isnan(index).any(axis=2)
    known = indexed & ~np.isnan(losses)
    refusals.refuse_few_periods(spec, zones, known)
    used = np.asarray(indexed.any(axis=0) if spec.keeps_gaps else known.all(axis=0))
    refusals.refuse_large_for_solver(spec, len(zones) * int(used.sum()))
    warnings = [*sample.warnings, *_gap_notices(spec, zones, periods, rows, known, used)]

    dating, yields = _period_dating(data, spec, rows), None
    if spec.coverage_level is not None:
        times = period_times(spec, periods, dating)
        yields = Yields.of(losses, times, spec.coverage_level, spec.yield_trend, zones)
        warnings += odd_yields(losses, times, zones, periods)
        losses = yields.loss_rates
        warnings += yields.notices(spec.loss)
    covered = None
    if spec.pays_when:
        met, doubts = matching_rows(data, spec.pays_when, among=sample.rows, field="pays_when")
        # A zone with no row in a period is taken to be covered in it, which errs on the dear side.
        covered = np.isin(rows, met) | (rows == 0)
        warnings += doubts

    exposures = _each(zones, spec.sums_insured, "sums_insured", 1.0)
    ceilings = _each(zones, spec.max_payouts, "max_payouts", 1.0)
    refusals.refuse_extreme_sizes(spec, zones, exposures * ceilings)
    kept = np.flatnonzero(used)
    history = History(
        objective=spec,
        losses=np.where(known, losses, 0),
        index=index,
        known=known,
        covered=covered,
        exposures=exposures,
        ceilings=ceilings,
        caps=_each(zones, spec.premium_cap, "premium_cap", np.inf),
        budget=spec.budget,
        is_prediction=spec.prediction is not None,
    ).take(kept)
    dating = dating and dating.take(kept)
    if dating and dating.clock == "calendar":
        warnings += _drift_notices(spec, history, dating)
    return Panel(
        zones=zones,
        periods=tuple(periods[at] for at in kept),
        history=history,
        rows=rows.take(kept, axis=1),
        dating=dating,
        yields=yields and yields.take(kept),
        periods_left_out=tuple(periods[at] for at in np.flatnonzero(~used)),
        sample=sample,
        warnings=tuple(warnings),
    )


def _read(data: Table, spec: ZoneIndexSpec) -> tuple[Sample, Floats]:
    """The rows, and their index: rows × columns.

    Rows with a gap, and those that fail `pays_when`, are kept: a zone would otherwise lose periods,
    or vanish, unnoticed.
    """
    field = "prediction" if spec.prediction else "index"
    sample = prepare(
        data,
        spec.replace(pays_when=()),
        zone=Labels(spec.zone),
        period=Labels(spec.period),
        loss=Losses(spec.loss, optional=True),
        **{field: Numbers(spec.observed, optional=True)},
    )
    refusals.refuse_shared_column(spec)
    origin = sample.origin and replace(sample.origin, spec=spec)
    return replace(sample, origin=origin), sample[field]


def _period_dating(data: Table, spec: ZoneIndexSpec, rows: Ints) -> Dating | None:
    """Each period is dated by its row in the first zone that has one."""
    firsts = rows[(rows > 0).argmax(axis=0), np.arange(rows.shape[1])]
    ascending, back = np.sort(firsts), firsts.argsort().argsort()
    if spec.date:
        return read_dating(data, spec.date, ascending, start_month=spec.start_month).take(back)
    try:
        dating = read_dating(data, spec.period, ascending, field="period")
    except InputError:
        return None
    # Periods numbered 1, 2, 3 may be seasons, so only `date` makes them a model's years.
    are_years = dating.clock == "calendar" and not np.isnan(dating.years).any()
    return dating.take(back) if are_years else None


def _each(
    zones: tuple[str, ...], given: float | Mapping[str, float] | None, field: str, default: float
) -> Floats:
    """One figure a zone. An amount must name every zone, since no default suits its unit."""
    if not isinstance(given, Mapping):
        return np.full(len(zones), default if given is None else given)
    values = ZoneNames(zones).spread(given, field)
    absent = [repr(zones[at]) for at in np.flatnonzero(np.isnan(values))]
    if absent and np.isfinite(default):
        raise InputError(
            "zone_without_amount",
            f"`{field}` gives no amount for {listing(absent)}. Give one for every zone, or leave "
            "those zones out with `where`.",
            field=field,
        )
    return np.where(np.isnan(values), default, values)


def _gap_notices(
    spec: ZoneIndexSpec,
    zones: tuple[str, ...],
    periods: tuple[str, ...],
    rows: Ints,
    known: Bools,
    used: Bools,
) -> Iterator[Notice]:
    def named(chosen: Bools) -> str:
        return listing([periods[at] for at in np.flatnonzero(chosen)], PERIODS_NAMED)

    if lacking := np.count_nonzero((rows > 0) & ~known):
        yield Notice(
            code="rows_left_out",
            message=f"{lacking:,} of {np.count_nonzero(rows):,} rows lack a loss or an index and "
            "were left out" + (" of the design." if spec.keeps_gaps else "."),
        )
    if not used.all():
        left_out = f"{np.count_nonzero(~used):,} of {len(periods):,} periods"
        message = (
            f"{left_out} have no index in any zone, and were left out: {named(~used)}. If they "
            "were worse than the rest, the price is too low."
            if spec.keeps_gaps
            else f"{left_out} are missing in some zone, and were left out in all: {named(~used)}. "
            f"Of the {len(periods):,}, {refusals.short_zones(zones, known)}. If those periods were "
            'worse than the rest, the price is too low. Set `gaps` to "keep_periods" to use them.'
        )
        yield Notice(code="periods_left_out", message=message)
    if not known[:, used].all():
        yield Notice(
            code="ragged_panel",
            message=f"Of {np.count_nonzero(used):,} periods, "
            f"{refusals.short_zones(zones, known[:, used])}. Each zone's cover is designed and "
            "scored on its own periods. The price uses all of them: where a zone has no index, it "
            "is taken to have had a period as bad, by its own standards, as the other zones had.",
        )
    if short := [repr(zones[at]) for at in np.flatnonzero(known[:, used].mean(axis=1) < 0.5)]:
        yield Notice(
            code="zone_with_few_periods",
            message=f"Over half of the periods lack a loss or an index in {listing(short)}. No "
            "stand-in is worse than the worst index that a zone has seen, so the price there may "
            "be too low. Check that all zones name their periods alike, fill the gaps, or leave "
            "those zones out with `where`.",
        )


def _drift_notices(spec: ZoneIndexSpec, history: History, dating: Dating) -> Iterator[Notice]:
    """Whether the mean over zones of the loss, or of an index column, trends over the years."""
    counts = history.known.sum(axis=0)
    columns = dict(zip(spec.observed, np.moveaxis(history.index, 2, 0), strict=True))
    if spec.coverage_level is None:
        columns[spec.loss] = history.losses
    for name, values in columns.items():
        # Measured from each zone's own mean, or a zone that joins late would look like a trend.
        seen = np.where(history.known, values, np.nan)
        levels = np.nanmean(seen, axis=1, keepdims=True)
        means = levels.mean() + np.nansum(seen - levels, axis=0) / np.where(counts, counts, np.nan)
        yield from drifting_values(
            dating,
            name,
            means,
            is_loss=False,
            columns=len(columns),
            advice="Restate it in the file, or keep the recent periods with `where`.",
        )
