"""Weighted sums of any ramps over a sample, from running totals and so with no pass over it."""

from typing import NamedTuple

import numpy as np

from tailquote.payout_table import Ramps
from tailquote.records import Bools, Floats, Ints


class Spans(NamedTuple):
    """Where ramps lie in a sorted sample: rows from `first` to before `full` are on the slope."""

    first: Ints
    full: Ints
    starts: Floats
    """Measured from the sample's median."""
    widths: Floats
    """1 for a jump, which has no row on its slope."""

    @classmethod
    def of(cls, severity: Floats, ramps: Ramps) -> "Spans":
        full = np.searchsorted(severity, ramps.ends, side="left")
        first = np.minimum(np.searchsorted(severity, ramps.starts, side="right"), full)
        widths = np.where(first < full, ramps.ends - ramps.starts, 1.0)
        return cls(first, full, ramps.starts - severity[len(severity) // 2], widths)

    def take(self, which: Ints | Bools) -> "Spans":
        return Spans(*(part[which] for part in self))  # type: ignore[arg-type]


class RunningSums:
    """Σ weight × ramp(severity), for ascending severities.

    >>> severity = np.array([1.0, 2.0, 3.0, 4.0])
    >>> spans = Spans.of(severity, Ramps.of("linear", np.array([2.0, 4.0])))
    >>> RunningSums(severity, np.ones(4)).of(spans).tolist()
    [3.0, 1.5]
    """

    def __init__(self, severity: Floats, weights: Floats, *, squares: bool = False) -> None:
        centred = severity - severity[len(severity) // 2]
        powers = (0, 1, 2) if squares else (0, 1)
        self._beyond = np.append(np.cumsum(weights[::-1])[::-1], 0.0)
        self._moments = [_outwards(weights * centred**power) for power in powers]

    def _on_slope(self, spans: Spans) -> list[Floats]:
        return [moment[spans.full] - moment[spans.first] for moment in self._moments]

    def of(self, spans: Spans) -> Floats:
        mass, first, *_ = self._on_slope(spans)
        return np.asarray(self._beyond[spans.full] + (first - spans.starts * mass) / spans.widths)

    def of_squares(self, spans: Spans) -> Floats:
        mass, first, second = self._on_slope(spans)
        plain = (first - spans.starts * mass) / spans.widths
        square = (
            (second - spans.starts * first) / spans.widths - spans.starts * plain
        ) / spans.widths
        # On a very short slope the terms cancel, but the mean of x² lies from mean(x)² to mean(x).
        plain = np.clip(plain, 0, mass)
        least = plain**2 / np.where(mass > 0, mass, 1)
        return np.asarray(self._beyond[spans.full] + np.clip(square, least, plain))


def _outwards(terms: Floats) -> Floats:
    """Running totals from the middle, so that an outlier at either end spoils no other sum."""
    middle = len(terms) // 2
    below = -np.cumsum(terms[:middle][::-1])[::-1]
    return np.concatenate([below, [0.0], np.cumsum(terms[middle:])])
