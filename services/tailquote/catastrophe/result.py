"""What a calibration on a record of storms or earthquakes found."""

from tailquote.specs import DataResult


class CatastropheResult(DataResult):
    """The last three are for the area or the calibration's sites, and null with neither."""

    events: int
    """The storms, or the earthquakes from `complete_from`, in the span."""
    years: int
    complete_from: float
    """The wind or magnitude below which no table may pay."""
    copies_per_event: int
    """1 with no smoothing."""
    events_that_pay: int | None
    """Of the real ones."""
    burn_cost: float | None
    """What they paid in a year, on average."""
    expected_payout: float | None
    """In a year, on the copies."""


class CycloneResult(CatastropheResult):
    """A record of storms."""


class EarthquakeResult(CatastropheResult):
    """A catalogue of earthquakes. The law's figures are null with no smoothing."""

    main_shocks: int
    b_value: float | None
    """Each unit of magnitude makes main shocks 10^b times rarer."""
    corner_magnitude: float | None
    """Where they become rarer still."""
