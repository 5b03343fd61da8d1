"""What a backtest and a comparison found. Amounts are in the data's unit."""

import datetime as dt
from typing import Literal

from tailquote.errors import Notice
from tailquote.frequency import Basis
from tailquote.records import Interval, Record
from tailquote.scorecard import CoveredLayer, Scorecard
from tailquote.specs import DataResult

MOST_ROWS_SHOWN = 5_000

ComparedMeasure = Literal[
    "mean_payout",
    "miss_rate",
    "false_alarm_rate",
    "mean_shortfall",
    "mean_overpayment",
    "variance_fall",
    "cvar_fall",
    "variance_share_of_indemnity",
    "cvar_share_of_indemnity",
]


class BacktestYear(Record):
    """One calendar or treaty year, or one period of a model."""

    year: int
    """The calendar year in which it starts."""
    start: dt.date | None
    """Null for a model's period."""
    end: dt.date | None
    """Its last day."""
    rows: int
    rows_unsettled: int
    """Rows that lack a value which the payout needs. The year's amounts leave them out."""
    payout: float | None
    """Null where the year has rows and none of them could be settled."""
    covered_loss: float | None
    """What indemnity on the same terms would have paid; null unless every loss is known."""
    premium: float | None
    """Up front. Per event or per period, it is that of the settled rows."""
    reinstatement_premium: float | None


class BacktestResult(DataResult):
    """What the cover would have paid."""

    basis: Basis
    premium: float | None
    """As quoted, in the basis; null where these terms have no price."""
    expected_payout: float | None
    """As quoted, in the basis."""
    premium_warnings: tuple[Notice, ...]
    """The quote's own caveats."""
    rows_unsettled: int
    """Rows that lack a value which the payout needs."""
    total_payout: float
    """Of the settled rows."""
    mean_yearly_payout: float | None
    """Over all years, empty ones too, raised for the unsettled rows; null with no `date`."""
    loss_ratio: float | None
    """Payouts ÷ premiums, reinstatement premiums included; null where a premium is not known."""
    years: tuple[BacktestYear, ...]
    rows: tuple[int, ...]
    """The first 5,000 rows of the backtest, counted from 1. The download holds them all."""
    payouts: tuple[float | None, ...]
    """The payout on each of those rows; null where it could not be settled."""
    scorecard: Scorecard | None
    """`in_sample` scores this table, and nothing is refitted. Null where it has no losses."""


class ComparedContract(Record):
    """One contract, with no terms."""

    contract: str
    """Its label: in the service, its id."""
    method: str
    basis: Basis
    premium: float
    """The technical premium, in the basis."""
    premium_interval: Interval | None
    premium_warnings: tuple[Notice, ...]
    """The caveats that a quote on it carries."""
    expected_payout: float
    """Under the contract's own law, in the basis."""
    scorecard: Scorecard
    """`in_sample` scores this table, and nothing is refitted."""


class ComparedDifference(Record):
    """One measure of the first contract, less that of the second."""

    first: str
    second: str
    measure: ComparedMeasure
    difference: float | None
    """Null where the measure does not exist for one of them."""
    difference_interval: Interval | None
    better: str | None
    """The contract that the whole interval favours; null where the data cannot tell."""


class ComparisonResult(DataResult):
    """Contracts side by side."""

    loss: str
    """The column that all are scored against."""
    covered_layer: CoveredLayer
    contracts: tuple[ComparedContract, ...]
    differences: tuple[ComparedDifference, ...]
    """For each pair of contracts, and each measure."""
    resamples: int
