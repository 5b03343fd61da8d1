"""Contracts from a model instead of a history."""

from tailquote.models.calibration import calibrate_event_table, calibrate_stated_model
from tailquote.models.result import EventTableResult, StatedModelResult
from tailquote.models.spec import EventTableSpec, StatedModelSpec

__all__ = [
    "EventTableResult",
    "EventTableSpec",
    "StatedModelResult",
    "StatedModelSpec",
    "calibrate_event_table",
    "calibrate_stated_model",
]
