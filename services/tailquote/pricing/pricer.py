"""Applies terms to a contract. It never refits."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from tailquote.contract import Contract
from tailquote.errors import Notice
from tailquote.event_record import AsIfYears, OwnYears
from tailquote.frequency import Frequency
from tailquote.laws.quadrature import Estimate
from tailquote.loading import FlatLoading
from tailquote.pricing import notices, percentages
from tailquote.pricing.annual import SMALLEST_CHANCE, SMALLEST_SHARE, Year
from tailquote.pricing.charges import gross_up, payable
from tailquote.pricing.clustering import clustered_years
from tailquote.pricing.counts import Count
from tailquote.pricing.cover import Cover, quoted_frequency
from tailquote.pricing.own_years import EqualYears
from tailquote.pricing.price import Price, ReturnPeriod
from tailquote.pricing.principles import loaded_mean
from tailquote.pricing.real_years import RealYears
from tailquote.pricing.recoveries import OneEvent, Recoveries
from tailquote.pricing.terms import Terms
from tailquote.records import Floats, Interval
from tailquote.uncertainty import Scenario, WeightedScenarios

RETURN_PERIODS = (2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 250.0, 500.0, 1000.0)

_CHANCES = 1 / np.array(RETURN_PERIODS)
_PRICE_ERROR = 1e-6
_ROUGH_ERROR = 2e-3
_UNUSABLE_ERROR = 0.02
_LARGEST_PREMIUM = 1e100
_NO_LOADING = FlatLoading(loading=0)


@dataclass(frozen=True)
class Pricing:
    """Terms on a contract, checked against it, to be priced under its law or a nearby one."""

    contract: Contract
    terms: Terms
    cover: Cover
    frequency: Frequency

    @classmethod
    def of(cls, contract: Contract, terms: Terms) -> Self:
        contract = contract.covering(terms.exposure)
        cover = Cover.of(contract, terms)
        contract.check_layer(cover.layer)
        if not contract.takes_layers and terms.principle.kind != "contract":
            raise notices.swap_principle()
        return cls(contract, terms, cover, quoted_frequency(contract, terms))

    @property
    def is_yearly(self) -> bool:
        return self.frequency.basis == "per_year"

    @property
    def own_years(self) -> OwnYears | None:
        """Another frequency has other years, and is priced on the law of the count."""
        return None if self.terms.events_per_year else self.contract.own_years

    def real_years(self) -> RealYears | None:
        """What each year of the record would have paid; None where there is none."""
        record = self.contract.record
        if record is None or record.span is None:
            return None
        return RealYears.of(record, self.cover, per_period=not self.is_yearly)

    def recoveries(self, scenario: Scenario, *, rough: bool = False) -> Recoveries:
        if not self.is_yearly:
            return OneEvent(scenario.law, self.cover, self.frequency.covered_share)
        dispersion = scenario.dispersion or self.frequency.dispersion
        count = Count(self.frequency.count * scenario.frequency_factor, dispersion)
        return Year(scenario.law, self.cover, count, rough=rough)

    def fitted(self) -> Recoveries:
        """Under the contract's own law, which must give the cover a mean."""
        if own := self.own_years:
            return EqualYears(self.contract.law, self.cover, own)
        recoveries = self.recoveries(Scenario(self.contract.law))
        if recoveries.event_mean == math.inf:
            raise notices.infinite_premium(self.terms.principle, self.cover, has_mean=False)
        return recoveries

    def loaded(self, recoveries: Recoveries) -> Estimate:
        return loaded_mean(self.terms.principle, recoveries, self.contract.loading)

    def technical(self, scenario: Scenario | None) -> Estimate:
        """The technical premium at one end of the interval; infinite where that has no bound."""
        if scenario is None:
            return Estimate(math.inf)
        scale = self.terms.share * (1 if self.is_yearly else scenario.frequency_factor)
        plain = not self.cover.is_annual and self.frequency.covered_share == 1
        if self.terms.principle.kind == "contract" and plain:
            events = self.frequency.count * scenario.frequency_factor
            premium = self.contract.loading.premium(scenario.law, self.cover.layer)
            return Estimate(self.terms.share * events * premium)
        recoveries = self.recoveries(scenario, rough=True)
        loaded, error = self.loaded(recoveries)
        if loaded < math.inf:
            scale /= 1 + recoveries.summary.reinstated.value
        return Estimate(scale * loaded, scale * error)

    def interval(self, technical: float, warnings: list[Notice]) -> Interval | None:
        """The scenarios at the uncertainty's two ends, each priced as the quote is."""
        contract, region = self.contract, self.contract.uncertainty
        if region is None:
            return None
        loading = contract.loading if self.terms.principle.kind == "contract" else _NO_LOADING
        layer = self.cover.layer
        if isinstance(region, WeightedScenarios) and not self.is_yearly:
            # With exactly one event, an aggregate deductible moves the layer that ranks them.
            layer = OneEvent(contract.law, self.cover).layer
        ends = region.extremes(contract.law, loading, layer, self.frequency)
        warnings += ends.warnings
        low, high = self.technical(ends.lower), self.technical(ends.upper)
        if ends.upper and high.value > _LARGEST_PREMIUM:
            warnings.append(notices.INTERVAL_UNBOUNDED)
        # Under annual terms the dearer law can be the cheaper one: its loading ratio is lower.
        found = [technical, high.value, low.value if ends.lower else technical]
        lower, upper = min(found), max(found)
        error = max(low.error, high.error)
        if error > _ROUGH_ERROR * abs(upper) > 0:
            warnings.append(notices.accuracy_not_held("the interval", error / abs(upper)))
        return Interval(
            lower=lower if ends.lower else None,
            upper=upper if upper <= _LARGEST_PREMIUM else None,
            confidence=region.confidence,
            method=region.method,
        )

    def burn_cost(self, expected: float) -> float | None:
        record, years = self.contract.record, self.real_years()
        if record and years and record.as_if:
            return self._as_if_burn(years, record.as_if, record.uplift)
        if record and years and not self.terms.events_per_year:
            # The span is the frequency's, which may hold a part year; a period is one event.
            spans = len(record.payouts) if not self.is_yearly else self.frequency.years
            total = float(years.payouts(record.uplift).sum())
            return self.terms.share * total / (spans or record.year_count)
        history = self.contract.history
        if history is None or history is self.contract.law:
            return None if history is None else expected
        if not self.cover.is_annual:
            return self.terms.share * self.frequency.count * self.cover.layer.mean(history)
        return self.terms.share * self.recoveries(Scenario(history), rough=True).summary.mean.value

    def _as_if_burn(self, years: RealYears, as_if: AsIfYears, uplift: float) -> float | None:
        """The mean of the years that are complete at the attachment, weighted by exposure."""
        weights = np.where(as_if.complete_at(self.cover.layer.attachment), as_if.exposures, 0)
        if not weights.any():
            return None
        own = self.contract.frequency
        # The span may hold a part year, and a quote may state another frequency.
        volume = len(weights) / (own.years or len(weights)) * self.frequency.count / own.count
        return self.terms.share * float(np.average(years.payouts(uplift * volume), weights=weights))

    def return_periods(
        self, recoveries: Recoveries
    ) -> tuple[tuple[ReturnPeriod, ...], tuple[ReturnPeriod, ...]]:
        """Of all that is recovered and, for a year, of its largest recovery."""
        if self.is_yearly and not self.contract.takes_layers:
            return (), ()
        total = recoveries.exceeded(_CHANCES)
        if not self.is_yearly:
            return self._listed(total), ()
        largest = recoveries.largest_exceeded(_CHANCES)
        if self.cover.deductible and not self.own_years:
            # The law does not say which event bears the deductible, but none passes its year.
            largest = np.minimum(largest, total)
        return self._listed(total), self._listed(largest)

    def _listed(self, payouts: Floats) -> tuple[ReturnPeriod, ...]:
        """NaN stands for a return period longer than a model's years."""
        return tuple(
            ReturnPeriod(return_period=period, payout=self.terms.share * payout)
            for period, payout in zip(RETURN_PERIODS, payouts.tolist(), strict=True)
            if not math.isnan(payout)
        )

    def cautions(self) -> list[Notice]:
        """What the contract has to say of these terms."""
        contract, layer = self.contract, self.cover.layer
        own = self.terms.principle.kind == "contract"
        found = list(contract.cautions(layer, self.frequency, own_loading=own))
        if contract.source and contract.frequency.years:
            found += contract.source.incomplete_years(layer.attachment)
        if self.is_yearly and self.cover.is_annual and not self.own_years:
            found += clustered_years(contract, self.cover)
        if self.terms.events_per_year and contract.own_years:
            found.append(notices.OWN_YEARS_SET_ASIDE)
        found += percentages.of_principle(self.terms)
        found += percentages.of_reinstatements("reinstatements", max(self.cover.rates, default=0))
        return found

    def rate_on_exposure(self, premium: float) -> float | None:
        """Another frequency stands for another volume of business, which is not known."""
        exposure = None if self.terms.events_per_year else self.contract.rated_exposure
        return premium / self.terms.share / exposure if exposure else None

    @property
    def maximum_payout(self) -> float | None:
        cover = self.cover
        most = cover.cap if self.is_yearly else max(cover.layer.limit - cover.deductible, 0.0)
        return self.terms.share * most if most < math.inf else None


