"""Contracts from a model instead of a history."""

from tailquote.models.result import StatedModelResult
from tailquote.models.spec import StatedModelSpec
from tailquote.models.stated import calibrate_stated_model

__all__ = ["StatedModelResult", "StatedModelSpec", "calibrate_stated_model"]
