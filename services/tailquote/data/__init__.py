"""From a table of columns to the clean arrays that a method fits."""

from tailquote.data.codes import as_written, without_codes
from tailquote.data.columns import Table, find_column, label_key, row_count
from tailquote.data.sample import Sample, observe, prepare
from tailquote.data.selection import Selection
from tailquote.data.uses import Dates, Flags, Labels, Losses, Numbers, Rates, Times

__all__ = [
    "Dates",
    "Flags",
    "Labels",
    "Losses",
    "Numbers",
    "Rates",
    "Sample",
    "Selection",
    "Table",
    "Times",
    "as_written",
    "find_column",
    "label_key",
    "observe",
    "prepare",
    "row_count",
    "without_codes",
]
