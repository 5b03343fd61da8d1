"""The pricer's answer."""

from tailquote.display import PRICE_FIGURES, Shown, View
from tailquote.errors import Notice
from tailquote.frequency import Basis
from tailquote.records import Interval, Record
from tailquote.workings import Workings


class BreakdownLine(Record):
    """One part of the premium."""

    name: str
    """`expected_payout`, `risk_loading`, `reinstatement_credit`, `expenses`, `brokerage`,
    `minimum_premium_uplift` or, on an approved quote, `underwriter_adjustment`."""
    amount: float


class ReturnPeriod(Record):
    """The payout that is exceeded with a probability of at most 1 ÷ `return_period`."""

    return_period: float
    """In years, events or periods, as the basis says."""
    payout: float


class Price(Shown, Record):
    """Amounts are in the data's unit, for the quoted share, and in the basis."""

    basis: Basis
    attachment: float
    """The attachment that applied."""
    expected_payout: float
    """The mean recovery under all the terms."""
    technical_premium: float
    """Before expenses, brokerage and the minimum; up front where reinstatements are paid."""
    premium: float
    """What is charged up front."""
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
    """That the year's cap is used up or, with none, that an event takes the whole limit; null
    with neither."""
    burn_cost: float | None
    """What the cover would have paid on the calibration's rows; null for a model with no years.
    With `date` it is the mean of the real years, under all the terms."""
    return_periods: tuple[ReturnPeriod, ...]
    warnings: tuple[Notice, ...]
    maximum_payout: float | None = None
    """The most that the quote's terms let the cover pay; null where they set no bound."""
    expected_reinstatement_premium: float = 0
    """The mean of the further premiums, at the technical premium."""
    numerical_error: float = 0
    """The estimated relative error of the expected payout and the technical premium."""
    rate_on_exposure: float | None = None
    """Premium ÷ (share × next year's exposure); null where the contract has none."""
    workings: Workings | None = None
    """The median and each family's own figure, where the price is averaged over tails."""
    occurrence_return_periods: tuple[ReturnPeriod, ...] = ()
    """Of the year's largest recovery from one event; empty unless the basis is `per_year`."""

    def _view(self) -> View:
        fields = self.model_dump(mode="json")
        return View(type(self).__name__, fields, fields["warnings"], leading=PRICE_FIGURES)
