"""Covers that pay when a storm or an earthquake passes near a place, quoted at any coordinates."""

from tailquote.catastrophe.calibration import calibrate_cyclone_cover, calibrate_earthquake_cover
from tailquote.catastrophe.contract import CycloneContract, EarthquakeContract
from tailquote.catastrophe.result import CycloneResult, EarthquakeResult
from tailquote.catastrophe.spec import CycloneSpec, EarthquakeSpec
from tailquote.exposure import Ring, Site

__all__ = [
    "CycloneContract",
    "CycloneResult",
    "CycloneSpec",
    "EarthquakeContract",
    "EarthquakeResult",
    "EarthquakeSpec",
    "Ring",
    "Site",
    "calibrate_cyclone_cover",
    "calibrate_earthquake_cover",
]
