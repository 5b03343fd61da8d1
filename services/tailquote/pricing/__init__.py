"""One pricer for every method's contract."""

from tailquote.pricing.as_if import YearPayout, by_year, by_year_figure
from tailquote.pricing.figures import exceedance_figure
from tailquote.pricing.interim import Interim
from tailquote.pricing.price import Price
from tailquote.pricing.pricer import quote
from tailquote.pricing.settlement import Settlement, recover, settle
from tailquote.pricing.terms import Charges, Terms

__all__ = [
    "Charges",
    "Interim",
    "Price",
    "Settlement",
    "Terms",
    "YearPayout",
    "by_year",
    "by_year_figure",
    "exceedance_figure",
    "quote",
    "recover",
    "settle",
]
