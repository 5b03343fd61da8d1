"""What a request for the risk of a book holds, besides its quotes."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from tailquote.pricing.pricer import RETURN_PERIODS
from tailquote.records import Positive
from tailquote.specs import CurrencyCode, Spec

# Not checked against ISO 4217, because a contract outlives its currency's place in that list.
_AnyCurrency = Annotated[str, StringConstraints(pattern=r"^[A-Za-z]{3}$", to_upper=True)]
_ReturnPeriod = Annotated[float, Field(strict=True, gt=1, le=1e6)]


class PortfolioRiskSpec(Spec):
    """Rolls quotes up into one year of the whole book."""

    method: Literal["portfolio_risk"] = "portfolio_risk"
    currency: CurrencyCode | None = None
    """Results are in whole units of it. By default the one currency that the quotes have."""
    exchange_rates: Annotated[dict[_AnyCurrency, Positive], Field(max_length=300)] | None = None
    """Currency → what 1 of it is worth in `currency`. XXX stands for a contract with none."""
    tail_share: Annotated[float, Field(strict=True, ge=1e-5, lt=1)] = 0.01
    """The share of worst years that the CVaR averages."""
    simulated_years: Annotated[int, Field(strict=True, ge=1000, le=1_000_000)] = 100_000
    """How many years are drawn, unless the book stands wholly on a table's own years."""
    correlation: Annotated[float, Field(strict=True, ge=0, le=1)] = 0
    """Between groups that share nothing: at 1 their bad years coincide."""
    cost_of_capital: Annotated[float, Field(strict=True, ge=0, le=1)] = 0.1
    """The yearly return that a candidate must earn on the CVaR that it adds."""
    return_periods: Annotated[tuple[_ReturnPeriod, ...], Field(min_length=1, max_length=100)] = (
        RETURN_PERIODS
    )
    """In years. One that is longer than the years rolled up is left out."""
