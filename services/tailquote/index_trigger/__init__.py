"""The ordinary parametric cover: a table from one index to an amount."""

from tailquote.index_trigger.calibration import calibrate_index_trigger
from tailquote.index_trigger.contract import IndexTriggerContract
from tailquote.index_trigger.result import IndexTriggerResult
from tailquote.index_trigger.spec import IndexTriggerSpec

__all__ = [
    "IndexTriggerContract",
    "IndexTriggerResult",
    "IndexTriggerSpec",
    "calibrate_index_trigger",
]
