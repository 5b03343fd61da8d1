"""From a table to its events. All that can be refused without bounding anything is refused here."""

from math import fsum

import numpy as np

from tailquote.basis_risk.solver.damage import Damage
from tailquote.basis_risk.spec import BasisRiskSpec, EventPayoutsSpec
from tailquote.basis_risk.table.columns import find_columns
from tailquote.basis_risk.table.events import Events
from tailquote.basis_risk.table.knowledge import read_knowledge
from tailquote.basis_risk.table.rows import Rows
from tailquote.beta import LARGEST_SHAPE, beta_shapes
from tailquote.data import Rates, Table, prepare
from tailquote.errors import InputError, Notice, amount
from tailquote.records import Floats

MOST_EVENTS, MOST_PAYOUTS = 1_000_000, 250_000
CRITICAL_SHARE = 0.2
# exp(600) is 1e260, which leaves room for weights and rates below the largest float.
_LARGEST_EXPONENT = 600


def read_events(data: Table, spec: BasisRiskSpec) -> Events:
    """The events that `spec` finds in `data`."""
    calibrating = isinstance(spec, EventPayoutsSpec)
    columns, recognised = find_columns(data, _with_event_column(spec))
    if calibrating:
        columns = columns.replace(payout=None)
    stated = _stated_frequency(spec, has_rates=columns.rate is not None)
    if not stated:
        columns = columns.replace(rate=columns.rate or "rate")
    rows = Rows.read(data, spec, columns)
    if len(rows) > (most := MOST_PAYOUTS if calibrating else MOST_EVENTS):
        raise InputError(
            "too_many_events",
            f"The table has {len(rows):,} events, and `{spec.method}` takes {most:,}. Split it "
            "with `where`: bounds and premiums add up over events.",
        )
    if stated:
        rate = np.full(len(rows), rows.sample.frequency.count / len(rows))
        warnings = list(rows.sample.warnings)
    else:
        rate, warnings = _rates(data, spec, rows)

    known = read_knowledge(rows, spec)
    damage = _damage(rows, known.mean)
    mean_loss = rows["loss"] if "loss" in rows else damage.mean * known.mean
    labels = rows["event"] if "event" in rows else rows.sample.rows.astype(str).astype(object)
    payout = rows["payout"] if columns.payout else mean_loss
    level = rows["critical_level"] if columns.critical_level else CRITICAL_SHARE * mean_loss
    events = Events(
        labels=labels,
        sample=rows.sample,
        rate=rate,
        damage=damage,
        exposure=known,
        mean_loss=mean_loss,
        payout=payout * getattr(spec, "payout_factor", 1),
        critical_level=level,
        columns=columns,
        data_warnings=tuple(warnings),
        warnings=(*recognised, *warnings, *known.warnings, *_repeats(rows, refuse=calibrating)),
    )
    _refuse_overflow(events, spec, any_payout=calibrating)
    return events


def _with_event_column(spec: BasisRiskSpec) -> BasisRiskSpec:
    """The column that groups rows into events also names them, unless another is mapped."""
    if isinstance(spec, EventPayoutsSpec) and spec.event and not spec.columns.event:
        return spec.replace(columns=spec.columns.replace(event=spec.event))
    return spec


def _stated_frequency(spec: BasisRiskSpec, *, has_rates: bool) -> bool:
    for field in ("years", "events_per_year", "one_per_period", "date"):
        if getattr(spec, field, None):
            if has_rates:
                span = " and the span" if field == "date" else ""
                raise InputError(
                    "frequency_twice",
                    f"The table's rate column and `{field}` each set the frequency. Remove "
                    f"`{field}`{span}; a quote's `events_per_year` prices another volume.",
                    field=field,
                )
            return True
    return False


def _rates(data: Table, spec: BasisRiskSpec, rows: Rows) -> tuple[Floats, list[Notice]]:
    """The rates of the rows used, raised so that the rows left out still happen."""
    rate = rows["rate"]
    if rate.sum() < 1e-30:
        raise InputError(
            "no_events",
            f"Every rate in column {rows.columns.rate!r} is 0. Choose another for `rate`.",
            field="columns.rate",
            column=rows.columns.rate,
        )
    warnings = [notice for notice in rows.sample.warnings if notice.code != "rows_left_out"]
    if len(rows) == rows.sample.events:
        return rate, warnings
    every = prepare(data, spec, rate=Rates(str(rows.columns.rate), optional=True))
    given = every["rate"][np.isfinite(every["rate"])]
    uplift = fsum(given) * every.events / len(given) / fsum(rate)
    left_out = np.setdiff1d(every.rows, rows.sample.rows)
    calibrating = isinstance(spec, EventPayoutsSpec)
    unsettled = " The contract cannot settle the events left out." if calibrating else ""
    notice = Notice(
        code="rows_left_out",
        message=f"{len(left_out):,} of {every.events:,} rows lack a value and were left out, the "
        f"first being row {left_out[0]}. Their events still happen, so the other rates were "
        f"multiplied by {uplift:.4f}. If those events are unlike the others, the figures are "
        f"biased and the bounds do not hold for the whole table.{unsettled}",
    )
    return rate * uplift, [*warnings, notice]


