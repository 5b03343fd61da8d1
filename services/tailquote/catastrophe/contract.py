"""A contract for any place, and the one that a quote's sites and rings make of it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np

from tailquote.catastrophe import figures, notices
from tailquote.catastrophe.catalogue import Catalogue
from tailquote.catastrophe.geometry.sphere import EARTH_RADIUS_KM
from tailquote.catastrophe.inputs import refuse_low_tables
from tailquote.catastrophe.quakes.catalogue import QuakeCatalogue
from tailquote.catastrophe.quakes.rule import EarthquakeRule
from tailquote.catastrophe.rule import CatastropheRule
from tailquote.catastrophe.storms.catalogue import StormCatalogue
from tailquote.catastrophe.storms.rule import CycloneRule
from tailquote.catastrophe.uncertainty import ResampledYears
from tailquote.contract import Contract, Payouts
from tailquote.data import Selection, Table
from tailquote.errors import InputError, Notice
from tailquote.event_record import EventRecord
from tailquote.exposure import Exposure, SimulatedPayouts, WorstCases
from tailquote.figures import Figure
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.loading import FlatLoading
from tailquote.period import CoverPeriod, Dates
from tailquote.records import Floats

# A storm can be seen coming for about two weeks, and aftershocks are likeliest in as long.
WAITING_DAYS = 14
# Covers whose rings come this close to each other are neighbours.
_NEIGHBOURS_KM = 100


class CatastropheContract(Contract):
    """`law` is that of the area or of the calibration's sites; with neither, it pays nothing."""

    bulky_fields: ClassVar[tuple[str, ...]] = (*Contract.bulky_fields, "hazard")

    rule: CatastropheRule
    law: DiscreteLaw
    loading: FlatLoading
    hazard: Catalogue | None = None
    """The events. A large record is left out of the service's answers."""
    complete_from: float
    """No table may pay below this wind or magnitude."""
    confidence: float

    def covering(self, exposure: Exposure) -> "PlacedContract":
        if exposure.sums_insured is not None:
            raise InputError(
                "sums_insured_not_used",
                "`sums_insured` applies only to a contract with zones. Remove it"
                + ("." if self.rule.area else ", and give each of `sites` its `sum_insured`."),
                field="sums_insured",
            )
        if self.rule.area and (exposure.sites or exposure.rings):
            raise InputError(
                "sites_not_used",
                "This contract covers one `area`, so it takes no `sites` or `rings`. Remove them; "
                "`share` and `limit` size the cover.",
                field="sites" if exposure.sites else "rings",
            )
        if exposure.rings:
            tables = [ring.payout for ring in exposure.rings]
            refuse_low_tables(tables, self.complete_from, self.rule, can_restate=False)
        places = {
            "sites": exposure.sites or self.rule.sites,
            "rings": exposure.rings or self.rule.rings,
        }
        return self._placed(self.rule.model_copy(update=places))

    def insuring(self, sums_insured: Mapping[str, float] | None) -> "PlacedContract":
        sums = None if sums_insured is None else dict(sums_insured)
        return self.covering(Exposure.model_construct(sums_insured=sums))

    def _placed(self, rule: CatastropheRule) -> "PlacedContract":
        target, hazard = rule.target(), self.hazard
        if hazard is None:
            raise InputError(
                "record_left_out",
                "This copy of the contract lacks its events, which the service leaves out where "
                "they are many. Ask for the contract with `expand=record`.",
            )
        footprint = hazard.footprint(target)
        region = ResampledYears(confidence=self.confidence, catalogue=hazard, footprint=footprint)
        paid = footprint.history.events
        record = EventRecord(
            span=hazard.span,
            payouts=footprint.history.payouts,
            years=hazard.years[paid],
            ids=hazard.ids[paid],
            names=hazard.names[paid],
        )
        fields: dict[str, Any] = dict(self)
        fields.update(rule=rule, law=region.fitted_law(), uncertainty=region, record=record)
        return PlacedContract.model_construct(**fields)

    def pay_during(self, data: Table, period: CoverPeriod) -> Payouts:
        paid = self.rule.pay_during(data, period)
        outside = self.source.rows_outside_filter(Selection.of(data)) if self.source else []
        return Payouts(paid.amounts, (*paid.warnings, *outside), paid.events, paid.readings)

    def dates_of(self, data: Table) -> Dates:
        return self.rule.times(data)

    @property
    def has_years(self) -> bool:
        return True

    @property
    def has_hazard(self) -> bool:
        return True

    @property
    def ring_radii_km(self) -> tuple[float, ...]:
        return tuple(ring.radius_km for ring in self.rule.rings or ())

    @property
    def waiting_days(self) -> float:
        return WAITING_DAYS

    @property
    def sums_insured(self) -> Mapping[str, float] | None:
        """Each site's number → its sum; None for an area."""
        if self.rule.area:
            return None
        return {str(at): site.sum_insured for at, site in enumerate(self.rule.sites or (), 1)}


