"""The risk of a book: from its quotes to its result."""

from collections.abc import Callable, Sequence
from itertools import count

import numpy as np

from tailquote.method import Analysis, Progress, no_progress, stage
from tailquote.portfolio import checks, notices
from tailquote.portfolio.block_run import WORST_EVENTS, Alone, revisit
from tailquote.portfolio.book import BookQuote, Line, read_book
from tailquote.portfolio.dependence.wording import describe_group, group_notices
from tailquote.portfolio.figures import book_figures
from tailquote.portfolio.ledger import Ledger
from tailquote.portfolio.measures import (
    sparse_cvar,
    standard_error,
    tail_excess,
    tail_weights,
    with_errors,
)
from tailquote.portfolio.replay import Replay, replayable
from tailquote.portfolio.result import (
    BookReturnPeriod,
    BookYear,
    CandidateRisk,
    PortfolioRiskResult,
    QuoteRisk,
    WorstEvent,
)
from tailquote.portfolio.roll_up import Roller, RollUp
from tailquote.portfolio.spec import PortfolioRiskSpec
from tailquote.portfolio.year_table import YearTable
from tailquote.records import Floats

_REPORTS = 50
# A book that is priced to break even must not lose by the rounding of its sums.
_ROUNDING = 1e-12


def portfolio_risk(
    book: Sequence[BookQuote],
    spec: PortfolioRiskSpec,
    *,
    candidates: Sequence[BookQuote] = (),
    progress: Progress = no_progress,
) -> Analysis[PortfolioRiskResult]:
    """One year of all the quotes together, and what each candidate would add to it.

    With w the weight of each year in the book's CVaR, a quote's contribution is Σ w × its payout
    (Euler's allocation). Quotes are on one contract where they hold the same `Contract` object.

    >>> from tailquote import Terms
    >>> from tailquote.models import EventTableSpec, calibrate_event_table
    >>> table = {"year": [1, 1, 2, 4], "loss": [100.0, 50, 30, 200]}
    >>> own_years = EventTableSpec(loss="loss", date="year", first_year=1, last_year=10)
    >>> contract = calibrate_event_table(table, own_years).contract
    >>> low = BookQuote("low", contract, Terms(limit=50))
    >>> high = BookQuote("high", contract, Terms(attachment=50))
    >>> result = portfolio_risk([low, high], PortfolioRiskSpec(tail_share=0.2)).result
    >>> result.cvar, [one.cvar_contribution for one in result.quotes]
    (175.0, [75.0, 100.0])
    """
    held = read_book(book, spec, candidates)
    lines, roller = held.lines, Roller(spec, remembers=bool(held.candidates))
    own = 1 / (1 + len(held.candidates) / 4)
    rolled = roller.roll_up(lines, _ticks(stage(progress, 0, 0.7 * own), len(lines)))
    years, draws = rolled.years, rolled.draws
    weights = tail_weights(years.payouts, spec.tail_share)
    tick = _ticks(stage(progress, 0.7 * own, own), len(lines))
    contributions, worst_events = _contributions(rolled, weights, tick)
    added, tick = [], _ticks(stage(progress, own, 1), len(held.candidates))
    for line in held.candidates:
        added.append(_candidate(line, roller.roll_up([*lines, line], lambda: None), spec))
        tick()

    alone = {line: found for run in rolled.blocks for line, found in run.alone.items()}
    quotes = tuple(_quote(line, alone[line], contributions[line]) for line in lines)
    premium = sum(line.premium for line in lines)
    reinstatements = sum(line.premium * alone[line].reinstated for line in lines)
    expected = sum(one.expected_payout for one in quotes)
    loses = _passes(years.payouts, premium + years.reinstatements)
    kept = sum(line.kept * line.premium for line in lines)
    net_loses = _passes(years.payouts, kept + years.reinstatements - years.reinstatement_costs)
    replayed = replayable(lines)
    replay = Replay.of(replayed) if replayed else None
    in_replay = set(replayed)
    result = PortfolioRiskResult(
        currency=held.currency,
        premium=premium,
        expected_reinstatement_premium=reinstatements,
        expected_payout=expected,
        expected_payout_error=standard_error(years.payouts, draws),
        expected_loss_ratio=expected / (premium + reinstatements) if premium > 0 else None,
        cvar=float(weights @ years.payouts),
        cvar_error=standard_error(tail_excess(years.payouts, spec.tail_share), draws),
        tail_share=spec.tail_share,
        loss_probability=float(loses.mean()),
        loss_probability_error=standard_error(loses, draws),
        net_loss_probability=float(net_loses.mean()),
        net_loss_probability_error=standard_error(net_loses, draws),
        years=len(years.payouts),
        simulated=draws < np.inf,
        return_periods=_return_periods(rolled, spec),
        candidates=tuple(added),
        quotes=quotes,
        worst_events=worst_events,
        groups=tuple(describe_group(group) for group in rolled.groups),
        by_year=_listed(replay) if replay else (),
        not_in_by_year=tuple(line.quote_id for line in lines if line not in in_replay),
        left_out=held.left_out,
    )
    table = YearTable(rolled, lines)
    warnings = (
        *held.warnings,
        *notices.left_out(result),
        *group_notices(rolled, result, spec.correlation),
        *checks.of_quotes(rolled, held.candidates),
        *checks.of_years(rolled, result, spec),
        *notices.replay(replay, result),
        *notices.table_cut(table.row_count, result.years),
    )
    progress(1.0)
    return Analysis(
        result=result, warnings=warnings, figures=book_figures(result, years), table=table
    )


