"""What the rolled-up years cannot be trusted for."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from tailquote.errors import Notice, amount, listing
from tailquote.portfolio.block_run import Alone
from tailquote.portfolio.book import Line
from tailquote.portfolio.events.tables import TableBlock
from tailquote.portfolio.result import PortfolioRiskResult
from tailquote.portfolio.roll_up import RollUp
from tailquote.portfolio.spec import PortfolioRiskSpec

_FEWEST_TAIL_YEARS = 5
_ROUGH = 0.05
# A quote's mean over the years is compared with its price only where it pays often enough for
# its error to be known, and a gap counts only at so many errors that 10,000 quotes raise none.
_FEWEST_PAYING_YEARS = 200
_ERRORS_APART = 6
_PRICE_ERROR = 2e-3


def of_quotes(rolled: RollUp, candidates: Sequence[Line]) -> Iterator[Notice]:
    alone = {line: found for run in rolled.blocks for line, found in run.alone.items()}
    exact = {line for run in rolled.blocks if run.block.is_exact for line in run.alone}
    if off := [line for line, found in alone.items() if _differs(line, found, line in exact)]:
        yield Notice(
            code="mean_differs_from_price",
            message=f"The years rolled up do not give the expected payout that {_ids(off)} was "
            f"priced with: {amount(alone[off[0]].mean)} against "
            f"{amount(off[0].expected_payout or 0)}. Preview the same terms again, and check the "
            "price.",
        )
    if idle := [line for line, found in alone.items() if not found.paying_years]:
        yield Notice(
            code="quote_never_pays",
            message=f"No year that was rolled up reaches {_ids(idle)}, so the figures hold its "
            "premium and no payout. That does not make it safe: its contract may know of no loss "
            "so large.",
        )
    if wild := [line for line in (*alone, *candidates) if _has_no_variance(line)]:
        yield Notice(
            code="unlimited_heavy_tail",
            message=f"There is no limit on {_ids(wild)}, and its tail is too heavy to have a "
            "variance. The CVaR rests on losses far beyond any data, and its stated error is only "
            "a guide. The return periods are not affected.",
        )
    risks = dict.fromkeys(line.stream.risk for line in (*alone, *candidates))
    codes = Counter(
        code
        for risk in risks
        for code in dict.fromkeys(n.code for n in risk.contract.warnings if n.severity == "caution")
    )
    if codes:
        named = listing([f"`{code}` on {count:,}" for code, count in codes.most_common()])
        yield Notice(
            code="contracts_have_cautions",
            message=f"The cautions on the contracts ({named}) apply to the book too.",
        )
    if periods := [line for line in alone if not line.stream.is_yearly]:
        yield Notice(
            code="one_period_a_year",
            message=f"A quote that is priced per period ({_ids(periods)}) counts as one period, "
            "and one event, in the book's year.",
        )


def _ids(lines: Sequence[Line]) -> str:
    return listing([line.quote_id for line in lines])


def _differs(line: Line, alone: Alone, is_exact: bool) -> bool:
    if line.expected_payout is None:
        return False
    if not is_exact and (alone.paying_years < _FEWEST_PAYING_YEARS or _has_no_variance(line)):
        return False
    noise = 0 if is_exact else _ERRORS_APART * alone.mean_error
    allowed = noise + _PRICE_ERROR * abs(line.expected_payout) + 1e-9 * abs(alone.cvar)
    return abs(alone.mean - line.expected_payout) > allowed


def _has_no_variance(line: Line) -> bool:
    return line.cover.layer.limit == math.inf and line.stream.priced.law.tail_index >= 0.5


def of_years(
    rolled: RollUp, result: PortfolioRiskResult, spec: PortfolioRiskSpec
) -> Iterator[Notice]:
    short = [
        f"{run.block.name} ({run.block.own_years:,} years)"
        for run in rolled.blocks
        if isinstance(run.block, TableBlock)
        and run.block.own_years * spec.tail_share < _FEWEST_TAIL_YEARS
    ]
    if short:
        yield Notice(
            code="few_years_in_tail",
            message=f"The worst {100 * spec.tail_share:g}% is fewer than {_FEWEST_TAIL_YEARS} of "
            f"the years of {listing(short)}. A table knows of no year worse than its own worst, so "
            "the CVaR and the long return periods may be far too low. Fit a tail to it, or use a "
            "longer table.",
        )
    fewer = [
        f"{run.block.name} ({run.year_count:,})"
        for run in rolled.blocks
        if not run.block.is_exact and run.year_count < spec.simulated_years
    ]
    if fewer:
        yield Notice(
            code="fewer_years_drawn",
            message=f"So many events reach the quotes on {listing(fewer)} that fewer years were "
            "drawn than were asked for. The stated errors allow for that.",
        )
    few = rolled.draws * spec.tail_share < _FEWEST_TAIL_YEARS
    if few or result.cvar_error > _ROUGH * abs(result.cvar):
        yield Notice(
            code="rough_simulation",
            message=f"The CVaR rests on {amount(rolled.draws * spec.tail_share)} simulated years, "
            f"and its standard error is {amount(result.cvar_error)}. Raise `simulated_years` or "
            "`tail_share`.",
        )
