"""Folds for cross-validation, and the percentile bootstrap (Efron, 1979)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tailquote.records import Interval, Ints

FOLDS = 5
FEWEST_RESAMPLES = 100


def splits(
    keys: NDArray[Any], rng: np.random.Generator, *, folds: int = FOLDS
) -> Iterator[tuple[Ints, Ints]]:
    """Yields the positions of the training rows and of the test rows, once for each fold.

    `keys` has one entry for each row, and rows that share a key stay together. Keys are dealt in
    sorted order, so the folds do not depend on the order of the rows.
    """
    distinct, group = np.unique(keys, return_inverse=True)
    count = min(folds, len(distinct))
    fold = (rng.permutation(len(distinct)) % count)[group]
    for held_out in range(count):
        yield np.flatnonzero(fold != held_out), np.flatnonzero(fold == held_out)


def resample_counts(size: int, rng: np.random.Generator, *, block: int | None = None) -> Ints:
    """How often each of `size` units is drawn in one bootstrap resample.

    With `block`, the draws are made for that many units at a time. Their law is the same, and a
    long table stays in the processor's cache.

    >>> int(resample_counts(10, np.random.default_rng(0), block=4).sum())
    10
    """
    lengths = np.diff(np.arange(0, size, block or size), append=size)
    draws = rng.multinomial(size, lengths / size)
    blocks = zip(lengths, draws, strict=True)
    return np.concatenate([np.bincount(rng.integers(n, size=k), minlength=n) for n, k in blocks])


def affordable_resamples(wanted: int, *, cells: int, most_cells: float) -> int:
    """The resamples to draw, if each reads `cells` values and all may read `most_cells`."""
    return min(wanted, max(int(most_cells / cells), FEWEST_RESAMPLES))


def percentile_interval(draws: ArrayLike, confidence: float, method: str = "bootstrap") -> Interval:
    """The central interval that holds the share `confidence` of a statistic's resampled values.

    >>> interval = percentile_interval(np.arange(101), 0.5)
    >>> interval.lower, interval.upper
    (25.0, 75.0)
    """
    lower, upper = np.quantile(np.asarray(draws), [(1 - confidence) / 2, (1 + confidence) / 2])
    return Interval(lower=lower, upper=upper, confidence=confidence, method=method)
