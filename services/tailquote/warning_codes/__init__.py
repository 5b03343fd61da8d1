"""The catalogue of warning codes, one file an area.

A `note` says how something was read or chosen. A `caution` says that a figure may be wrong, and
that a person should look. Each file maps the codes of both kinds to their meanings, and its
docstring is its heading in docs/warnings.md.
"""

from typing import Literal

from tailquote.warning_codes import (
    basis_risk,
    catastrophe,
    evaluation,
    excess_layer,
    experience_rating,
    files,
    hybrid,
    index_trigger,
    models,
    portfolio,
    pricing,
    rows,
    ruin,
    selling,
    weather,
    zones,
)

Severity = Literal["note", "caution"]

AREAS = (
    files,
    rows,
    pricing,
    evaluation,
    excess_layer,
    hybrid,
    basis_risk,
    ruin,
    zones,
    index_trigger,
    models,
    experience_rating,
    weather,
    catastrophe,
    selling,
    portfolio,
)

_NOTES = frozenset(code for area in AREAS for code in area.NOTES)


def severity(code: str) -> Severity:
    """A code that the catalogue lacks is not known to be harmless, so it is a caution."""
    return "note" if code in _NOTES else "caution"
