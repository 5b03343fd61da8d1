"""From a table of columns to the clean arrays that a method fits."""

from tailquote.data.columns import Table, find_column, label_key, row_count
from tailquote.data.sample import Sample, Selection, observe, prepare
from tailquote.data.uses import Dates, Flags, Labels, Losses, Numbers

__all__ = [
    "Dates",
    "Flags",
    "Labels",
    "Losses",
    "Numbers",
    "Sample",
    "Selection",
    "Table",
    "find_column",
    "label_key",
    "observe",
    "prepare",
    "row_count",
]
