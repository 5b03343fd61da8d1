"""What a contract or a quote would have paid on a table."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tailquote.contract import Contract
from tailquote.data import Table
from tailquote.errors import Notice, TailquoteError
from tailquote.evaluation.cover import by_unit
from tailquote.evaluation.figures import payouts_by_year
from tailquote.evaluation.ledger import Ledger, read_ledger
from tailquote.evaluation.result import MOST_ROWS_SHOWN, BacktestResult, BacktestYear
from tailquote.evaluation.spec import BacktestSpec
from tailquote.method import Analysis, Progress, no_progress
from tailquote.pricing import Price, Terms, quote
from tailquote.records import Floats, finite_or_none
from tailquote.scorecard import Scorecard, payout_against_loss, score
from tailquote.span import first_and_last_day


@dataclass(frozen=True)
class _Amounts:
    """For each settled row, under the terms. NaN where it is not known."""

    payouts: Floats
    covered: Floats
    premiums: Floats
    reinstatements: Floats


def backtest(
    data: Table,
    spec: BacktestSpec,
    *,
    contract: Contract,
    terms: Terms | None = None,
    progress: Progress = no_progress,
) -> Analysis[BacktestResult]:
    """Settles each row, applying annual terms in date order within each year, and scores it.

    The mean yearly payout is Σ payouts ÷ years × rows ÷ settled rows, with empty years counted.

    >>> from tailquote.index_trigger import IndexTriggerSpec, calibrate_index_trigger
    >>> storms = {"date": ["2001-12-31", "2002-01-01", "2004-06-30"], "wind": [120, 90, 130]}
    >>> sheet = IndexTriggerSpec(index=["wind"], payout={"points": [[100, 10]]}, years=4)
    >>> contract = calibrate_index_trigger(storms, sheet).contract
    >>> result = backtest(storms, BacktestSpec(date="date"), contract=contract).result
    >>> [(year.year, year.payout) for year in result.years]
    [(2001, 10.0), (2002, 0.0), (2003, 0.0), (2004, 10.0)]
    """
    ledger = read_ledger(data, spec, contract=contract, terms=terms)
    progress(0.3)
    terms, warnings = ledger.cover.terms, list(ledger.warnings)
    basis = "per_year" if terms.events_per_year else contract.frequency.basis
    try:
        price = quote(contract, terms)
    except TailquoteError as error:
        price = None
        message = f"These terms have no price, so there is no premium and no scorecard. {error}"
        warnings.append(Notice(code="not_priced", message=message))
    amounts = _settle(ledger, price)
    progress(0.7)

    card, figures = None, []
    years = _years(ledger, amounts, price)
    if years:
        figures.append(payouts_by_year(years))
        if basis != "per_period" and None in (spec.first_year, spec.last_year):
            warnings.append(_span_from_dates(years))
    known = ~np.isnan(amounts.covered) & (ledger.cover.sums_insured > 0)
    if price and known.any():
        charges = amounts.premiums + amounts.reinstatements
        firsts, (loss, paid, charged) = by_unit(
            ledger.cover.scored_units[known],
            *(values[known] for values in (amounts.covered, amounts.payouts, charges)),
        )
        rows = ledger.rows[ledger.settled][known][firsts]
        scored = score(loss, paid, charged, rows=rows, tail_share=spec.tail_share)
        card = Scorecard.without_refit(scored, spec.tail_share)
        figures.append(payout_against_loss(loss, paid))

    total, uplift = float(amounts.payouts.sum()), len(ledger.rows) / len(ledger.settled)
    income = float(amounts.premiums.sum())
    if basis == "per_year":
        # A year's premium also pays for the rows that could not be settled.
        income = price.premium * len(years) / uplift if price and years else np.nan
    income += float(amounts.reinstatements.sum())
    payouts = ledger.spread(amounts.payouts)
    result = BacktestResult(
        rows_used=len(ledger.settled),
        basis=basis,
        premium=price.premium if price else None,
        expected_payout=price.expected_payout if price else None,
        premium_warnings=price.warnings if price else (),
        rows_unsettled=len(ledger.rows) - len(ledger.settled),
        total_payout=total,
        mean_yearly_payout=total * uplift / len(years) if years else None,
        loss_ratio=finite_or_none(total / income) if income > 0 else None,
        years=years,
        rows=tuple(ledger.rows[:MOST_ROWS_SHOWN].tolist()),
        payouts=tuple(finite_or_none(payout) for payout in payouts[:MOST_ROWS_SHOWN]),
        scorecard=card,
    )
    progress(1)
    table = _table(ledger, amounts)
    return Analysis(result=result, warnings=tuple(warnings), figures=tuple(figures), table=table)


def _settle(ledger: Ledger, price: Price | None) -> _Amounts:
    cover, years, order = ledger.cover, None, None
    if ledger.dating:
        years = ledger.dating.years[ledger.settled].astype(np.intp)
        order = np.argsort(ledger.dating.moments[ledger.settled], kind="stable")
    found = cover.recoveries(cover.paid.amounts, years, order)
    unknown = covered = np.full(len(found.payouts), np.nan)
    if ledger.losses is not None:
        losses = np.nan_to_num(ledger.losses) * cover.sums_insured
        indemnity = cover.recoveries(losses, years, order).payouts
        covered = np.where(np.isnan(ledger.losses), np.nan, indemnity)
    if price is None:
        return _Amounts(found.payouts, covered, unknown, unknown)
    reinstatements = found.reinstatement_shares * price.premium
    return _Amounts(found.payouts, covered, cover.premiums(price), reinstatements)


def _years(ledger: Ledger, amounts: _Amounts, price: Price | None) -> tuple[BacktestYear, ...]:
    span = ledger.span
    if ledger.dating is None or span is None:
        return ()
    first, count = span.first_year, span.year_count
    offsets = ledger.dating.years - first
    rows = np.bincount(offsets[~np.isnan(offsets)].astype(np.intp), minlength=count)
    at = offsets[ledger.settled].astype(np.intp)
    unsettled = rows - np.bincount(at, minlength=count)
    payouts, covered, premiums, reinstatements = (
        np.bincount(at, weights=values, minlength=count)
        for values in (amounts.payouts, amounts.covered, amounts.premiums, amounts.reinstatements)
    )
    payouts[(rows > 0) & (unsettled == rows)] = np.nan
    covered[(unsettled > 0) | (ledger.losses is None)] = np.nan
    if price is None:
        premiums[:] = reinstatements[:] = np.nan
    elif price.basis == "per_year":
        premiums[:] = price.premium
    days = [
        first_and_last_day(year, span.start_month) if span.clock == "calendar" else (None, None)
        for year in range(first, first + count)
    ]
    return tuple(
        BacktestYear(
            year=first + i,
            start=start,
            end=end,
            rows=rows[i],
            rows_unsettled=unsettled[i],
            payout=finite_or_none(payouts[i]),
            covered_loss=finite_or_none(covered[i]),
            premium=finite_or_none(premiums[i]),
            reinstatement_premium=finite_or_none(reinstatements[i]),
        )
        for i, (start, end) in enumerate(days)
    )


def _span_from_dates(years: tuple[BacktestYear, ...]) -> Notice:
    start, end = years[0].start or years[0].year, years[-1].end or years[-1].year
    return Notice(
        code="span_from_dates",
        message=f"The backtest runs from {start} to {end}, as far as the "
        "dates show, and takes each year as whole. If the table also covers empty years before "
        "or after, the yearly mean is too high: give `first_year` and `last_year`.",
    )


def _table(ledger: Ledger, amounts: _Amounts) -> Table:
    table: dict[str, Any] = {"row": ledger.rows}
    if ledger.dating:
        undated = np.isnan(ledger.dating.years)
        years = np.where(undated, 0, ledger.dating.years).astype(np.intp)
        table["year"] = np.ma.masked_array(years, undated).tolist() if undated.any() else years
    table["payout"] = ledger.spread(amounts.payouts)
    if ledger.losses is not None:
        table["covered_loss"] = ledger.spread(amounts.covered)
    if ledger.cover.terms.reinstatements:
        table["reinstatement_premium"] = ledger.spread(amounts.reinstatements)
    return table
