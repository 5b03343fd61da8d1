"""What a request for a backtest or a comparison holds."""

from typing import Annotated, Literal

from pydantic import Field

from tailquote.records import Column, Confidence, NumberColumn, Probability
from tailquote.scorecard import TAIL_SHARE, CoveredLayer
from tailquote.specs import DataSpec, SpanFields


class ScoringSpec(DataSpec):
    """A spec that scores stored contracts on a table."""

    loss: NumberColumn | None = None
    """The losses to score against; by default the column that the contract was scored on."""
    covered_layer: CoveredLayer | None = None
    """The layer of those losses to score against; by default the contract's own."""
    tail_share: Probability = TAIL_SHARE
    """The share of worst rows that the scorecard's CVaR averages."""


class BacktestSpec(SpanFields, ScoringSpec):
    """Settles a contract or a quote on a table, row by row and year by year.

    Without `date` there are no yearly figures. The span is by default that of the rows.
    """

    method: Literal["backtest"] = "backtest"


class ComparisonSpec(ScoringSpec):
    """Scores several contracts on the same rows, against the same loss."""

    method: Literal["comparison"] = "comparison"
    period: Column | None = None
    """A column whose rows are resampled together; by default the contracts' own, if any."""
    resamples: Annotated[int, Field(strict=True, ge=100, le=10_000)] = 1000
    """Bootstrap samples behind the intervals."""
    confidence: Confidence = 0.9
    """Of the intervals of the differences."""
