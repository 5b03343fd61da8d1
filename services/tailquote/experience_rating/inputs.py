"""From a table and its yearly terms to losses as if they happened next year."""

from dataclasses import dataclass, replace

import numpy as np

from tailquote.data import Flags, Losses, Sample, Table, prepare
from tailquote.data.columns import Cells
from tailquote.data.dating import Dating
from tailquote.data.trend import factors_by_year, trend_factors
from tailquote.errors import InputError, amount
from tailquote.event_record import AsIfYears
from tailquote.experience_rating.spec import ExperienceRatingSpec
from tailquote.laws.base import ROUNDING
from tailquote.records import Bools, Floats, Ints
from tailquote.specs import year_values
from tailquote.tails.averaged import Claims

FEWEST_LOSSES = 10
MOST_YEARS = 150
_FEWEST_AMOUNTS = 3
_OPEN = ("open", "reopened", "re-opened", "o", "outstanding", "pending", "active")
_CLOSED = ("closed", "settled", "c", "finalised", "finalized", "final")
_STATUSES = dict.fromkeys(_OPEN, "true") | dict.fromkeys(_CLOSED, "false")


class _OpenFlags(Flags):
    """True or false, or the words that a loss run's column of status holds."""

    def read(self, cells: Cells) -> Floats:
        if cells.values.dtype.kind in "fiub":
            return cells.flags()
        labels, places = cells.distinct_labels()
        words = [label and _STATUSES.get(label.casefold(), label) for label in labels]
        if set(words) == {"false", None} and words != labels:
            # A column that marks only the closed claims leaves the open ones blank.
            words = [word or "true" for word in words]
        # Without the table, which still holds the words, these cells are judged by themselves.
        table = None if words != labels else cells.table
        return replace(cells, values=np.array(words, dtype=object)[places], table=table).flags()


@dataclass(frozen=True)
class LossRun:
    """The first four vectors have one entry for each of the sample's events."""

    losses: Floats
    """After trend and development."""
    recorded: Floats
    """As they stand in the table."""
    censored: Bools
    places: Ints
    """The year of each, counted from the first of `years`."""
    years: Ints
    """Empty with no `date`. The losses are then counted as one stretch, which `as_if` describes."""
    as_if: AsIfYears
    lowest_threshold: float
    """The lowest trended reporting threshold. No layer may attach below it."""
    dating: Dating | None
    sample: Sample

    @property
    def floors(self) -> Floats:
        """For each event, the amount above which its year is complete."""
        return self.as_if.complete_above[self.places]

    @property
    def counted(self) -> Bools:
        """The events that the fit rests on."""
        return (self.losses > 0) & (self.losses >= self.floors * (1 - 10 * ROUNDING))

    @property
    def counts(self) -> Floats:
        """Of those, in each year."""
        counts = np.bincount(self.places[self.counted], minlength=len(self.as_if.exposures))
        return counts.astype(np.float64)

    @property
    def volumes(self) -> Floats:
        """The share of next year's claims that each year's rows would show at the same level."""
        known = self.sample.rows_used / self.sample.events
        return np.asarray(self.as_if.exposures * self.as_if.reported_shares * known)

    def claims(self) -> Claims:
        counted = self.counted
        return Claims.of(self.losses[counted], self.floors[counted], self.censored[counted])


