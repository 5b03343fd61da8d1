"""Turns a record of storms or earthquakes into a contract that can be quoted anywhere."""

from typing import Any, TypeVar

from tailquote.catastrophe import figures, notices
from tailquote.catastrophe.contract import CatastropheContract, CycloneContract, EarthquakeContract
from tailquote.catastrophe.inputs import Reading
from tailquote.catastrophe.quakes.inputs import read_quakes
from tailquote.catastrophe.result import CycloneResult, EarthquakeResult
from tailquote.catastrophe.spec import CatastropheSpec, CycloneSpec, EarthquakeSpec
from tailquote.catastrophe.storms.inputs import read_storms
from tailquote.data import Table
from tailquote.errors import Notice
from tailquote.exposure import Exposure
from tailquote.figures import Figure
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.loading import FlatLoading
from tailquote.method import Calibration, Progress, no_progress, stage
from tailquote.source import Source

ContractT = TypeVar("ContractT", bound=CatastropheContract)


def calibrate_cyclone_cover(
    data: Table, spec: CycloneSpec, *, progress: Progress = no_progress
) -> Calibration[CycloneResult, CycloneContract]:
    """A contract on a table of fixes, one row for each position of each storm."""
    reading = read_storms(data, spec)
    contract, found, warnings = _contract(CycloneContract, spec, reading)
    return Calibration(
        result=CycloneResult(**found),
        contract=contract,
        warnings=warnings,
        figures=_figures(contract, reading, stage(progress, 0.3, 1)),
    )


def calibrate_earthquake_cover(
    data: Table, spec: EarthquakeSpec, *, progress: Progress = no_progress
) -> Calibration[EarthquakeResult, EarthquakeContract]:
    """A contract on a catalogue, one row for each earthquake."""
    reading = read_quakes(data, spec)
    contract, found, warnings = _contract(EarthquakeContract, spec, reading)
    quakes, law = reading.catalogue, reading.catalogue.law
    result = EarthquakeResult(
        **found,
        main_shocks=len(quakes.complete_events),
        b_value=law.b_value if law else None,
        corner_magnitude=law.corner if law else None,
    )
    charts = _figures(contract, reading, stage(progress, 0.3, 1))
    return Calibration(
        result=result,
        contract=contract,
        warnings=warnings,
        figures=(*charts, figures.magnitudes(quakes)),
    )


def _contract(
    kind: type[ContractT], spec: CatastropheSpec, reading: Reading[Any, Any]
) -> tuple[ContractT, dict[str, Any], tuple[Notice, ...]]:
    """The contract, the fields that both results have, and the calibration's warnings."""
    rule, hazard = reading.rule, reading.catalogue
    contract = kind(
        method=spec.method,
        rule=rule,
        law=DiscreteLaw.of([0.0]),
        frequency=Frequency.of(spec, len(hazard.ids)),
        loading=FlatLoading(loading=spec.loading),
        currency=spec.currency,
        unit=spec.unit,
        warnings=reading.warnings,
        catalogue=spec.catalogue,
        source=Source(where=spec.where),
        hazard=hazard,
        complete_from=reading.complete_from,
        confidence=spec.confidence,
    )
    found = {
        "rows_used": reading.rows_used,
        "events": len(hazard.ids),
        "years": hazard.span.year_count,
        "complete_from": reading.complete_from,
        "copies_per_event": hazard.shift_count * len(hazard.size_chances),
        **dict.fromkeys(("events_that_pay", "burn_cost", "expected_payout")),
    }
    warnings = [*reading.warnings, *([] if rule.source else [notices.source_not_stated()])]
    if rule.is_placed:
        placed = contract.covering(Exposure())
        footprint = placed.uncertainty.footprint
        thin = notices.thin_record(footprint, rule.sites, hazard.fewest_events)
        warnings += thin
        # The thin record of the calibration's sites says nothing of a quote on others.
        kept = (*reading.warnings, *thin) if rule.area else reading.warnings
        contract = contract.replace(law=placed.law, record=placed.record, warnings=kept)
        found |= {
            "events_that_pay": len(footprint.history.events),
            "burn_cost": float(footprint.history.payouts.sum()) / hazard.span.year_count,
            "expected_payout": contract.frequency.count * placed.law.mean(),
        }
    return contract, found, tuple(warnings)


def _figures(
    contract: CatastropheContract, reading: Reading[Any, Any], progress: Progress
) -> tuple[Figure, ...]:
    rule, hazard = contract.rule, reading.catalogue
    charts = list(contract.covering(Exposure()).figures()) if rule.is_placed else []
    if rule.rings:
        charts += figures.rate_on_line_map(rule.rings, hazard, contract.loading.loading, progress)
    return (*charts, figures.events_by_year(hazard, rule.level(contract.complete_from)))
