"""The charts of an index trigger."""

from collections.abc import Iterator

import numpy as np

from tailquote.figures import Axis, Figure, Series
from tailquote.index_trigger.inputs import TriggerHistory
from tailquote.index_trigger.law.detrending import Detrending
from tailquote.index_trigger.spec import IndexTriggerSpec
from tailquote.payout_table import Ramps, TriggerSchedule, oriented
from tailquote.records import Floats
from tailquote.scorecard import payout_against_loss


def trigger_figures(
    spec: IndexTriggerSpec, history: TriggerHistory, schedule: TriggerSchedule
) -> Iterator[Figure]:
    yield _payout_against_index(spec, history, schedule)
    if len(history.loss):
        yield payout_against_loss(history.loss, schedule.pay(history.severity[history.scored]))
    yield _index_exceedance(spec, history, schedule)
    if history.detrending:
        yield _index_by_year(spec, history.detrending)


def _span(history: TriggerHistory, schedule: TriggerSchedule) -> Floats:
    """The severities that hold the data and the table, with room for the table's last level."""
    shown = np.concatenate([history.severity, history.restated, schedule.levels])
    low, high = shown.min(), shown.max()
    return np.array([low, high + (high - low) / 20])


def _payout_against_index(
    spec: IndexTriggerSpec, history: TriggerHistory, schedule: TriggerSchedule
) -> Figure:
    low, high = _span(history, schedule)
    # Both ends of each ramp, so that a jump is drawn upright.
    corners = np.concatenate([[low], np.column_stack(schedule.ramps).ravel(), [high]])
    heights = np.repeat(np.append(0.0, schedule.amounts), 2)
    series = [Series.of("Payout", "line", oriented(corners, spec.direction), heights)]
    if len(history.loss):
        severity, loss = history.severity[history.scored], history.loss
        index, missed = (
            oriented(severity, spec.direction),
            (loss > 0) & (schedule.pay(severity) <= 0),
        )
        losses = [
            Series.of("Covered losses", "points", index[~missed], loss[~missed], tone="muted"),
            Series.of("Misses", "points", index[missed], loss[missed], tone="alert"),
        ]
        series += [one.replace(on_right=True) for one in losses]
    else:
        index, paid = oriented(history.severity, spec.direction), schedule.pay(history.severity)
        series.append(Series.of("Events", "points", index, paid, tone="muted"))
    return Figure(
        name="payout_against_index",
        title="Payout against index",
        x=Axis(title=spec.index[0]),
        y=Axis(title="Payout", unit="money"),
        right=Axis(title="Loss", unit="money") if len(history.loss) else None,
        series=tuple(one for one in series if one.x),
    )


def _index_exceedance(
    spec: IndexTriggerSpec, history: TriggerHistory, schedule: TriggerSchedule
) -> Figure:
    law, count = history.law, history.frequency.count
    seen, first = np.unique(law.severity, return_index=True)
    observed = count * (1 - first / len(law.severity))
    series = [
        Series.of(
            "Restated" if spec.detrend else "Observed",
            "points",
            oriented(seen, spec.direction),
            observed,
        )
    ]
    if law.has_tail:
        levels = np.linspace(law.threshold, min(_span(history, schedule)[1], law.bound), 100)
        fitted = count * law.means(Ramps(levels, levels))
        shown = fitted > 1e-6 * observed[-1]
        index = oriented(levels, spec.direction)
        series.append(
            Series.of(f"{spec.index_law.capitalize()} tail", "line", index[shown], fitted[shown])
        )
    points = tuple(oriented(schedule.levels, spec.direction).tolist())
    series.append(Series(name="Points of the table", mark="vertical", x=points, tone="muted"))
    yearly = history.frequency.basis == "per_year"
    return Figure(
        name="index_exceedance",
        title="How often the index reaches each level",
        x=Axis(title=spec.index[0]),
        y=Axis(title="Events a year" if yearly else "Probability", log=True),
        series=tuple(series),
        note="A fitted tail should pass through the observed points." if law.has_tail else None,
    )


def _index_by_year(spec: IndexTriggerSpec, detrending: Detrending) -> Figure:
    years, to = detrending.years, detrending.request.to
    ends = np.array([min(years.min(), to), max(years.max(), to)])
    return Figure(
        name="index_by_year",
        title="The index by year, and its trend",
        x=Axis(title="Year"),
        y=Axis(title=spec.index[0]),
        series=(
            Series.of("As it was", "points", years, detrending.index, tone="muted"),
            Series.of(f"Restated to {to}", "points", years, detrending.restated()),
            Series.of("Trend", "line", ends, np.ravel([detrending.line.at(end) for end in ends])),
        ),
    )
