"""How the risk of a book presents itself."""

from tailquote.method import Example, Method
from tailquote.portfolio.analysis import portfolio_risk
from tailquote.portfolio.book import check_book
from tailquote.portfolio.result import PortfolioRiskResult
from tailquote.portfolio.spec import PortfolioRiskSpec

METHODS: tuple[Method, ...] = (
    Method(
        title="Portfolio risk",
        question="What can the whole book lose, and what would one more quote add?",
        spec=PortfolioRiskSpec,
        result=PortfolioRiskResult,
        run=portfolio_risk,
        check=check_book,
        needs=("book",),
        accepts=("candidates",),
        example=Example(calibration="event_table", spec={"simulated_years": 20_000}),
    ),
)
