"""Contracts from a model instead of a history."""

from tailquote.models.event_table import calibrate_event_table
from tailquote.models.result import EventTableResult, StatedModelResult
from tailquote.models.spec import EventTableSpec, StatedModelSpec
from tailquote.models.stated import calibrate_stated_model

__all__ = [
    "EventTableResult",
    "EventTableSpec",
    "StatedModelResult",
    "StatedModelSpec",
    "calibrate_event_table",
    "calibrate_stated_model",
]