class CycloneContract(CatastropheContract):
    """Pays on storm tracks."""

    method: Literal["cyclone_cover"] = "cyclone_cover"
    rule: CycloneRule
    hazard: StormCatalogue | None = None
    uncertainty: None = None
    """A quote has one, which is drawn from the events near its own sites."""


class EarthquakeContract(CatastropheContract):
    """Pays on earthquakes."""

    method: Literal["earthquake_cover"] = "earthquake_cover"
    rule: EarthquakeRule
    hazard: QuakeCatalogue | None = None
    uncertainty: None = None
    """A quote has one, which is drawn from the events near its own sites."""


class PlacedContract(CatastropheContract):
    """The contract on one quote's sites and rings, or on its area. It is never stored."""

    uncertainty: ResampledYears

    @property
    def _largest_payouts(self) -> Floats:
        """Of each site, at the top of its best ring."""
        target = self.rule.target()
        return target.sums * target.largest_share

    @property
    def most_payable(self) -> float:
        # No event strikes every site of a wide book, so their total would refer all such books.
        # `cautions` looks at the layers that only such an event would fill.
        return max(self.law.upper_bound, float(self._largest_payouts.max()))

    def cautions(self, layer: Layer, frequency: Frequency, *, own_loading: bool) -> list[Notice]:
        footprint, fewest = self.uncertainty.footprint, self.uncertainty.catalogue.fewest_events
        # An area's thin record is the contract's own warning, which publishing accepts.
        thin = [] if self.rule.area else notices.thin_record(footprint, self.rule.sites, fewest)
        thin = thin or self._thin_above(layer)
        remote = notices.remote_layer(footprint, layer, float(self._largest_payouts.sum()))
        events = len(self.uncertainty.catalogue.ids)
        expected = events * layer.mean(self.law)
        hits = events * float(self.law.survival(layer.attachment))
        remote = remote or notices.seldom_filled(layer, self.law.upper_bound, expected, hits)
        above = notices.burn_above_price(layer.recover(footprint.history.payouts), expected)
        return thin + remote + above

    def _thin_above(self, layer: Layer) -> list[Notice]:
        if not (layer.attachment and self.rule.sites):
            return []
        hazard, target = self.uncertainty.catalogue, self.rule.target()
        attached, fewest = target.attaching_at(layer.attachment), hazard.fewest_events
        tops = np.full(len(target.sums), target.largest_share)
        reachable = attached.above_floors(np.arange(len(tops)), tops) > 0
        if reachable.any():
            support = hazard.footprint(attached).support
            if found := notices.thin_above_attachment(support, reachable, self.rule.sites, fewest):
                return found
        return notices.thin_layer(self.uncertainty.footprint, layer, hazard.size_chances, fewest)

    @cached_property
    def simulated(self) -> SimulatedPayouts:
        hazard, footprint = self.uncertainty.catalogue, self.uncertainty.footprint
        chances = hazard.size_chances
        rows, sizes = np.nonzero(footprint.payouts)
        shifted = footprint.events[rows] * hazard.shift_count + footprint.shifts[rows]
        return SimulatedPayouts(
            copies=shifted * len(chances) + sizes,
            copies_per_event=hazard.shift_count * len(chances),
            years=hazard.years[footprint.events[rows]],
            rates=chances[sizes] / (hazard.shift_count * hazard.span.year_count),
            payouts=footprint.payouts[rows, sizes],
            labels=hazard.labels,
            ids=hazard.ids,
            event_years=hazard.years,
            copy_chances=np.tile(chances, hazard.shift_count) / hazard.shift_count,
            real_events=footprint.history.events,
            real_payouts=footprint.history.payouts,
        )

    @property
    def worst_cases(self) -> WorstCases:
        hazard, footprint = self.uncertainty.catalogue, self.uncertainty.footprint
        shifted = len(hazard.ids) + footprint.events * hazard.shift_count + footprint.shifts
        # No table falls with severity, so a copy's largest size pays most at every site at once.
        payouts = np.append(footprint.history.payouts, footprint.payouts[:, -1])
        events = np.append(footprint.history.events, shifted)
        target = self.rule.target()
        reach = (max(target.radii_km, default=0) + _NEIGHBOURS_KM / 2) / EARTH_RADIUS_KM
        return WorstCases(events, payouts, events < len(hazard.ids), target.centres, reach)

    def figures(self) -> tuple[Figure, ...]:
        region = self.uncertainty
        return (figures.site_map(self.rule, region.catalogue, region.footprint.history),)
