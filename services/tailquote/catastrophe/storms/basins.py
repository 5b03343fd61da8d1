"""Which oceans a file of tracks is for. Cover near a coast with two is priced on only those."""

import re

import numpy as np

from tailquote.catastrophe.columns import read_labels
from tailquote.data import Selection
from tailquote.errors import Notice, listing
from tailquote.records import Bools, Texts

HURDAT_ID = re.compile(r"(AL|EP|CP)\d{6}")

# By the codes of IBTrACS.
_NAMES = {
    "NA": "the North Atlantic",
    "SA": "the South Atlantic",
    "EP": "the eastern and central North Pacific",
    "WP": "the western North Pacific",
    "SP": "the South Pacific",
    "NI": "the North Indian Ocean",
    "SI": "the South Indian Ocean",
}


def of_rows(part: Selection, event: str) -> Texts:
    """Each row's code, from a `basin` column or the start of a HURDAT2 id; else None."""
    stated = read_labels(part, "basin", "basin")
    if not _NAMES.keys().isdisjoint(stated):
        return stated
    ids = read_labels(part, event, "event")
    by_id = {
        one: "NA" if one.startswith("AL") else "EP"
        for one in set(ids)
        if one and HURDAT_ID.fullmatch(one)
    }
    return np.array([by_id.get(one) for one in ids], dtype=object)


def of_record(part: Selection, event: str) -> tuple[str, ...]:
    """Empty where the file does not say."""
    found = set(of_rows(part, event))
    return tuple(code for code in _NAMES if code in found)


def clauses(basins: tuple[str, ...]) -> list[str]:
    return [f"Only the record's storms of {_named(basins)} are covered."] if basins else []


def paid_elsewhere(
    part: Selection, event: str, basins: tuple[str, ...], paid: Bools
) -> list[Notice]:
    """Warns where a row that was `paid` is of an ocean that the price knows nothing of."""
    if not (basins and paid.any()):
        return []
    codes = of_rows(part, event)
    unpriced = set(codes[paid]) - set(basins)
    others = tuple(code for code in _NAMES if code in unpriced)
    if not others:
        return []
    rows = part.rows[paid & np.isin(codes, others)]
    message = (
        f"A storm of {_named(others)} was paid (row {listing(rows.tolist())}). The cover was "
        f"priced on {_named(basins)} alone, and its term sheet covers no other storm. Settle it on "
        "that ocean's file."
    )
    return [Notice(code="storm_of_another_basin", message=message)]


def _named(basins: tuple[str, ...]) -> str:
    return " and ".join(_NAMES[code] for code in basins)
