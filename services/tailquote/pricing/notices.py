"""What the pricer warns of, and why it refuses. Brokers read refusals, so those hold no figure."""

from tailquote.errors import InputError, Notice, amount
from tailquote.pricing.cover import Cover
from tailquote.pricing.terms import Principle

PER_EVENT = Notice(
    code="per_event_basis",
    message="This price is for one event, not for a year. Calibrate with `years`, or give "
    "`events_per_year`, for a yearly price.",
)
OWN_YEARS_SET_ASIDE = Notice(
    code="own_years_set_aside",
    message="With `events_per_year`, this is priced on a Poisson count of the table's events and "
    "not on its own years, so it knows nothing of how those years cluster.",
)
NEVER_PAYS = Notice(
    code="never_pays",
    message="Under this contract's law the cover never pays, so its technical premium is zero. "
    "Check the terms and their unit; if it could pay, set `minimum_premium`.",
)
REINSTATEMENTS_UNUSED = Notice(
    code="reinstatements_unused",
    message="This contract pays once a period, so a reinstated limit is never used. The price "
    "still counts on the first reinstatement premium being paid.",
)
REINSTATEMENT_CAPPED = Notice(
    code="reinstatements_unused",
    message="The `aggregate_limit` leaves a reinstated limit little or nothing to pay, and the "
    "price still counts on its reinstatement premium. Raise the limit, or drop that reinstatement.",
)
NEGATIVE_PREMIUM = Notice(
    code="negative_premium",
    message="This swap's technical premium is below zero: the buyer is paid it. No expenses or "
    "brokerage are taken from a negative premium.",
)
INTERVAL_UNBOUNDED = Notice(
    code="interval_unbounded",
    message="The data cannot rule out a tail so heavy that this cover has no finite premium, so "
    "the interval has no upper end. A cover with a `limit` has one.",
)


def accuracy_not_held(figures: str, error: float) -> Notice:
    return Notice(
        code="accuracy_not_held",
        message=f"The finest grid leaves a numerical error of about {error:.1e} of the value in "
        f"{figures}, more than is usual. This happens with very many events a year, or far in "
        "the tail.",
    )


def price_unreliable(error: float) -> Notice:
    return Notice(
        code="price_unreliable",
        message=f"The premium may be off by {error:.1%} for numerical reasons alone. Check it by "
        "other means before it is offered.",
    )


def premium_above_cover(premium: float, most: float) -> Notice:
    return Notice(
        code="premium_above_cover",
        message=f"The premium, {amount(premium)}, is more than the cover can ever pay, "
        f"{amount(most)}. Check the terms and the loading.",
    )


def out_of_reach() -> InputError:
    return InputError(
        "accuracy_not_held",
        "The premium of this cover cannot be computed closely enough to be quoted. Lower the "
        "`limit` or `events_per_year`, or choose another `principle`.",
    )


def swap_principle() -> InputError:
    return InputError(
        "principle_not_allowed",
        "This contract is a swap, which can pay less than zero, so only its own `principle`, "
        "`contract`, can price it.",
        field="principle",
    )


def infinite_premium(principle: Principle, cover: Cover, *, has_mean: bool) -> InputError:
    remedy = "Give a `limit` or an `aggregate_limit`"
    if not has_mean:
        why = "its tail index is 1 or more, so the expected payout is infinite"
    elif principle.kind == "standard_deviation":
        why = (
            "its tail index is a half or more, so the variance is infinite and the "
            "`standard_deviation` principle has no value"
        )
        remedy += ", or choose another `principle`"
    elif principle.kind == "proportional_hazard":
        why = (
            "`risk_aversion` × its tail index is 1 or more, so the `proportional_hazard` "
            "integral is infinite"
        )
        remedy += ", or lower `risk_aversion`"
    else:
        why = (
            "the contract's own loading is infinite, as it is once `risk_aversion` × the tail "
            "index is 1 or more"
        )
        if cover.is_annual:
            why += ", and an `aggregate_deductible` keeps that loading's ratio to the mean"
    return InputError(
        "infinite_premium",
        f"This unlimited cover has no finite premium: {why}. {remedy}.",
        field="limit",
    )