def _damage(rows: Rows, exposure: Floats) -> Damage:
    if "alpha" in rows:
        alpha, beta = rows["alpha"], rows["beta"]
        rows.refuse(
            (smallest := np.minimum(alpha, beta)) < 1e-30,
            "impossible_damage",
            "alpha" if alpha[np.argmax(smallest < 1e-30)] < 1e-30 else "beta",
            lambda i: f"the shapes {alpha[i]:g} and {beta[i]:g} break alpha > 0 and beta > 0",
            "Correct the shapes of the damage ratio.",
        )
        shapes = np.where(smallest > LARGEST_SHAPE, np.inf, (alpha, beta))
        return Damage.of(shapes[0], shapes[1], alpha / (alpha + beta))

    if "loss" in rows:
        fields, whole, limit = ("loss", "deviation"), exposure, "exposure"
        mean, deviation = rows["loss"], rows["deviation"].sum(axis=1)
    else:
        fields, whole, limit = ("damage_mean", "damage_deviation"), np.ones(len(rows)), "1"
        mean, deviation = rows["damage_mean"], rows["damage_deviation"]
    rows.refuse(
        mean > whole,
        "impossible_damage",
        fields[0],
        lambda i: f"{amount(mean[i])} breaks {fields[0]} ≤ {limit} ({amount(whole[i])})",
        "Correct the row, or map the columns: `loss` is money and `damage_mean` a ratio.",
    )
    ratio, spread = np.array([mean, deviation]) / np.where(whole > 0, whole, 1)
    alpha, beta = beta_shapes(ratio, spread)
    rows.refuse(
        np.isnan(alpha),
        "impossible_damage",
        fields[1],
        lambda i: (
            f"no Beta law has this deviation: {amount(deviation[i])} breaks deviation < "
            f"√(mean × ({limit} − mean)) = {amount(np.sqrt(mean[i] * (whole[i] - mean[i])))}"
        ),
        "Correct the row, or leave it out with `where`.",
    )
    return Damage.of(alpha, beta, ratio)


def _repeats(rows: Rows, *, refuse: bool) -> list[Notice]:
    if "event" not in rows or len(set(rows["event"])) == len(rows):
        return []
    again = np.ones(len(rows), dtype=bool)
    again[np.unique(rows["event"], return_index=True)[1]] = False
    remedy = "Keep one row for each event with `where`, or map another column to `event`."
    if refuse:
        remedy += " To add up the rows of each event, name that column in the field `event`."
        rows.refuse(again, "repeated_event", "event", lambda _: "an event is listed again", remedy)
    message = f"In {rows.name(again)}, an event is listed again, and so counts again. {remedy}"
    return [Notice(code="repeated_event", message=message)]


def _refuse_overflow(events: Events, spec: BasisRiskSpec, *, any_payout: bool) -> None:
    penalty = spec.penalty
    certain = np.isinf(events.damage.alpha) & spec.beta_unimodal
    top = events.exposure.high * np.where(certain, events.damage.mean, 1)
    level = events.critical_level + (0 if any_payout else events.payout)
    reach = np.where(top > level, top if any_payout else np.maximum(top - level, level), 0)
    worst = int(np.argmax(reach))
    row = events.sample.rows[worst]
    if penalty.kind == "exponential" and penalty.kappa * reach[worst] > _LARGEST_EXPONENT:
        raise InputError(
            "penalty_overflows",
            f"exp(κx) overflows: in row {row} x reaches {amount(reach[worst])}, and "
            f"`kappa` (κ) is {penalty.kappa:g}. It is per unit of money: here keep it below "
            f"{0.99 * _LARGEST_EXPONENT / reach[worst]:.3g}, and try {1 / reach[worst]:.1g}. Or "
            "state the amounts in a larger unit.",
            field="penalty.kappa",
            rows=[row],
        )
    if penalty.kind == "power" and reach[worst] > 10 ** (250 / penalty.power):
        raise InputError(
            "penalty_overflows",
            f"The shortfall in row {row} overflows at `power` {penalty.power}. "
            "Lower the power, or state the amounts in a larger unit.",
            field="penalty.power",
            rows=[row],
        )