def read_loss_run(data: Table, spec: ExperienceRatingSpec) -> LossRun:
    """Raises whatever is wrong with the request and needs no fit to be known."""
    sample = prepare(
        data,
        spec,
        loss=Losses(spec.loss),
        censored=Flags(spec.censored) if spec.censored else None,
        open=_OpenFlags(spec.open) if spec.open else None,
    )
    years, places, dating = _years(sample)
    recorded, open_shares = _recorded(data, spec, sample)

    def by_year(field: str, default: float) -> Floats:
        table = getattr(spec, field)
        if isinstance(table, dict):
            return year_values(table, years, field)
        return np.full(len(years) or 1, table or default, dtype=np.float64)

    development, thresholds = by_year("development", 1), by_year("reporting_threshold", 0)
    if spec.trend and thresholds.any():
        # A year is complete only above the highest amount that its threshold is restated to.
        factors = factors_by_year(data, spec.trend, years, spec.start_month, sample.rows)
        np.maximum.at(factors, places, trend_factors(data, spec.trend, sample.rows))
        thresholds = thresholds * factors
    run = LossRun(
        losses=sample["loss"] * (1 + (development[places] - 1) * open_shares),
        recorded=recorded,
        censored=sample["censored"] == 1 if spec.censored else np.zeros(len(places), dtype=bool),
        places=places,
        years=years,
        as_if=AsIfYears(
            exposures=by_year("exposure", 1) / (spec.renewal_exposure or 1),
            reported_shares=by_year("reported_share", 1),
            # A claim just under the threshold would develop to above it, and is not listed.
            complete_above=thresholds * (np.maximum(development, 1) if spec.open else development),
        ),
        lowest_threshold=float(thresholds.min()),
        dating=dating,
        sample=sample,
    )
    _check_losses(run, spec)
    return run


def _years(sample: Sample) -> tuple[Ints, Ints, Dating | None]:
    """The years of the span, each event's place among them, and its date."""
    origin = sample.origin
    if origin is None or origin.timeline.span is None or origin.events.dating is None:
        return np.empty(0, dtype=np.intp), np.zeros(sample.rows_used, dtype=np.intp), None
    span, dating = origin.timeline.span, origin.events.dating
    if span.year_count > MOST_YEARS:
        raise InputError(
            "too_many_years",
            f"The span is {span.year_count:,} years, and a loss run may have {MOST_YEARS} at "
            "most. Keep the recent years, or price a model's periods with `event_table`.",
            field="first_year",
        )
    years = np.arange(span.first_year, span.last_year + 1)
    return years, dating.years.astype(np.intp) - span.first_year, dating


def _recorded(data: Table, spec: ExperienceRatingSpec, sample: Sample) -> tuple[Floats, Floats]:
    """Each event's amount before the trend, and the share of it that `development` applies to."""
    if spec.event is None or sample.origin is None:
        recorded = Cells.of(data, spec.loss, "loss", sample.rows).numbers()
        return recorded, sample["open"] if spec.open else np.ones(len(recorded))
    # An event may have both open and closed claims.
    timeline = sample.origin.timeline
    used = np.isin(timeline.covered.rows, sample.rows)
    amounts = Cells.of(data, spec.loss, "loss", timeline.rows).numbers()
    is_open = np.ones(len(amounts), dtype=bool)
    if spec.open:
        is_open = _OpenFlags(spec.open).read(Cells.of(data, spec.open, "open", timeline.rows)) != 0
    whole, developing = (
        timeline.grouping.merge(part, "sum")[used]
        for part in (amounts, np.where(is_open, amounts, 0))
    )
    return whole, np.divide(developing, whole, out=np.zeros(len(whole)), where=whole > 0)


def _check_losses(run: LossRun, spec: ExperienceRatingSpec) -> None:
    losses = run.losses[run.counted]
    if len(losses) < FEWEST_LOSSES:
        field = "reporting_threshold" if spec.reporting_threshold else "loss"
        raise InputError(
            "too_few_losses",
            f"A price needs at least {FEWEST_LOSSES} losses above "
            f"{'`reporting_threshold`' if spec.reporting_threshold else 'zero'}, and there are "
            f"{len(losses)}. Supply more years or smaller claims, and check the unit of `{field}`."
            + (" Check too that `event` merges only related claims." if spec.event else ""),
            field=field,
        )
    if len(np.unique(run.losses[run.counted & ~run.censored])) < _FEWEST_AMOUNTS:
        raise InputError(
            "too_few_losses",
            f"The losses that are not censored take fewer than {_FEWEST_AMOUNTS} different "
            "amounts, so they show no tail. Check `loss` and `censored`.",
            field="loss",
            column=spec.loss,
        )
    least = max(run.lowest_threshold, float(losses.min()))
    if spec.maximum_loss is not None and spec.maximum_loss <= least:
        raise InputError(
            "maximum_below_losses",
            f"`maximum_loss` is {amount(spec.maximum_loss)}, and no restated loss is below "
            f"{amount(least)}. Give it in the unit of the data.",
            field="maximum_loss",
        )
