"""The sentence that leads a result: what to do, and how sure that is."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tailquote import Notice
from tailquote_app.report.parts import ResultSummary
from tailquote_app.report.text import number
from tailquote_app.wording import BASES

Row = Mapping[str, Any]

_SCALES = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"))
_CHOICES = {
    "none": "no reinsurance",
    "indemnity": "indemnity reinsurance",
    "index": "the index cover",
    "hybrid": "the hybrid",
    "capped_indemnity": "capped indemnity",
}


def money(value: float, currency: str | None, unit: float = 1) -> str:
    """An amount in the data's unit, as people say it.

    >>> money(30, "DKK", 1e6), money(0.2488, None), money(-1250, "USD")
    ('DKK 30m', '0.2488', 'USD -1,250')
    """
    whole = value * unit
    size, suffix = next((scale for scale in _SCALES if abs(whole) >= scale[0]), (1, ""))
    return f"{currency or ''} {number(whole / size)}{suffix}".strip()


def of_contract(price: Row | None, currency: str | None, unit: float, *, takes_sites: bool) -> str:
    """`price` is that of the whole contract, with no terms."""
    if price is None:
        needed = "a site" if takes_sites else "a limit"
        return f"Open the contract and give {needed} to get a price."
    premium = money(price["technical_premium"], currency, unit)
    advice = (
        f"Charge at least {premium} {BASES[price['basis']]} for the whole cover, before expenses, "
        "or open the contract to price a layer."
    )
    if not (interval := price["interval"]):
        return f"{advice} This figure has no interval, so it is only as sure as its model."
    lower, upper = (
        "no bound" if end is None else money(end, currency, unit)
        for end in (interval["lower"], interval["upper"])
    )
    confidence = f"{100 * interval['confidence']:g}%"
    return f"{advice} The data allow {lower} to {upper}, with {confidence} confidence."


def of_choice(result: Row) -> str:
    """Which cover to buy, where the method compares some; else nothing."""
    choice, reasons = result.get("recommended"), result.get("recommendation")
    if not (choice in _CHOICES and reasons):
        return ""
    if reasons["conclusive"]:
        return f"Buy {_CHOICES[choice]}."
    return f"On these data, buy {_CHOICES[choice]}, though they cannot tell it from the next best."


def of_book(result: Row) -> str:
    cvar, premium = (money(result[name], result["currency"]) for name in ("cvar", "premium"))
    return (
        f"Be ready to pay {cvar}, the mean of the worst {100 * result['tail_share']:g}% of years, "
        f"against a premium of {premium}. This takes each contract's model as right."
    )


def of_analysis(summary: ResultSummary) -> str:
    """Nothing, where the method draws its own conclusion."""
    if summary.conclusions:
        return ""
    if not summary.headlines:
        return "This study gives no single figure: compare the cases below."
    first = summary.headlines[0]
    return f"{first.label}: {first.value}{f' ({first.interval})' if first.interval else ''}."


def by_severity(warnings: Iterable[Row]) -> list[Notice]:
    """Each message once, with the cautions first."""
    notices = {one["message"]: Notice.model_validate(one) for one in warnings}
    return sorted(notices.values(), key=lambda notice: notice.severity != "caution")


def on_cautions(warnings: Sequence[Row]) -> str:
    count = sum(Notice.model_validate(one).severity == "caution" for one in warnings)
    if count == 1:
        return "Read the caution before you rely on it."
    return f"Read the {count} cautions before you rely on it." if count else ""
