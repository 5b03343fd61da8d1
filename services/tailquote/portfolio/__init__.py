"""What a whole book of quotes can lose, and what one more quote adds. It takes any contract."""

from tailquote.portfolio.analysis import portfolio_risk
from tailquote.portfolio.book import BookQuote
from tailquote.portfolio.result import PortfolioRiskResult
from tailquote.portfolio.spec import PortfolioRiskSpec

__all__ = ["BookQuote", "PortfolioRiskResult", "PortfolioRiskSpec", "portfolio_risk"]
