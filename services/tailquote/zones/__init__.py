"""Designs index contracts for many zones at once, to protect the worst-hit zone best."""

from tailquote.zones.calibration import calibrate_zone_index
from tailquote.zones.contract import ZoneIndexContract
from tailquote.zones.result import ZoneIndexResult, ZoneStudyResult
from tailquote.zones.spec import ZoneIndexSpec, ZoneStudySpec
from tailquote.zones.studies.comparison import zone_study

__all__ = [
    "ZoneIndexContract",
    "ZoneIndexResult",
    "ZoneIndexSpec",
    "ZoneStudyResult",
    "ZoneStudySpec",
    "calibrate_zone_index",
    "zone_study",
]
