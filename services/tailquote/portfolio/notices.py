"""What a book's result leaves out."""

from collections.abc import Iterator

from tailquote.errors import Notice, listing
from tailquote.portfolio.replay import Replay
from tailquote.portfolio.result import PortfolioRiskResult


def left_out(result: PortfolioRiskResult) -> Iterator[Notice]:
    if quote_ids := [one.quote_id for one in result.left_out]:
        yield Notice(
            code="quotes_left_out",
            message=f"Quotes that are priced per event ({listing(quote_ids)}) have no year, and "
            "are in none of these figures. Quote with `events_per_year`, or calibrate with "
            "`years`.",
        )


def replay(found: Replay | None, result: PortfolioRiskResult) -> Iterator[Notice]:
    if found is None:
        return
    parts = []
    if not result.by_year:
        parts.append("No year is in every contract's record, so `by_year` is empty.")
    elif result.not_in_by_year:
        parts.append(
            f"`by_year` is only part of the book: it lacks {listing(result.not_in_by_year)}, "
            "whose contracts do not know those years."
        )
    if result.by_year and len(found.start_months) > 1:
        parts.append(
            "The contracts' years start in different months, and `by_year` adds those that start "
            "in the same calendar year."
        )
    if parts:
        yield Notice(code="replay_incomplete", message=" ".join(parts))


def table_cut(rows: int, years: int) -> Iterator[Notice]:
    if rows < years:
        yield Notice(
            code="year_table_cut",
            message=f"The year-by-quote table would be too large, so it holds the worst {rows:,} "
            f"of the {years:,} years. The figures use them all.",
        )