def _passes(payouts: Floats, income: Floats) -> Floats:
    """1 for each year that loses money, and else 0."""
    return (payouts > income + _ROUNDING * np.abs(income)).astype(np.float64)


def _ticks(progress: Progress, steps: int) -> Callable[[], None]:
    """To be called after each of so many steps."""
    done, every = count(1), max(steps // _REPORTS, 1)

    def tick() -> None:
        if not (step := next(done)) % every:
            progress(step / steps)

    return tick


def _contributions(
    rolled: RollUp, weights: Floats, tick: Callable[[], None]
) -> tuple[dict[Line, float], tuple[WorstEvent, ...]]:
    """Goes through the book's worst years again, so that no quote's years need be kept."""
    contributions, events = {}, []
    for run in rolled.blocks:
        block, timeline = run.block, run.block.timeline(rolled.asked_years)
        own = np.bincount(rolled.places[block], weights, run.year_count)
        ledger = Ledger(run.year_count, len(timeline.years))
        for paid in revisit(block, timeline, own > 0, ledger):
            contributions[paid.line] = paid.line.scale * float(own[paid.years] @ paid.payouts)
            tick()
        at = np.flatnonzero(ledger.by_event != 0)
        origins, weighted = timeline.origins[at], ledger.by_event[at] * own[timeline.years[at]]
        events += [
            WorstEvent(
                **name._asdict(),
                payout=payout,
                cvar_contribution=float(weighted[origins == origin].sum()),
                simulated=not block.is_exact,
            )
            for origin, name, payout in run.worst_events
        ]
    return contributions, tuple(sorted(events, key=lambda event: -event.payout)[:WORST_EVENTS])


def _expected(line: Line, alone: Alone) -> float:
    return alone.mean if line.expected_payout is None else line.expected_payout


def _quote(line: Line, alone: Alone, contribution: float) -> QuoteRisk:
    expected = _expected(line, alone)
    profit = line.kept * line.premium * (1 + alone.reinstated) - expected
    return QuoteRisk(
        quote_id=line.quote_id,
        name=line.name,
        premium=line.premium,
        expected_payout=expected,
        cvar=alone.cvar,
        cvar_contribution=contribution,
        return_on_capital=profit / contribution if contribution > 0 else None,
    )


def _candidate(line: Line, rolled: RollUp, spec: PortfolioRiskSpec) -> CandidateRisk:
    """Both CVaRs come from the same years, so that most of their error cancels."""
    share, without = spec.tail_share, rolled.years.payouts
    with_it = without + rolled.years.candidate
    group, alone = next(
        (group, run.alone[line])
        for group in rolled.groups
        for run in group.blocks
        if line in run.alone
    )
    change = sparse_cvar(with_it, len(with_it), share) - sparse_cvar(without, len(without), share)
    excess = tail_excess(with_it, share) - tail_excess(without, share)
    expected = _expected(line, alone)
    needed = expected + spec.cost_of_capital * change
    return CandidateRisk(
        quote_id=line.quote_id,
        name=line.name,
        premium=line.premium,
        required_premium=needed / (1 + alone.reinstated) / (line.kept if needed > 0 else 1),
        expected_payout=expected,
        cvar_change=change,
        cvar_change_error=standard_error(excess, rolled.draws),
        cvar=alone.cvar,
        joined_to_book=len(group.group.lines) > 1,
    )


def _return_periods(rolled: RollUp, spec: PortfolioRiskSpec) -> tuple[BookReturnPeriod, ...]:
    years, periods = rolled.years, np.unique(spec.return_periods)
    periods = periods[periods <= len(years.payouts)]
    totals = with_errors(years.payouts, periods, rolled.draws)
    largest = with_errors(years.largest, periods, rolled.draws)
    return tuple(
        BookReturnPeriod(
            return_period=period,
            aggregate=total,
            aggregate_error=total_error,
            occurrence=event,
            occurrence_error=event_error,
        )
        for period, total, total_error, event, event_error in np.column_stack(
            [periods, *totals, *largest]
        ).tolist()
    )


def _listed(replay: Replay) -> tuple[BookYear, ...]:
    columns = replay.years, replay.payouts, replay.reinstatements, replay.complete
    return tuple(
        BookYear(year=year, payout=payout, reinstatement_premium=premium, complete=complete)
        for year, payout, premium, complete in zip(*(c.tolist() for c in columns), strict=True)
    )
