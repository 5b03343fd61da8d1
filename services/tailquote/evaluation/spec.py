"""What a request for a backtest or a comparison holds."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tailquote.records import Column, Confidence, NumberColumn, Probability
from tailquote.scorecard import TAIL_SHARE, CoveredLayer
from tailquote.specs import DataSpec

FIRST_YEAR, LAST_YEAR = 1000, 3000
Year = Annotated[int, Field(strict=True, ge=FIRST_YEAR, le=LAST_YEAR)]


class ScoringSpec(DataSpec):
    """A spec that scores stored contracts on a table."""

    loss: NumberColumn | None = None
    """The losses to score against; by default the column that the contract was scored on."""
    covered_layer: CoveredLayer | None = None
    """The layer of those losses to score against; by default the contract's own."""
    tail_share: Probability = TAIL_SHARE
    """The share of worst rows that the scorecard's CVaR averages."""


class BacktestSpec(ScoringSpec):
    """Settles a contract or a quote on a table, row by row and year by year."""

    method: Literal["backtest"] = "backtest"
    date: Column | None = None
    """A column of dates or of years. Without it there are no yearly figures."""
    start_month: Annotated[int, Field(strict=True, ge=1, le=12)] = 1
    """Each year starts on the first of this month, and is named for the year that it starts in."""
    first_year: Year | None = None
    """The first year that the table covers, even if empty; by default that of the first row."""
    last_year: Year | None = None
    """The last year that the table covers, even if empty; by default that of the last row."""

    @model_validator(mode="after")
    def _years_have_a_date(self) -> Self:
        if self.date is None and (self.start_month != 1 or self.first_year or self.last_year):
            raise ValueError(
                "`start_month`, `first_year` and `last_year` need `date`; name that column, or "
                "remove them"
            )
        if (self.first_year or FIRST_YEAR) > (self.last_year or LAST_YEAR):
            raise ValueError("`first_year` is after `last_year`; swap them")
        return self


class ComparisonSpec(ScoringSpec):
    """Scores several contracts on the same rows, against the same loss."""

    method: Literal["comparison"] = "comparison"
    period: Column | None = None
    """A column whose rows are resampled together; by default the contracts' own, if any."""
    resamples: Annotated[int, Field(strict=True, ge=100, le=10_000)] = 1000
    """Bootstrap samples behind the intervals."""
    confidence: Confidence = 0.9
    """Of the intervals of the differences."""
