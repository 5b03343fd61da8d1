"""Designs, calibrates and quotes parametric and heavy-tail insurance covers.

Each method is a subpackage with its specs and functions. What they share is here.
"""

from importlib.metadata import version

from tailquote.contract import Contract
from tailquote.errors import FitError, InputError, Notice, TailquoteError
from tailquote.method import Analysis, Calibration
from tailquote.pricing import Price, Settlement, Terms, by_year, quote, settle
from tailquote.registry import load_contract

__version__ = version("tailquote")

__all__ = [
    "Analysis",
    "Calibration",
    "Contract",
    "FitError",
    "InputError",
    "Notice",
    "Price",
    "Settlement",
    "TailquoteError",
    "Terms",
    "__version__",
    "by_year",
    "load_contract",
    "quote",
    "settle",
]
