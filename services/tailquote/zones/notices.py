"""What the reader of a multi-zone calibration must be told."""

from collections.abc import Callable, Iterator

from tailquote.errors import Notice, amount, listing
from tailquote.zones.result import ZoneComparison, ZoneIndexResult, ZoneStudyResult, ZoneSummary
from tailquote.zones.spec import ZoneIndexSpec

ROUNDING = 1e-6
UNDERPRICED = 1.05
CLEARLY_WORSE = 1.05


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


def design_notices(result: ZoneIndexResult) -> Iterator[Notice]:
    """Where the cover is not what its buyer would expect."""

    def named(test: Callable[[ZoneSummary], bool]) -> str:
        names = [repr(zone.zone) for zone in result.zones if test(zone)]
        return listing(names, most=10) if names else ""

    if zones := named(lambda zone: zone.uninsured_cvar == 0):
        yield Notice(
            code="zone_without_losses",
            message=f"No period has a loss in {zones}. Check the data, or leave such zones out "
            "with `where`.",
        )
    if zones := named(lambda z: 0 < z.uninsured_cvar < ROUNDING * result.uninsured_worst_cvar):
        yield Notice(
            code="zone_too_small",
            message=f"Losses in {zones} are under a millionth of the worst zone's, so the solver "
            "can hardly tell a good contract there from a bad one. Check the units, or design "
            "such zones apart.",
        )
    fair = result.fairness == "every_zone"
    if zones := named(lambda zone: zone.payout_probability == 0):
        why = (
            "no contract that was tried lowers the CVaR by more than it costs. Such a zone has no "
            "cover, and pays nothing."
            if fair
            else "the index does not help there, or the capital or budget that cover would take "
            "serves the worst zone better. Such a zone is still charged its share of any capital, "
            'unless `fairness` is "every_zone".'
        )
        yield Notice(code="zone_never_pays", message=f"The contract never pays in {zones}: {why}")
    if zones := named(lambda zone: zone.cvar > zone.uninsured_cvar * (1 + ROUNDING)):
        yield Notice(
            code="zone_worse_off",
            message=f"The CVaR is higher with the cover than without it in {zones}. The design "
            "serves the worst zone first, and every zone pays for the capital. Such a zone has no "
            'reason to buy. Set `fairness` to "every_zone" to rule this out.',
        )
    if fair and (zones := named(_loses_out_of_sample)):
        yield Notice(
            code="zone_worse_off_out_of_sample",
            message="Every covered zone gains on the periods that it was designed on. On periods "
            f"that the fit did not see, the CVaR is over {CLEARLY_WORSE - 1:.0%} higher than with "
            f"no cover in {zones}. Read `out_of_sample_cvar` before selling there"
            + ("." if result.pooling_weight is not None else ", and try `pooling`."),
        )
    if zones := named(lambda zone: zone.payout_probability > 0.5):
        yield Notice(
            code="pays_in_most_periods",
            message=f"The contract pays in most periods in {zones}, so much of the premium only "
            "comes back as payouts. A lower `premium_cap` or `budget` keeps the cover for bad "
            "periods.",
        )
    if result.out_of_sample:
        yield from _held_out_notices(result.out_of_sample, result.worst_cvar)


def _loses_out_of_sample(zone: ZoneSummary) -> bool:
    unseen = zone.out_of_sample_cvar or 0.0
    return zone.payout_probability > 0 and unseen > CLEARLY_WORSE * zone.uninsured_cvar


def _held_out_notices(unseen: ZoneComparison, in_sample: float) -> Iterator[Notice]:
    own, usual = unseen.contract.worst_cvar, unseen.baseline_at_equal_cost.worst_cvar
    if unseen.baseline.total_premium <= unseen.contract.total_premium:
        usual = min(usual, unseen.baseline.worst_cvar)

    def against(rival: float, name: str) -> str:
        return (
            f"On periods that the fit did not see, the worst zone's CVaR is {amount(own)}, against "
            f"{amount(rival)} {name}. Do not rely on the in-sample figure of {amount(in_sample)}."
        )

    if own > unseen.no_cover.worst_cvar * (1 + ROUNDING):
        message = against(unseen.no_cover.worst_cvar, "with no cover")
        yield Notice(code="worse_than_no_cover_out_of_sample", message=message)
    if own > usual * (1 + ROUNDING):
        message = against(usual, "under the baseline at no higher cost")
        yield Notice(code="worse_than_baseline_out_of_sample", message=message)


def study_notices(result: ZoneStudyResult) -> tuple[Notice, ...]:
    lost = [
        f"{case.process} ({case.correlation})"
        for case in result.cases
        if case.gain_over_baseline < 0
    ]
    message = (
        "On the test periods the baseline protects the worst zone better than the optimised "
        f"contract in: {listing(lost, most=21)}. The intervals show where that may be chance."
    )
    return (Notice(code="worse_than_baseline_out_of_sample", message=message),) if lost else ()
