"""From a loss run to a contract that prices next year."""

import numpy as np
from scipy.special import ndtri

from tailquote.data import Table
from tailquote.experience_rating.contract import ExperienceRatingContract, FamilyCurves
from tailquote.experience_rating.figures import rating_figures
from tailquote.experience_rating.forecast import Forecast, forecast
from tailquote.experience_rating.inputs import LossRun, read_loss_run
from tailquote.experience_rating.notices import run_notices
from tailquote.experience_rating.result import (
    ExperienceRatingResult,
    FamilyWeight,
    RatedLayer,
    RatedYear,
    ThresholdWeight,
)
from tailquote.experience_rating.spec import ExperienceRatingSpec
from tailquote.laws import DiscreteLaw
from tailquote.laws.piecewise import PiecewiseParetoLaw
from tailquote.loading import FlatLoading
from tailquote.loss_rule import LossRule
from tailquote.method import Calibration, Progress, no_progress
from tailquote.pricing import Terms
from tailquote.pricing.pricer import Pricing
from tailquote.recording import with_origin
from tailquote.records import LARGEST_NUMBER, Interval
from tailquote.tails.averaged import FAMILIES
from tailquote.uncertainty.averaged import PosteriorScenarios

SCENARIOS = 1024
_MOST_LAYERS = 8


def calibrate_experience_rating(
    data: Table, spec: ExperienceRatingSpec, *, progress: Progress = no_progress
) -> Calibration[ExperienceRatingResult, ExperienceRatingContract]:
    """Restates each year to next year, and averages its price over tails and over levels.

    A layer's price is its posterior mean, and its interval the posterior's quantiles.

    >>> from tailquote import Terms, quote
    >>> losses = ((np.arange(1000) + 0.5) / 1000) ** -0.5
    >>> run = {"loss": losses, "year": 2015 + np.arange(1000) % 10}
    >>> spec = ExperienceRatingSpec(loss="loss", date="year", first_year=2015, last_year=2024)
    >>> price = quote(calibrate_experience_rating(run, spec).contract, Terms(attachment=5, limit=5))
    >>> [round(x) for x in (price.interval.lower, price.premium, price.interval.upper)]
    [7, 10, 13]
    """
    run = read_loss_run(data, spec)
    progress(0.2)
    ahead = forecast(run)
    progress(0.7)
    contract, years = _contract(spec, run, ahead), _years(spec, run, ahead)
    contract = contract.replace(warnings=tuple(run_notices(spec, run, years)))
    draws, level, losses = ahead.tail.draws, ahead.level, run.losses[run.counted]
    by_knot = np.bincount(draws.thresholds, ahead.weights, len(draws.knots))
    result = ExperienceRatingResult(
        rows_used=run.sample.rows_used,
        basis=contract.frequency.basis,
        losses_used=len(losses),
        default_attachment=run.lowest_threshold,
        events_per_year=contract.frequency.events_per_year,
        dispersion=contract.frequency.dispersion,
        drift=float(level.weights @ level.drifts) if level else None,
        noise=float(level.weights @ level.noises) if level else None,
        layers=_ladder(contract, run),
        families=tuple(
            FamilyWeight(family=name, weight=weight)
            for name, weight in zip(FAMILIES, ahead.family_weights, strict=True)
        ),
        thresholds=tuple(
            ThresholdWeight(threshold=knot, tail_count=int((losses > knot).sum()), weight=weight)
            for knot, weight in zip(draws.knots, by_knot, strict=True)
        )[draws.first_threshold :],
        years=years,
    )
    progress(1)
    return Calibration(
        result=result,
        contract=contract,
        warnings=contract.warnings,
        figures=tuple(rating_figures(run, contract, result)),
    )


