"""The tail fitted at each of many thresholds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailquote.excess_layer.inputs import RankedLosses, Tail
from tailquote.excess_layer.pareto.hill import HillTails
from tailquote.excess_layer.pareto.intervals import METHOD_NAMES, premium_intervals, premiums
from tailquote.excess_layer.pareto.regions import tail_index_intervals
from tailquote.excess_layer.result import LayerIntervals
from tailquote.laws.discrete import MOST_ATOMS
from tailquote.method import Progress, no_progress
from tailquote.records import Floats, Interval, finite_or_none

_CELLS_AT_ONCE = 200_000


@dataclass(frozen=True)
class ParetoScan:
    """The last axis of each array runs over the tails."""

    tail_counts: Floats
    tail_indices: Floats
    tail_index_intervals: Floats
    premiums: Floats
    premium_intervals: Floats


def scan_pareto(
    tails: Sequence[Tail],
    rows: int,
    risk_aversion: float,
    confidence: float,
    progress: Progress = no_progress,
) -> ParetoScan:
    """Hill's estimate and the premium above the threshold, with their intervals, for each tail."""
    size = _CELLS_AT_ONCE // min(max(tail.count for tail in tails), MOST_ATOMS)
    parts = []
    for start in range(0, len(tails), size):
        hill = HillTails.of(tails[start : start + size], rows)
        parts.append(
            (
                hill.tail_counts,
                hill.tail_indices,
                tail_index_intervals(hill, confidence),
                premiums(hill, risk_aversion),
                premium_intervals(hill, risk_aversion, confidence),
            )
        )
        progress(min((start + size) / len(tails), 1))
    return ParetoScan(*(np.concatenate(field, axis=-1) for field in zip(*parts, strict=True)))


def scan_gpd(tails: Sequence[Tail], progress: Progress = no_progress) -> tuple[Floats, Floats]:
    """Each tail's GPD shape ξ, and its modified scale σ − ξu."""
    shapes, modified_scales = np.empty((2, len(tails)))
    for i, tail in enumerate(tails):
        fit = tail.fit_gpd()
        shapes[i], modified_scales[i] = fit.shape, fit.scale - fit.shape * tail.threshold
        progress((i + 1) / len(tails))
    return shapes, modified_scales


def spread_counts(lowest: int, highest: int, most: int) -> list[int]:
    """At most `most` counts, closer together among the small ones, where estimates move fastest."""
    if highest - lowest < most:
        return list(range(lowest, highest + 1))
    return sorted({round(count) for count in np.geomspace(lowest, highest, most).tolist()})


def tails_around(ranked: RankedLosses, count: int) -> list[Tail]:
    """Tails on both sides of a chosen one, to chart how much the choice matters."""
    usable = ranked.usable_counts
    if not usable:
        return []
    highest = min(max(2 * count, usable[0]), usable[-1])
    return [ranked.largest(k) for k in spread_counts(usable[0], highest, 60)]


def as_interval(ends: Floats, confidence: float, method: str) -> Interval:
    lower, upper = (finite_or_none(end) for end in ends)
    return Interval(lower=lower, upper=upper, confidence=confidence, method=method)


def as_layer_intervals(ends: Floats, confidence: float) -> LayerIntervals:
    """One tail's part of `premium_intervals`."""
    pairs = zip(METHOD_NAMES, ends, strict=True)
    return LayerIntervals(**{name: as_interval(pair, confidence, name) for name, pair in pairs})
