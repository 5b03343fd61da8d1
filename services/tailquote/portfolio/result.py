"""What a book can lose. Amounts are for one year, in whole units of the result's currency."""

from typing import Literal

from tailquote.records import Record
from tailquote.specs import Result

Bond = Literal["same_contract", "same_events", "same_years", "year_ranks", "same_rows"]


class BookReturnPeriod(Record):
    """Each error is one standard error of the simulation, and 0 where nothing was drawn."""

    return_period: float
    aggregate: float
    """All that the book pays in a year."""
    aggregate_error: float
    occurrence: float
    """The most that it pays on one event in a year."""
    occurrence_error: float


class QuoteRisk(Record):
    quote_id: str
    name: str
    premium: float
    """Up front."""
    expected_payout: float
    cvar: float
    """On its own."""
    cvar_contribution: float
    """Its mean payout in the book's worst years. These add up to the book's `cvar`."""
    return_on_capital: float | None
    """Its expected profit after expenses and brokerage ÷ its contribution; null unless that is
    above 0."""


class CandidateRisk(Record):
    quote_id: str
    name: str
    premium: float
    """As quoted."""
    required_premium: float
    """The up-front premium that pays for its expected payout and the cost of capital on
    `cvar_change`, with its own reinstatements, expenses and brokerage."""
    expected_payout: float
    cvar_change: float
    """The book's CVaR with it, less that without it."""
    cvar_change_error: float
    cvar: float
    """On its own."""
    joined_to_book: bool
    """False where it shares no events or years with the book, so that `correlation` applies."""


class WorstEvent(Record):
    name: str | None
    """Its name, or else its id; null where it has neither."""
    event_id: str | None
    year: int | None
    """When it happened, or its period in a model."""
    contract: str
    """One of the contracts that it hits."""
    payout: float
    """The most that the book paid on it, in any sample or simulated year."""
    cvar_contribution: float
    """Its mean payout in the book's worst years."""
    simulated: bool
    """True where the payout is that of a drawn event like it, and not the table's own figure."""


class BookYear(Record):
    year: int
    payout: float
    reinstatement_premium: float
    complete: bool
    """False where a loss run's reporting threshold hides some of that year's events."""


class YearLink(Record):
    """Two parts of a group, joined by the ranks of the years that both have."""

    first: str
    second: str
    shared_years: int
    observed_correlation: float | None
    """Null where there were no years to compare."""
    correlation: float
    """What was used, once the noise of so few years is allowed for."""


class QuoteGroup(Record):
    quote_ids: tuple[str, ...]
    joined_by: tuple[Bond, ...]
    reason: str
    cvar: float
    """Of the group on its own."""
    links: tuple[YearLink, ...]
    """The strongest 100."""


class LeftOutQuote(Record):
    quote_id: str
    name: str
    reason: str


class PortfolioRiskResult(Result):
    """One year of the whole book."""

    currency: str | None
    premium: float
    """Up front, before expenses and brokerage are taken off."""
    expected_reinstatement_premium: float
    """The mean of the further premiums."""
    expected_payout: float
    """The sum of the quotes' own."""
    expected_payout_error: float
    """The standard error of the mean of the years that were drawn."""
    expected_loss_ratio: float | None
    """Expected payout ÷ premiums, reinstatement premiums included; null with no premium."""
    cvar: float
    """The mean payout in the worst `tail_share` of years."""
    cvar_error: float
    """One standard error of the simulation."""
    tail_share: float
    loss_probability: float
    """The chance that a year's payouts pass its premiums, reinstatement premiums included."""
    loss_probability_error: float
    net_loss_probability: float
    """The same, against what expenses and brokerage leave of those premiums."""
    net_loss_probability_error: float
    years: int
    """How many equally likely years were rolled up."""
    simulated: bool
    """False where those are a table's own years, and every figure is exact."""
    return_periods: tuple[BookReturnPeriod, ...]
    """The amount that the book's year, or its largest event, passes once in so many years."""
    candidates: tuple[CandidateRisk, ...]
    """Each is added to the book alone."""
    quotes: tuple[QuoteRisk, ...]
    worst_events: tuple[WorstEvent, ...]
    groups: tuple[QuoteGroup, ...]
    """Which quotes were joined, and why. `correlation` applies between groups."""
    by_year: tuple[BookYear, ...]
    """Today's book replayed on the years that its contracts share."""
    not_in_by_year: tuple[str, ...]
    """The quotes whose contracts do not know those years."""
    left_out: tuple[LeftOutQuote, ...]
    """Quotes that are in no figure."""