def quote(contract: Contract, terms: Terms | None = None) -> Price:
    """The price of `terms` on `contract`.

    With S the year's recoveries, L the limit and c₁…c_K the reinstatement rates, the technical
    premium is the loaded mean of S ÷ (1 + Σ c_k E[min((S − (k−1)L)+, L)] ÷ L).

    >>> from tailquote.models import StatedModelSpec, calibrate_stated_model
    >>> severity = {"kind": "gpd", "location": 10, "shape": 0.497, "scale": 6.975}
    >>> spec = StatedModelSpec(events_per_year=109 / 11, severity=severity)
    >>> terms = Terms(attachment=10, limit=20, reinstatements=[1, 1])
    >>> price = quote(calibrate_stated_model(spec).contract, terms)
    >>> round(price.expected_payout, 4), round(price.technical_premium, 4)
    (55.1537, 18.7374)
    """
    pricing = Pricing.of(contract, terms or Terms())
    contract, terms, cover = pricing.contract, pricing.terms, pricing.cover
    recoveries = pricing.fitted()
    loaded = pricing.loaded(recoveries)
    if loaded.value == math.inf:
        raise notices.infinite_premium(terms.principle, cover, has_mean=True)
    warnings = [*contract.warnings, *pricing.cautions()]
    error = _checked_error(pricing, recoveries, loaded, warnings)

    mean, reinstated, attaches, exhausts = recoveries.summary
    expected, before_credit = terms.share * mean.value, terms.share * loaded.value
    technical = before_credit / (1 + reinstated.value)
    premium, breakdown = gross_up(terms, expected, before_credit, technical)
    interval, most = pricing.interval(technical, warnings), pricing.maximum_payout
    total, largest = pricing.return_periods(recoveries)

    if pricing.frequency.basis == "per_event":
        warnings.append(notices.PER_EVENT)
    if cover.rates and not pricing.is_yearly:
        warnings.append(notices.REINSTATEMENTS_UNUSED)
    elif cover.restores_what_is_capped:
        warnings.append(notices.REINSTATEMENT_CAPPED)
    if technical < 0:
        warnings.append(notices.NEGATIVE_PREMIUM)
    said = any(notice.code == "layer_never_reached" for notice in warnings)
    if contract.takes_layers and not (loaded.value or said):
        warnings.append(notices.NEVER_PAYS)
    if most and premium > most * (1 + _PRICE_ERROR):
        warnings.append(notices.premium_above_cover(premium, most))
    return Price(
        basis=pricing.frequency.basis,
        attachment=cover.layer.attachment,
        expected_payout=expected,
        technical_premium=technical,
        premium=premium,
        payable=payable(premium, contract.currency, contract.unit),
        breakdown=breakdown,
        interval=interval,
        rate_on_line=premium / terms.share / terms.limit if terms.limit else None,
        attachment_probability=attaches.value,
        exhaustion_probability=None if exhausts is None else exhausts.value,
        burn_cost=pricing.burn_cost(expected),
        return_periods=total,
        occurrence_return_periods=largest,
        warnings=tuple({notice.message: notice for notice in warnings}.values()),
        maximum_payout=most,
        expected_reinstatement_premium=before_credit - technical,
        numerical_error=error,
        rate_on_exposure=pricing.rate_on_exposure(premium),
        workings=contract.workings(cover.layer, pricing.frequency, terms.share),
    )


def _checked_error(
    pricing: Pricing, recoveries: Recoveries, loaded: Estimate, warnings: list[Notice]
) -> float:
    """The price's relative error. Warns where it or a probability's is large, or refuses."""
    mean, reinstated, attaches, exhausts = recoveries.summary
    least = SMALLEST_SHARE * pricing.frequency.count * abs(recoveries.event_mean) + 1e-300
    error = max(
        mean.error / (abs(mean.value) + least),
        loaded.error / (abs(loaded.value) + least) + reinstated.error / (1 + reinstated.value),
    )
    if not (error <= _UNUSABLE_ERROR and loaded.value <= _LARGEST_PREMIUM):
        raise notices.out_of_reach()
    if error > _PRICE_ERROR:
        warnings.append(notices.accuracy_not_held("the premium", error))
    if error > _ROUGH_ERROR:
        warnings.append(notices.price_unreliable(error))
    chances = (attaches, exhausts or attaches)
    least = SMALLEST_CHANCE * recoveries.chance_of_a_hit + 1e-300
    off = max(chance.error / (chance.value + least) for chance in chances)
    if off > _ROUGH_ERROR:
        warnings.append(notices.accuracy_not_held("a probability", off))
    return error
