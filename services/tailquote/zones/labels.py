"""Names of zones and periods, as positions."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from tailquote.data import Sample, label_key
from tailquote.errors import InputError, listing
from tailquote.records import Floats, Ints, Texts


def _natural(label: str) -> list[tuple[int, str]]:
    """Sorts "Zone 2" before "Zone 10"."""
    # Splitting on digits leaves them at the odd places, where the shorter number is the smaller.
    parts = re.split("([0-9]+)", label_key(label))
    return [(len(part) if place % 2 else 0, part) for place, part in enumerate(parts)]


def coded(labels: Texts) -> tuple[tuple[str, ...], Ints]:
    """The distinct labels in order, and each row's place among them."""
    cells = labels.tolist()
    names = tuple(sorted(set(cells), key=_natural))
    places = {name: place for place, name in enumerate(names)}
    return names, np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))


def occurrences(keys: Ints) -> Ints:
    """How many earlier rows have the same key.

    >>> occurrences(np.array([7, 3, 7, 7]))
    array([0, 0, 1, 2])
    """
    order = np.argsort(keys, kind="stable")
    counts = np.empty(len(keys), dtype=np.intp)
    counts[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return counts


def refuse_repeats(sample: Sample, zone: Ints, period: Ints) -> None:
    cells = zone * (period.max(initial=0) + 1) + period
    repeats = np.flatnonzero(occurrences(cells))
    if len(repeats):
        first = repeats[0]
        rows = sample.rows[cells == cells[first]]
        others = f", and {len(repeats):,} rows in all repeat another" if len(repeats) > 1 else ""
        raise InputError(
            "repeated_zone_period",
            f"Zone {sample['zone'][first]!r} is repeated in period {sample['period'][first]!r}: "
            f"rows {listing(rows.tolist())}{others}. Keep one row for each zone and period.",
            field="period",
            rows=rows,
        )


class ZoneNames:
    """Finds a zone whatever its case or spaces."""

    def __init__(self, zones: Sequence[str]) -> None:
        self._zones = zones
        self._places = {label_key(zone): place for place, zone in enumerate(zones)}

    def find(self, names: Iterable[str]) -> Ints:
        """−1 where there is no such zone."""
        return np.array([self._places.get(label_key(name), -1) for name in names], dtype=np.intp)

    @property
    def remedy(self) -> str:
        return f"The zones are {listing([repr(zone) for zone in self._zones], most=20)}."

    def spread(self, given: Mapping[str, float], field: str) -> Floats:
        """A figure for each zone, and NaN for those that `given` leaves out."""
        places = self.find(given)
        if unknown := [repr(name) for name, at in zip(given, places, strict=True) if at < 0]:
            raise InputError(
                "unknown_zone",
                f"`{field}` names an unknown zone: {listing(unknown)}. {self.remedy}",
                field=field,
            )
        if (times := np.bincount(places, minlength=1)).max() > 1:
            raise InputError(
                "repeated_zone",
                f"`{field}` names zone {self._zones[int(times.argmax())]!r} twice, as case and "
                "spaces do not count. Give it once.",
                field=field,
            )
        values = np.full(len(self._zones), np.nan)
        values[places] = list(given.values())
        return values
