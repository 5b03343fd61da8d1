"""Requests for a hurricane or an earthquake cover."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from tailquote.catastrophe.geometry.area import Area
from tailquote.exposure import Rings, Sites, check_rising
from tailquote.payout_table import TriggerPayout
from tailquote.records import Column, Confidence, LoadingRate, NonNegative, NumberColumn, Text
from tailquote.specs import CalibrationSpec

WindUnit = Literal["kt", "m/s", "km/h", "mph"]
SmoothingKm = Annotated[float, Field(strict=True, ge=0, le=300)]

_UNIT_SPELLINGS = {"knots": "kt", "knot": "kt", "kts": "kt", "kn": "kt", "kph": "km/h"}


def _unit_symbol(unit: Any) -> Any:
    return _UNIT_SPELLINGS.get(unit.lower(), unit) if isinstance(unit, str) else unit


class CatastropheSpec(CalibrationSpec):
    """What both covers take. A column that is not named is found by its usual names."""

    date: Column | None = None
    """A column of times, in UTC. With none, `year`, `month`, `day` and `hour` are read."""
    latitude: NumberColumn | None = None
    """In degrees; south is negative."""
    longitude: NumberColumn | None = None
    """In degrees; west is negative, or above 180."""
    event_name: Column | None = None
    """What people call each event."""
    rings: Rings | None = None
    """Circles around each site, with the shares that they pay. A quote may bring its own."""
    sites: Sites | None = None
    """Those of a quote that gives none."""
    area: Area | None = None
    """A GeoJSON polygon, with `payout`, in place of rings and sites."""
    payout: TriggerPayout | None = None
    """For `area`: from the wind or magnitude to an amount of money."""
    source: Text | None = None
    """The record that settles the cover, for the term sheet. The public ones are recognised."""
    complete_from: NonNegative | None = None
    """The wind or magnitude from which the record misses no event; by default as it shows."""
    smoothing_km: SmoothingKm
    loading: LoadingRate = 0
    """0.2 adds a fifth to the expected payout."""
    confidence: Confidence = 0.9
    """Of a quote's interval."""

    @model_validator(mode="before")
    @classmethod
    def _payout_may_stand_in_the_area(cls, given: Any) -> Any:
        area = given.get("area") if isinstance(given, Mapping) else None
        if not isinstance(area, Mapping) or "payout" not in area or given.get("payout"):
            return given
        shape = {name: value for name, value in area.items() if name != "payout"}
        return {**given, "area": shape, "payout": area["payout"]}

    @model_validator(mode="after")
    def _years_have_a_date(self) -> Self:
        # The column of times is found without being named, so a span does not need `date`.
        if self.last_year is not None and (self.first_year or 0) > self.last_year:
            raise ValueError("`first_year` is after `last_year`; swap them")
        return self

    @model_validator(mode="after")
    def _counted_from_the_record(self) -> Self:
        for name in ("events_per_year", "one_per_period", "trend"):
            if getattr(self, name):
                raise ValueError(
                    f"`{name}` does not apply to a record of storms or earthquakes; remove it, "
                    "and give `first_year` and `last_year`"
                )
        return self

    @model_validator(mode="after")
    def _rings_or_an_area(self) -> Self:
        if self.area is None:
            if self.rings is None:
                raise ValueError("give `rings`, or else `area` and `payout`")
            if self.payout:
                raise ValueError("`payout` goes with `area`; each of the `rings` has its own")
        elif self.rings or self.sites:
            raise ValueError("`area` stands in place of `rings` and `sites`; give one or the other")
        elif self.payout is None:
            raise ValueError("`area` needs `payout`, a table whose amounts are money")
        else:
            check_rising(self.payout)
        return self

    @property
    def tables(self) -> list[TriggerPayout]:
        return [self.payout] if self.payout else [ring.payout for ring in self.rings or ()]


class CycloneSpec(CatastropheSpec):
    """A cover that pays on the wind of a storm whose centre passes near a place."""

    method: Literal["cyclone_cover"] = "cyclone_cover"
    event: Column | None = None
    """A column of storm ids."""
    wind: NumberColumn | None = None
    """The storm's highest sustained wind at each fix."""
    wind_unit: Annotated[WindUnit, BeforeValidator(_unit_symbol)] = "kt"
    """Of that column and of the payout tables."""
    wind_averaging_minutes: Annotated[int, Field(strict=True, ge=1, le=60)] | None = None
    """The time over which the wind is averaged, for the term sheet; by default 1."""
    smoothing_km: SmoothingKm = 60
    """The standard deviation of a copy's shift across its track. 0 prices the history alone."""
    wind_variation: Annotated[float, Field(strict=True, ge=0, le=0.3)] = 0.08
    """The standard deviation of the logarithm of a copy's wind."""


class EarthquakeSpec(CatastropheSpec):
    """A cover that pays on the magnitude of an earthquake whose epicentre is near a place."""

    method: Literal["earthquake_cover"] = "earthquake_cover"
    event: Column | None = None
    """A column of ids, to name the earthquakes by."""
    magnitude: NumberColumn | None = None
    depth: NumberColumn | None = None
    """In km."""
    max_depth_km: NonNegative | None = None
    """A deeper earthquake pays nothing."""
    event_type: Column | None = None
    """A column that tells each `earthquake` from explosions and the like."""
    hours: Annotated[float, Field(strict=True, ge=0, le=8784)] = 168
    """Within this time, a site is paid once: the largest of its payouts."""
    smoothing_km: SmoothingKm = 35
    """The standard deviation of a copy's shift, north and east. 0 prices the history alone."""
    corner_magnitude: Annotated[float, Field(strict=True, ge=5, le=10)] | None = None
    """Where the law of magnitudes tapers off; by default fitted, and at least 8."""
