"""The rows of a backtest, with their years, payouts and losses."""

from dataclasses import dataclass

import numpy as np

from tailquote.contract import Contract
from tailquote.data import Losses, Selection, Table, find_column, observe
from tailquote.data.checks.repeats import mixed_samples
from tailquote.data.columns import reading_doubts
from tailquote.data.dating import Dating, read_dating
from tailquote.data.timeline import within_span
from tailquote.errors import InputError, Notice
from tailquote.evaluation.cover import RowCover
from tailquote.evaluation.rows import RowSieve, refuse_idle_trend, select, trend_not_applied
from tailquote.evaluation.spec import BacktestSpec
from tailquote.pricing import Terms
from tailquote.pricing.cover import Cover
from tailquote.records import Floats, Ints
from tailquote.scorecard import CoveredLayer
from tailquote.span import Span, clock_of

_MOST_YEARS = 100_000


@dataclass(frozen=True)
class Ledger:
    """`rows` and `dating` follow every row of the backtest, and the rest its settled rows."""

    rows: Ints
    dating: Dating | None
    span: Span | None
    settled: Ints
    """Positions in `rows`."""
    cover: RowCover
    losses: Floats | None
    """The part that the contract stands in for, before the terms; NaN where it is not known."""
    warnings: tuple[Notice, ...]

    def spread(self, values: Floats) -> Floats:
        """Figures of the settled rows, with NaN for the others."""
        everywhere = np.full(len(self.rows), np.nan)
        everywhere[self.settled] = values
        return everywhere


def read_ledger(
    data: Table, spec: BacktestSpec, *, contract: Contract, terms: Terms | None = None
) -> Ledger:
    """Raises whatever is wrong with the request."""
    terms = terms or Terms()
    insured = contract.covering(terms.exposure)
    annual = Cover.of(insured, terms).is_annual
    if annual and not spec.date and contract.frequency.basis != "per_period":
        raise InputError(
            "dates_needed",
            "This quote has annual terms, which apply within each year. Name the column of "
            "dates or years in `date`.",
            field="date",
        )
    part, warnings = select(data, spec)
    warnings += (*trend_not_applied(contract, spec), *mixed_samples(data, part.rows, None))
    dating = span = None
    if spec.date:
        part, dating, span, outside = _within_span(part, spec, spec.date, insured)
        warnings += tuple(outside)
    sieve = RowSieve(part, spec)
    if spec.date:
        sieve.require(spec.date, "date")
    paid = sieve.pay(insured)
    cover = RowCover.of(insured, terms, sieve.part, paid)
    losses, unscored = _covered_losses(sieve.part, spec, cover)
    if losses is None:
        refuse_idle_trend(sieve.part, insured, paid)
    left_out = sieve.notices(
        "Their payout is not known, and is not taken as zero: the yearly mean is that of the rows "
        f"used × {part.row_count / sieve.part.row_count:.4f}."
    )
    scored = spec.loss or (contract.subject.loss if contract.subject else None)
    read = [*contract.term_sheet().columns, scored, spec.date]
    doubts = reading_doubts(data, filter(None, read))
    return Ledger(
        rows=part.rows,
        dating=dating,
        span=span,
        settled=np.searchsorted(part.rows, sieve.part.rows),
        cover=cover,
        losses=losses,
        warnings=tuple(dict.fromkeys((*warnings, *doubts, *left_out, *paid.warnings, *unscored))),
    )


def _within_span(
    part: Selection, spec: BacktestSpec, date: str, contract: Contract
) -> tuple[Selection, Dating, Span, list[Notice]]:
    """The rows whose event began in the span, each dated as its event is."""
    first, last = spec.first_year, spec.last_year
    clock = None if first is None or last is None else clock_of(first, last)
    dating = read_dating(part.table, date, part.rows, start_month=spec.start_month, clock=clock)
    if contract.rule.scope:
        grouping, _ = contract.rule.scope.grouping(part)
        dating = dating.take(grouping.best_rows(-dating.moments)[grouping.events])
    seen_first, seen_last = dating.first_and_last()
    span = Span(
        first_year=seen_first if first is None else first,
        last_year=seen_last if last is None else last,
        start_month=spec.start_month,
        clock=dating.clock,
    )
    inside, warnings = within_span(dating, span)
    if span.year_count > _MOST_YEARS:
        raise InputError(
            "too_many_years",
            f"A backtest lists each year, and takes at most {_MOST_YEARS:,}. Narrow `first_year` "
            "and `last_year`.",
            field="last_year",
        )
    return part.keep(inside), dating.take(inside), span, warnings


def _covered_losses(
    part: Selection, spec: BacktestSpec, cover: RowCover
) -> tuple[Floats | None, tuple[Notice, ...]]:
    subject = cover.contract.subject
    column = spec.loss or (subject.loss if subject else None)
    if column is None:
        if spec.covered_layer:
            raise InputError(
                "loss_needed",
                "`covered_layer` needs a column of losses, and the contract names none. Give "
                "`loss`, or remove `covered_layer`.",
                field="loss",
            )
        return None, ()
    unscored = f"The table has no losses in {column!r}, so there is no scorecard. Name its "
    notice = Notice(code="not_scored", message=unscored + "column of losses in `loss`.")
    if not spec.loss and find_column(part, column) is None:
        return None, (notice,)
    losses = observe(part, loss=Losses(column, optional=True))["loss"]
    unknown = np.count_nonzero(np.isnan(losses))
    if unknown == len(losses):
        return None, (notice,)
    layer = spec.covered_layer or CoveredLayer.of_subject(subject)
    message = (
        f"{unknown:,} of {len(losses):,} settled rows have no {column!r}. Their payouts count, "
        "but they are not in the scorecard."
    )
    covered = cover.layer_of_events(layer, losses)
    return covered, (Notice(code="rows_not_scored", message=message),) if unknown else ()
