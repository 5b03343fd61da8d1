"""One pricer for every method's contract."""

from tailquote.pricing.price import Price
from tailquote.pricing.pricer import quote
from tailquote.pricing.settlement import Settlement, settle
from tailquote.pricing.terms import Terms

__all__ = ["Price", "Settlement", "Terms", "quote", "settle"]
