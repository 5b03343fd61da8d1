"""How unsure the law of a trigger's payout is, with the error of any trend."""

from collections.abc import Callable
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy import special

from tailquote.frequency import Frequency
from tailquote.index_trigger.law.curve import cell_chances
from tailquote.index_trigger.law.index_law import IndexLaw
from tailquote.index_trigger.law.tails import WeighedTails
from tailquote.laws import DiscreteLaw, Law
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.payout_table import TriggerSchedule
from tailquote.records import Floats, Record
from tailquote.table_law import TriggerLaw
from tailquote.uncertainty import (
    Extremes,
    SampleUncertainty,
    Scenario,
    TailUncertainty,
    Uncertainty,
)
from tailquote.uncertainty.payouts import PayoutScenarios, onto_amounts

PayoutLaw = Annotated[DiscreteLaw | TriggerLaw, Field(discriminator="kind")]
LawUncertainty = SampleUncertainty | TailUncertainty | PayoutScenarios

_SCENARIOS = 400
_MOST_AMOUNTS = 25
_REMOTEST_CHANCE = 1e-6
# Ways to divide an interval's reach: the slope takes the sine of it, and the rows the cosine.
_ANGLES = np.radians([-72, -36, 36, 72])


class SlopeCase(Record):
    """The law under another slope, and how far the rows may still move it."""

    law: PayoutLaw
    uncertainty: Annotated[LawUncertainty, Field(discriminator="kind")]


class TrendUncertainty(Uncertainty):
    """The range of a price over a joint region for the slope and for the restated rows' law.

    A least-squares slope errs independently of the rows' level, so the region is a disc in the
    two errors. It is walked at a few points of its edge.
    """

    kind: Literal["trend"] = "trend"
    at_fitted_slope: Annotated[LawUncertainty, Field(discriminator="kind")]
    other_slopes: tuple[SlopeCase, ...]

    def extremes(self, law: Law, loading: Loading, layer: Layer, frequency: Frequency) -> Extremes:
        def ends(region: Uncertainty, about: Law) -> Extremes:
            return region.extremes(about, loading, layer, frequency)

        def cost(scenario: Scenario) -> float:
            return scenario.frequency_factor * layer.mean(scenario.law)

        own = ends(self.at_fitted_slope, law)
        every = [own, *(ends(case.uncertainty, case.law) for case in self.other_slopes)]
        lower = min((one.lower for one in every if one.lower), key=cost)
        # A mild slope under which nothing pays has no upper end of its own, and that is no news.
        upper = own.upper and max((one.upper for one in every if one.upper), key=cost)
        return Extremes(lower, upper, own.warnings)


def with_trend_error(
    region: Callable[[IndexLaw, float], LawUncertainty],
    fitted: IndexLaw,
    law_at: Callable[[float], IndexLaw],
    schedule: TriggerSchedule,
    confidence: float,
) -> TrendUncertainty:
    """`region` takes a law and a confidence, and `law_at` a share of the slope's margin."""
    reach, cases = special.ndtri((1 + confidence) / 2), []
    for angle in _ANGLES:
        law, left = law_at(float(np.sin(angle))), 2 * special.ndtr(reach * np.cos(angle)) - 1
        cases.append(SlopeCase(law=law.payout_law(schedule), uncertainty=region(law, float(left))))
    own = region(fitted, confidence)
    return TrendUncertainty(
        confidence=confidence, method=own.method, at_fitted_slope=own, other_slopes=tuple(cases)
    )


def law_uncertainty(
    law: IndexLaw,
    confidence: float,
    *,
    schedule: TriggerSchedule,
    frequency: Frequency,
    seed: int,
) -> LawUncertainty:
    size, most = len(law.severity), schedule.most_up_to(law.bound)
    if law.tails:
        amounts, masses = _scenarios(law, law.tails, schedule, frequency, seed)
        return PayoutScenarios.of(amounts, masses, most, confidence, "posterior")
    if law.single_tail:
        return TailUncertainty(
            confidence=confidence,
            method="profile_likelihood",
            sample_size=size,
            outline=law.single_tail.outline(size, confidence),
        )
    return SampleUncertainty(confidence=confidence, sample_size=size, largest_payout=most)


def _scenarios(
    law: IndexLaw, tails: WeighedTails, schedule: TriggerSchedule, frequency: Frequency, seed: int
) -> tuple[Floats, Floats]:
    """Amounts, and scenarios × amounts of masses that add up to a multiple of the frequency.

    Each scenario takes one of the tails, and weighs the rows by Rubin's Bayesian bootstrap.
    """
    rng = np.random.default_rng(seed)
    starts, payouts = law.curve.cells(schedule)
    amounts = _amounts(DiscreteLaw.of(*law.payout_atoms(schedule)), schedule)
    chosen = tails.quantiles((np.arange(_SCENARIOS) + 0.5) / _SCENARIOS)
    chances = cell_chances(tails.survivals(starts - law.threshold, chosen))
    in_tail = onto_amounts(amounts, payouts, chances)

    paid = schedule.pay(law.kept)
    (counts,) = onto_amounts(amounts, paid, np.ones((1, len(paid))))
    masses = rng.gamma(counts, size=in_tail.shape)
    masses += in_tail * rng.gamma(len(law.excesses), size=(_SCENARIOS, 1))
    masses /= masses.sum(axis=1, keepdims=True)
    if frequency.years is not None:
        # Clustered events tell as much about their rate as fewer independent ones would.
        events = frequency.count * frequency.years / frequency.dispersion
        masses *= rng.gamma(events, 1 / events, size=(_SCENARIOS, 1))
    return amounts, masses


def _amounts(law: DiscreteLaw, schedule: TriggerSchedule) -> Floats:
    """A few amounts to stand for all, closest together where their chance falls fastest."""
    if schedule.kind == "step":
        return np.union1d(schedule.amounts, [0.0, schedule.amounts.max() or 1.0])
    values = np.union1d(law.values, [0.0, law.upper_bound or 1.0])
    rarity = -np.log(np.maximum(law.survival(values[:-1]), _REMOTEST_CHANCE))
    rarity = np.append(rarity, rarity[-1]) - rarity[0]
    places = values / values[-1] + rarity / (rarity[-1] or 1)
    return np.unique(np.interp(np.linspace(0, places[-1], _MOST_AMOUNTS), places, values))