def _contract(
    spec: ExperienceRatingSpec, run: LossRun, ahead: Forecast
) -> ExperienceRatingContract:
    knots = ahead.tail.draws.nodes(spec.maximum_loss)
    rates, family_weights = ahead.rates(knots), ahead.family_weights
    averaged = rates @ family_weights
    kept = ahead.tail.thinned(ahead.weights, ahead.factors, SCENARIOS)
    losses = np.minimum(run.losses, spec.maximum_loss or np.inf)
    contract = ExperienceRatingContract(
        rule=LossRule(loss=spec.loss, default_attachment=run.lowest_threshold),
        law=PiecewiseParetoLaw(knots=knots, hazards=np.log(averaged[0] / averaged)),
        frequency=ahead.frequency,
        loading=FlatLoading(loading=spec.loading),
        uncertainty=PosteriorScenarios(
            confidence=spec.confidence,
            draws=ahead.tail.draws.take(kept),
            frequency_factors=ahead.factors[kept],
            largest_loss=spec.maximum_loss,
            extra_dispersion=ahead.frequency.count * ahead.noise_variance,
        ),
        observed=DiscreteLaw.of(losses[run.counted]),
        families=FamilyCurves(
            names=tuple(FAMILIES),
            weights=family_weights,
            frequency_factors=rates[0],
            hazards=np.log(rates[0] / rates),
        ),
        renewal_exposure=spec.renewal_exposure,
        has_reporting_threshold=spec.reporting_threshold is not None,
        currency=spec.currency,
        unit=spec.unit,
    )
    contract = with_origin(contract, run.sample, losses)
    if contract.record and contract.record.span:
        contract = contract.replace(record=contract.record.replace(as_if=run.as_if))
    if contract.source:
        # The thresholds are allowed for, and so is the spread of the years: neither needs a check.
        levels = None if contract.has_reporting_threshold else contract.source.reporting_levels
        source = contract.source.replace(reporting_levels=levels, apparent_record=None)
        contract = contract.replace(source=source)
    return contract


def _years(spec: ExperienceRatingSpec, run: LossRun, ahead: Forecast) -> tuple[RatedYear, ...]:
    if ahead.level is None or ahead.shown is None or not len(run.years):
        return ()
    means, deviations = ahead.level.by_year()
    reach = ndtri((1 + spec.confidence) / 2) * deviations
    counts, volumes = run.counts, run.volumes * ahead.shown
    return tuple(
        RatedYear(
            year=year,
            losses=int(counts[at]),
            complete_above=run.as_if.complete_above[at],
            volume=volumes[at],
            as_if_count=counts[at] / volumes[at],
            level=np.exp(means[at] + deviations[at] ** 2 / 2),
            level_interval=Interval(
                lower=np.exp(means[at] - reach[at]),
                upper=np.exp(means[at] + reach[at]),
                confidence=spec.confidence,
                method="posterior",
            ),
        )
        for at, year in enumerate(run.years.tolist())
    )


def _ladder(contract: ExperienceRatingContract, run: LossRun) -> tuple[RatedLayer, ...]:
    """Adjacent layers that at least double, the last of which no loss has reached."""
    losses = run.losses[run.counted]
    start = max(min(float(np.median(losses)), contract.law.upper_bound / 2), run.lowest_threshold)
    growth = max(2.0, (1.01 * losses.max() / start) ** (1 / (_MOST_LAYERS - 1)))
    layers: list[RatedLayer] = []
    while start < min(contract.law.upper_bound, LARGEST_NUMBER / growth):
        pricing = Pricing.of(contract, Terms(attachment=start, limit=start * (growth - 1)))
        layer, frequency = pricing.cover.layer, contract.frequency
        work = contract.workings(layer, frequency, 1)
        lower, upper = frequency.count * contract.uncertainty.ends(layer, frequency)
        layers.append(
            RatedLayer(
                attachment=start,
                limit=layer.limit,
                losses=int((losses > start).sum()),
                burn_cost=pricing.burn_cost(work.mean),
                expected_payout=work.mean,
                median=work.median,
                lower=lower,
                upper=upper,
            )
        )
        if start > losses.max():
            break
        start *= growth
    return tuple(layers)
