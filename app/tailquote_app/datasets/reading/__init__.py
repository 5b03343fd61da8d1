"""From the bytes that a user saved to a typed table, with every guess reported."""

from tailquote_app.datasets.reading.limits import Limits
from tailquote_app.datasets.reading.reader import read_file
from tailquote_app.datasets.reading.records import ColumnProfile, ParsedFile, Reading, ReadOptions
from tailquote_app.datasets.reading.storage import StoredTable

__all__ = [
    "ColumnProfile",
    "Limits",
    "ParsedFile",
    "ReadOptions",
    "Reading",
    "StoredTable",
    "read_file",
]
