"""The pricer's answer."""

from tailquote.errors import Notice
from tailquote.frequency import Basis
from tailquote.records import Interval, Record


class BreakdownLine(Record):
    name: str
    amount: float


class ReturnPeriod(Record):
    return_period: float
    """In years, events or periods, as the basis says."""
    payout: float


class Price(Record):
    """Amounts are in the data's unit, for the quoted share, and in the basis."""

    basis: Basis
    attachment: float
    """The attachment that applied."""
    expected_payout: float
    technical_premium: float
    """Before expenses, brokerage and the minimum; up front where reinstatements are paid."""
    premium: float
    payable: str | None
    """Premium × unit, rounded to the currency's minor unit; null with no currency."""
    breakdown: tuple[BreakdownLine, ...]
    """Lines that add up to the premium."""
    interval: Interval | None
    """The statistical uncertainty of the technical premium; null for a stated model."""
    rate_on_line: float | None
    """Premium ÷ (share × limit); null with no limit."""
    attachment_probability: float
    """That anything is recovered."""
    exhaustion_probability: float | None
    """That the cover is used up; null where it cannot be."""
    burn_cost: float | None
    """What the cover would have paid on the calibration's rows."""
    return_periods: tuple[ReturnPeriod, ...]
    warnings: tuple[Notice, ...]
