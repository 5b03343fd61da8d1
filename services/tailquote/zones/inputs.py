"""From a long table to matrices of zones × periods, refusing what would price wrongly."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tailquote.data import Labels, Losses, Numbers, Sample, Table, label_key, prepare
from tailquote.data.columns import Cells
from tailquote.errors import InputError, Notice, listing
from tailquote.records import Bools, Floats, Ints
from tailquote.zones.labels import ZoneNames, coded, refuse_repeats
from tailquote.zones.spec import MOST_ZONES, ZoneIndexSpec

MOST_CVXPY_ROWS = 100_000
PERIODS_NAMED = 20
# Beyond this ratio between zones' sums, the smaller is within the solver's tolerance.
WIDEST_RATIO = 1e9


@dataclass(frozen=True)
class Panel:
    """The periods that every zone has. Zones and periods are in the order of their names."""

    zones: tuple[str, ...]
    periods: tuple[str, ...]
    losses: Floats
    index: Floats
    """Zones × periods × columns."""
    rows: Ints
    exposures: Floats
    ceilings: Floats
    caps: Floats
    periods_left_out: tuple[str, ...]
    warnings: tuple[Notice, ...]


def read_panel(data: Table, spec: ZoneIndexSpec) -> Panel:
    """Raises `InputError` for all that can be known without fitting."""
    field = "prediction" if spec.prediction else "index"
    # Rows with a gap are kept for now, or a zone with no values would vanish unnoticed.
    sample = prepare(
        data,
        spec,
        zone=Labels(spec.zone),
        period=Labels(spec.period),
        loss=Losses(spec.loss, optional=True),
        **{field: Numbers(spec.observed, optional=True)},
    )
    _refuse_shared_column(spec)
    (zones, zone), (periods, period) = coded(sample["zone"]), coded(sample["period"])
    if len(zones) > MOST_ZONES:
        raise InputError(
            "too_many_zones",
            f"Column {spec.zone!r} names {len(zones):,} zones, and at most {MOST_ZONES} can be "
            "designed together. Check that it is the zone, or split the book with `where`.",
            field="zone",
            column=spec.zone,
        )
    refuse_repeats(sample, zone, period)
    if spec.model == "loss_rate":
        _refuse_non_rates(sample, spec)

    known = ~(np.isnan(sample["loss"]) | np.isnan(sample[field]).any(axis=1))
    complete = np.bincount(period[known], minlength=len(periods)) == len(zones)
    counts = np.bincount(zone[known], minlength=len(zones))
    gappy = [
        f"{zones[z]!r} has {counts[z]:,}" for z in np.argsort(counts) if counts[z] < len(periods)
    ]
    _refuse_size(spec, len(zones), int(complete.sum()), len(periods), gappy)
    used = np.flatnonzero(complete[period])
    at = used[np.lexsort((period[used], zone[used]))].reshape(len(zones), -1)
    left_out = tuple(periods[p] for p in np.flatnonzero(~complete))

    exposures = _each(zones, spec.sums_insured, "sums_insured", 1.0)
    ceilings = _each(zones, spec.max_payouts, "max_payouts", 1.0)
    _refuse_extreme_sizes(spec, zones, exposures * ceilings)
    return Panel(
        zones=zones,
        periods=tuple(periods[p] for p in np.flatnonzero(complete)),
        losses=sample["loss"][at],
        index=sample[field][at],
        rows=sample.rows[at],
        exposures=exposures,
        ceilings=ceilings,
        caps=_each(zones, spec.premium_cap, "premium_cap", np.inf),
        periods_left_out=left_out,
        warnings=(*sample.warnings, *_gap_notices(known, left_out, len(periods), gappy)),
    )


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


def _refuse_shared_column(spec: ZoneIndexSpec) -> None:
    if label_key(spec.zone) == label_key(spec.period):
        raise InputError(
            "same_column",
            f"`zone` and `period` are both {spec.zone!r}. Choose two different columns.",
            field="period",
            column=spec.period,
        )


def _refuse_non_rates(sample: Sample, spec: ZoneIndexSpec) -> None:
    losses = sample["loss"]
    if not (above := losses > 1).any():
        return
    remedy = (
        "If they are percentages, divide them by 100. If they are money,"
        if losses[above].max() <= 100
        else "They look like money: divide them by the sums insured, or"
    )
    Cells(losses, sample.rows, spec.loss, "loss").refuse(
        above,
        "loss_rate_out_of_range",
        "must hold loss rates from 0 to 1" + (" after `trend`" if spec.trend else ""),
        f'{remedy} set `model` to "loss_value".',
    )


def _refuse_size(
    spec: ZoneIndexSpec, zones: int, complete: int, periods: int, gappy: Sequence[str]
) -> None:
    # With fewer, the predictor passes through every point.
    needed = max(len(spec.index) + 2, 3)
    if complete < needed:
        remedy = (
            f"Of the {periods:,} periods, {listing(gappy)}. Fill the gaps, or leave those zones "
            "out with `where`."
            if gappy
            else "Supply more periods" + (", or fewer `index` columns." if needed > 3 else ".")
        )
        raise InputError(
            "too_few_periods",
            f"At least {needed} periods must have a loss and an index in every zone, and the "
            f"table has {complete}. {remedy}",
            field="period",
            column=spec.period,
        )
    if spec.solver == "cvxpy" and zones * complete > MOST_CVXPY_ROWS:
        raise InputError(
            "too_large_for_solver",
            f'The panel has {zones * complete:,} rows, and `solver` "cvxpy" takes at most '
            f'{MOST_CVXPY_ROWS:,}. Use "cutting_planes", which gives the same answer.',
            field="solver",
        )


def _refuse_extreme_sizes(spec: ZoneIndexSpec, zones: tuple[str, ...], sums: Floats) -> None:
    if sums.max() > WIDEST_RATIO * sums.min():
        field = "sums_insured" if spec.model == "loss_rate" else "max_payouts"
        raise InputError(
            "zones_too_unequal",
            f"`{field}` for {zones[sums.argmax()]!r} is over {WIDEST_RATIO:,.0f} times that for "
            f"{zones[sums.argmin()]!r}. Check that all are in one unit.",
            field=field,
        )


def _gap_notices(
    known: Bools, left_out: Sequence[str], periods: int, gappy: Sequence[str]
) -> list[Notice]:
    notices = []
    if not known.all():
        notices.append(
            Notice(
                code="rows_left_out",
                message=f"{np.count_nonzero(~known):,} of {len(known):,} rows lack a loss or an "
                "index and were left out.",
            )
        )
    if left_out:
        notices.append(
            Notice(
                code="periods_left_out",
                message=f"{len(left_out):,} of {periods:,} periods are missing in some zone, and "
                f"were left out in all: {listing(left_out, PERIODS_NAMED)}. Of the {periods:,}, "
                f"{listing(gappy)}. If those periods were worse than the rest, the price is too "
                "low.",
            )
        )
    return notices
