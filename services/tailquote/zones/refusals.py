"""The panels that would price wrongly, or not at all."""

from collections.abc import Sequence

import numpy as np

from tailquote.data import Sample, label_key
from tailquote.data.columns import Cells
from tailquote.errors import InputError, listing
from tailquote.records import Bools, Floats
from tailquote.zones.spec import MOST_ZONES, ZoneIndexSpec

MOST_CVXPY_ROWS = 100_000
# Beyond this ratio between zones' sums, the smaller is within the solver's tolerance.
WIDEST_RATIO = 1e9


def refuse_shared_column(spec: ZoneIndexSpec) -> None:
    if label_key(spec.zone) == label_key(spec.period):
        raise InputError(
            "same_column",
            f"`zone` and `period` are both {spec.zone!r}. Choose two different columns.",
            field="period",
            column=spec.period,
        )


def refuse_non_rates(sample: Sample, spec: ZoneIndexSpec) -> None:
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
        f'{remedy} set `model` to "loss_value". If they are yields, give `coverage_level`.',
    )


def refuse_many_zones(spec: ZoneIndexSpec, zones: int) -> None:
    if zones > MOST_ZONES:
        raise InputError(
            "too_many_zones",
            f"Column {spec.zone!r} names {zones:,} zones, and at most {MOST_ZONES} can be "
            "designed together. Check that it is the zone, or split the book with `where`.",
            field="zone",
            column=spec.zone,
        )


def refuse_few_periods(spec: ZoneIndexSpec, zones: Sequence[str], known: Bools) -> None:
    """`known` is zones × periods, before any period is dropped."""
    # With fewer, the predictor passes through every point.
    needed = max(len(spec.index) + 2, 3)
    shortest, complete = known.sum(axis=1).min(), known.all(axis=0).sum()
    if (shortest if spec.keeps_gaps else complete) >= needed:
        return
    remedy = "Supply more periods" + (", or fewer `index` columns." if needed > 3 else ".")
    if not known.all():
        keep = ', set `gaps` to "keep_periods",' if shortest >= needed else ","
        remedy = (
            f"Of the {known.shape[1]:,} periods, {short_zones(zones, known)}. Fill the gaps{keep} "
            "or leave those zones out with `where`."
        )
    found = f"one has {shortest}" if spec.keeps_gaps else f"the table has {complete}"
    raise InputError(
        "too_few_periods",
        f"At least {needed} periods must have a loss and an index in every zone, and {found}. "
        f"{remedy}",
        field="period",
        column=spec.period,
    )


def short_zones(zones: Sequence[str], known: Bools) -> str:
    """How many periods the zones with gaps have, the fewest first."""
    counts = known.sum(axis=1)
    short = [at for at in np.argsort(counts, kind="stable") if counts[at] < known.shape[1]]
    return listing([f"{zones[at]!r} has {counts[at]:,}" for at in short])


def refuse_large_for_solver(spec: ZoneIndexSpec, rows: int) -> None:
    if spec.solver == "cvxpy" and rows > MOST_CVXPY_ROWS:
        raise InputError(
            "too_large_for_solver",
            f'The panel has {rows:,} rows, and `solver` "cvxpy" takes at most '
            f'{MOST_CVXPY_ROWS:,}. Use "cutting_planes", which gives the same answer.',
            field="solver",
        )


def refuse_extreme_sizes(spec: ZoneIndexSpec, zones: tuple[str, ...], sums: Floats) -> None:
    if sums.max() > WIDEST_RATIO * sums.min():
        field = "sums_insured" if spec.model == "loss_rate" else "max_payouts"
        raise InputError(
            "zones_too_unequal",
            f"`{field}` for {zones[sums.argmax()]!r} is over {WIDEST_RATIO:,.0f} times that for "
            f"{zones[sums.argmin()]!r}. Check that all are in one unit.",
            field=field,
        )
