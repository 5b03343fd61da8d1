"""What a cover recovers in a year with a random number of events."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from tailquote.laws import Law
from tailquote.laws.quadrature import Estimate, Integrand, integrate
from tailquote.pricing.counts import Count
from tailquote.pricing.cover import Cover
from tailquote.pricing.lattice import Curve
from tailquote.pricing.quantiles import exceeded
from tailquote.pricing.recoveries import Recoveries, Summary, worst
from tailquote.pricing.refinement import Reading, Stretch, stretches
from tailquote.pricing.total import Total
from tailquote.records import Floats

PRICE_TOLERANCE = 4e-7
ROUGH_TOLERANCE = 2e-4
"""For the ends of an interval and the burn cost."""
PROBABILITY_TOLERANCE = 5e-4
SMALLEST_CHANCE = 0.01
"""A probability below this share of the chance of any hit may have the error of one that size."""
SMALLEST_SHARE = 1e-9
"""Likewise for a price, as a share of the year's mean before aggregate terms."""

# One grid shows the deductible if it is at most this many times as wide.
_WIDEST = 40
# With more hits a year, the total is smooth and narrow beside its mean.
_MANY_HITS = 50
_SURVIVAL = Integrand(lambda x, chance: chance)


class Year(Recoveries):
    """The annual law. Where `rough`, only prices are held, and less closely."""

    def __init__(self, law: Law, cover: Cover, count: Count, *, rough: bool = False) -> None:
        super().__init__(law, cover)
        self.count, self.events, self.rough = count, count.mean, rough
        self.tolerance = ROUGH_TOLERANCE if rough else PRICE_TOLERANCE
        self.reach = self.passing(0.0)
        self.chance_of_a_hit = count.any_of(self.reach)
        self.pays = self.reach > 0 and count.mean * self.event_mean > 1e-200
        self._curve: Curve | None = None

    @cached_property
    def total(self) -> Total:
        return Total(self.law, self.cover.layer, self.count, self.reach, self.event_mean)

    def largest_exceeded(self, chances: Floats) -> Floats:
        per_event = self.count.chance_behind(chances)
        happens = per_event < self.reach
        largest = np.zeros(len(chances))
        if happens.any():
            largest[happens] = self.cover.layer.recover(self.law.exceeded(per_event[happens]))
        return np.minimum(np.maximum.accumulate(largest), self.cover.cap)

    def _summarise(self) -> Summary:
        cover = self.cover
        attaches, full = Estimate(self.chance_of_a_hit), None
        if cover.cap < math.inf:
            full = Estimate(0.0)
        elif cover.limit < math.inf:
            full = Estimate(self.count.any_of(self.law.reaching(cover.layer.top)))
        if not (cover.is_annual and self.pays):
            mean = 0.0 if cover.is_annual else self.count.mean * self.event_mean
            return Summary(Estimate(mean), Estimate(0.0), attaches, full)

        last = self._by_difference() if cover.cap == math.inf else None
        if last is None:
            # A mean from 0 is right on a grid of any width, but a deductible must show on it.
            at_once = cover.end <= _WIDEST * cover.deductible or not cover.deductible
            at_once &= cover.cap < math.inf and self.total.hits < _MANY_HITS
            ends = cover.deductible, cover.end
            last, rest = self._march(self._means, _SURVIVAL, *ends, at_once=at_once)
            last.figures[0] += rest
        if not last.aimed:
            self._curve = last.curve
        figures = [
            Estimate(max(value, 0.0), error)
            for value, error in zip(last.figures.tolist(), last.errors.tolist(), strict=True)
        ]

        def within(estimate: Estimate, most: float) -> Estimate:
            return Estimate(min(estimate.value, most), estimate.error)

        if cover.deductible:
            attaches = within(figures[2], attaches.value)
        if cover.cap < math.inf:
            full = within(figures[3], attaches.value)
        return Summary(
            within(figures[0], min(cover.cap, self.total.mean)), figures[1], attaches, full
        )

    @cached_property
    def _means(self) -> Reading:
        """The four figures of the summary."""
        deductible, end, bands = self.cover.deductible, self.cover.end, self.cover.paid_bands

        def read(curve: Curve, lower: float, upper: float) -> tuple[float, ...]:
            reinstated = sum(
                price * curve.area(max(start, lower), min(stop, upper))
                for start, stop, price in bands
                if start < upper and stop > lower
            )
            return (
                curve.area(lower, upper),
                reinstated,
                self.total.passing(curve, lower) if lower == deductible > 0 else 0.0,
                curve.at(upper, inclusive=True) if upper == end else 0.0,
            )

        chances = 1e30 if self.rough else PROBABILITY_TOLERANCE
        least = SMALLEST_CHANCE * self.chance_of_a_hit
        floors = [SMALLEST_SHARE * self.total.mean, 1, least, least]
        tolerances = [self.tolerance, self.tolerance, chances, chances]
        return Reading(read, np.array(tolerances), np.array(floors), 64, self.rough)

    def _by_difference(self) -> Stretch | None:
        """With no cap, the mean less what the deductible keeps, unless that is nearly all."""
        deductible, mean, means = self.cover.deductible, self.total.mean, self._means

        def read(curve: Curve, lower: float, upper: float) -> tuple[float, ...]:
            return mean - curve.area(0, upper), 0.0, self.total.passing(curve, upper), 0.0

        if deductible > 1e5 * max(self.total.typical, mean):
            return None
        reading = replace(means, read=read, floors=np.append(1e-6 * mean, means.floors[1:]))
        part = next(stretches(self.total, reading, 0.0, deductible, deductible))
        # The grid ends at the deductible, so a tail that it rounds away is lost.
        noise = float(part.curve.noise.sum()) * part.curve.step + 1e-15 * mean
        held = part.figures[0] > max(1e-6 * mean, noise / self.tolerance)
        return part if held and part.end == deductible else None

    def _march(
        self,
        reading: Reading,
        integrand: Integrand,
        lower: float,
        upper: float,
        *,
        at_once: bool = False,
    ) -> tuple[Stretch, float]:
        """Reads until `upper`, or until the rest of the first figure is known. Gives that too."""
        total, floor = self.total, self.total.floor
        first_end = upper if at_once else lower + total.stride(lower)
        endless = upper == total.largest == math.inf
        for part in stretches(total, reading, lower, upper, first_end):
            near = part.curve.at(part.end)
            if part.end >= upper or near > 1e-3:
                continue
            # The rest is that of a simpler curve, but for a gap that only narrows from here on.
            far = total.far_survival(part.end) if endless else 0.0
            horizon = part.end if endless else min(part.end + total.largest, upper)
            heights = integrand.of(np.full(2, horizon), np.array([near, far]))
            gap = float(np.ptp(heights)) * (horizon - floor)
            if gap <= reading.tolerances[0] * (part.figures[0] + reading.floors[0]) / 4:
                rest = self._far(integrand, part.end) if far else Estimate(0.0)
                part.errors[0] += gap + rest.error
                return part, rest.value
        return part, 0.0

    def _far(self, integrand: Integrand, start: float) -> Estimate:
        """The integral from `start` on, where a year's total is one large event and the usual."""
        total = self.total
        shift = total.attachment - total.far_shift
        scaled = Integrand(
            lambda x, chance: integrand.of(x - shift, self.count.mean * chance),
            integrand.power,
            integrand.degree,
        )
        return integrate(self.law, scaled, start + shift, math.inf, start)

    def integral(
        self, integrand: Integrand, lower: float = 0, upper: float = math.inf, *, beside: float
    ) -> Estimate:
        cover = self.cover
        upper = min(upper, cover.cap)
        if not self.pays or upper <= lower:
            return Estimate(0.0)
        if upper == self.total.largest == math.inf and integrand.diverges(self.law.tail_index):
            return Estimate(math.inf)
        integrand = integrand.shifted(cover.deductible)

        def read(curve: Curve, start: float, stop: float) -> tuple[float]:
            middles, chances, widths = curve.pieces(start, stop)
            return (float(integrand.of(middles, chances) @ widths),)

        def doubt(curve: Curve, start: float, stop: float) -> float:
            # A curved integrand tells a jump within a cell from a slope; the cell's mean does not.
            x, before, after, share = curve.jumps(start, stop)
            jumped = share * integrand.of(x, before) + (1 - share) * integrand.of(x, after)
            flat = integrand.of(x, after + share * (before - after))
            return abs(float((flat - jumped).sum())) * curve.step

        reading = Reading(read, np.array([self.tolerance]), np.array([beside]), 256, self.rough)
        if self.total.lumpy and self.total.hits < _MANY_HITS and not self.rough:
            reading = replace(reading, doubt=doubt)
        ends = cover.deductible + lower, cover.deductible + upper
        last, rest = self._march(reading, integrand, *ends)
        return Estimate(float(last.figures[0]) + rest, float(last.errors[0]))

    def variance(self) -> Estimate:
        if self.cover.is_annual or not self.pays:
            return super().variance()
        start, top = self.cover.layer.attachment, self.cover.layer.top
        square = Integrand(lambda x, chance: 2 * (x - start) * chance, degree=1)
        second = integrate(self.law, square, start, top, self.total.typical)
        variance = self.count.variance(self.event_mean, second.value)
        return Estimate(variance, self.count.mean * second.error)

    def cvar(self, tail_share: float) -> Estimate:
        if self.cover.cap == math.inf and self.summary.attachment_probability.value > tail_share:
            # Past the quantile the integral is a mean in excess, which needs no grid in the tail.
            chances = np.array([min(tail_share, 0.5) / 2])
            split = float(self.exceeded(chances)[0]) if tail_share > 1e-6 else 0.0
            cover = replace(self.cover, deductible=self.cover.deductible + split, rates=())
            excess, _, chance, _ = Year(self.law, cover, self.count, rough=self.rough).summary
            if chance.value <= tail_share:
                body = self.integral(worst(tail_share), upper=split, beside=self.summary.mean.value)
                return Estimate(
                    body.value + excess.value / tail_share, body.error + excess.error / tail_share
                )
        return super().cvar(tail_share)

    def exceeded(self, chances: Floats) -> Floats:
        cover, summary = self.cover, self.summary
        amounts = np.zeros(len(chances))
        if not self.pays:
            return amounts
        open_ = chances < summary.attachment_probability.value
        if cover.cap < math.inf and summary.exhaustion_probability:
            full = chances < summary.exhaustion_probability.value
            amounts[full], open_ = cover.cap, open_ & ~full
        if open_.any():
            totals = exceeded(self.total, chances[open_], cover.deductible, cover.end, self._curve)
            amounts[open_] = np.minimum(np.maximum(totals - cover.deductible, 0), cover.cap)
        return amounts
