"""What the reader of a multi-zone calibration must be told."""

from collections.abc import Callable

from tailquote.errors import Notice, amount, listing
from tailquote.zones.result import ZoneIndexResult, ZoneSummary
from tailquote.zones.spec import ZoneIndexSpec

ROUNDING = 1e-6
UNDERPRICED = 1.05


def price_notices(result: ZoneIndexResult, spec: ZoneIndexSpec) -> list[Notice]:
    """Caveats that every quote repeats."""
    notices = []
    if result.period_count * spec.capital_tail_share < 1 - 1e-9:
        notices.append(
            Notice(
                code="few_periods_for_capital",
                message=f"The capital is meant to meet the worst 1 in "
                f"{1 / spec.capital_tail_share:,.6g} periods, and there are only "
                f"{result.period_count:,}. It rests on the one worst period seen, so capital and "
                "premium are likely to be too low.",
            )
        )
    if unseen := result.out_of_sample:
        paid, charged = unseen.contract.expected_payout, unseen.contract.total_premium
        if paid > UNDERPRICED * charged:
            notices.append(
                Notice(
                    code="underpriced_out_of_sample",
                    message="On periods that they had not seen, contracts designed in this way "
                    f"paid {amount(paid)} a period for premiums of {amount(charged)}. The premium "
                    "is likely to be too low.",
                )
            )
    return notices


def design_notices(result: ZoneIndexResult) -> list[Notice]:
    """Where the cover is not what its buyer would expect."""
    notices = []

    def zones(code: str, test: Callable[[ZoneSummary], bool], message: str) -> None:
        if names := [repr(zone.zone) for zone in result.zones if test(zone)]:
            notices.append(Notice(code=code, message=message.format(listing(names, most=10))))

    zones(
        "zone_without_losses",
        lambda zone: zone.uninsured_cvar == 0,
        "No period has a loss in {}. Check the data, or leave such zones out with `where`.",
    )
    zones(
        "zone_too_small",
        lambda zone: 0 < zone.uninsured_cvar < ROUNDING * result.uninsured_worst_cvar,
        "Losses in {} are under a millionth of the worst zone's, so the solver can hardly tell a "
        "good contract there from a bad one. Check the units, or design such zones apart.",
    )
    zones(
        "zone_never_pays",
        lambda zone: zone.payout_probability == 0,
        "The contract never pays in {}: the index does not help there, or the capital or budget "
        "that cover would take serves the worst zone better. Such a zone is still charged its "
        "share of any capital.",
    )
    zones(
        "zone_worse_off",
        lambda zone: zone.cvar > zone.uninsured_cvar * (1 + ROUNDING),
        "The CVaR is higher with the cover than without it in {}. The design serves the worst "
        "zone first, and every zone pays for the capital. Such a zone has no reason to buy.",
    )
    zones(
        "pays_in_most_periods",
        lambda zone: zone.payout_probability > 0.5,
        "The contract pays in most periods in {}, so much of the premium only comes back as "
        "payouts. A lower `premium_cap` or `budget` keeps the cover for bad periods.",
    )
    if unseen := result.out_of_sample:
        own = unseen.contract.worst_cvar
        usual = [unseen.baseline_at_equal_cost]
        if unseen.baseline.total_premium <= unseen.contract.total_premium:
            usual.append(unseen.baseline)
        for code, name, rival in (
            ("worse_than_no_cover_out_of_sample", "with no cover", unseen.no_cover),
            (
                "worse_than_baseline_out_of_sample",
                "under the baseline at no higher cost",
                min(usual, key=lambda cover: cover.worst_cvar),
            ),
        ):
            if own > rival.worst_cvar * (1 + ROUNDING):
                notices.append(
                    Notice(
                        code=code,
                        message="On periods that the fit did not see, the worst zone's CVaR is "
                        f"{amount(own)}, against {amount(rival.worst_cvar)} {name}. Do not rely "
                        f"on the in-sample figure of {amount(result.worst_cvar)}.",
                    )
                )
    return notices
