"""From the technical premium to what is paid."""

from decimal import ROUND_HALF_UP, Context, Decimal

from iso4217 import Currency

from tailquote.pricing.price import BreakdownLine
from tailquote.pricing.terms import Charges

_EXACT = Context(prec=400, rounding=ROUND_HALF_UP)
_DIGITS_OF_A_METAL = 6
_USUAL_DIGITS = 2
# A contract outlives its currency's place in ISO 4217, whose list then forgets its minor unit.
# These are the currencies that a contract can have whose minor unit is not a hundredth.
_UNUSUAL_DIGITS = {
    0: "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF",
    3: "BHD IQD JOD KWD LYD OMR TND",
    4: "CLF UYW",
    _DIGITS_OF_A_METAL: "XAG XAU XBA XBB XBC XBD XDR XPD XPT XSU XTS XUA XXX",
}


def gross_up(
    charges: Charges, expected: float, loaded: float, technical: float
) -> tuple[float, tuple[BreakdownLine, ...]]:
    """max(technical ÷ (1 − expense_ratio − brokerage), minimum_premium), and its lines.

    A swap's premium may be below zero. Ratios of that would be a discount, so none are taken.
    """
    kept = 1 - charges.expense_ratio - charges.brokerage
    needed = technical / kept if technical > 0 else technical
    premium = max(needed, charges.minimum_premium) if charges.minimum_premium else needed
    gross = max(premium, 0.0)
    lines = {
        "expected_payout": expected,
        "risk_loading": loaded - expected,
        "reinstatement_credit": technical - loaded,
        "expenses": charges.expense_ratio * gross,
        "brokerage": charges.brokerage * gross,
        "minimum_premium_uplift": kept * premium - technical if premium > needed else 0.0,
    }
    return premium, tuple(BreakdownLine(name=name, amount=value) for name, value in lines.items())


def payable(premium: float, currency: str | None, unit: float) -> str | None:
    """Premium × unit, rounded half up to the currency's minor unit.

    >>> payable(1.005, "USD", 1), payable(18.7374, "JPY", 1e6), payable(2, "KWD", 1)
    ('1.01', '18737400', '2.000')
    """
    if currency is None:
        return None
    minor = Decimal(1).scaleb(-_minor_digits(currency))
    # The shortest decimal that is this float, so that 1.005 rounds as it reads.
    money = _EXACT.multiply(Decimal(repr(float(premium))), Decimal(repr(float(unit))))
    return format(_EXACT.plus(_EXACT.quantize(money, minor)), "f")


def _minor_digits(currency: str) -> int:
    try:
        listed: int | None = Currency(currency).exponent
    except ValueError:
        unusual = (digits for digits, codes in _UNUSUAL_DIGITS.items() if currency in codes.split())
        return next(unusual, _USUAL_DIGITS)
    return _DIGITS_OF_A_METAL if listed is None else listed
