"""The rows of a backtest, with their years, payouts and losses."""

from dataclasses import dataclass

import numpy as np

from tailquote.contract import Contract
from tailquote.data import Losses, Selection, Table, find_column, observe
from tailquote.data.columns import Days, reading_doubts
from tailquote.errors import InputError, Notice
from tailquote.evaluation.calendar import read_days, treaty_years
from tailquote.evaluation.cover import RowCover
from tailquote.evaluation.rows import RowSieve, keep, refuse_idle_trend, select
from tailquote.evaluation.spec import BacktestSpec
from tailquote.pricing import Terms
from tailquote.pricing.cover import Cover
from tailquote.records import Floats, Ints
from tailquote.scorecard import CoveredLayer


@dataclass(frozen=True)
class Ledger:
    """The first three follow every row of the backtest, and the rest its settled rows."""

    rows: Ints
    days: Days | None
    years: Floats | None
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
    days = years = None
    if spec.date:
        part, days, outside = _within_span(part, spec, spec.date)
        years, warnings = treaty_years(days, spec.start_month), warnings + outside
    sieve = RowSieve(part, spec)
    if spec.date:
        sieve.require(spec.date, "date")
    paid = sieve.pay(insured)
    losses, unscored = _covered_losses(sieve.part, spec, contract)
    if losses is None:
        refuse_idle_trend(sieve.part, insured, paid)
    left_out = sieve.notices(
        "Their payout is not known, and is not taken as zero: the yearly mean is that of the rows "
        f"used × {part.row_count / sieve.part.row_count:.4f}."
    )
    scored = spec.loss or (contract.subject.loss if contract.subject else None)
    read = [*contract.rule.term_sheet().columns, scored, spec.date]
    doubts = reading_doubts(data, filter(None, read))
    return Ledger(
        rows=part.rows,
        days=days,
        years=years,
        settled=np.searchsorted(part.rows, sieve.part.rows),
        cover=RowCover(insured, terms, paid, insured.stakes(sieve.part)),
        losses=losses,
        warnings=tuple(dict.fromkeys((*warnings, *doubts, *left_out, *paid.warnings, *unscored))),
    )


def _within_span(
    part: Selection, spec: BacktestSpec, date: str
) -> tuple[Selection, Days, tuple[Notice, ...]]:
    days = read_days(part, date, spec.start_month)
    years = treaty_years(days, spec.start_month)
    outside = (years < (spec.first_year or -np.inf)) | (years > (spec.last_year or np.inf))
    if not outside.any():
        return part, days, ()
    if (outside | np.isnan(years)).all():
        raise InputError(
            "no_rows",
            f"No row lies between `first_year` and `last_year`: the rows run from "
            f"{np.nanmin(years):.0f} to {np.nanmax(years):.0f}. Change those fields.",
            field="first_year" if np.nanmin(years) < (spec.first_year or 0) else "last_year",
        )
    message = (
        f"{np.count_nonzero(outside):,} rows lie before `first_year` or after `last_year`, and "
        "are not in the backtest."
    )
    notice = Notice(code="rows_outside_years", message=message)
    return keep(part, ~outside), days[~outside], (notice,)


def _covered_losses(
    part: Selection, spec: BacktestSpec, contract: Contract
) -> tuple[Floats | None, tuple[Notice, ...]]:
    subject = contract.subject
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
    return layer.of(losses), (Notice(code="rows_not_scored", message=message),) if unknown else ()
