"""Charts of the multi-zone calibration and its study."""

import numpy as np

from tailquote.figures import Axis, Figure, Series, Tone
from tailquote.records import Bools
from tailquote.scorecard import payout_against_loss
from tailquote.zones.fit import Fit
from tailquote.zones.result import ZoneIndexResult, ZoneStudyResult
from tailquote.zones.solver.problem import Design

ZONES_SHOWN = 20


def calibration_figures(result: ZoneIndexResult, fit: Fit) -> tuple[Figure, ...]:
    problem, outcome = fit.contract.problem, fit.contract.outcome
    unit = "share" if problem.budget is None else "money"
    known = np.ones(problem.losses.shape, bool) if problem.known is None else problem.known
    worst = int(outcome.cvars.argmax())
    return (
        *_by_zone(result),
        _payout_against_index(result, fit, worst, known[worst], unit),
        payout_against_loss(problem.losses[known], outcome.payouts[known], unit=unit),
    )


def _by_zone(result: ZoneIndexResult) -> tuple[Figure, Figure]:
    zones = sorted(result.zones, key=lambda zone: -zone.uninsured_cvar)[:ZONES_SHOWN]
    names = [zone.zone for zone in zones]
    axis = Axis(title="Zone" if len(zones) == len(result.zones) else f"{len(zones)} worst zones")
    cvars = [
        Series.bars("No cover", names, [zone.uninsured_cvar for zone in zones], tone="muted"),
        Series.bars("With cover", names, [zone.cvar for zone in zones]),
    ]
    if result.out_of_sample:
        unseen = [zone.out_of_sample_cvar or 0.0 for zone in zones]
        cvars.append(Series.bars("With cover, out of sample", names, unseen))
    expected = [zone.expected_payout_rate for zone in zones]
    return (
        Figure(
            name="zones_before_and_after",
            title="Zones before and after cover",
            x=axis,
            y=Axis(title="CVaR of the net loss", unit="money"),
            series=tuple(cvars),
            note="Lower is better. The out-of-sample bar is the one to expect in future.",
        ),
        Figure(
            name="zone_premium_rates",
            title="Premium rate by zone",
            x=axis,
            y=Axis(title="Share of the sum insured", unit="share"),
            series=(
                Series.bars("Expected payout", names, expected, tone="muted"),
                Series.bars("Premium", names, [zone.premium_rate for zone in zones]),
            ),
            note="The gap between the bars is the zone's charge for capital.",
        ),
    )


def _payout_against_index(
    result: ZoneIndexResult, fit: Fit, at: int, known: Bools, unit: str
) -> Figure:
    problem = fit.contract.problem
    predicted = problem.predicted[at, known]

    def line(name: str, design: Design, tone: Tone) -> Series:
        ceiling = problem.ceilings[at]
        slope, intercept = design.slopes[at], design.intercepts[at]
        corners = [-intercept / slope, (ceiling - intercept) / slope] if slope else []
        ends = predicted.min(), predicted.max()
        x = np.unique(np.clip([*ends, *corners], *ends))
        return Series.of(name, "line", x, np.clip(slope * x + intercept, 0, ceiling), tone=tone)

    series = [
        Series.of("Actual losses", "points", predicted, problem.losses[at, known]),
        line("Contract", fit.contract.design, "normal"),
    ]
    # With pooling, the baseline pays on another prediction than the one on this axis.
    if not result.pooling_weight:
        series.append(line("Baseline", fit.baseline.design, "muted"))
    return Figure(
        name="payout_against_index",
        title=f"Payout against predicted loss in {result.zones[at].zone}",
        x=Axis(title="Loss predicted from the index", unit=unit),
        y=Axis(title="Loss or payout", unit=unit),
        series=tuple(series),
        note="This is the zone that is worst off with the cover. Each point is one period.",
    )


def study_figure(result: ZoneStudyResult) -> Figure:
    series = []
    for correlation in dict.fromkeys(case.correlation for case in result.cases):
        cases = [case for case in result.cases if case.correlation == correlation]
        gains = [case.gain_over_baseline / case.no_cover.worst_cvar for case in cases]
        names = [case.process.replace("_", " ") for case in cases]
        series.append(Series.bars(f"{correlation.capitalize()} zones", names, gains))
    return Figure(
        name="gain_over_baseline",
        title="Gain over the baseline at equal cost, out of sample",
        x=Axis(title="Simulated process"),
        y=Axis(title="Fall in the worst CVaR ÷ uninsured", unit="share"),
        series=tuple(series),
        note="Below zero the baseline protects better.",
    )
