"""The charts by which the rating of a loss run is judged."""

from collections.abc import Iterator

import numpy as np

from tailquote.experience_rating.contract import ExperienceRatingContract
from tailquote.experience_rating.inputs import LossRun
from tailquote.experience_rating.result import ExperienceRatingResult
from tailquote.figures import Axis, Figure, Series

FAMILY_TITLES = {
    "pareto": "Pareto",
    "gpd": "Generalised Pareto",
    "lognormal": "Lognormal-like",
    "weibull": "Weibull",
}
_WEIGHT = Axis(title="Weight", unit="share")


def rating_figures(
    run: LossRun, contract: ExperienceRatingContract, result: ExperienceRatingResult
) -> Iterator[Figure]:
    yield _burn_beside_fit(result)
    yield _tails(run, contract, result)
    if result.years:
        yield _level_by_year(result)
    families = [FAMILY_TITLES[one.family] for one in result.families]
    yield Figure(
        name="family_weights",
        title="Weight of each family of tail",
        x=Axis(title="Family"),
        y=_WEIGHT,
        series=(Series.bars("Weight", families, [one.weight for one in result.families]),),
        note="Where the weights are even, the losses cannot tell the families apart.",
    )
    counts = [f"{one.tail_count:,}" for one in result.thresholds]
    yield Figure(
        name="threshold_weights",
        title="Weight of each threshold",
        x=Axis(title="Losses above the threshold"),
        y=_WEIGHT,
        series=(Series.bars("Weight", counts, [one.weight for one in result.thresholds]),),
        note="Weight on the short tails means that the largest losses follow a law of their own.",
    )


def _burn_beside_fit(result: ExperienceRatingResult) -> Figure:
    layers = result.layers
    starts, burnt = [one.attachment for one in layers], [one for one in layers if one.burn_cost]
    # On a logarithmic axis, a lower end near zero would flatten all the rest.
    lower = [max(one.lower, one.expected_payout / 1000) for one in layers]
    upper = [max(one.upper, low) for one, low in zip(layers, lower, strict=True)]
    series = (
        Series.of("Interval", "band", starts, lower, upper=upper),
        Series.of("Fit", "line", starts, [one.expected_payout for one in layers]),
        Series.of(
            "Burn",
            "points",
            [one.attachment for one in burnt],
            np.array([one.burn_cost for one in burnt]),
        ),
    )
    return Figure(
        name="burn_beside_fit",
        title="Burn cost beside the fit, layer by layer",
        x=Axis(title="Attachment", unit="money", log=True),
        y=Axis(title="Expected payout", unit="money", log=True),
        series=tuple(one for one in series if one.x),
        note="Each layer runs up to the next attachment; one that no loss reached has no burn.",
    )


def _tails(
    run: LossRun, contract: ExperienceRatingContract, result: ExperienceRatingResult
) -> Figure:
    law, count, families = contract.law, contract.frequency.count, contract.families
    losses = np.sort(run.losses[run.counted])[::-1]
    # A loss stands for more of next year's where fewer years could have listed it.
    order = np.argsort(run.as_if.complete_above)
    listing = run.as_if.complete_above[order].searchsorted(losses, side="right").clip(1)
    stands_for = 1 / run.volumes[order].cumsum()[listing - 1]
    seen = np.cumsum(stands_for) - stands_for / 2
    if not result.years:
        seen *= count / stands_for.sum()
    shown = (law.knots >= result.thresholds[0].threshold / 2) & (law.knots <= 5 * losses[0])
    rates = count * families.frequency_factors * np.exp(-families.hazards)
    shown &= rates.min(axis=1) > seen[0] / 1000
    near = losses >= result.thresholds[0].threshold / 2
    series = [Series.of("Restated losses", "points", losses[near], seen[near], tone="muted")]
    series += [
        Series.of(FAMILY_TITLES[name], "line", law.knots[shown], rate[shown])
        for name, rate in zip(families.names, rates.T, strict=True)
    ]
    return Figure(
        name="tail_fit",
        title="How often a loss passes an amount, by family",
        x=Axis(title="Loss", unit="money", log=True),
        y=Axis(title="Losses a year" if result.basis == "per_year" else "Probability", log=True),
        series=tuple(one for one in series if one.x),
        note="The price averages these lines by their weights; where they part, it is unsure.",
    )


def _level_by_year(result: ExperienceRatingResult) -> Figure:
    years = result.years
    names = [one.year for one in years]
    lower, upper = np.array(
        [(one.level_interval.lower, one.level_interval.upper) for one in years]
    ).T
    return Figure(
        name="level_by_year",
        title="Losses a year, at next year's exposure and threshold",
        x=Axis(title="Year"),
        y=Axis(title="Losses"),
        series=(
            Series.of("Interval", "band", names, lower, upper=upper),
            Series.of("Level", "line", names, [one.level for one in years]),
            Series.of("As if next year", "points", names, [one.as_if_count for one in years]),
            Series(
                name="Next year",
                mark="horizontal",
                y=(result.events_per_year or 0.0,),
                tone="muted",
            ),
        ),
        note="The price is for next year's level, which follows the recent years most.",
    )
